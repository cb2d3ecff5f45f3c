//! Hearing of changes on disk.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::{Receiver, unbounded};
use notify::event::ModifyKind;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use rbkind_gems::Dependencies;

use crate::discovery::{is_ruby, is_signature};
use crate::{Project, config};

/// One save, checkout or build is a burst of events. It is over after this much quiet.
const QUIET: Duration = Duration::from_millis(40);

/// Watches the folders that discovery looked in, and so none that are ignored or excluded.
pub struct Watcher {
    inner: RecommendedWatcher,
    folders: BTreeSet<PathBuf>,
    /// Each path at which something happened.
    pub changes: Receiver<PathBuf>,
}

impl Watcher {
    pub fn new() -> Result<Self, notify::Error> {
        let (sender, changes) = unbounded();
        let inner = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let Ok(Event { kind, paths, .. }) = event else { return };
            if !matches!(kind, EventKind::Access(_) | EventKind::Modify(ModifyKind::Metadata(_))) {
                for path in paths {
                    sender.send(path).ok();
                }
            }
        })?;
        Ok(Self { inner, folders: BTreeSet::new(), changes })
    }

    /// Call it after each load. True if a folder is new, so that a change in it may have been missed.
    pub fn follow(&mut self, project: &Project) -> Result<bool, notify::Error> {
        let wanted = project.watched_folders();
        for gone in self.folders.difference(&wanted) {
            self.inner.unwatch(gone).ok();
        }
        let has_new = !wanted.is_subset(&self.folders);
        // A folder that was removed and made again has the same path and needs a new watch.
        wanted.iter().try_for_each(|folder| self.add(folder.clone()))?;
        self.folders = wanted;
        Ok(has_new)
    }

    pub fn add(&mut self, folder: PathBuf) -> Result<(), notify::Error> {
        match self.inner.watch(&folder, RecursiveMode::NonRecursive) {
            Err(error) if folder.is_dir() => Err(error),
            _ => Ok(()),
        }
    }

    /// The burst of changes that began with `first`.
    pub fn burst(&self, first: PathBuf) -> BTreeSet<PathBuf> {
        let mut paths = BTreeSet::from([first]);
        // A log that is written without a pause must not make the burst endless.
        while self.changes.recv_timeout(QUIET).is_ok_and(|path| paths.insert(path)) {}
        std::thread::sleep(QUIET);
        paths.extend(self.changes.try_iter());
        paths
    }
}

impl Project {
    /// The folders in which a change may matter.
    fn watched_folders(&self) -> BTreeSet<PathBuf> {
        let files = self.other_inputs().chain(self.options.targets.iter().cloned());
        let parents =
            files.filter_map(|it| Some(it.ancestors().find(|it| it.is_dir())?.to_owned()));
        let walked = self.sources.folders.iter().chain(&self.externals.signature_folders);
        let walked = walked.chain(&self.externals.gems.editable_folders);
        walked.chain([&self.config.root]).cloned().chain(parents).collect()
    }

    /// Whether a change at an absolute path may change a finding.
    pub fn depends_on(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        is_ruby(path)
            || is_signature(path)
            || crate::templates::is_erb(path)
            || config::FILE_NAMES.contains(&&*name)
            || Dependencies::reads(&name)
            || matches!(&*name, ".gitignore" | "plugin.toml")
            || self.index_of(path).is_some()
            || self.other_inputs().any(|input| path.starts_with(input))
            || self.subprojects.projects().chain([self]).any(|it| it.plugins().would_list(path))
            || path.is_dir()
            || self.watched_folders().contains(path)
    }

    fn other_inputs(&self) -> impl Iterator<Item = PathBuf> {
        let plugins = self
            .subprojects
            .projects()
            .chain([self])
            .flat_map(|it| it.plugins().watched_files())
            .cloned();
        let bundle =
            self.externals.dependencies.inputs.iter().chain(self.subprojects.inputs()).cloned();
        plugins.chain(bundle).chain(self.config.file.clone()).chain(self.config.baseline())
    }
}
