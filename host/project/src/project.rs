//! A loaded project.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rbkind_classes::{Environment, FileIndex};
use rbkind_diagnostics::FileId;
use rbkind_files::paths;
use rbkind_gems::Machine;
use rbkind_sandbox::PluginHost;

use crate::config::Config;
use crate::editing::{EditedSignatures, Staleness};
use crate::externals::{Externals, ExternalsLoader};
use crate::files::Files;
use crate::sources::{Parsed, Sources};
use crate::subprojects::{self, Subprojects};
use crate::templates::is_erb;
use crate::{Options, Session, SetupError};

pub struct Project {
    pub(crate) options: Options,
    pub(crate) config: Config,
    pub(crate) sources: Sources,
    pub(crate) externals: Arc<Externals>,
    pub(crate) environment: OnceLock<Environment>,
    pub(crate) staleness: Staleness,
    pub(crate) edited_signatures: Option<EditedSignatures>,
    pub(crate) subprojects: Subprojects,
}

impl Project {
    pub fn load(options: Options) -> Result<Self, SetupError> {
        Self::load_reusing(options, &Parsed::default(), None)
    }

    pub(crate) fn load_reusing(
        options: Options,
        earlier: &Parsed,
        plugins: Option<&Arc<PluginHost>>,
    ) -> Result<Self, SetupError> {
        let mut config = options.config()?;
        let bundle = subprojects::bundle(&config, &options);
        config.ruby_version = bundle.ruby_version;
        let (sources, installation) = rayon::join(
            || Sources::load(&config, &options, earlier),
            || {
                let rbs_root = config.settings.rbs_root.as_ref().map(|path| config.resolve(path));
                Machine::CURRENT.find_ruby(rbs_root, &bundle)
            },
        );
        let (mut sources, ruby) = (sources?, installation?);
        let loader = ExternalsLoader {
            config: &config,
            options: &options,
            bundle: &bundle,
            ruby,
            sources: &sources.files,
            plugins,
        };
        let externals = Arc::new(loader.load()?);
        sources.add_templates(&config, &options, &externals.plugins, earlier)?;
        let project = Self::freeze(options, config, sources, externals);
        Ok(Self { subprojects: Subprojects::find(&project, &bundle), ..project })
    }

    pub(crate) fn freeze(
        options: Options,
        config: Config,
        sources: Sources,
        externals: Arc<Externals>,
    ) -> Self {
        let project = Self {
            options,
            config,
            sources,
            externals,
            environment: OnceLock::new(),
            staleness: Staleness::Fresh,
            edited_signatures: None,
            subprojects: Subprojects::default(),
        };
        if !project.options.reuses_results {
            project.environment();
        }
        project
    }

    /// The project as it is on disk now, under `options`. Only Ruby that changed is parsed again.
    pub fn reloaded(&self, options: Options) -> Result<Self, SetupError> {
        Self::load_reusing(options, &parsed(&self.sources), None)
    }

    /// The same project and plugins, without anything that the plugins' callbacks have answered.
    pub fn refrozen(&self) -> Result<Self, SetupError> {
        self.plugins().start_run();
        let earlier = parsed(&self.sources);
        Self::load_reusing(self.options.clone(), &earlier, Some(&self.externals.plugins))
    }

    /// After an error the project is as it was.
    pub fn reload(&mut self) -> Result<(), SetupError> {
        self.replace(self.reloaded(self.options.clone())?);
        Ok(())
    }

    /// The old one is freed on another thread, which takes longer than an editor should wait.
    pub fn replace(&mut self, new: Self) {
        let old = std::mem::replace(self, new);
        rayon::spawn(move || drop(old));
    }

    pub fn session(&self) -> Session<'_> {
        Session::new(self)
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn environment(&self) -> &Environment {
        self.environment.get_or_init(|| {
            let files = Vec::from_iter(self.sources.files.iter().map(|file| file.source.clone()));
            let external_code = self.externals.code_for(&files, self.files());
            Environment::new(self.externals.library.clone(), files, &external_code)
        })
    }

