//! The Ruby that a project runs on and the libraries that it uses, learnt by reading files.
//! Nothing is ever executed.

mod bundle;
mod collection;
mod dependencies;
mod features;
mod gems;
mod installation;
mod stdlib;

pub use bundle::Bundle;
pub use dependencies::{Dependencies, Requirements};
pub use features::foreign_features;
pub use gems::Gem;
pub use installation::{Installation, Machine, NoCoreSignatures};

/// Orders `3.10.0` after `3.9.1`, and a release after its previews.
fn version_key(version: &str) -> (Vec<u64>, bool) {
    let parts = version.split(['.', '-']);
    let numbers: Vec<u64> = parts.clone().map_while(|part| part.parse().ok()).collect();
    let is_release = numbers.len() == parts.count();
    (numbers, is_release)
}

/// The lines of a file that may not exist.
fn read_or_empty(path: &std::path::Path) -> String {
    rbkind_files::text::read(path).unwrap_or_default()
}
