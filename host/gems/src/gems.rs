//! The gems that are installed.

use std::path::{Path, PathBuf};

use rbkind_files::paths::names_in;

use crate::bundle::declared_gems;
use crate::{read_or_empty, version_key};

/// How much of a revision Bundler puts in the name of its checkout.
const CHECKOUT_REVISION_DIGITS: usize = 12;

#[derive(Clone, Debug)]
pub struct Gem {
    pub name: String,
    /// With its platform, if it has one: `1.16.0-x86_64-linux`.
    version: String,
    pub folder: PathBuf,
}

#[derive(Debug, Default)]
pub(crate) struct InstalledGems {
    /// By name, then newest first.
    gems: Vec<Gem>,
    homes: Vec<PathBuf>,
}

impl InstalledGems {
    pub(crate) fn in_homes(homes: &[PathBuf]) -> Self {
        let mut gems = Vec::new();
        for parent in homes.iter().map(|home| home.join("gems")) {
            gems.extend(names_in(&parent).iter().filter_map(|it| Gem::in_folder(&parent, it)));
        }
        gems.sort_by_cached_key(|it| {
            (it.name.clone(), std::cmp::Reverse(version_key(&it.version)))
        });
        Self { gems, homes: homes.to_vec() }
    }

    /// That version, or else with `None` the newest.
    pub(crate) fn find(&self, name: &str, version: Option<&str>) -> Option<&Gem> {
        let first = self.gems.partition_point(|gem| gem.name.as_str() < name);
        let mut named = self.gems[first..].iter().take_while(|gem| gem.name == name);
        named.find(|gem| version.is_none_or(|it| gem.version.split('-').next() == Some(it)))
    }

    /// The gem that `require feature` would load.
    pub(crate) fn providing(&self, feature: &str) -> Option<&Gem> {
        // Asking the disk about every gem for every feature would be slow, and names nearly always
        // share a stem with their features.
        let stem = |name: &str| name.split(['/', '-']).next().unwrap_or(name).replace('_', "");
        let wanted = stem(feature);
        let mut likely = self.gems.iter().filter(|gem| stem(&gem.name).contains(&wanted));
        likely.find(|gem| gem.provides(feature))
    }

    /// Bundler's checkout of a git repository at `revision`.
    pub(crate) fn checkout(&self, revision: &str) -> Option<PathBuf> {
        let suffix = revision.get(..CHECKOUT_REVISION_DIGITS)?;
        self.homes.iter().map(|home| home.join("bundler/gems")).find_map(|parent| {
            names_in(&parent).iter().find(|it| it.ends_with(suffix)).map(|it| parent.join(it))
        })
    }
}

impl Gem {
    fn in_folder(parent: &Path, folder: &str) -> Option<Self> {
        let starts_version = |&(dash, _): &(usize, &str)| {
            let first = folder[dash + 1..].split(['.', '-']).next();
            first.is_some_and(|number| number.parse::<u64>().is_ok())
        };
        // The number in `http-2-1.0.0` belongs to the name.
        let mut dashes = folder.match_indices('-').filter(starts_version).map(|(dash, _)| dash);
        let dotted =
            |&dash: &usize| folder[dash + 1..].split('-').next().is_some_and(|it| it.contains('.'));
        let dash = dashes.clone().find(dotted).or(dashes.next())?;
        let (name, version) = (folder[..dash].to_owned(), folder[dash + 1..].to_owned());
        Some(Self { name, version, folder: parent.join(folder) })
    }

    /// A gem in a source tree, which may hold several in folders of their own.
    pub(crate) fn in_tree(name: &str, tree: &Path) -> Self {
        let own = tree.join(name);
        let folder = if own.join("lib").is_dir() { own } else { tree.to_owned() };
        Self { name: name.to_owned(), version: String::new(), folder }
    }

    /// Whether it is a released version, which never changes.
    pub fn is_released(&self) -> bool {
        !self.version.is_empty()
    }

    pub fn source(&self) -> PathBuf {
        self.folder.join("lib")
    }

    pub(crate) fn provides(&self, feature: &str) -> bool {
        let lib = self.source();
        // The second is for gems whose load path is a folder named after them.
        [lib.join(&self.name), lib].iter().any(|it| it.join(format!("{feature}.rb")).is_file())
    }

    /// The gems that it needs at run time.
    pub(crate) fn dependencies(&self) -> Vec<String> {
        let specification = format!("../../specifications/{}-{}.gemspec", self.name, self.version);
        let text = read_or_empty(&self.folder.join(specification));
        declared_gems(&text, &["add_runtime_dependency"]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_name_splits_into_name_and_version() {
        let split = |folder| Gem::in_folder(Path::new(""), folder).map(|it| (it.name, it.version));
        assert_eq!(split("http-2-1.0.0"), Some(("http-2".into(), "1.0.0".into())));
        assert_eq!(
            split("pg-1.5.0-arm64-darwin-23"),
            Some(("pg".into(), "1.5.0-arm64-darwin-23".into()))
        );
        assert_eq!(split("notes"), None);
    }
}
