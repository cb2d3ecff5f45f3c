//! Archives in the user's cache folder, named by the contents of their packages.
//!
//! Hashing those contents would take a tenth of a run, so a small second entry, named by the files'
//! paths, sizes and times, points to the archive. Entries appear by a rename, so two runs at once see
//! all of one or nothing. Any fault is only a miss.

use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rbkind_files::cache::locate;
use rbkind_files::write_atomically;
use xxhash_rust::xxh3::Xxh3;

use super::archive::{Archive, Contents};
use super::listing::Listing;

const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 60 * 60);

type Key = u128;

#[derive(Default)]
pub(super) struct Cache {
    /// `None` if nothing is kept.
    folder: Option<PathBuf>,
    /// It has been fed the identity of this build, whose trees no other can read.
    hasher: Xxh3,
    has_grown: AtomicBool,
}

impl Cache {
    pub(super) fn open(cache_folder: Option<&Path>, project_root: &Path) -> Self {
        let Some((folder, build)) = locate(cache_folder, project_root, "gems") else {
            return Self::default();
        };
        let mut hasher = Xxh3::new();
        build.hash(&mut hasher);
        Self { folder: Some(folder), hasher, has_grown: AtomicBool::new(false) }
    }

    /// A package that is not released is being worked on, so its contents are always hashed.
    pub(super) fn archive(&self, listing: &Listing, is_released: bool) -> Archive {
        if self.folder.is_none() || listing.files.is_empty() {
            return Archive::build(Contents::read(listing));
        }
        let mut hasher = self.hasher.clone();
        let shortcut =
            (is_released && listing.fingerprint(&mut hasher)).then(|| hasher.digest128());
        if let Some(archive) = shortcut.and_then(|it| self.follow(it, listing)) {
            return archive;
        }

        let (contents, mut hasher) = (Contents::read(listing), self.hasher.clone());
        contents.fingerprint(&mut hasher);
        let key = hasher.digest128();
        let archive = self.read(key, listing).unwrap_or_else(|| {
            let archive = Archive::build(contents);
            archive.to_bytes(key as u64).inspect(|bytes| self.write(key, bytes));
            archive
        });
        if let Some(shortcut) = shortcut {
            self.write(shortcut, (key ^ shortcut).to_le_bytes().as_slice());
        }
        Archive { key: Some(key), ..archive }
    }

    /// The key is stored mixed with the entry's own, so another entry's bytes lead nowhere.
    fn follow(&self, shortcut: Key, listing: &Listing) -> Option<Archive> {
        let path = self.path(shortcut)?;
        path.metadata().ok().filter(|it| it.is_file() && it.len() == size_of::<Key>() as u64)?;
        self.read(Key::from_le_bytes(fs::read(path).ok()?.try_into().ok()?) ^ shortcut, listing)
    }

    fn read(&self, key: Key, listing: &Listing) -> Option<Archive> {
        let archive = Archive::open(self.path(key)?, key as u64)?;
        (archive.items.len() == listing.files.len())
            .then_some(Archive { key: Some(key), ..archive })
    }

    fn write(&self, key: Key, bytes: &[u8]) {
        // A cache that cannot be written only costs time.
        if self.path(key).is_some_and(|path| write_atomically(&path, bytes).is_ok()) {
            self.has_grown.store(true, Ordering::Relaxed);
        }
    }

    fn path(&self, key: Key) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{key:032x}")))
    }

    /// Removes the old entries, if this run has added any.
    pub(super) fn prune(self) {
        let Some(folder) = self.folder.filter(|_| self.has_grown.into_inner()) else { return };
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let age = entry.metadata().and_then(|it| it.modified()).map(|it| it.elapsed());
            if matches!(age, Ok(Ok(age)) if age > MAX_AGE) {
                fs::remove_file(entry.path()).ok();
            }
        }
    }
}
