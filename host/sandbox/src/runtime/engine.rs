//! The process's one wasmtime engine, made on first use.

use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

use wasmtime::{Config, Engine};

use super::memory;

const GUEST_STACK_BYTES: usize = 512 << 10;
const TICK: Duration = Duration::from_millis(250);

pub(super) static ENGINE: LazyLock<Result<Engine, String>> =
    LazyLock::new(|| start().map_err(|error| format!("{error:#}")));

fn start() -> wasmtime::Result<Engine> {
    let mut config = Config::new();
    config
        .consume_fuel(true)
        .epoch_interruption(true)
        .max_wasm_stack(GUEST_STACK_BYTES)
        .wasm_backtrace_max_frames(None)
        .generate_address_map(false)
        .native_unwind_info(cfg!(windows))
        // A guest gives the same answers on every machine.
        .cranelift_nan_canonicalization(true)
        .relaxed_simd_deterministic(true)
        // With explicit bounds checks, a guest's memory is a plain allocation. A fresh instance then
        // makes no system call, and needs no gigabytes of address space.
        .signals_based_traps(false)
        .memory_init_cow(false)
        .memory_reservation(0)
        .memory_guard_size(0)
        .with_host_memory(Arc::new(memory::MemoryAllocator));
    let engine = Engine::new(&config)?;

    let clock = engine.clone();
    thread::Builder::new().name("plugin clock".into()).spawn(move || {
        loop {
            thread::sleep(TICK);
            clock.increment_epoch();
        }
    })?;
    Ok(engine)
}

/// A deadline that is at least `time` away, however soon the next tick comes.
pub(super) fn ticks_in(time: Duration) -> u64 {
    time.div_duration_f64(TICK) as u64 + 1
}

/// Runs `work` where a guest can use all of its stack, however deep the caller is.
pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 * GUEST_STACK_BYTES, 32 * GUEST_STACK_BYTES, work)
}
