//! All of a project's plugins, as the rest of rbkind sees them.

use std::collections::BTreeSet;
use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rbkind_diagnostics::{Diagnostic, FileId, Location, Span};
use rbkind_hooks::{
    Additions, CallOpinion, CallSite, Changes, Claim, ClassSite, Declaration, Oracle, Overlay,
    Plugins, Program, SyntaxTree,
};
use rbkind_manifest::{BUILTINS_TEXT, Hook, builtins, builtins_file};
use rbkind_types::{Name, Type};
use rustc_hash::FxHashMap;

use crate::cache::Cache;
use crate::callback::{FuelBudget, lock};
use crate::failure::PLUGIN_FAILED;
use crate::grant::is_foreign;
use crate::load::{self, LoadError};
use crate::patterns::Patterns;
use crate::plugin::Plugin;
use crate::prepare::{Prepared, prepare, take_remarks};
use crate::request::PluginRequest;
use crate::trace::{Trace, TracedCall};

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// The project's folder, absolute. Files are named by their paths from it.
    pub root: PathBuf,
    /// From `root` and with a `/` at its end, if a Gemfile below `root` is being checked.
    pub bundle_folder: String,
    pub requests: Vec<PluginRequest>,
    /// The file that holds the requests, for messages to point into.
    pub config_file: Option<PathBuf>,
    pub gems_in_use: Vec<String>,
    /// `None` turns caching off, as does a folder inside the project.
    pub cache_dir: Option<PathBuf>,
    pub parsers: Parsers,
}

/// The parsers that guests may use. The sandbox has none of its own, so the default refuses all.
#[derive(Clone, Copy, Debug)]
pub struct Parsers {
    /// Fails with the file's first syntax error.
    pub ruby: fn(FileId, &str) -> Result<SyntaxTree, Diagnostic>,
    pub ty: fn(&str) -> Result<Type, String>,
}

impl Default for Parsers {
    fn default() -> Self {
        const REFUSAL: &str = "there is no parser";
        Self {
            ruby: |file, _| Err(Diagnostic::new(&PLUGIN_FAILED, file.at(Span::default()), REFUSAL)),
            ty: |_| Err(REFUSAL.to_owned()),
        }
    }
}

pub struct PluginHost {
    plugins: Vec<Plugin>,
    overlays: Vec<Overlay>,
    prepare_diagnostics: Vec<Diagnostic>,
    texts: FxHashMap<FileId, Arc<str>>,
    watched: Vec<PathBuf>,
    /// Globs from the project's root, which is `root`.
    listed: Vec<Patterns>,
    root: PathBuf,
    notices: Vec<String>,
    advice: Vec<String>,
}

impl PluginHost {
    /// Reads and checks every plugin that is on, and runs its prepare hook.
    pub fn load(options: LoadOptions) -> Result<Self, LoadError> {
        let cache = Cache::new(options.cache_dir.clone(), options.root.clone());
        let selected = load::select(&options)?.into_iter();
        let plugins: Vec<_> =
            selected.map(|it| Plugin::new(it, cache.clone(), options.parsers)).collect();
        plugins.iter().try_for_each(Plugin::verify)?;

        let mut host = Self {
            plugins: Vec::new(),
            overlays: vec![builtins()],
            prepare_diagnostics: Vec::new(),
            texts: FxHashMap::from_iter([(builtins_file(), BUILTINS_TEXT.into())]),
            watched: Vec::new(),
            listed: Vec::new(),
            root: options.root.clone(),
            advice: Vec::new(),
            notices: plugins.iter().filter_map(|it| it.package.staleness_notice()).collect(),
        };
        plugins.into_iter().for_each(|plugin| host.add(plugin, &options));
        Ok(host)
    }

    fn add(&mut self, mut plugin: Plugin, options: &LoadOptions) {
        let manifest = plugin.manifest();
        let hook = manifest.promise_of(Hook::Prepare).filter(|_| !plugin.lacks_config);
        let Prepared {
            additions,
            facts,
            mut diagnostics,
            texts,
            files_read,
            watched,
            globs,
            observations,
        } = hook.map(|_| prepare(&plugin, options)).unwrap_or_default();

        let mut overlay = manifest.overlay();
        overlay.signatures = plugin.package.signatures.clone();
        overlay.extend(additions);

        self.texts.insert(manifest.file(), Arc::clone(manifest.text()));
        self.texts.extend(overlay.signatures.iter().map(|it| (it.file, Arc::clone(&it.text))));
        self.texts.extend(texts);
        self.watched.extend(plugin.package.paths());
        self.watched.extend(watched.iter().map(|path| options.root.join(path)));
        self.listed.push(Patterns::new(&globs));
        self.notices.extend(take_remarks(&mut diagnostics, "notice"));
        self.advice.extend(take_remarks(&mut diagnostics, "advice"));
        self.prepare_diagnostics.extend(diagnostics);
        self.overlays.push(overlay);
        (plugin.facts, plugin.files_read, plugin.observations) = (facts, files_read, observations);
        self.plugins.push(plugin);
    }

