//! What git ignores.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder, gitconfig_excludes_path};
use rbkind_files::paths::absolute;
use rbkind_files::text;

use super::git_index::TrackedPaths;

/// The rules that hold in one folder.
#[derive(Clone, Default)]
pub(super) struct IgnoreRules {
    /// The weakest first.
    files: Vec<Rc<Gitignore>>,
    repository: Option<Rc<Repository>>,
    /// The folder is ignored, and was entered only for what git tracks in it.
    only_tracked: bool,
}

struct Repository {
    work_tree: PathBuf,
    git_folder: PathBuf,
    config: String,
    /// Read when a pattern first matches.
    tracked: OnceCell<TrackedPaths>,
}

impl IgnoreRules {
    /// Those of the folders above `start`, which is taken even if they ignore it.
    ///
    /// Above the project's root, only the rules of a repository that holds the project count. One
    /// that ignores the root does not, as when a home folder is under version control.
    pub(super) fn above(start: &Path, root: &Path) -> Self {
        let root = if start.starts_with(root) { root } else { start };
        let mut rules = Self::default();
        for folder in Vec::from_iter(start.ancestors()).into_iter().rev() {
            if root.starts_with(folder) && (rules.repository.is_none() || rules.hide(folder, true))
            {
                rules = Self::default();
            }
            if folder != start {
                rules = rules.entering(folder);
            }
        }
        rules
    }

    /// Inside a repository, the rules of the folders above it do not count.
    pub(super) fn entering(&self, folder: &Path) -> Self {
        let mut rules = Self::of_repository(folder).unwrap_or_else(|| self.clone());
        rules.files.extend(read_patterns(folder, &folder.join(".gitignore")));
        rules
    }

    /// As [`IgnoreRules::entering`], for a folder that was come upon and not asked for.
    pub(super) fn descending(&self, folder: &Path) -> Self {
        Self { only_tracked: self.matches(folder, true), ..self.clone() }.entering(folder)
    }

    pub(super) fn hide(&self, path: &Path, is_folder: bool) -> bool {
        self.matches(path, is_folder) && !self.repository.as_ref().is_some_and(|it| it.tracks(path))
    }

    fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.files.iter().rev().map(|file| file.matched(path, is_folder));
        self.only_tracked || verdicts.find(|it| !it.is_none()).is_some_and(|it| it.is_ignore())
    }

    /// `None` unless `folder` is the top of a working tree.
    fn of_repository(folder: &Path) -> Option<Self> {
        let marker = Some(folder.join(".git")).filter(|it| it.exists())?;
        // A submodule or a further working tree has a file that names its folder.
        let follow = |base: &Path, file: &Path| {
            let text = text::read_lossily(file).ok()?;
            Some(absolute(base, Path::new(text.trim_start_matches("gitdir:").trim())))
        };
        let git_folder = follow(folder, &marker).unwrap_or(marker);
        let common =
            follow(&git_folder, &git_folder.join("commondir")).unwrap_or(git_folder.clone());
        let config = text::read_lossily(&common.join("config")).unwrap_or_default();
        let (work_tree, tracked) = (folder.to_owned(), OnceCell::new());
        let repository = Repository { work_tree, git_folder, config, tracked };

        let own = repository.setting("excludesFile").map(|path| match path.strip_prefix("~/") {
            Some(rest) => std::env::home_dir().unwrap_or_default().join(rest),
            None => folder.join(path),
        });
        let files =
            own.or_else(gitconfig_excludes_path).into_iter().chain([common.join("info/exclude")]);
        Some(Self {
            files: files.filter_map(|file| read_patterns(folder, &file)).collect(),
            repository: Some(Rc::new(repository)),
            only_tracked: false,
        })
    }
}

impl Repository {
    fn tracks(&self, path: &Path) -> bool {
        let tracked = self.tracked.get_or_init(|| {
            TrackedPaths::read(&self.git_folder, self.setting("objectFormat") == Some("sha256"))
        });
        path.strip_prefix(&self.work_tree).is_ok_and(|path| tracked.covers(path))
    }

    /// By its key alone, which for these is in one section only.
    fn setting(&self, key: &str) -> Option<&str> {
        let mut entries = self.config.lines().rev().filter_map(|line| line.split_once('='));
        let (_, value) = entries.find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
        Some(value.trim().trim_matches('"'))
    }
}

/// The `ignore` crate would open a pipe or a link to a device too, and never return.
fn read_patterns(folder: &Path, file: &Path) -> Option<Rc<Gitignore>> {
    let mut builder = GitignoreBuilder::new(folder);
    for line in text::read_lossily(file).ok()?.lines() {
        // Like git, pass over a line that is no pattern.
        builder.add_line(None, line).ok();
    }
    builder.build().ok().map(Rc::new)
}
