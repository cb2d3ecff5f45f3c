//! Files by name: an editor's buffer if there is one, else the disk.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rbkind_diagnostics::FileId;
use rbkind_files::paths;
use rbkind_files::text::{self, Unreadable};
use rbkind_gems::RubyVersion;
use xxhash_rust::xxh3::Xxh3Default;

use crate::Options;
use crate::config::Config;
use crate::discovery::is_signature;

#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    root: &'a Path,
    pub(crate) options: &'a Options,
    pub(crate) ruby_version: Option<RubyVersion>,
}

/// Enough to tell that a file is as it was.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Stamp {
    Disk { modified: SystemTime, length: u64 },
    Buffer(Arc<str>),
}

impl<'a> Files<'a> {
    pub(crate) fn new(config: &'a Config, options: &'a Options) -> Self {
        Self { root: &config.root, options, ruby_version: config.ruby_version }
    }

    /// A file of the project is named from the root, so messages read the same from any folder.
    pub(crate) fn id(self, path: &Path) -> FileId {
        if path.starts_with(self.root) {
            FileId::new(&paths::relative(self.root, path))
        } else {
            FileId::new(&paths::spelled(path.as_os_str()))
        }
    }

    pub(crate) fn read(self, path: &Path) -> Result<Arc<str>, Unreadable> {
        match self.options.buffers.get(path) {
            Some(buffer) => Ok(buffer.clone()),
            None if is_signature(path) => text::read_signature(path).map(Arc::from),
            None => text::read_ruby(path).map(Arc::from),
        }
    }

    pub(crate) fn stamp(self, path: &Path) -> Option<Stamp> {
        if let Some(buffer) = self.options.buffers.get(path) {
            return Some(Stamp::Buffer(buffer.clone()));
        }
        let metadata = path.metadata().ok()?;
        Some(Stamp::Disk { modified: metadata.modified().ok()?, length: metadata.len() })
    }

    /// The buffers under `folders` that have no file yet.
    pub(crate) fn unsaved(self, folders: &[PathBuf]) -> Vec<PathBuf> {
        let is_inside = |path: &&PathBuf| folders.iter().any(|folder| path.starts_with(folder));
        self.options
            .buffers
            .keys()
            .filter(is_inside)
            .filter(|path| !path.exists())
            .cloned()
            .collect()
    }
}

pub(crate) fn digest_of(value: &impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}
