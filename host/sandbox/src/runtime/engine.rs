//! The process's one wasmtime engine, made on first use.

use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

use wasmtime::Engine;

use super::memory;
use super::settings::compiler_settings;

const GUEST_STACK_BYTES: usize = 512 << 10;
const TICK: Duration = Duration::from_millis(250);

pub(super) static ENGINE: LazyLock<Result<Engine, String>> =
    LazyLock::new(|| start().map_err(|error| format!("{error:#}")));

fn start() -> wasmtime::Result<Engine> {
    let mut config = compiler_settings();
    config
        .max_wasm_stack(GUEST_STACK_BYTES)
        .native_unwind_info(cfg!(windows))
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
