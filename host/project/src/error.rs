//! What stops a run before it starts.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rbkind_files::InvalidFile;
use rbkind_files::paths::shown;

/// A fault in the command line, the configuration or the machine's set-up.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error("{}: no such file or folder", shown(.0))]
    MissingPath(PathBuf),
    #[error(transparent)]
    Invalid(#[from] InvalidFile),
    #[error(transparent)]
    NoCoreSignatures(#[from] rbkind_gems::NoCoreSignatures),
    #[error(transparent)]
    Plugin(#[from] rbkind_sandbox::LoadError),
}

impl SetupError {
    pub fn in_file(path: &Path, message: impl Display) -> Self {
        InvalidFile::new(path, message).into()
    }

    pub(crate) fn at(path: &Path, text: &str, offset: Option<usize>, message: String) -> Self {
        InvalidFile::at(path, text, offset, message).into()
    }
}
