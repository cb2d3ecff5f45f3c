//! Paths, and text files that are read within limits and written whole.

pub mod cache;
mod error;
pub mod paths;
pub mod testing;
pub mod text;
mod write;
pub mod yaml;

pub use error::{InvalidFile, unknown, with_suggestion};
pub use write::write_atomically;
