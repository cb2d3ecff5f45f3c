//! What a project's Ruby is checked against: signatures, plugins and gems.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rbkind_classes::ExternalCode;
use rbkind_diagnostics::{Diagnostic, Span};
use rbkind_gems::{
    Bundle, Dependencies, GemSources, Installation, Packages, Requirements, SourceRequest,
    foreign_features, implied_features,
};
use rbkind_sandbox::{LoadOptions, PluginHost};
use rbkind_signatures::{Library, LibraryBuilder, Origin, Settings, SignatureFile};
use rbkind_syntax::SourceFile;
use rustc_hash::FxHashSet;

use crate::config::{Config, HktSettings};
use crate::discovery::{Walker, is_signature, library_signatures};
use crate::files::{Files, digest_of};
use crate::sources::RubyFile;
use crate::{Crash, Options, SetupError, Step};

pub(crate) struct Externals {
    pub(crate) ruby: Installation,
    pub(crate) signatures: Vec<Arc<SignatureFile>>,
    signature_digests: Vec<u128>,
    pub(crate) library: Arc<Library>,
    pub(crate) plugins: Arc<PluginHost>,
    pub(crate) dependencies: Dependencies,
    pub(crate) gems: GemSources,
    pub(crate) unseen_gems: Vec<String>,
    pub(crate) project_signatures: Vec<PathBuf>,
    pub(crate) signature_folders: Vec<PathBuf>,
    /// What the search for the project's signatures skipped.
    pub(crate) notices: Vec<String>,
    /// The project's signature files that could not be read.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) crashes: Vec<Crash>,
}

/// The inputs of [`Externals`].
pub(crate) struct ExternalsLoader<'a> {
    pub(crate) config: &'a Config,
    pub(crate) options: &'a Options,
    pub(crate) bundle: &'a Bundle,
    pub(crate) ruby: Installation,
    pub(crate) sources: &'a [RubyFile],
    /// To use in place of loading them.
    pub(crate) plugins: Option<&'a Arc<PluginHost>>,
}

enum Loaded {
    /// With the digest of its name, origin and text.
    Parsed(SignatureFile, u128),
    Unreadable(Diagnostic),
    Crashed(Crash),
}