    pub fn plugins(&self) -> &PluginHost {
        &self.externals.plugins
    }

    /// What the user should know of the set-up, though it does not stop a run.
    pub fn notices(&self) -> impl Iterator<Item = &String> {
        // The searches for Ruby and for RBS may skip the same folder.
        let mut seen = BTreeSet::new();
        self.config
            .notice
            .iter()
            .chain(&self.sources.notices)
            .chain(&self.externals.notices)
            .chain(self.plugins().notices())
            .chain(&self.externals.dependencies.notices)
            .chain(self.subprojects.summaries().flat_map(|it| &it.notices))
            .filter(move |notice| seen.insert(*notice))
    }

    /// The Ruby files that the run is about.
    pub fn checked_files(&self) -> Vec<FileIndex> {
        self.checkable(&self.targets())
    }

    /// As [`Project::checked_files`], with the templates that no plugin may claim.
    pub(crate) fn targets(&self) -> Vec<FileIndex> {
        self.ruby_files().filter(|it| self.sources.files[it.index()].is_checked).collect()
    }

    /// Nothing is known of what a template runs in unless a plugin says.
    pub(crate) fn checkable(&self, targets: &[FileIndex]) -> Vec<FileIndex> {
        let is_known = |&file: &FileIndex| {
            !is_erb(self.ruby_path(file)) || self.environment().template(file).is_some()
        };
        targets.iter().copied().filter(is_known).collect()
    }

    /// All of the project's own Ruby files, checked or not.
    pub fn ruby_files(&self) -> impl Iterator<Item = FileIndex> + use<> {
        (0..self.sources.files.len()).map(FileIndex::new)
    }

    /// The absolute path of one of [`Project::ruby_files`].
    pub fn ruby_path(&self, file: FileIndex) -> &Path {
        &self.sources.files[file.index()].path
    }

    /// What findings call the file at an absolute path.
    pub fn id_of(&self, path: &Path) -> FileId {
        self.files().id(path)
    }

    /// The project's Ruby file at an absolute path.
    pub fn index_of(&self, path: &Path) -> Option<FileIndex> {
        let files = &self.sources.files;
        let found = files.binary_search_by(|file| file.path.as_os_str().cmp(path.as_os_str()));
        found.ok().map(FileIndex::new)
    }

    /// `None` for text that is not on disk, such as a bundled plugin's.
    pub fn path_of(&self, file: FileId) -> Option<PathBuf> {
        if file.path().starts_with('<') && !self.config.root.join(file.path()).exists() {
            return None;
        }
        // A name that is not UTF-8 is spelled with escapes, so it cannot be told from its id.
        let known = file.path().contains("\\x").then(|| {
            let ruby = self.sources.files.iter().find(|it| it.source.id == file);
            let mut signatures = self.externals.project_signatures.iter();
            ruby.map(|it| &it.path).or_else(|| signatures.find(|it| self.files().id(it) == file))
        });
        Some(known.flatten().cloned().unwrap_or_else(|| self.config.resolve(file.path())))
    }

    /// The file's path from the folder of the run.
    pub fn shown_path(&self, file: FileId) -> String {
        match self.path_of(file) {
            Some(path) => paths::relative(&self.options.folder, &path),
            None => file.path().to_owned(),
        }
    }

    /// Reads the file again, unless it is in memory.
    pub fn text(&self, file: FileId) -> Option<Arc<str>> {
        self.plugins().text(file).or_else(|| self.files().read(&self.path_of(file)?).ok())
    }

    pub(crate) fn files(&self) -> Files<'_> {
        Files::new(&self.config, &self.options)
    }
}

pub(crate) fn parsed(sources: &Sources) -> Parsed<'_> {
    sources.files.iter().map(|file| (file.path.as_path(), file)).collect()
}
