//! The gems that Bundler would give the code in a folder.

mod gemfile;
mod lockfile;
mod settings;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rbkind_files::paths::relative;
use rbkind_files::text;

use self::gemfile::{Gemfile, Need, Reader};
use self::lockfile::Lockfile;
use self::settings::Settings;
use crate::Machine;
use crate::version::{RubyVersion, ruby_version};

/// In Bundler's order of precedence.
pub(crate) const GEMFILES: [&str; 2] = ["gems.rb", "Gemfile"];

#[derive(Clone, Debug, Default)]
pub struct Bundle {
    /// `None` where there are only gemspecs, or nothing.
    pub gemfile: Option<PathBuf>,
    /// The release of Ruby that the code says it is for.
    pub ruby_version: Option<RubyVersion>,
    /// The Gemfile's folder.
    pub(crate) root: PathBuf,
    /// As a version manager spells it.
    pub(crate) wanted_ruby: Option<String>,
    pub(crate) gems: BTreeMap<String, BundledGem>,
    pub(crate) other_platforms: BTreeSet<String>,
    pub(crate) is_locked: bool,
    /// Where `bundle install` puts gems, unless that is with the Ruby.
    pub(crate) install_path: Option<PathBuf>,
    pub(crate) cache_path: PathBuf,
    /// The files that all this comes from. Some may not exist.
    pub inputs: Vec<PathBuf>,
    pub(crate) notices: Vec<String>,
    has_computed_includes: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct BundledGem {
    pub(crate) source: GemSource,
    /// `bundle install` may succeed without it.
    pub(crate) is_optional: bool,
    /// What `Bundler.require` loads. `None` for the default, which goes by the gem's name.
    pub(crate) requires: Option<Vec<String>>,
    /// `None` unless it is locked.
    pub(crate) dependencies: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum GemSource {
    /// Named but not locked, so of any version that meets these requirements.
    Listed(Vec<String>),
    Version(String),
    /// `glob` matches the gemspecs, here and below.
    Git {
        revision: String,
        glob: Option<String>,
    },
    Path {
        tree: PathBuf,
        glob: Option<String>,
    },
}

/// The Gemfile in this very folder. It may be only a lock that shows it.
pub fn gemfile_in(folder: &Path) -> Option<PathBuf> {
    let files = GEMFILES.map(|name| folder.join(name));
    let is_file = |path: &Path| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
    let present = files.iter().find(|it| is_file(it) && !is_ordinary_source(it));
    present.or_else(|| files.iter().find(|it| lockfile_of(it).exists())).cloned()
}

/// A library may well have a `gems.rb` of its own. Bundler's names some gem.
fn is_ordinary_source(path: &Path) -> bool {
    let is_directive = |line: &str| {
        let word = line.trim_start().split([' ', '(']).next();
        matches!(word, Some("gem" | "gemspec" | "eval_gemfile"))
    };
    path.ends_with("gems.rb")
        && !lockfile_of(path).exists()
        && text::read(path).is_ok_and(|text| !text.lines().any(is_directive))
}

fn nearest_gemfile(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find_map(gemfile_in)
}

fn lockfile_of(gemfile: &Path) -> PathBuf {
    if gemfile.ends_with("gems.rb") {
        gemfile.with_extension("locked")
    } else {
        gemfile.with_added_extension("lock")
    }
}

impl Machine<'_> {
    /// The bundle of the code in `folder`, for a command that is run in `working_folder`.
    pub fn bundle(&self, folder: &Path, working_folder: &Path) -> Bundle {
        let mut notices = Vec::new();
        let gemfile = self.choose_gemfile(folder, working_folder, &mut notices);
        let root = gemfile.as_deref().and_then(Path::parent).unwrap_or(folder).to_owned();
        let lock_path = gemfile.as_deref().map(lockfile_of);
        let lock = lock_path.as_ref().filter(|it| it.symlink_metadata().is_ok()).and_then(|path| {
            let name = relative(working_folder, path);
            let text = text::read(path).map_err(|cause| cause.to_string());
            let lock = text.and_then(|text| Lockfile::parse(&root, &text));
            lock.map_err(|cause| notices.push(format!("the gems of {name} are not known: {cause}")))
                .ok()
        });

        let mut reader = Reader::new(self, working_folder);
        gemfile.iter().for_each(|path| reader.read_gemfile(path));
        if lock.is_none() {
            reader.read_gemspecs(folder, "*.gemspec");
        }
        let mut declared = reader.found;
        notices.append(&mut declared.notices);

        let mut skipped = Vec::new();
        let settings = Settings::read(self, &root, &mut skipped);
        let mut inputs = std::mem::take(&mut declared.inputs);
        inputs.extend(lock_path.into_iter().chain([settings.local_file.clone()]));
        let exact = declared.ruby_version.clone().filter(|it| ruby_version(it).is_some());
        let wanted_ruby = (self
            .shell_version()
            .or_else(|| self.pinned_version(folder, &mut skipped)))
        .or(exact)
        .or_else(|| Some(lock.as_ref()?.ruby_version.as_ref()?.split('p').next()?.to_owned()));
        notices.extend(skipped.iter().map(|(file, cause)| {
            format!("{} is passed over: {cause}", relative(working_folder, file))
        }));
        let mut bundle = Bundle {
            gemfile,
            ruby_version: wanted_ruby.as_deref().and_then(ruby_version),
            root: root.clone(),
            wanted_ruby,
            is_locked: lock.is_some(),
            install_path: settings.install_path(),
            cache_path: settings.cache_path(),
            inputs,
            notices,
            has_computed_includes: declared.has_computed_includes,
            ..Bundle::default()
        };
        lock.iter().for_each(|lock| bundle.add_locked(lock, &declared, &settings));
        bundle.add_unlocked(lock.as_ref(), declared);
        bundle
    }

    fn choose_gemfile(
        &self,
        folder: &Path,
        working_folder: &Path,
        notices: &mut Vec<String>,
    ) -> Option<PathBuf> {
        let nearest = nearest_gemfile(folder);
        // `bundle exec` sets the variable too, so it does not speak for a repository's other Gemfiles.
        let from_variable = self.path("BUNDLE_GEMFILE").and_then(|it| std::path::absolute(it).ok());
        let from_variable = from_variable.map(|it| self.expand(folder, it)).filter(|chosen| {
            [working_folder, chosen].iter().any(|it| nearest_gemfile(it) == nearest)
        });
        let root = nearest.as_deref().and_then(Path::parent).unwrap_or(folder);
        let Some(chosen) =
            from_variable.or_else(|| Settings::read(self, root, &mut Vec::new()).gemfile())
        else {
            return nearest;
        };
        if chosen.is_file() {
            return Some(chosen);
        }
        let name = relative(working_folder, &chosen);
        notices.push(format!("BUNDLE_GEMFILE names {name}, which does not exist"));
        nearest
    }
}

impl Bundle {
    fn add_locked(&mut self, lock: &Lockfile, declared: &Gemfile, settings: &Settings) {
        let need = |name: &str| declared.gems.get(name).map_or(Need::Always, |it| it.need);
        // A lock that does not say what was asked for is taken whole.
        let roots: Vec<&String> = match lock.dependencies.is_empty() {
            true => lock
                .specs
                .iter()
                .filter(|it| !it.1.is_for_other_platform())
                .map(|it| it.0)
                .collect(),
            false => lock.dependencies.iter().collect(),
        };
        let needed = |least| {
            lock.closure(roots.iter().map(|it| it.as_str()).filter(|name| need(name) >= least))
        };
        let (used, required) = (needed(Need::Optional), needed(Need::Conditional));
        for (name, locked) in lock.specs.iter().filter(|(name, _)| used.contains(name.as_str())) {
            let source = match &locked.source {
                GemSource::Git { glob, .. } if let Some(tree) = settings.local_override(name) => {
                    GemSource::Path { tree, glob: glob.clone() }
                }
                source => source.clone(),
            };
            let requires = match declared.gems.get(name) {
                Some(declaration) => declaration.requires.clone(),
                None => (!lock.dependencies.contains(name)).then(Vec::new),
            };
            let is_optional = !required.contains(name.as_str());
            let dependencies = Some(locked.dependencies.clone());
            self.gems
                .insert(name.clone(), BundledGem { source, is_optional, requires, dependencies });
        }
        let unused = lock.specs.keys().chain(&lock.dependencies);
        let unused = unused.filter(|&name| !used.contains(name.as_str()) && name != "bundler");
        self.other_platforms.extend(unused.cloned());
    }

