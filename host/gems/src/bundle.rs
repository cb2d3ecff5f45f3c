//! The gems that a project names in its Gemfile, lock file and gemspecs, read as text.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rbkind_files::paths::{absolute, names_in};
use rbkind_files::text::{self, Unreadable};

const LOCK_FILES: [&str; 2] = ["Gemfile.lock", "gems.locked"];
const GEMFILES: [&str; 2] = ["Gemfile", "gems.rb"];
const DECLARING_CALLS: [&str; 4] =
    ["gem", "add_dependency", "add_runtime_dependency", "add_development_dependency"];

#[derive(Debug, Default)]
pub struct Bundle {
    pub(crate) gems: BTreeMap<String, GemSource>,
    /// The files that could not be read.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum GemSource {
    /// Named but not locked, so of any version, and with dependencies that are not listed.
    Listed,
    Version(String),
    Revision(String),
    Folder(PathBuf),
}

impl Bundle {
    pub fn read(root: &Path) -> Self {
        let mut bundle = Self::default();
        let names = names_in(root);
        for name in names.iter().filter(|name| LOCK_FILES.contains(&name.as_str())) {
            let lock = bundle.or_notice(name, text::read(&root.join(name)));
            bundle.read_lock(root, &lock);
        }
        for name in &names {
            if let Some(own) = name.strip_suffix(".gemspec") {
                bundle.gems.insert(own.to_owned(), GemSource::Folder(root.to_owned()));
            }
            if declares_gems(name) {
                let source = bundle.or_notice(name, text::read_ruby(&root.join(name)));
                for gem in declared_gems(&source, &DECLARING_CALLS) {
                    bundle.gems.entry(gem).or_insert(GemSource::Listed);
                }
            }
        }
        bundle
    }

    fn or_notice(&mut self, name: &str, read: Result<String, Unreadable>) -> String {
        read.unwrap_or_else(|cause| {
            self.notices.push(format!("the gems of {name} are not known: {cause}"));
            String::new()
        })
    }

    /// Whether a file of this name, in the project's root, is one that [`Bundle::read`] reads.
    pub fn reads(name: &str) -> bool {
        LOCK_FILES.contains(&name) || declares_gems(name)
    }

    pub(crate) fn locked_version(&self, name: &str) -> Option<&str> {
        match self.gems.get(name)? {
            GemSource::Version(version) => Some(version),
            _ => None,
        }
    }

    fn read_lock(&mut self, root: &Path, text: &str) {
        let (mut section, mut source) = ("", None);
        for line in text.lines() {
            let entry = line.trim();
            match (line.len() - line.trim_start().len(), entry.split_once(' ')) {
                (0, _) => (section, source) = (entry, None),
                (2, Some(("remote:", folder))) if section == "PATH" => {
                    source = Some(GemSource::Folder(absolute(root, Path::new(folder))));
                }
                (2, Some(("revision:", revision))) => {
                    source = Some(GemSource::Revision(revision.to_owned()));
                }
                (4, Some((name, version))) => {
                    let version = version.trim_matches(['(', ')']).split('-').next();
                    let released = GemSource::Version(version.unwrap_or_default().to_owned());
                    self.gems.insert(name.to_owned(), source.clone().unwrap_or(released));
                }
                _ => {}
            }
        }
    }
}

fn declares_gems(file_name: &str) -> bool {
    GEMFILES.contains(&file_name) || file_name.ends_with(".gemspec")
}

/// The literal first argument of each line that starts with one of `calls`, on any receiver.
pub(crate) fn declared_gems(text: &str, calls: &[&str]) -> impl Iterator<Item = String> {
    text.lines().filter_map(|line| {
        let (callee, arguments) = line.trim_start().split_once([' ', '('])?;
        if callee.starts_with('#') || !calls.contains(&callee.rsplit('.').next()?) {
            return None;
        }
        let arguments = arguments.trim_start_matches([' ', '(']);
        let quoted = arguments.trim_start_matches("%q").strip_prefix(['"', '\'', '<', '{'])?;
        let name = quoted.split(['"', '\'', '>', '}']).next()?;
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        (is_plain && !name.is_empty()).then(|| name.to_owned())
    })
}

#[cfg(test)]
mod tests {
    use rbkind_files::testing::Tree;

    use super::*;

    #[test]
    fn gems_come_from_the_lock_the_gemfile_and_gemspecs() {
        let lock = "GIT\n  remote: https://example.com/a.git\n  revision: abc\n  specs:\n    a (1.0)\n\n\
                    PATH\n  remote: ../b\n  specs:\n    b (1.0)\n\n\
                    GEM\r\n  specs:\r\n    c (1.2.3-x86_64-linux)\r\n      nested (>= 1)\r\n";
        let tree = Tree::new(&[
            ("app/Gemfile.lock", lock),
            ("app/Gemfile", "gem 'c'\n  gem(\"d\", '~> 1')\n# gem 'no'\ngem \"no#{x}\"\n"),
            ("app/app.gemspec", "  spec.add_dependency(%q<e>.freeze, ['>= 0'])\n"),
        ]);
        let expected = [
            ("a", GemSource::Revision("abc".into())),
            ("app", GemSource::Folder(tree.path("app"))),
            ("b", GemSource::Folder(tree.path("b"))),
            ("c", GemSource::Version("1.2.3".into())),
            ("d", GemSource::Listed),
            ("e", GemSource::Listed),
        ];
        let expected = expected.map(|(name, source)| (name.to_owned(), source));
        assert_eq!(Bundle::read(&tree.path("app")).gems, expected.into());
    }
}
