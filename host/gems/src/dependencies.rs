//! From what a project requires and locks to the signatures and gems that the analysis needs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rbkind_files::paths::names_in;
use rbkind_files::{InvalidFile, unknown};
use rbkind_signatures::Origin;

use crate::bundle::GemSource;
use crate::gems::Gem;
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
    /// The gems in use whose source is installed.
    pub installed: BTreeMap<String, Gem>,
    /// The gems and features whose source is not, each with all the names that its gem may have.
    missing: BTreeMap<String, BTreeSet<String>>,
    /// The files and folders of the standard libraries that the project requires.
    pub standard_sources: BTreeSet<PathBuf>,
    pub notices: Vec<String>,
    /// The configured libraries that do not exist, each with the message for it.
    pub unknown_libraries: Vec<(String, String)>,
    /// Libraries whose signatures are still to be found.
    wanted: Vec<String>,
}

impl Dependencies {
    pub fn resolve(requirements: &Requirements, ruby: &Installation) -> Result<Self, InvalidFile> {
        let mut found = Self { notices: requirements.bundle.notices.clone(), ..Self::default() };
        found.add_collection(requirements.root)?;
        for (name, source) in &requirements.bundle.gems {
            found.add_gem(name, source, requirements, ruby);
        }
        for feature in requirements.features {
            found.add_feature(feature, requirements, ruby);
        }
        for name in requirements.libraries {
            found.add_configured(name, requirements, ruby);
        }
        found.wanted.extend(stdlib::NEARLY_ALWAYS_LOADED.map(str::to_owned));
        found.find_signatures(&ruby.rbs_root);
        Ok(found)
    }

    pub fn reads(file_name: &str) -> bool {
        file_name == collection::LOCK_FILE || Bundle::reads(file_name)
    }

    /// The missing gems, but for those that plugins describe. A feature goes by its first part.
    pub fn unseen_gems(&self, covered: &[&String]) -> Vec<String> {
        let unseen =
            self.missing.iter().filter(|(_, names)| !covered.iter().any(|it| names.contains(*it)));
        let names: BTreeSet<_> = unseen.filter_map(|(name, _)| name.split('/').next()).collect();
        names.into_iter().map(str::to_owned).collect()
    }

    /// Every name that a gem in use may have.
    pub fn gem_names(&self) -> impl Iterator<Item = &String> {
        self.installed.keys().chain(self.missing.values().flatten())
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

    fn add_gem(
        &mut self,
        name: &str,
        source: &GemSource,
        requirements: &Requirements,
        ruby: &Installation,
    ) {
        if self.installed.contains_key(name) || self.missing.contains_key(name) {
            return;
        }
        self.wanted.push(name.to_owned());
        if stdlib::is_standard(name) && stdlib::signatures(&ruby.rbs_root, name).is_some() {
            return;
        }
        let gem = match source {
            GemSource::Folder(tree) if tree.starts_with(requirements.root) => return,
            GemSource::Folder(tree) => Some(Gem::in_tree(name, tree)),
            GemSource::Revision(it) => ruby.gems.checkout(it).map(|tree| Gem::in_tree(name, &tree)),
            GemSource::Version(version) => ruby.gems.find(name, Some(version)).cloned(),
            GemSource::Listed => ruby.gems.find(name, None).cloned(),
        };
        // A gem that only gathers others has a folder and no source. Some distributions leave an
        // empty one and put the source elsewhere.
        match gem.filter(|gem| !names_in(&gem.folder).is_empty()) {
            Some(gem) => {
                let unlisted =
                    if *source == GemSource::Listed { gem.dependencies() } else { vec![] };
                self.installed.insert(name.to_owned(), gem);
                for name in unlisted {
                    let source = requirements.bundle.gems.get(&name).unwrap_or(&GemSource::Listed);
                    self.add_gem(&name, source, requirements, ruby);
                }
            }
            None if stdlib::is_standard(name) => {}
            None => {
                self.missing.insert(name.to_owned(), [name.to_owned()].into());
            }
        }
    }

    fn add_feature(&mut self, feature: &str, requirements: &Requirements, ruby: &Installation) {
        self.wanted.extend(features::library_names(feature));
        if let Some(name) = features::library_names(feature).find(|it| stdlib::is_standard(it)) {
            let entry = feature.get(..name.len()).unwrap_or(feature);
            let parts = std::iter::once(entry.to_owned()).chain(stdlib::also_loaded(&name));
            if let Some(folder) = &ruby.standard_library {
                let paths = parts.flat_map(|it| [folder.join(format!("{it}.rb")), folder.join(it)]);
                self.standard_sources.extend(paths);
            }
            return;
        }
        let names: BTreeSet<_> = features::gem_names(feature).collect();
        let is_named =
            |name| requirements.bundle.gems.contains_key(name) || self.installed.contains_key(name);
        if names.iter().any(|name| is_named(name) && !self.installed.contains_key(name))
            || names.iter().filter_map(|it| self.installed.get(it)).any(|it| it.provides(feature))
        {
            return;
        }
        match ruby.gems.providing(feature) {
            Some(gem) => self.add_gem(&gem.name, &GemSource::Listed, requirements, ruby),
            None if self.installed.values().any(|gem| gem.provides(feature)) => {}
            None => {
                self.missing.insert(feature.to_owned(), names);
            }
        }
    }

    fn add_configured(&mut self, name: &str, requirements: &Requirements, ruby: &Installation) {
        let library = name.replace('/', "-");
        let standard = names_in(&ruby.rbs_root.join("stdlib"));
        if standard.contains(&library) || stdlib::is_standard(&library) {
            self.wanted.push(library);
        } else if ruby.gems.find(name, None).is_some()
            || requirements.bundle.gems.contains_key(name)
        {
            self.add_gem(name, &GemSource::Listed, requirements, ruby);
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
            let own = || self.installed.get(&name).map(|gem| (gem.folder.join("sig"), Origin::Gem));
            let standard = stdlib::signatures(rbs_root, &name).map(|it| (it, Origin::Stdlib));
            if let Some(found) = standard.or_else(own).filter(|(folder, _)| folder.is_dir()) {
                self.wanted.extend(collection::dependencies(&found.0));
                self.signatures.insert(name, found);
            }
        }
    }
}
