//! What a project's configuration leaves out.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};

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
    pub(super) root: PathBuf,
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

/// Whether Bundler filled this folder, wherever its settings put that: `PATH/ruby/3.3.0`, or the
/// copy of a git gem that `bundle cache` makes.
pub(super) fn holds_installed_gems(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().as_encoded_bytes();
    let Some(parent) = folder.parent() else { return false };
    let is_scoped = name.first().is_some_and(u8::is_ascii_digit)
        && ["ruby", "jruby", "truffleruby"].iter().any(|engine| parent.ends_with(engine));
    is_scoped && ["gems", "bundler/gems"].iter().any(|it| folder.join(it).is_dir())
        || parent.ends_with("cache") && folder.join(".bundlecache").exists()
}
