//! A Ruby project on disk, and the one pipeline that checks it.
//!
//! [`Project::load`] reads, indexes and freezes. A [`Session`] then infers: it gives a [`Report`]
//! and answers the questions of [`query`]. All of it must run inside [`workers::run`].

mod baseline;
pub mod config;
mod crash;
mod discovery;
mod editing;
mod error;
mod files;
mod foundation;
mod inventory;
mod levels;
mod observer;
mod options;
pub mod paths;
mod project;
pub mod query;
mod report;
mod ruby;
pub mod rules;
mod session;
pub mod sig_gen;
mod sources;
mod suppression;
#[cfg(test)]
mod testing;
pub mod text;
mod watch;
pub mod workers;
mod write;
mod yaml;

pub use baseline::Baseline;
pub use crash::Crash;
pub use discovery::is_ruby;
pub use error::SetupError;
pub use inventory::Inventory;
pub use observer::{Observer, Step};
pub use options::{Options, cache_folder};
pub use project::Project;
pub use report::{Finding, Report};
pub use session::Session;
pub use watch::Watcher;
pub use write::write_atomically;
