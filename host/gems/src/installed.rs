//! The gems that are installed.

use std::path::{Path, PathBuf};

use rbkind_files::paths::{absolute, names_in};

use crate::gemspec::{self, Dependency, Gemspec};
use crate::version::{is_local_platform, satisfies, split_platform, version_key};

/// How much of a revision Bundler puts in the name of its checkout.
const CHECKOUT_REVISION_DIGITS: usize = 12;

#[derive(Clone, Debug)]
pub struct Gem {
    pub name: String,
    /// With its platform, if it has one: `1.16.0-x86_64-linux`. Empty for a git or path gem.
    pub version: String,
    pub kind: GemKind,
    pub folder: PathBuf,
    /// Absolute, and only those that exist. The folder of its built extensions is among them.
    pub require_paths: Vec<PathBuf>,
    /// It has compiled code.
    pub is_native: bool,
    /// The gems that it needs at run time.
    pub dependencies: Vec<String>,
    /// The features that `Bundler.require` loads for it, in any group.
    pub auto_require: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GemKind {
    Released,
    /// Its code is on Ruby's own load path, so it has no require paths.
    Default,
    Git,
    Path,
}

/// A gem in one of the gem homes, known only by the name of its folder or gemspec.
#[derive(Debug)]
pub(crate) struct Release {
    pub(crate) name: String,
    version: String,
    home: PathBuf,
    /// It has only a specification, as a default gem has.
    pub(crate) is_default: bool,
}

#[derive(Debug, Default)]
pub(crate) struct InstalledGems {
    /// By name, then the one to prefer first.
    releases: Vec<Release>,
    homes: Vec<PathBuf>,
}

impl InstalledGems {
    /// Of two copies of a release, the one in the earlier home counts.
    pub(crate) fn in_homes(homes: &[PathBuf]) -> Self {
        let mut releases = Vec::new();
        for home in homes {
            let mut folders = names_in(&home.join("gems"));
            let specified = names_in(&home.join("specifications"));
            folders.extend(
                specified.iter().filter_map(|it| it.strip_suffix(".gemspec")).map(str::to_owned),
            );
            folders.sort();
            folders.dedup();
            releases.extend(folders.iter().filter_map(|it| Release::named(home, it, false)));
            let defaults = names_in(&home.join("specifications/default"));
            let defaults = defaults.iter().filter_map(|it| it.strip_suffix(".gemspec"));
            releases.extend(defaults.filter_map(|it| Release::named(home, it, true)));
        }
        releases.sort_by_cached_key(|it| {
            let (version, platform) = split_platform(&it.version);
            let home = homes.iter().position(|home| *home == it.home);
            let newest = std::cmp::Reverse(version_key(version));
            (
                it.name.clone(),
                !is_local_platform(platform),
                newest,
                home,
                !it.is_default,
                platform.is_empty(),
            )
        });
        Self { releases, homes: homes.to_vec() }
    }

    /// The releases that meet all of `requirements`, the one to prefer first.
    pub(crate) fn matching<'a>(
        &'a self,
        name: &str,
        requirements: &[String],
    ) -> impl Iterator<Item = &'a Release> {
        let first = self.releases.partition_point(|it| it.name.as_str() < name);
        let named = self.releases[first..].iter().take_while(move |it| it.name == name);
        named.filter(|it| requirements.iter().all(|wanted| satisfies(it.number(), wanted)))
    }

    /// That version of a gem.
    pub(crate) fn exactly<'a>(
        &'a self,
        name: &str,
        version: &str,
    ) -> impl Iterator<Item = &'a Release> {
        self.matching(name, &[]).filter(move |it| it.number() == version)
    }

    /// The gem that `require feature` would load outside Bundler.
    pub(crate) fn providing(&self, feature: &str) -> Option<&Release> {
        // Asking the disk about every gem for every feature would be slow, and names nearly always
        // share a stem with their features.
        let stem = |name: &str| name.split(['/', '-']).next().unwrap_or(name).replace('_', "");
        let wanted = stem(feature);
        let mut likely = self.releases.iter().filter(|it| stem(&it.name).contains(&wanted));
        likely.find(|release| release.load().provides(feature))
    }

    /// Bundler's checkout of a git repository at `revision`, or its copy in `cache`.
    pub(crate) fn checkout(&self, revision: &str, cache: &Path) -> Option<PathBuf> {
        let suffix = format!("-{}", revision.get(..CHECKOUT_REVISION_DIGITS).unwrap_or(revision));
        let parents = self.homes.iter().map(|home| home.join("bundler/gems"));
        parents.chain([cache.to_owned()]).find_map(|parent| {
            names_in(&parent).iter().find(|it| it.ends_with(&suffix)).map(|it| parent.join(it))
        })
    }
}

impl Release {
    /// `folder` is its name and version.
    fn named(home: &Path, folder: &str, is_default: bool) -> Option<Self> {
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
        Some(Self { name, version, home: home.to_owned(), is_default })
    }

