//! From what a project requires and locks to the signatures and gems that the analysis needs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rbkind_files::paths::names_in;
use rbkind_files::{InvalidFile, unknown};
use rbkind_signatures::Origin;

use crate::bundler::{BundledGem, GEMFILES, GemSource};
use crate::gemspec::Dependency;
use crate::installed::{Gem, GemKind, Release, has_feature};
use crate::managers::VERSION_FILES;
use crate::{Bundle, Installation, collection, features, stdlib};

/// What a project asks for.
pub struct Requirements<'a> {
    pub root: &'a Path,
    /// What its configuration asks for by name.
    pub libraries: &'a [String],
    pub bundle: &'a Bundle,
    /// What it requires, but for its own files.
    pub features: &'a BTreeSet<String>,
}

#[derive(Default)]
pub struct Dependencies {
    /// The folder of each library's signatures.
    pub signatures: BTreeMap<String, (PathBuf, Origin)>,
    /// The gems in use whose source is installed, one version of each. A path gem may be part of
    /// the project.
    pub installed: BTreeMap<String, Gem>,
    /// The gems and features whose source is not, each with all the names that its gem may have.
    missing: BTreeMap<String, BTreeSet<String>>,
    /// The gems and features that are not there though `bundle install` has done its work: those
    /// of other platforms, and optional ones.
    pub absent: BTreeSet<String>,
    pub gemfile: Option<PathBuf>,
    /// The files that decide which gems there are. Some may not exist.
    pub inputs: Vec<PathBuf>,
    /// The path gems that are part of the project.
    own_gems: BTreeSet<String>,
    pub notices: Vec<String>,
    /// The configured libraries that do not exist, each with the message for it.
    pub unknown_libraries: Vec<(String, String)>,
    /// Libraries whose signatures are still to be found.
    wanted: Vec<String>,
}

impl Dependencies {
    pub fn resolve(requirements: &Requirements, ruby: &Installation) -> Result<Self, InvalidFile> {
        let bundle = requirements.bundle;
        let mut found = Self {
            absent: bundle.other_platforms.clone(),
            gemfile: bundle.gemfile.clone(),
            inputs: bundle.inputs.clone(),
            notices: bundle.notices.clone(),
            ..Self::default()
        };
        found.add_collection(requirements.root)?;
        for name in bundle.gems.keys() {
            found.add_gem(name, &[], requirements, ruby);
        }
        let is_complete = found.missing.is_empty();
        for feature in requirements.features {
            found.add_feature(feature, requirements, ruby, is_complete);
        }
        if !is_complete {
            found.wanted.extend(stdlib::OFTEN_LOADED_BY_GEMS.map(str::to_owned));
        }
        for name in requirements.libraries {
            found.add_configured(name, requirements, ruby);
        }
        found.wanted.extend(stdlib::NEARLY_ALWAYS_LOADED.map(str::to_owned));
        found.find_signatures(&ruby.rbs_root);
        Ok(found)
    }