impl ExternalsLoader<'_> {
    pub(crate) fn load(self) -> Result<Externals, SetupError> {
        let features = self.features();
        let mut dependencies = self.dependencies(&features)?;
        let (project_signatures, walker) = self.project_signatures()?;
        let (packages, plugins) =
            rayon::join(|| self.packages(&dependencies, features), || self.plugins(&dependencies));
        let plugins = plugins?;
        dependencies.add_standard_features(
            packages.standard_features.iter().map(String::as_str),
            &self.ruby,
        );

        let covered: Vec<_> = plugins.overlays().iter().flat_map(|it| &it.gems).collect();
        let unseen_gems = dependencies.unseen_gems(&covered);
        let (loaded, gems) = rayon::join(
            || self.signatures(&dependencies, &project_signatures),
            || packages.into_sources(&covered),
        );

        let (mut parsed, mut diagnostics, mut crashes) = (Vec::new(), Vec::new(), Vec::new());
        let mut signature_digests = Vec::new();
        for file in loaded {
            match file {
                Loaded::Parsed(file, digest) => {
                    parsed.push(Arc::new(file));
                    signature_digests.push(digest);
                }
                Loaded::Unreadable(diagnostic) => diagnostics.push(diagnostic),
                Loaded::Crashed(crash) => crashes.push(crash),
            }
        }
        Ok(Externals {
            library: Arc::new(freeze_library(self.config, self.sources, &gems, &parsed, &plugins)),
            signatures: parsed,
            signature_digests,
            ruby: self.ruby,
            plugins,
            dependencies,
            gems,
            unseen_gems,
            project_signatures,
            notices: walker.notices(&self.options.folder),
            signature_folders: walker.folders,
            diagnostics,
            crashes,
        })
    }

    fn files(&self) -> Files<'_> {
        Files::new(self.config, self.options)
    }

    /// What the project requires, but for its own files.
    fn features(&self) -> BTreeSet<String> {
        let sources = self.sources.iter().map(|file| &file.source);
        let required = sources.clone().flat_map(|it| &it.requires).map(|it| it.as_str());
        foreign_features(required, sources.map(|it| it.id.path()))
    }

    fn dependencies(&self, features: &BTreeSet<String>) -> Result<Dependencies, SetupError> {
        let (root, libraries) = (&self.config.root, &self.config.settings.libraries);
        let requirements = Requirements { root, libraries, bundle: self.bundle, features };
        let mut dependencies = Dependencies::resolve(&requirements, &self.ruby)?;
        for (name, message) in std::mem::take(&mut dependencies.unknown_libraries) {
            // It may be a gem of another Gemfile.
            if self.options.subproject.is_some() {
                break;
            }
            if !self.config.is_lenient() {
                return Err(self.config.error_at(&name, message));
            }
            dependencies.notices.push(message);
        }
        Ok(dependencies)
    }

    /// The files, and the walker that found them.
    fn project_signatures(&self) -> Result<(Vec<PathBuf>, Walker), SetupError> {
        let config = self.config;
        let mut configured = config.settings.signature_paths.iter().flatten();
        if let Some(missing) = configured.find(|path| !config.resolve(path).exists())
            && !config.is_lenient()
        {
            return Err(config.error_at(missing, format!("{missing}: no such file or folder")));
        }
        let mut starts = config.signature_folders();
        starts.extend(self.options.targets.iter().filter(|path| is_signature(path)).cloned());
        let mut walker = Walker::new(is_signature, None);
        let mut files = walker.walk(&starts);
        files.extend(self.files().unsaved(&starts).into_iter().filter(|path| is_signature(path)));
        files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        Ok((files, walker))
    }

    fn signatures(&self, dependencies: &Dependencies, project: &[PathBuf]) -> Vec<Loaded> {
        let mut folders = vec![(self.ruby.rbs_root.join("core"), Origin::Core)];
        folders.extend(dependencies.signatures.values().cloned());
        folders.sort_by_key(|(_, origin)| *origin == Origin::Gem);
        let mut files = Vec::new();
        for (folder, origin) in folders {
            let origin_of = |file: &Path| match file.strip_prefix(&folder) {
                Ok(name) if origin == Origin::Core && is_partial_signature(name) => Origin::Stdlib,
                _ => origin,
            };
            files.extend(
                library_signatures(&folder)
                    .into_iter()
                    .map(|file| (file.clone(), origin_of(&file))),
            );
        }
        files.extend(project.iter().map(|file| (file.clone(), Origin::Project)));
        let files = files.par_iter().with_max_len(1);
        files.filter_map(|(path, origin)| self.signature(path, *origin)).collect()
    }

    fn signature(&self, path: &Path, origin: Origin) -> Option<Loaded> {
        let file = self.files().id(path);
        match self.files().read(path) {
            Ok(text) => {
                let parse = || SignatureFile::parse(file, &text, origin);
                let parsed = self.files().guard(Step::ParseSignature, file, parse);
                let digest = digest_of(&(file.path(), origin, &text));
                Some(parsed.map_or_else(Loaded::Crashed, |it| Loaded::Parsed(it, digest)))
            }
            Err(cause) => (origin == Origin::Project).then(|| {
                let rule = &rbkind_signatures::SYNTAX_ERROR;
                Loaded::Unreadable(Diagnostic::new(
                    rule,
                    file.at(Span::default()),
                    cause.to_string(),
                ))
            }),
        }
    }

    fn plugins(&self, dependencies: &Dependencies) -> Result<Arc<PluginHost>, SetupError> {
        if let Some(plugins) = self.plugins {
            return Ok(plugins.clone());
        }
        Ok(Arc::new(PluginHost::load(LoadOptions {
            config_file: self.config.file.clone(),
            root: self.config.root.clone(),
            bundle_folder: crate::subprojects::bundle_folder(self.config, self.options),
            requests: self.config.settings.plugins.clone(),
            gems_in_use: dependencies.gem_names().cloned().collect(),
            cache_dir: self.options.cache_folder.clone(),
            parsers: crate::plugin_parsers::PARSERS,
        })?))
    }

    fn packages(&self, dependencies: &Dependencies, mut features: BTreeSet<String>) -> Packages {
        let implied = self.sources.par_iter().flat_map_iter(|file| implied_features(&file.source));
        features.par_extend(implied.map(str::to_owned));
        features.extend(
            self.config.settings.libraries.iter().flat_map(|it| [it.clone(), it.replace('-', "/")]),
        );
        let request = SourceRequest {
            gems: dependencies.installed.values().collect(),
            ruby: &self.ruby,
            features,
            root: &self.config.root,
            project_files: self.sources.iter().map(|file| file.path.as_path()).collect(),
            cache_folder: self.options.cache_folder.as_deref(),
        };
        request.read()
    }
}

