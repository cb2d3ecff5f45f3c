//! Finding the files under a folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

use crate::config::Config;
use crate::paths;

const ALWAYS_EXCLUDED: [&str; 2] = ["**/vendor/bundle", "**/node_modules"];

pub fn is_ruby(path: &Path) -> bool {
    ["rb", "rake", "gemspec", "ru"].iter().any(|it| paths::has_extension(path, it))
        || path.ends_with("Rakefile")
}

pub fn is_signature(path: &Path) -> bool {
    paths::has_extension(path, "rbs")
}

/// A glob over paths from the project's root, in which `*` stays within one folder.
pub(crate) fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    let pattern = pattern.trim_start_matches("./").trim_matches('/');
    GlobBuilder::new(pattern).literal_separator(true).build()
}

/// Patterns that are not globs were refused when they were read, and match nothing here.
pub(crate) fn glob_set<'a>(patterns: impl IntoIterator<Item = &'a str>) -> GlobSet {
    let mut set = GlobSetBuilder::new();
    for glob in patterns.into_iter().flat_map(glob) {
        set.add(glob);
    }
    set.build().unwrap_or_default()
}

/// Which files of a project count.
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

    fn matches(&self, path: &Path) -> bool {
        self.globs.is_match(path.strip_prefix(&self.root).unwrap_or(path))
    }

    /// Whether the file or a folder above it is excluded.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        path.ancestors().take_while(|&it| it != self.root).any(|it| self.matches(it))
    }
}

/// Walks folders, and reaches each file once however many symbolic links lead to it.
pub(crate) struct Walker {
    is_wanted: fn(&Path) -> bool,
    /// `None` to take every file, whatever `.gitignore` says.
    exclusions: Option<Exclusions>,
    /// The real path of each starting point so far.
    walked: BTreeSet<PathBuf>,
    /// Every folder that was looked in.
    pub(crate) folders: Vec<PathBuf>,
    /// Why a folder could not be looked in.
    pub(crate) errors: Vec<String>,
}

impl Walker {
    pub(crate) fn new(is_wanted: fn(&Path) -> bool, exclusions: Option<Exclusions>) -> Self {
        Self {
            is_wanted,
            exclusions,
            walked: BTreeSet::new(),
            folders: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// The files under `starts` that no earlier walk has found, sorted. A start that is a file is
    /// taken whatever its name.
    pub(crate) fn walk(&mut self, starts: &[PathBuf]) -> Vec<PathBuf> {
        let (mut files, mut links) = (Vec::new(), Vec::new());
        for start in starts {
            self.walk_from(start, &mut files, &mut links);
        }
        // Links go last and in order, so that a file is known by its own path where it can be.
        while !links.is_empty() {
            links.sort();
            for link in std::mem::take(&mut links) {
                let Ok(target) = link.canonicalize() else { continue };
                let next = self.walked.range(target.clone()..).next();
                let leads_up = next.is_some_and(|walked| walked.starts_with(&target));
                if !leads_up && (target.is_dir() || target.is_file() && (self.is_wanted)(&link)) {
                    self.walk_from(&link, &mut files, &mut links);
                }
            }
        }
        files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        files
    }

    fn walk_from(&mut self, start: &Path, files: &mut Vec<PathBuf>, links: &mut Vec<PathBuf>) {
        let Ok(real) = start.canonicalize() else { return };
        if real.ancestors().any(|it| self.walked.contains(it)) {
            return;
        }
        if start.is_dir() {
            self.folders.push(start.to_owned());
            for entry in self.builder(start, &real).build() {
                let entry = match entry {
                    Ok(entry) if entry.depth() > 0 => entry,
                    Err(error) if error.is_io() => {
                        self.errors.push(error.to_string());
                        continue;
                    }
                    _ => continue,
                };
                match entry.file_type() {
                    Some(kind) if kind.is_symlink() => links.push(entry.into_path()),
                    Some(kind) if kind.is_file() && (self.is_wanted)(entry.path()) => {
                        files.push(entry.into_path());
                    }
                    Some(kind) if kind.is_dir() => self.folders.push(entry.into_path()),
                    _ => {}
                }
            }
        } else {
            files.push(start.to_owned());
        }
        self.walked.insert(real);
    }

    fn builder(&self, start: &Path, real: &Path) -> WalkBuilder {
        let mut builder = WalkBuilder::new(start);
        builder.standard_filters(false).hidden(true);
        if self.exclusions.is_some() {
            // Inside a repository, the ignore files of the folders above it do not count.
            let is_in_repository = start.ancestors().any(|folder| folder.join(".git").exists());
            builder.git_ignore(true).parents(true).require_git(is_in_repository);
        }
        let exclusions = self.exclusions.clone();
        let inside = self.walked.iter().filter_map(|walked| walked.strip_prefix(real).ok());
        let walked: FxHashSet<_> = inside.map(|rest| start.join(rest).into_os_string()).collect();
        builder.filter_entry(move |entry| {
            !walked.contains(entry.path().as_os_str())
                && !exclusions.as_ref().is_some_and(|it| it.matches(entry.path()))
        });
        builder
    }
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

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;
    use crate::testing::Tree;

    fn found(tree: &Tree, exclude: &[&str]) -> Vec<String> {
        let mut config = Config { root: tree.path("app"), ..Config::default() };
        config.settings.exclude = exclude.iter().map(|it| it.to_string()).collect();
        let files = Walker::new(is_ruby, Some(Exclusions::new(&config))).walk(&[tree.path("app")]);
        files.iter().map(|file| paths::relative(&config.root, file)).collect()
    }

    #[test]
    fn ignored_and_excluded_files_are_left_out() {
        let tree = Tree::new(&[
            ("app/.gitignore", "tmp/\n"),
            ("app/Rakefile", ""),
            ("app/db/schema.rb", ""),
            ("app/db/seeds.rb", ""),
            ("app/gen/deep/a.rb", ""),
            ("app/notes.txt", ""),
            ("app/tmp/a.rb", ""),
            ("app/vendor/bundle/a.rb", ""),
            ("app/web/node_modules/a.rb", ""),
        ]);
        assert_eq!(found(&tree, &["db/schema.rb", "./gen/"]), ["Rakefile", "db/seeds.rb"]);
    }

    #[test]
    fn a_later_walk_passes_over_what_was_found_under_any_name() {
        let tree = Tree::new(&[("lib/a.rb", ""), ("lib/b.rb", ""), ("test/c.rb", "")]);
        symlink("lib/a.rb", tree.path("alias.rb")).unwrap();
        let mut walker = Walker::new(is_ruby, None);
        assert_eq!(walker.walk(&[tree.path("alias.rb"), tree.path("test")]).len(), 2);
        assert_eq!(walker.walk(&[tree.path("")]), [tree.path("lib/b.rb")]);
    }

    #[test]
    fn links_are_followed_once() {
        let tree = Tree::new(&[("app/lib/a.rb", ""), ("shared/b.rb", "")]);
        symlink("..", tree.path("app/lib/loop")).unwrap();
        symlink("/", tree.path("app/everything")).unwrap();
        symlink("lib/a.rb", tree.path("app/alias.rb")).unwrap();
        symlink("self.rb", tree.path("app/self.rb")).unwrap();
        symlink("../shared", tree.path("app/one")).unwrap();
        symlink("../shared", tree.path("app/two")).unwrap();
        assert_eq!(found(&tree, &[]), ["lib/a.rb", "one/b.rb"]);
    }
}
