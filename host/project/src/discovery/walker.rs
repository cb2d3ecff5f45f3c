//! Finding the files under a folder.

use std::collections::BTreeSet;
use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use rbkind_files::paths;
use rbkind_files::text::Unreadable;

use super::exclusions::{Exclusions, holds_installed_gems};
use super::gitignore::IgnoreRules;

/// Walks folders, and reaches each file once however many symbolic links lead to it.
pub(crate) struct Walker {
    is_wanted: fn(&Path) -> bool,
    /// `None` to take every file, whatever `.gitignore` says.
    exclusions: Option<Exclusions>,
    /// The real path of each starting point so far.
    walked: BTreeSet<PathBuf>,
    /// Every folder that was looked in.
    pub(crate) folders: Vec<PathBuf>,
    /// What may hold wanted text and could not be taken, with the cause.
    skipped: BTreeSet<(PathBuf, String)>,
}

#[derive(Default)]
struct Found {
    files: Vec<PathBuf>,
    /// Not followed yet.
    links: Vec<PathBuf>,
}

impl Walker {
    pub(crate) fn new(is_wanted: fn(&Path) -> bool, exclusions: Option<Exclusions>) -> Self {
        let (walked, folders, skipped) = Default::default();
        Self { is_wanted, exclusions, walked, folders, skipped }
    }

    /// The files under `starts` that no earlier walk has found, sorted. A start that is a file is
    /// taken whatever its name.
    pub(crate) fn walk(&mut self, starts: &[PathBuf]) -> Vec<PathBuf> {
        let mut found = Found::default();
        for start in starts {
            self.start_at(start, &mut found);
        }
        // Links go last and in order, so that a file is known by its own path where it can be.
        while !found.links.is_empty() {
            found.links.sort();
            for link in std::mem::take(&mut found.links) {
                self.follow(link, &mut found);
            }
        }
        found.files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        found.files
    }

    /// One for each thing that was skipped, by its path from `folder`.
    pub(crate) fn notices(&self, folder: &Path) -> Vec<String> {
        let notice = |(path, cause): &(PathBuf, String)| {
            format!("skipped {}: {cause}", paths::relative(folder, path))
        };
        self.skipped.iter().map(notice).collect()
    }

    fn start_at(&mut self, start: &Path, found: &mut Found) {
        let Ok(real) = start.canonicalize() else { return };
        if real.ancestors().any(|it| self.walked.contains(it)) {
            return;
        }
        if start.is_dir() {
            let rules = self
                .exclusions
                .as_ref()
                .map(|it| IgnoreRules::above(start, &it.root).entering(start));
            self.descend(start, &real, rules.as_ref(), found);
        } else {
            found.files.push(start.to_owned());
        }
        self.walked.insert(real);
    }

    fn follow(&mut self, link: PathBuf, found: &mut Found) {
        match link.canonicalize() {
            Ok(target) if target.is_dir() => {
                let next = self.walked.range(target.clone()..).next();
                let leads_up = next.is_some_and(|walked| walked.starts_with(&target));
                if !leads_up {
                    self.start_at(&link, found);
                }
            }
            _ if !(self.is_wanted)(&link) => {}
            Ok(target) if target.is_file() => self.start_at(&link, found),
            Ok(_) => self.skip(link, Unreadable::Special),
            Err(error) => self.skip(link, format!("cannot follow this link: {error}")),
        }
    }

    /// `real` is `folder` with its links resolved, and `rules` are those that hold in it.
    fn descend(
        &mut self,
        folder: &Path,
        real: &Path,
        rules: Option<&IgnoreRules>,
        found: &mut Found,
    ) {
        let entries = match visible_entries(folder) {
            Ok(entries) => entries,
            Err(error) => {
                return self.skip(folder.to_owned(), format!("cannot read this folder: {error}"));
            }
        };
        self.folders.push(folder.to_owned());
        for entry in entries {
            // Without a kind, it was removed a moment ago.
            let (path, Ok(kind)) = (entry.path(), entry.file_type()) else { continue };
            if !kind.is_dir() && !kind.is_symlink() && !(self.is_wanted)(&path) {
                continue;
            }
            let real = real.join(entry.file_name());
            if self.walked.contains(&real)
                || self.exclusions.as_ref().is_some_and(|it| it.matches(&path))
                || rules.is_some_and(|it| it.hide(&path, kind.is_dir()))
                || rules.is_some() && kind.is_dir() && holds_installed_gems(&path)
            {
                continue;
            }
            if kind.is_dir() {
                self.descend(&path, &real, rules.map(|it| it.descending(&path)).as_ref(), found);
            } else if kind.is_symlink() {
                found.links.push(path);
            } else if kind.is_file() {
                found.files.push(path);
            } else {
                self.skip(path, Unreadable::Special);
            }
        }
    }

    fn skip(&mut self, path: PathBuf, cause: impl ToString) {
        self.skipped.insert((path, cause.to_string()));
    }
}

fn visible_entries(folder: &Path) -> io::Result<Vec<DirEntry>> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    Ok(entries)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use rbkind_files::testing::Tree;

    use super::*;
    use crate::config::Config;
    use crate::discovery::is_ruby;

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
    fn the_nearest_ignore_file_of_the_repository_decides() {
        let tree = Tree::new(&[
            (".git/HEAD", ""),
            (".gitignore", "\u{feff}gen_*\r\n/app/old.rb\r\n"),
            ("app/.hidden/a.rb", ""),
            ("app/gen_a.rb", ""),
            ("app/lib/.gitignore", "[z-a]\n!gen_b.rb\n"),
            ("app/lib/gen_b.rb", ""),
            ("app/lib/gen_c.rb", ""),
            ("app/lib/old.rb", ""),
            ("app/module/.git", ""),
            ("app/module/gen_d.rb", ""),
            ("app/old.rb", ""),
        ]);
        assert_eq!(found(&tree, &[]), ["lib/gen_b.rb", "lib/old.rb", "module/gen_d.rb"]);
    }

    #[test]
    fn rules_above_the_project_count_only_if_their_repository_holds_it() {
        let mut files = vec![
            (".gitignore", "*"),
            ("app/.gitignore", "b.rb"),
            ("app/a.rb", ""),
            ("app/b.rb", ""),
        ];
        assert_eq!(found(&Tree::new(&files), &[]), ["a.rb"]);
        files.push((".git/HEAD", ""));
        assert_eq!(found(&Tree::new(&files), &[]), ["a.rb"]);
    }

    #[test]
    fn scripts_are_known_by_their_first_line_and_installed_gems_by_their_folders() {
        let tree = Tree::new(&[
            ("app/a.json.jbuilder", ""),
            ("app/a.thor", ""),
            ("app/bin/env", "#!/usr/bin/env -S bundle exec ruby\r\n"),
            ("app/bin/other", "#!/opt/ruby/bin/sh\nruby\n"),
            ("app/bin/plain", "#!/usr/bin/ruby3.1 -w"),
            ("app/deps/ruby/3.3.0/gems/a-1.0/a.rb", ""),
            ("app/ruby/3.3.0/a.rb", ""),
            ("app/vendor/cache/b-0123/.bundlecache", ""),
            ("app/vendor/cache/b-0123/b.rb", ""),
        ]);
        let expected = ["a.json.jbuilder", "a.thor", "bin/env", "bin/plain", "ruby/3.3.0/a.rb"];
        assert_eq!(found(&tree, &[]), expected);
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
