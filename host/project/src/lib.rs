//! A Ruby project on disk, and the one pipeline that checks it.
//!
//! [`Project::load`] reads, indexes and freezes. A [`Session`] then infers, and gives a
//! [`Report`]. All of it must run inside [`workers::run`].

mod baseline;
pub mod config;
mod crash;
mod discovery;
mod editing;
mod error;
mod externals;
mod files;
mod inventory;
mod levels;
mod observer;
mod options;
mod plugin_parsers;
mod project;
mod report;
pub mod rules;
mod samples;
mod saved_results;
mod session;
mod sources;
mod subprojects;
mod suppression;
mod templates;
mod watch;
pub mod workers;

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
pub use subprojects::SubprojectScope;
pub use templates::is_erb;
pub use watch::Watcher;
