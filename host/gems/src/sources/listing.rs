//! The files of one gem or standard library.

use std::fs::{self, Metadata};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3;

use crate::Gem;

const BINARY_EXTENSIONS: [&str; 4] = ["so", "bundle", "dll", "jar"];
/// A file that changed this recently may change again without its times showing it.
const CLOCK_TICK: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Listing {
    /// Sorted by name, once it is finished.
    pub(super) files: Vec<ListedFile>,
    /// The targets of the links to folders, so that a loop ends.
    linked: FxHashSet<PathBuf>,
}

pub(super) struct ListedFile {
    pub(super) path: PathBuf,
    /// Its path from the load path, with its extension.
    pub(super) name: String,
    stamp: Option<Stamp>,
}

#[derive(Hash)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Unlike `modified`, no tool can set it back.
    changed: Option<SystemTime>,
}

impl ListedFile {
    /// What it is required as.
    pub(super) fn feature(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |(feature, _)| feature)
    }

    pub(super) fn is_binary(&self) -> bool {
        !self.name.ends_with(".rb")
    }
}

impl Listing {
    /// Its load paths, and the `app/` of an engine, which an autoloader serves.
    pub(super) fn of_gem(gem: &Gem, is_wanted: impl Fn(&Path) -> bool) -> Self {
        let mut listing = Self::default();
        let app = (!gem.require_paths.is_empty()).then(|| gem.folder.join("app"));
        for folder in gem.require_paths.iter().chain(&app) {
            listing.add_folder(folder, "");
        }
        listing.retain(|file| is_wanted(&file.path));
        listing
    }

    /// Adds a file or a folder, if there is one at `path`.
    pub(super) fn add(&mut self, path: PathBuf, name: String) {
        let metadata = path.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            let is_repeated = path.is_symlink()
                && path.canonicalize().is_ok_and(|target| !self.linked.insert(target));
            if !is_repeated {
                self.add_folder(&path, &format!("{name}/"));
            }
        } else if is_code(&name) {
            self.files.push(ListedFile { path, name, stamp: metadata.map(|it| Stamp::of(&it)) });
        }
    }

    fn add_folder(&mut self, folder: &Path, prefix: &str) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (Ok(kind), Ok(own_name)) = (entry.file_type(), entry.file_name().into_string())
            else {
                continue;
            };
            // A generator's templates are the text of a future project, and no code of the gem's.
            let is_template = own_name == "templates" && prefix.contains("generator");
            if own_name.starts_with('.') || own_name == "node_modules" || is_template {
                continue;
            }
            let name = format!("{prefix}{own_name}");
            if kind.is_symlink() {
                self.add(entry.path(), name);
            } else if kind.is_dir() {
                self.add_folder(&entry.path(), &format!("{name}/"));
            } else if is_code(&name) {
                let stamp = entry.metadata().ok().map(|it| Stamp::of(&it));
                self.files.push(ListedFile { path: entry.path(), name, stamp });
            }
        }
    }

    /// Finishes it. Of files of one name, Ruby would load the first.
    pub(super) fn retain(&mut self, is_wanted: impl Fn(&ListedFile) -> bool) {
        self.files.retain(is_wanted);
        self.files.sort_by(|a, b| a.name.cmp(&b.name));
        self.files.dedup_by(|a, b| a.name == b.name);
    }

    pub(super) fn has_binaries(&self) -> bool {
        self.files.iter().any(ListedFile::is_binary)
    }

    /// Feeds `hasher` what any change to these files would change. False if one may go unnoticed.
    pub(super) fn fingerprint(&self, hasher: &mut Xxh3) -> bool {
        let settled = SystemTime::now().checked_sub(CLOCK_TICK);
        self.files.iter().all(|file| {
            (file.path.as_os_str(), &file.name, &file.stamp).hash(hasher);
            file.stamp.as_ref().is_none_or(|it| it.changed.is_some() && it.changed < settled)
        })
    }
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().ok();
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            let since_epoch = Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32);
            SystemTime::UNIX_EPOCH.checked_add(since_epoch)
        };
        #[cfg(not(unix))]
        let changed = modified;
        Self { length: metadata.len(), modified, changed }
    }
}

fn is_code(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, it)| it == "rb" || BINARY_EXTENSIONS.contains(&it))
}
