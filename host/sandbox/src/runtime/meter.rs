//! The limits on memory, tables and nesting.

use std::cell::Cell;

use wasmtime::ResourceLimiter;

use crate::failure::Failure;

const MAX_NESTING: usize = 32;
const MAX_TABLE_ELEMENTS: usize = 100_000;
/// Of each of core instances, tables and memories. A component from the SDK has three at most.
const MAX_PARTS: usize = 16;

// A guest's `reduce` can start another guest on the same thread. Such calls share one limit.
thread_local! {
    static LIVE_CALLS: Cell<usize> = const { Cell::new(0) };
    static LIVE_MEMORY: Cell<usize> = const { Cell::new(0) };
}

pub(super) struct Meter {
    limit: usize,
    memory: usize,
}

impl Meter {
    pub(super) fn new(limit: usize) -> Self {
        LIVE_CALLS.set(LIVE_CALLS.get() + 1);
        Self { limit, memory: 0 }
    }

    pub(super) fn check_nesting(&self) -> Result<(), Failure> {
        if LIVE_CALLS.get() > MAX_NESTING { Err(Failure::Nesting(MAX_NESTING)) } else { Ok(()) }
    }

    pub(super) fn memory(&self) -> usize {
        self.memory
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        LIVE_CALLS.set(LIVE_CALLS.get() - 1);
        LIVE_MEMORY.set(LIVE_MEMORY.get() - self.memory);
    }
}

impl ResourceLimiter for Meter {
    fn memory_growing(
        &mut self,
        current: usize,
        desired: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        let growth = desired.saturating_sub(current);
        let live = LIVE_MEMORY.get().saturating_add(growth);
        if live > self.limit {
            return Err(Failure::Memory.into());
        }
        LIVE_MEMORY.set(live);
        self.memory += growth;
        Ok(true)
    }

    fn table_growing(
        &mut self,
        _: usize,
        desired: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        if desired > MAX_TABLE_ELEMENTS { Err(Failure::Table.into()) } else { Ok(true) }
    }

    fn instances(&self) -> usize {
        MAX_PARTS
    }

    fn tables(&self) -> usize {
        MAX_PARTS
    }

    fn memories(&self) -> usize {
        MAX_PARTS
    }
}
