//! The settings that compiled code depends on. The build script shares this file.

use wasmtime::Config;

pub(crate) fn compiler_settings() -> Config {
    let mut config = Config::new();
    config
        .consume_fuel(true)
        .epoch_interruption(true)
        .wasm_backtrace_max_frames(None)
        .generate_address_map(false)
        // A guest gives the same answers on every machine.
        .cranelift_nan_canonicalization(true)
        .relaxed_simd_deterministic(true)
        // With explicit bounds checks, a guest's memory is a plain allocation. A fresh instance then
        // makes no system call, and needs no gigabytes of address space.
        .signals_based_traps(false)
        .memory_init_cow(false)
        .memory_reservation(0)
        .memory_guard_size(0);
    config
}