    fn number(&self) -> &str {
        split_platform(&self.version).0
    }

    fn full_name(&self) -> String {
        format!("{}-{}", self.name, self.version)
    }

    pub(crate) fn folder(&self) -> PathBuf {
        self.home.join("gems").join(self.full_name())
    }

    fn gemspec(&self) -> PathBuf {
        let folder = if self.is_default { "specifications/default" } else { "specifications" };
        self.home.join(folder).join(self.full_name() + ".gemspec")
    }

    pub(crate) fn dependencies(&self) -> Vec<Dependency> {
        Gemspec::read(&self.gemspec()).dependencies
    }

    /// Whether it only gathers other gems, and has no source of its own.
    pub(crate) fn is_metagem(&self) -> bool {
        let gemspec = crate::read_or_empty(&self.gemspec());
        self.folder().is_dir()
            && gemspec.contains("add_runtime_dependency")
            && !gemspec.contains(".rb\"")
    }

    pub(crate) fn load(&self) -> Gem {
        let path = self.gemspec();
        let spec = Gemspec::read_stub(&path).unwrap_or_else(|| Gemspec::read(&path));
        let mut gem = Gem::new(&self.name, GemKind::Released, self.folder(), &spec);
        gem.version.clone_from(&self.version);
        gem.is_native |= self.number() != self.version;
        if self.is_default {
            return gem.into_default();
        }
        if spec.has_extensions {
            gem.require_paths.extend(built_extensions(&self.home, &self.full_name()));
        }
        gem
    }
}

/// `home/extensions/PLATFORM/ABI/name`.
fn built_extensions(home: &Path, name: &str) -> Option<PathBuf> {
    let children = |folder: PathBuf| names_in(&folder).into_iter().map(move |it| folder.join(it));
    let abis = children(home.join("extensions")).flat_map(children);
    abis.map(|abi| abi.join(name)).find(|it| it.is_dir())
}

impl Gem {
    fn new(name: &str, kind: GemKind, folder: PathBuf, spec: &Gemspec) -> Self {
        let lib = ["lib".to_owned()];
        let paths = if spec.require_paths.is_empty() { &lib } else { &spec.require_paths[..] };
        let paths = paths.iter().map(|it| absolute(&folder, Path::new(it)));
        Self {
            name: name.to_owned(),
            version: String::new(),
            kind,
            require_paths: paths.filter(|it| it.is_dir()).collect(),
            folder,
            is_native: spec.has_extensions,
            dependencies: Vec::new(),
            auto_require: Vec::new(),
        }
    }

    pub(crate) fn into_default(self) -> Self {
        Self { kind: GemKind::Default, require_paths: Vec::new(), ..self }
    }

    /// A git or path gem, and what its gemspec depends on. `None` if the tree is empty or absent.
    pub(crate) fn in_tree(
        name: &str,
        kind: GemKind,
        tree: &Path,
        glob: Option<&str>,
    ) -> Option<(Self, Vec<Dependency>)> {
        let (gemspec, spec) = gemspec::find_in_tree(tree, glob, name).unzip();
        let spec = spec.unwrap_or_default();
        let folder = match gemspec.as_deref().and_then(Path::parent) {
            Some(folder) => folder.to_owned(),
            None if tree.join(name).join("lib").is_dir() => tree.join(name),
            None if names_in(tree).is_empty() => return None,
            None => tree.to_owned(),
        };
        let mut gem = Self::new(name, kind, folder, &spec);
        if kind == GemKind::Git
            && spec.has_extensions
            && let (Some(parent), Some(checkout)) = (tree.parent(), tree.file_name())
        {
            gem.require_paths.extend(built_extensions(parent, &checkout.to_string_lossy()));
        }
        Some((gem, spec.dependencies))
    }

    /// Whether it is a released version, which never changes.
    pub fn is_released(&self) -> bool {
        matches!(self.kind, GemKind::Released | GemKind::Default)
    }

    pub(crate) fn provides(&self, feature: &str) -> bool {
        has_feature(&self.require_paths, feature)
    }
}

/// Whether `require feature` finds a file in one of these folders.
pub(crate) fn has_feature(load_path: &[PathBuf], feature: &str) -> bool {
    let files = ["rb", "so", "bundle"].map(|extension| format!("{feature}.{extension}"));
    load_path.iter().any(|folder| files.iter().any(|file| folder.join(file).is_file()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_name_splits_into_name_and_version() {
        let split =
            |folder| Release::named(Path::new(""), folder, false).map(|it| (it.name, it.version));
        assert_eq!(split("http-2-1.0.0"), Some(("http-2".into(), "1.0.0".into())));
        assert_eq!(
            split("pg-1.5.0-arm64-darwin-23"),
            Some(("pg".into(), "1.5.0-arm64-darwin-23".into()))
        );
        assert_eq!(split("notes"), None);
    }
}