    /// Adds the standard libraries that the gems require.
    pub fn add_standard_features<'a>(
        &mut self,
        features: impl IntoIterator<Item = &'a str>,
        ruby: &Installation,
    ) {
        features.into_iter().for_each(|feature| _ = self.add_standard_feature(feature));
        self.find_signatures(&ruby.rbs_root);
    }

    /// Whether a file of this name may decide which Ruby and which gems there are.
    pub fn reads(file_name: &str) -> bool {
        [collection::LOCK_FILE, "Gemfile.lock", "gems.locked"].contains(&file_name)
            || GEMFILES.contains(&file_name)
            || VERSION_FILES.contains(&file_name)
    }

    /// The missing gems, but for those that plugins describe. A feature goes by its first part.
    pub fn unseen_gems(&self, covered: &[&String]) -> Vec<String> {
        let unseen =
            self.missing.iter().filter(|(_, names)| !covered.iter().any(|it| names.contains(*it)));
        let names: BTreeSet<_> = unseen.filter_map(|(name, _)| name.split('/').next()).collect();
        names.into_iter().map(str::to_owned).collect()
    }

    /// Every name that a gem in use may have, but for the project's own.
    pub fn gem_names(&self) -> impl Iterator<Item = &String> {
        let installed = self.installed.keys().filter(|it| !self.own_gems.contains(*it));
        installed.chain(self.missing.values().flatten())
    }

    fn add_collection(&mut self, root: &Path) -> Result<(), InvalidFile> {
        let mut absent = 0;
        for library in collection::read(root)? {
            match library.folder {
                Some(folder) if folder.is_dir() => {
                    self.wanted.extend(collection::dependencies(&folder));
                    self.signatures.insert(library.name, (folder, Origin::Gem));
                }
                Some(_) => absent += 1,
                None => self.wanted.push(library.name),
            }
        }
        if absent > 0 {
            self.notices.push(format!(
                "{absent} of the libraries in {} are not installed; run `rbs collection install`",
                collection::LOCK_FILE
            ));
        }
        Ok(())
    }

    /// `versions` are the requirements on a gem that the bundle does not name.
    fn add_gem(
        &mut self,
        name: &str,
        versions: &[String],
        requirements: &Requirements,
        ruby: &Installation,
    ) {
        if self.installed.contains_key(name) || self.missing.contains_key(name) {
            return;
        }
        let indirect = BundledGem {
            source: GemSource::Listed(versions.to_vec()),
            is_optional: false,
            requires: Some(Vec::new()),
            dependencies: None,
        };
        let wanted = requirements.bundle.gems.get(name).unwrap_or(&indirect);
        let Some((mut gem, mut dependencies)) = locate(name, wanted, requirements.bundle, ruby)
        else {
            if stdlib::is_standard(name) {
                self.wanted.push(name.to_owned());
            } else if wanted.is_optional {
                self.absent.insert(name.to_owned());
            } else {
                self.wanted.push(name.to_owned());
                self.missing.insert(name.to_owned(), [name.to_owned()].into());
            }
            return;
        };
        self.wanted.push(name.to_owned());
        if gem.kind == GemKind::Path && gem.folder.starts_with(requirements.root) {
            self.own_gems.insert(name.to_owned());
        }
        dependencies.retain(|it| it.is_runtime && wanted.dependencies.is_none());
        gem.dependencies = (wanted.dependencies.clone())
            .unwrap_or_else(|| dependencies.iter().map(|it| it.name.clone()).collect());
        gem.auto_require = wanted.requires.clone().unwrap_or_else(|| {
            let mut features = [name.to_owned(), name.replace('-', "/")].into_iter();
            Vec::from_iter(features.find(|it| gem.provides(it) || has_feature(&ruby.load_path, it)))
        });
        self.installed.insert(name.to_owned(), gem);
        for dependency in dependencies {
            self.add_gem(&dependency.name, &dependency.requirements, requirements, ruby);
        }
    }

    /// False if it is no feature of a standard library.
    fn add_standard_feature(&mut self, feature: &str) -> bool {
        let is_standard = features::library_names(feature).any(|it| stdlib::is_standard(&it));
        self.wanted.extend(features::library_names(feature).filter(|_| is_standard));
        is_standard
    }

    /// `is_complete` if every gem that the bundle names is installed.
    fn add_feature(
        &mut self,
        feature: &str,
        requirements: &Requirements,
        ruby: &Installation,
        is_complete: bool,
    ) {
        if self.add_standard_feature(feature) {
            return;
        }
        self.wanted.extend(features::library_names(feature));
        let names: BTreeSet<_> = features::gem_names(feature).collect();
        let mut likely = names.iter().filter_map(|it| self.installed.get(it));
        if names.iter().any(|name| self.missing.contains_key(name))
            || likely.any(|gem| gem.provides(feature))
            || self.installed.values().any(|gem| gem.provides(feature))
            || has_feature(&ruby.load_path, feature)
        {
            return;
        }
        // A script that runs outside Bundler may load any installed gem. But with no lock, a missing
        // gem may depend on another release of it.
        let is_locked = requirements.bundle.is_locked;
        if let Some(release) = ruby.gems.providing(feature).filter(|_| is_complete || is_locked) {
            self.add_gem(&release.name, &[], requirements, ruby);
        } else if is_complete && is_locked || names.iter().any(|name| self.absent.contains(name)) {
            self.absent.insert(feature.to_owned());
        } else {
            self.missing.insert(feature.to_owned(), names);
        }
    }

    fn add_configured(&mut self, name: &str, requirements: &Requirements, ruby: &Installation) {
        let library = name.replace('/', "-");
        let standard = names_in(&ruby.rbs_root.join("stdlib"));
        if standard.contains(&library) || stdlib::is_standard(&library) {
            self.wanted.push(library);
        } else if ruby.gems.matching(name, &[]).next().is_some()
            || requirements.bundle.gems.contains_key(name)
        {
            self.add_gem(name, &[], requirements, ruby);
        } else if !self.signatures.contains_key(name) {
            let message = unknown("library", name, standard.iter().map(String::as_str));
            self.unknown_libraries.push((name.to_owned(), message));
        }
    }

    /// A library has one source of signatures: a collection, else the rbs gem, else the gem itself.
    fn find_signatures(&mut self, rbs_root: &Path) {
        let mut seen = BTreeSet::new();
        while let Some(name) = self.wanted.pop() {
            if self.signatures.contains_key(&name) || !seen.insert(name.clone()) {
                continue;
            }
            self.wanted.extend(stdlib::also_loaded(&name));
            let gem = self.installed.get(&name).filter(|_| !self.own_gems.contains(&name));
            let own = || gem.map(|gem| (gem.folder.join("sig"), Origin::Gem));
            let standard = stdlib::signatures(rbs_root, &name).map(|it| (it, Origin::Stdlib));
            if let Some(found) = standard.or_else(own).filter(|(folder, _)| folder.is_dir()) {
                self.wanted.extend(collection::dependencies(&found.0));
                self.signatures.insert(name, found);
            }
        }
    }
}

/// The installed gem, and unless it is locked what its gemspec depends on.
fn locate(
    name: &str,
    wanted: &BundledGem,
    bundle: &Bundle,
    ruby: &Installation,
) -> Option<(Gem, Vec<Dependency>)> {
    let load = |release: &Release| {
        let mut gem = release.load();
        // Some distributions leave only the gemspec, and put the source on Ruby's load path.
        if !release.is_default && names_in(&gem.folder).is_empty() {
            let features = [name.to_owned(), name.replace('-', "/")];
            if features.iter().any(|it| has_feature(&ruby.load_path, it)) {
                gem = gem.into_default();
            } else if !release.is_metagem() {
                return None;
            }
        }
        let dependencies = wanted.dependencies.is_none().then(|| release.dependencies());
        Some((gem, dependencies.unwrap_or_default()))
    };
    match &wanted.source {
        GemSource::Path { tree, glob } => Gem::in_tree(name, GemKind::Path, tree, glob.as_deref()),
        GemSource::Git { revision, glob } => {
            let tree = ruby.gems.checkout(revision, &bundle.cache_path)?;
            Gem::in_tree(name, GemKind::Git, &tree, glob.as_deref())
        }
        GemSource::Version(version) => ruby.gems.exactly(name, version).find_map(load),
        GemSource::Listed(versions) => ruby.gems.matching(name, versions).find_map(load),
    }
}
