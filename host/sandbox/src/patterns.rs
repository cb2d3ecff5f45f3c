//! Lists of files, folders and globs, as manifests and projects write them.

use globset::{GlobSet, GlobSetBuilder};
use rbkind_manifest::{MAX_GLOBS, parse_glob, stays_inside};
use rustc_hash::FxHashSet;

use crate::folder::normalize_path;

/// Matches what each pattern names as a file, as a folder, or as a glob.
pub(crate) struct Patterns {
    /// The project's root is the empty one.
    literals: FxHashSet<String>,
    globs: GlobSet,
}

impl Patterns {
    pub(crate) fn new(patterns: &[impl AsRef<str>]) -> Self {
        let inside = patterns.iter().map(AsRef::as_ref).filter(|pattern| stays_inside(pattern));
        let patterns: Vec<_> = inside.map(normalize_path).collect();
        let mut globs = GlobSetBuilder::new();
        let with_wildcards = patterns.iter().filter(|it| has_wildcard(it)).take(MAX_GLOBS);
        for glob in with_wildcards.filter_map(|it| parse_glob(it).ok()) {
            globs.add(glob);
        }
        Self { literals: patterns.into_iter().collect(), globs: globs.build().unwrap_or_default() }
    }

    pub(crate) fn matches(&self, path: &str) -> bool {
        let folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        folders.chain(["", path]).any(|it| self.literals.contains(it)) || self.globs.is_match(path)
    }
}

/// The leading parts of a glob that hold no wildcard.
pub(crate) fn fixed_prefix(pattern: &str) -> String {
    pattern.split('/').take_while(|part| !has_wildcard(part)).collect::<Vec<_>>().join("/")
}

fn has_wildcard(pattern: &str) -> bool {
    pattern.contains(['*', '?', '[', '{'])
}

#[cfg(test)]
mod tests {
    use super::Patterns;

    #[test]
    fn a_pattern_is_a_file_a_folder_or_a_glob() {
        let patterns = Patterns::new(&["./a.yml", "db/", "app/*.rb", "[id]", "../x"]);
        let paths = ["a.yml", "db/a/b", "app/a.rb", "[id]/a", "dbs", "app/a/b.rb", "x", "b/a.yml"];
        let matched: Vec<_> = paths.into_iter().filter(|path| patterns.matches(path)).collect();
        assert_eq!(matched, paths[..4]);
        assert!(Patterns::new(&["."]).matches("any/file"));
    }
}