impl Externals {
    /// Feeds `hasher` all of it that an analysis sees. `None` if no result may be reused.
    pub(crate) fn fingerprint(&self, hasher: &mut impl Hasher) -> Option<()> {
        (&self.signature_digests, format!("{:?}", self.diagnostics)).hash(hasher);
        (&self.unseen_gems, self.dependencies.unseen_gems(&[])).hash(hasher);
        self.gems.fingerprint(hasher);
        self.plugins.fingerprint(hasher)
    }

    /// With the files of gems that `project` needs.
    pub(crate) fn code_for(&self, project: &[Arc<SourceFile>], files: Files) -> ExternalCode {
        ExternalCode {
            has_described_gems: self.dependencies.unseen_gems(&[]) != self.unseen_gems,
            unseen_gems: self.unseen_gems.clone(),
            gems: self.gems.load(project, &self.library, |path| files.id(path)),
        }
    }
}

pub(crate) fn freeze_library(
    config: &Config,
    sources: &[RubyFile],
    gems: &GemSources,
    signatures: &[Arc<SignatureFile>],
    plugins: &Arc<PluginHost>,
) -> Library {
    let HktSettings { enabled, fuel, prefer } = config.settings.hkt.clone();
    let declarations = sources.iter().map(|file| &file.source.declarations);
    LibraryBuilder::new()
        .files(signatures.iter().cloned())
        .files(inline_signatures(sources))
        .files(SignatureFile::errata())
        .files(config.ruby_version.and_then(SignatureFile::additions_of_ruby))
        .overlays(plugins.overlays().iter().cloned())
        .plugins(plugins.clone())
        .settings(Settings { enabled, fuel, prefer })
        .ruby_classes(declarations.flat_map(|it| it.classes.iter().copied()))
        .ruby_classes(gems.catalog().class_names())
        .freeze()
}

fn inline_signatures(sources: &[RubyFile]) -> Vec<SignatureFile> {
    let sources = || sources.iter().map(|file| &*file.source);
    let annotated =
        Vec::from_iter(sources().filter(|it| !it.inline.items.is_empty() && !it.has_errors()));
    if annotated.is_empty() {
        return Vec::new();
    }
    let classes: FxHashSet<_> = sources().flat_map(|it| &it.declarations.classes).collect();
    let is_class = |name| classes.contains(&name);
    annotated.par_iter().map(|it| SignatureFile::inline(it.id, &it.inline, &is_class)).collect()
}

/// The files of `core/` that list only some of their classes' methods, as the standard library's do.
fn is_partial_signature(name: &Path) -> bool {
    ["rubygems", "ruby_vm.rbs", "rb_config.rbs", "string_io.rbs"]
        .iter()
        .any(|it| name.starts_with(it))
}