    /// Feeds `hasher` all that decides the plugins' answers. `None` if their hooks have to run, for
    /// their log lines, or have failed.
    pub fn fingerprint(&self, hasher: &mut impl Hasher) -> Option<()> {
        self.plugins.iter().for_each(|plugin| plugin.fingerprint(hasher));
        let has_failed = self.prepare_diagnostics.iter().any(|it| it.rule == PLUGIN_FAILED.id);
        (!has_failed && !crate::is_logging()).then_some(())
    }

    /// What the user should know of the plugins' files, though it does not stop a run.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// How the project could get more from its plugins.
    pub fn advice(&self) -> &[String] {
        &self.advice
    }

    /// The builtins, then each plugin, dependencies first.
    pub fn overlays(&self) -> &[Overlay] {
        &self.overlays
    }

    /// In the order of their overlays.
    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    /// What the prepare hooks reported, and a `plugin.failed` for each hook that failed in this run.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let failures = self.plugins.iter().flat_map(Plugin::failures);
        self.prepare_diagnostics.iter().cloned().chain(failures).collect()
    }

    /// Whether a callback was switched off part way through this run. Which calls it had answered by
    /// then depends on timing, so the caller must drop all that it derived from this host, the frozen
    /// registry included, call [`PluginHost::start_run`], and start again.
    pub fn must_redo(&self) -> bool {
        self.fuel_budgets().any(FuelBudget::was_switched_off_in_this_run)
    }

    /// Renews each callback's budget and forgets its failures, unless it has been switched off.
    pub fn start_run(&self) {
        self.fuel_budgets().for_each(FuelBudget::start_run);
    }

    fn fuel_budgets(&self) -> impl Iterator<Item = &FuelBudget> {
        self.plugins.iter().flat_map(|plugin| plugin.callbacks.fuel_budgets())
    }

    /// Warnings, for the authors of the plugins on disk, of answers in this run that name a class or
    /// a URI which the program lacks.
    pub fn unknown_types(&self, program: &dyn Program) -> Vec<Diagnostic> {
        let on_disk = self.plugins.iter().filter(|plugin| plugin.folder().is_some());
        on_disk.flat_map(|plugin| plugin.unknown_types(program)).collect()
    }

    /// From now on, keeps an account of each callback that runs for the code at `target`.
    pub fn start_trace(&self, target: Location) {
        for plugin in &self.plugins {
            plugin.trace.get_or_init(|| Trace { target, calls: Mutex::default() });
        }
    }

    /// In the order of their places.
    pub fn traced_calls(&self) -> Vec<TracedCall> {
        let traces = self.plugins.iter().filter_map(|plugin| plugin.trace.get());
        let calls: BTreeSet<_> = traces.flat_map(|it| lock(&it.calls).clone()).collect();
        calls.into_iter().collect()
    }

    /// The text of a manifest, of a plugin's RBS, or of a file that a prepare hook read.
    pub fn text(&self, file: FileId) -> Option<Arc<str>> {
        self.texts.get(&file).cloned()
    }

    /// Absolute paths, which need not exist. A change to one, or under one, calls for a reload.
    pub fn watched_files(&self) -> &[PathBuf] {
        &self.watched
    }

    /// Whether a prepare hook's search of the whole project would find a file at this absolute path.
    pub fn would_list(&self, path: &Path) -> bool {
        let Some(path) = path.strip_prefix(&self.root).ok().and_then(Path::to_str) else {
            return false;
        };
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        self.listed.iter().any(|it| it.matches(path)) && !folders.any(is_foreign)
    }

    fn plugin(&self, id: Name) -> Option<&Plugin> {
        self.plugins.iter().find(|plugin| plugin.id == id)
    }
}

impl Plugins for PluginHost {
    fn body(
        &self,
        plugin: Name,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type> {
        self.plugin(plugin)?.body(uri, arguments, oracle)
    }

    fn call(&self, plugin: Name, call: &CallSite, oracle: &mut dyn Oracle) -> Option<CallOpinion> {
        self.plugin(plugin)?.call(call, oracle)
    }

    fn declaration(
        &self,
        plugin: Name,
        declaration: &Declaration,
        oracle: &mut dyn Oracle,
    ) -> Option<Additions> {
        self.plugin(plugin)?.declaration(declaration, oracle)
    }

    fn class(&self, plugin: Name, class: &ClassSite, oracle: &mut dyn Oracle) -> Option<Changes> {
        self.plugin(plugin)?.class(class, oracle)
    }

    fn claim(&self, plugin: Name, template: FileId, oracle: &mut dyn Oracle) -> Option<Claim> {
        self.plugin(plugin)?.claim(template, oracle)
    }
}
