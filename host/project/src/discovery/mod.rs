//! Which files a project has.

mod exclusions;
mod walker;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub(crate) use self::exclusions::{Exclusions, glob, glob_set, try_glob_set};
pub(crate) use self::walker::Walker;
use rbkind_files::paths;

use crate::SetupError;

pub fn is_ruby(path: &Path) -> bool {
    ["rb", "rake", "gemspec", "ru"].iter().any(|it| paths::has_extension(path, it))
        || path.ends_with("Rakefile")
}

pub(crate) fn is_signature(path: &Path) -> bool {
    paths::has_extension(path, "rbs")
}

/// A run that could not look at what it was asked to check must not pass for a clean one.
pub(crate) fn ensure_reachable(target: &Path) -> Result<(), SetupError> {
    let reached = match target.metadata() {
        Ok(metadata) if metadata.is_dir() => target.read_dir().map(drop),
        other => other.map(drop),
    };
    reached.map_err(|error| match error.kind() {
        ErrorKind::NotFound => SetupError::MissingPath(target.to_owned()),
        _ => SetupError::in_file(target, error),
    })
}

/// The RBS files of a library, without those in folders such as `_test`.
pub(crate) fn library_signatures(folder: &Path) -> Vec<PathBuf> {
    let is_private = |file: &Path| {
        let within = file.parent().and_then(|it| it.strip_prefix(folder).ok());
        within.is_some_and(|it| it.iter().any(|name| name.as_encoded_bytes().starts_with(b"_")))
    };
    let mut files = Walker::new(is_signature, None).walk(&[folder.to_owned()]);
    files.retain(|file| !is_private(file));
    files
}
