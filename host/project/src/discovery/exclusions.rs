//! What is left out of a project: by its configuration, and by `.gitignore`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rbkind_files::text;

use crate::config::Config;

const ALWAYS_EXCLUDED: [&str; 2] = ["**/vendor/bundle", "**/node_modules"];

/// A glob over paths from the project's root, in which `*` stays within one folder.
pub(crate) fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    let pattern = pattern.trim_start_matches("./").trim_matches('/');
    GlobBuilder::new(pattern).literal_separator(true).build()
}

/// Fails if the globs together are too complex to match.
pub(crate) fn try_glob_set<'a>(
    patterns: impl IntoIterator<Item = &'a str>,
) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for glob in patterns.into_iter().flat_map(glob) {
        set.add(glob);
    }
    set.build()
}

/// Bad patterns were refused when they were read, and match nothing here.
pub(crate) fn glob_set<'a>(patterns: impl IntoIterator<Item = &'a str>) -> GlobSet {
    try_glob_set(patterns).unwrap_or_default()
}

/// What the configuration leaves out.
#[derive(Clone)]
pub(crate) struct Exclusions {
    root: PathBuf,
    globs: GlobSet,
}

impl Exclusions {
    pub(crate) fn new(config: &Config) -> Self {
        let patterns = config.settings.exclude.iter().map(String::as_str).chain(ALWAYS_EXCLUDED);
        Self { root: config.root.clone(), globs: glob_set(patterns) }
    }

    pub(super) fn matches(&self, path: &Path) -> bool {
        self.globs.is_match(path.strip_prefix(&self.root).unwrap_or(path))
    }

    /// Whether the file or a folder above it is excluded.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        path.ancestors().take_while(|&it| it != self.root).any(|it| self.matches(it))
    }
}

/// The `.gitignore` files that hold in a folder, the outermost first.
#[derive(Clone, Default)]
pub(super) struct IgnoreFiles(Vec<Rc<Gitignore>>);

impl IgnoreFiles {
    /// Those of the folders above `folder`.
    pub(super) fn above(folder: &Path) -> Self {
        let innermost_first = Vec::from_iter(folder.ancestors().skip(1));
        innermost_first.iter().rfold(Self::default(), |outer, folder| outer.entering(folder))
    }

    /// Inside a repository, the ignore files of the folders above it do not count.
    pub(super) fn entering(&self, folder: &Path) -> Self {
        let mut files = if folder.join(".git").exists() { Self::default() } else { self.clone() };
        files.0.extend(read_ignore_file(folder).map(Rc::new));
        files
    }

    pub(super) fn ignore(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.0.iter().rev().map(|file| file.matched(path, is_folder));
        verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    }
}

/// The `ignore` crate would open a pipe or a link to a device too, and never return.
fn read_ignore_file(folder: &Path) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(folder);
    for line in text::read_lossily(&folder.join(".gitignore")).ok()?.lines() {
        // Like git, pass over a line that is no pattern.
        builder.add_line(None, line).ok();
    }
    builder.build().ok()
}
