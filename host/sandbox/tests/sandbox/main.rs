//! The sandbox against real components: those of `tests/guests`, and some made by hand.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod caching;
mod hooks;
mod loading;
mod misbehaviour;
mod reading;
mod support;