    /// With a lock, these are the gems that were added to the Gemfile since it was written.
    fn add_unlocked(&mut self, lock: Option<&Lockfile>, declared: Gemfile) {
        for (name, gemfile::Declaration { source, need, requires }) in declared.gems {
            if self.gems.contains_key(&name) || self.other_platforms.contains(&name) {
                continue;
            }
            if need == Need::OtherPlatform {
                self.other_platforms.insert(name);
            } else if lock.is_none() || need == Need::Always {
                let is_optional = need == Need::Optional;
                self.gems
                    .insert(name, BundledGem { source, is_optional, requires, dependencies: None });
            }
        }
    }

    pub(crate) fn locked_version(&self, name: &str) -> Option<&str> {
        match &self.gems.get(name)?.source {
            GemSource::Version(version) => Some(version),
            _ => None,
        }
    }

    /// The source trees of its path gems.
    pub fn source_trees(&self) -> impl Iterator<Item = PathBuf> {
        self.gems.iter().filter_map(|(name, gem)| {
            let GemSource::Path { tree, glob } = &gem.source else { return None };
            let gemspec =
                crate::gemspec::find_in_tree(tree, glob.as_deref(), name).map(|(file, _)| file);
            Some(gemspec.as_deref().and_then(Path::parent).unwrap_or(tree).to_owned())
        })
    }

    /// Whether the code of a Gemfile further down runs in this bundle, as a plugin's or an engine's
    /// does. One with a lock has been installed by itself.
    pub fn hosts(&self, nested: &Self) -> bool {
        let is_included = nested.gemfile.as_ref().is_some_and(|it| self.inputs.contains(it));
        let is_path_gem = || self.source_trees().any(|tree| tree == nested.root);
        !nested.is_locked && (is_included || self.has_computed_includes || is_path_gem())
    }

    /// Whether it has every gem of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        other.gems.keys().all(|name| self.gems.contains_key(name))
    }

    /// This bundle, with the further gems of one that it [`Bundle::hosts`].
    pub fn with_gems_of(&self, nested: Self) -> Self {
        let mut both = self.clone();
        for (name, gem) in nested.gems {
            both.gems.entry(name).or_insert(gem);
        }
        both.inputs.extend(nested.inputs);
        both.notices.extend(nested.notices);
        Self { gemfile: nested.gemfile, ..both }
    }
}
