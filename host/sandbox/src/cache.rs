//! Compiled code and prepare's output, kept between runs in the user's cache directory.
//!
//! An entry is named by the digest of its inputs and starts with the digest of its contents. It
//! appears by a rename, so concurrent runs see all of it or nothing. Any fault is only a miss.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fmt, fs};

use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 60 * 60);
/// Anything larger is damaged, and is not read to find that out.
const MAX_ENTRY_BYTES: u64 = 256 << 20;

pub fn default_cache_dir() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("rbkind"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Digest([u8; 32]);

impl Digest {
    /// Each part is hashed with its length, so no two lists give the same input.
    pub(crate) fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        Self(hasher.finalize().into())
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    cache_dir: Option<PathBuf>,
    project_root: PathBuf,
}

impl Cache {
    pub(crate) fn new(cache_dir: Option<PathBuf>, project_root: PathBuf) -> Self {
        Self { cache_dir, project_root }
    }

    pub(crate) fn get(&self, key: Digest) -> Option<Vec<u8>> {
        let path = self.folder()?.join(key.to_string());
        path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_ENTRY_BYTES)?;
        let entry = fs::read(path).ok()?;
        let (checksum, contents) = entry.split_at_checked(size_of::<Digest>())?;
        (Digest::of([key.as_bytes(), contents]).as_bytes() == checksum).then(|| contents.to_vec())
    }

    pub(crate) fn put(&self, key: Digest, contents: &[u8]) {
        if let Some(folder) = self.folder() {
            // A cache that cannot be written only costs time.
            let _ = write_entry(&folder, key, contents);
        }
    }

    /// `None` if the project or another user could put native code there.
    fn folder(&self) -> Option<PathBuf> {
        let folder = self.cache_dir.as_ref().filter(|it| it.is_absolute())?.join("plugins");
        let existing = folder.ancestors().find_map(|it| it.canonicalize().ok())?;
        let is_in_project = existing.starts_with(self.project_root.canonicalize().ok()?);
        (!is_in_project && !is_writable_by_others(&folder)).then_some(folder)
    }
}

fn write_entry(folder: &Path, key: Digest, contents: &[u8]) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;

    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(Digest::of([key.as_bytes(), contents]).as_bytes())?;
    draft.write_all(contents)?;
    draft.persist(folder.join(key.to_string()))?;
    remove_old_entries(folder)
}

fn remove_old_entries(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)?.flatten() {
        if entry.metadata()?.modified()?.elapsed().is_ok_and(|age| age > MAX_AGE) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "the standard library does not tell the user's id")]
fn is_writable_by_others(folder: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    const GROUP_OR_OTHERS_WRITE: u32 = 0o022;
    // SAFETY: it takes nothing and cannot fail.
    let user = unsafe { libc::geteuid() };
    folder.metadata().is_ok_and(|it| it.uid() != user || it.mode() & GROUP_OR_OTHERS_WRITE != 0)
}

#[cfg(not(unix))]
fn is_writable_by_others(_: &Path) -> bool {
    false
}
