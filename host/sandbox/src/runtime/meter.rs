//! The limits on memory, tables and nesting.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use wasmtime::ResourceLimiter;

use crate::callback::FuelBudget;
use crate::failure::Failure;

/// Only one thread at a time has guests with more memory than this, so that the process's peak does
/// not grow with the number of workers.
pub(super) const LARGE_BYTES: usize = 8 << 20;
const MAX_NESTING: usize = 32;
const MAX_TABLE_ELEMENTS: usize = 100_000;
/// Of each of core instances, tables and memories. A component from the SDK has three at most.
const MAX_PARTS: usize = 16;

/// Its holder always gets to release it: nothing that a guest can ask waits for another guest.
static LARGE_TURN: Mutex<()> = Mutex::new(());

// A guest's `reduce` can start another guest on the same thread. Such calls share one limit.
thread_local! {
    static LIVE_CALLS: Cell<usize> = const { Cell::new(0) };
    static LIVE_MEMORY: Cell<usize> = const { Cell::new(0) };
    static CURRENT_LIMIT: Cell<usize> = const { Cell::new(0) };
    static TURN: RefCell<Option<MutexGuard<'static, ()>>> = const { RefCell::new(None) };
    static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// The limit of the call whose memory is being made or grown on this thread.
pub(super) fn current_limit() -> usize {
    CURRENT_LIMIT.get()
}

pub(super) struct Meter<'a> {
    limit: usize,
    memory: usize,
    /// What [`WAITED`] was when it was last looked at.
    waited: Duration,
    fuel_budget: Option<&'a FuelBudget>,
}

impl<'a> Meter<'a> {
    pub(super) fn new(limit: usize, fuel_budget: Option<&'a FuelBudget>) -> Self {
        LIVE_CALLS.set(LIVE_CALLS.get() + 1);
        Self { limit, memory: 0, waited: WAITED.get(), fuel_budget }
    }

    pub(super) fn check_nesting(&self) -> Result<(), Failure> {
        if LIVE_CALLS.get() > MAX_NESTING { Err(Failure::Nesting(MAX_NESTING)) } else { Ok(()) }
    }

    pub(super) fn memory(&self) -> usize {
        self.memory
    }

    /// How long the call has waited for other threads since this was last asked.
    pub(super) fn take_time_waited(&mut self) -> Duration {
        WAITED.get() - std::mem::replace(&mut self.waited, WAITED.get())
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        LIVE_CALLS.set(LIVE_CALLS.get() - 1);
        LIVE_MEMORY.set(LIVE_MEMORY.get() - self.memory);
        if LIVE_MEMORY.get() <= LARGE_BYTES {
            TURN.set(None);
        }
    }
}

fn wait_for_turn() {
    if TURN.with_borrow(Option::is_none) {
        let started = Instant::now();
        TURN.set(Some(LARGE_TURN.lock().unwrap_or_else(PoisonError::into_inner)));
        WAITED.set(WAITED.get() + started.elapsed());
    }
}

impl ResourceLimiter for Meter<'_> {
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
        if live > LARGE_BYTES {
            wait_for_turn();
            // The calls that queued up behind the last straw need not each run to their limit.
            if self.fuel_budget.is_some_and(FuelBudget::is_off) {
                return Err(Failure::RunBudget.into());
            }
        }
        CURRENT_LIMIT.set(self.limit);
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
