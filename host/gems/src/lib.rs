//! The Ruby that a project runs on and the libraries that it uses, learnt by reading files.
//! Nothing is ever executed.

mod bundler;
mod collection;
mod dependencies;
mod features;
mod gemspec;
mod installation;
mod installed;
mod machine;
mod managers;
mod script;
mod sources;
mod stdlib;
#[cfg(test)]
mod tests;
mod version;

pub use bundler::{Bundle, gemfile_in};
pub use dependencies::{Dependencies, Requirements};
pub use features::foreign_features;
pub use installation::{Installation, NoCoreSignatures};
pub use installed::{Gem, GemKind};
pub use machine::Machine;
pub use sources::{GemSources, Packages, SourceRequest, implied_features};
pub use version::RubyVersion;

/// The text of a file that may not exist.
fn read_or_empty(path: &std::path::Path) -> String {
    rbkind_files::text::read_lossily(path).unwrap_or_default()
}
