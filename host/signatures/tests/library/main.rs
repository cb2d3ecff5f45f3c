//! The library, the registry and the type laws, on a small stand-in for Ruby's core signatures.

#![expect(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod audit;
mod directives;
mod laws;
mod loading;
mod oversized;
mod payloads;
mod reduction;
mod reduction_laws;
mod reduction_soundness;
mod strategies;
mod support;
