//! `Gemfile.lock`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rbkind_files::paths::absolute;

use super::GemSource;
use crate::version::{is_local_platform, split_platform};

#[derive(Clone, Debug, Default)]
pub(super) struct Lockfile {
    pub(super) specs: BTreeMap<String, LockedGem>,
    /// What the Gemfile asked for. A gem for another platform may be here and have no spec.
    pub(super) dependencies: BTreeSet<String>,
    pub(super) ruby_version: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) struct LockedGem {
    pub(super) source: GemSource,
    /// Those of the build that suits this computer best.
    pub(super) dependencies: Vec<String>,
    fit: Fit,
}

/// How well one build of a gem suits this computer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Foreign,
    Portable,
    Local,
}

impl LockedGem {
    pub(super) fn is_for_other_platform(&self) -> bool {
        self.fit == Fit::Foreign
    }
}

impl Lockfile {
    /// `root` is the Gemfile's folder. The error says why Bundler could not use it.
    pub(super) fn parse(root: &Path, text: &str) -> Result<Self, String> {
        let mut lock = Self::default();
        let (mut section, mut options) = ("", BTreeMap::new());
        // The gem to which the next dependencies belong.
        let mut current = None;
        let mut has_section = false;
        for (index, line) in text.lines().flat_map(|line| line.split('\r')).enumerate() {
            let entry = line.trim();
            let (word, rest) = entry.split_once(' ').unwrap_or((entry, ""));
            match (section, line.len() - line.trim_start().len()) {
                _ if entry.is_empty() => {}
                (_, 0) if word == "<<<<<<<" => {
                    return Err(format!("line {} starts a merge conflict", index + 1));
                }
                (_, 0) => {
                    (section, options, current) = (entry, BTreeMap::new(), None);
                    has_section |= matches!(section, "GEM" | "GIT" | "PATH" | "DEPENDENCIES");
                }
                ("DEPENDENCIES", 2) => {
                    lock.dependencies.insert(word.trim_end_matches('!').to_owned());
                }
                ("RUBY VERSION", _) => lock.ruby_version = Some(rest.to_owned()),
                (_, 2) => drop(options.insert(word, rest)),
                ("GEM" | "GIT" | "PATH" | "PLUGIN SOURCE", 4) => {
                    let (version, platform) = split_platform(rest.trim_matches(['(', ')']));
                    let option = |name| options.get(name).map(|it| it.to_string());
                    let (remote, glob) = (option("remote:").unwrap_or_default(), option("glob:"));
                    let source = match section {
                        "PATH" => GemSource::Path { tree: absolute(root, remote.as_ref()), glob },
                        "GIT" => GemSource::Git {
                            revision: option("revision:").unwrap_or_default(),
                            glob,
                        },
                        _ => GemSource::Version(version.to_owned()),
                    };
                    current = lock.add(word, source, platform).then_some(word);
                }
                (_, 6) => {
                    let gem = current.and_then(|name| lock.specs.get_mut(name));
                    gem.into_iter().for_each(|gem| gem.dependencies.push(word.to_owned()));
                }
                ("GEM" | "GIT" | "PATH" | "DEPENDENCIES", _) => {
                    return Err(format!("line {} is not indented as Bundler writes it", index + 1));
                }
                _ => {}
            }
        }
        if has_section { Ok(lock) } else { Err("it has no section of a lock file".to_owned()) }
    }

    /// False if a build that suits better is known.
    fn add(&mut self, name: &str, source: GemSource, platform: &str) -> bool {
        let fit = match platform {
            "" => Fit::Portable,
            _ if is_local_platform(platform) => Fit::Local,
            _ => Fit::Foreign,
        };
        let is_best = self.specs.get(name).is_none_or(|known| known.fit < fit);
        if is_best {
            self.specs.insert(name.to_owned(), LockedGem { source, dependencies: Vec::new(), fit });
        }
        is_best
    }

    /// These gems and all that they need.
    pub(super) fn closure<'a>(&'a self, roots: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(name) = pending.pop() {
            if let Some(gem) = self.specs.get(name).filter(|_| found.insert(name)) {
                pending.extend(gem.dependencies.iter().map(String::as_str));
            }
        }
        found
    }
}
