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

/// The files that exist and could not be used, each with the cause.
type Skipped = Vec<(std::path::PathBuf, String)>;

/// The text of a file of settings that may not exist.
fn read_settings(path: &std::path::Path, skipped: &mut Skipped) -> Option<String> {
    let text = path.exists().then(|| rbkind_files::text::read_configuration_lossily(path))?;
    text.map_err(|cause| skipped.push((path.to_owned(), cause.to_string()))).ok()
}
