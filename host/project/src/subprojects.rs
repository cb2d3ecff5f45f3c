//! The folders that have a Gemfile of their own.
//!
//! Each is checked as a project of its own, with its gems, its Ruby and its plugins. It shares the
//! configuration and the parsed files of the project around it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rbkind_classes::FileIndex;
use rbkind_files::paths::{absolute, relative};
use rbkind_gems::{Bundle, Machine, gemfile_in};
use rbkind_syntax::{Node, Tree};

use crate::config::Config;
use crate::project::parsed;
use crate::{Options, Project, Report, SetupError};

/// Of more than this, each is dropped once it is checked, so that memory stays bounded.
const MAX_KEPT: usize = 4;

/// Takes the rebuilt outer project, and whether that was loaded afresh. Boxed, as it holds the
/// tasks of projects, which hold one of these.
type RebuildTask = Box<dyn FnOnce(&mut Project, bool) + Send>;

/// What makes a load that of a subproject.
#[derive(Debug)]
pub struct SubprojectScope {
    folder: PathBuf,
    /// Its own folder, or that of the application that it runs in.
    application: PathBuf,
    /// The folders whose code it can load: its own, its path gems', and those that it reaches into.
    visible: Vec<PathBuf>,
    bundle: Arc<Bundle>,
}

/// In the order of their folders, so each comes after those that it lies in.
#[derive(Default)]
pub(crate) struct Subprojects(Vec<Subproject>);

struct Subproject {
    folder: PathBuf,
    bundle: Arc<Bundle>,
    /// The folder of the application that it runs in, if it is a plugin or an engine.
    host: Option<PathBuf>,
    project: OnceLock<Result<Project, SetupError>>,
    summary: OnceLock<Summary>,
}

/// What outlives a subproject that is not kept.
#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub(crate) gemfile: Option<PathBuf>,
    pub(crate) notices: Vec<String>,
    pub(crate) installed_gems: Vec<String>,
    pub(crate) unseen_gems: Vec<String>,
    pub(crate) plugin_advice: Vec<String>,
}

/// The bundle that a load is for.
pub(crate) fn bundle(config: &Config, options: &Options) -> Arc<Bundle> {
    match &options.subproject {
        Some(scope) => scope.bundle.clone(),
        None => Arc::new(bundle_in(&config.root, config, options)),
    }
}

/// The folder whose application a load is for, as plugins are told it.
pub(crate) fn bundle_folder(config: &Config, options: &Options) -> String {
    let folder = options.subproject.as_ref().map(|it| &it.application);
    let below = folder.filter(|it| it.starts_with(&config.root) && **it != config.root);
    below.map(|it| relative(&config.root, it) + "/").unwrap_or_default()
}

fn bundle_in(folder: &Path, config: &Config, options: &Options) -> Bundle {
    let is_inside = options.folder.starts_with(&config.root);
    Machine::CURRENT.bundle(folder, if is_inside { &options.folder } else { &config.root })
}

impl SubprojectScope {
    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Narrows what to check, and what else to read.
    pub(crate) fn narrow(
        &self,
        targets: Vec<PathBuf>,
        context: Vec<PathBuf>,
    ) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let within = |paths: &[PathBuf], folders: &[PathBuf]| {
            let pairs = paths.iter().flat_map(|path| folders.iter().map(move |it| (path, it)));
            let common = pairs.filter(|(a, b)| a.starts_with(b) || b.starts_with(a));
            Vec::from_iter(common.map(|(a, b)| a.max(b).clone()))
        };
        let checked = within(&targets, std::slice::from_ref(&self.folder));
        (checked, within(&[targets, context].concat(), &self.visible))
    }
}

impl Subprojects {
    pub(crate) fn find(project: &Project, root_bundle: &Arc<Bundle>) -> Self {
        let Project { config, options, sources, .. } = project;
        let mut found = Self::default();
        if options.subproject.is_some() {
            return found;
        }
        let mut seen = BTreeSet::new();
        for file in &sources.files {
            let above = file.path.ancestors().skip(1);
            _ = above.take_while(|it| !config.root.starts_with(it) && seen.insert(*it)).count();
        }
        let folders = Vec::from_iter(seen).into_par_iter();
        for folder in folders.filter(|it| gemfile_in(it).is_some()).collect::<Vec<_>>() {
            let mut bundle = bundle_in(folder, config, options);
            let outer = found.owner(folder);
            let (outer_folder, outer) =
                outer.map_or((&config.root, root_bundle), |it| (&it.folder, &it.bundle));
            let host = outer.hosts(&bundle).then(|| outer_folder.clone());
            if host.is_some() {
                if outer.covers(&bundle) {
                    continue;
                }
                bundle = outer.with_gems_of(bundle);
            }
            let (folder, bundle) = (folder.to_owned(), Arc::new(bundle));
            found.0.push(Subproject {
                folder,
                bundle,
                host,
                project: OnceLock::new(),
                summary: OnceLock::new(),
            });
        }
        found
    }

    fn owner(&self, path: &Path) -> Option<&Subproject> {
        self.0.iter().rfind(|it| path.starts_with(&it.folder))
    }

    pub(crate) fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.0.iter().filter_map(|it| it.summary.get())
    }

    /// The files that decide which gems they have.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().flat_map(|it| &it.bundle.inputs)
    }

    /// Those that are loaded.
    pub(crate) fn projects(&self) -> impl Iterator<Item = &Project> {
        self.0.iter().filter_map(|it| it.project.get()?.as_ref().ok())
    }

    /// As [`Project::edit`], for those that are loaded.
    pub(crate) fn edit(&mut self, path: &Path, text: Option<&Arc<str>>) {
        for subproject in &mut self.0 {
            if let Some(Ok(project)) = subproject.project.get_mut()
                && project.edit(path, text.cloned()).is_err()
            {
                subproject.project.take();
            }
        }
    }

    /// The work of rebuilding them, and giving them to the rebuilt project around them.
    pub(crate) fn rebuild_task(&self) -> RebuildTask {
        let parts = self.0.iter().map(|it| {
            let loaded = it.project.get().and_then(|it| it.as_ref().ok());
            (
                it.folder.clone(),
                it.bundle.clone(),
                it.host.clone(),
                loaded.map(Project::rebuild_task),
            )
        });
        let parts = Vec::from_iter(parts);
        Box::new(move |outer, was_reloaded| {
            for (folder, bundle, host, task) in parts {
                if was_reloaded {
                    // What it can see may have changed too.
                    task.into_iter().for_each(|_| _ = outer.containing(&folder));
                } else {
                    let project = task.map_or_else(OnceLock::new, |task| Ok(task()).into());
                    outer.subprojects.0.push(Subproject {
                        folder,
                        bundle,
                        host,
                        project,
                        summary: OnceLock::new(),
                    });
                }
            }
        })
    }
}

impl Subproject {
    fn load(&self, outer: &Project) -> Result<Project, SetupError> {
        let own = outer.sources.files.iter().filter(|it| it.path.starts_with(&self.folder));
        let reached = own.flat_map(|it| paths_leaving(&self.folder, &it.path, &it.source.tree));
        let folder_of = |path: PathBuf| match outer.subprojects.owner(&path) {
            Some(owner) => owner.folder.clone(),
            None if path.starts_with(&outer.config.root) => outer.config.root.clone(),
            None => path,
        };
        let mut visible: BTreeSet<_> =
            reached.chain(self.bundle.source_trees()).map(folder_of).collect();
        visible.extend(self.host.iter().chain([&self.folder]).cloned());

        let (folder, bundle) = (self.folder.clone(), self.bundle.clone());
        let application = self.host.as_ref().unwrap_or(&folder).clone();
        let scope =
            SubprojectScope { folder, application, visible: Vec::from_iter(visible), bundle };
        let options = Options { subproject: Some(Arc::new(scope)), ..outer.options.clone() };
        let loaded = Project::load_reusing(options, &parsed(&outer.sources), None);
        self.summary.get_or_init(|| self.summarize(outer, &loaded));
        loaded
    }

    fn summarize(&self, outer: &Project, loaded: &Result<Project, SetupError>) -> Summary {
        let gemfile = self.bundle.gemfile.clone();
        let project = match loaded {
            Ok(project) => project,
            Err(error) => {
                let folder = relative(&outer.options.folder, &self.folder);
                let notice =
                    format!("{folder} is checked without the gems of its own Gemfile: {error}");
                return Summary { gemfile, notices: vec![notice], ..Summary::default() };
            }
        };
        let inventory = project.inventory();
        let owned = |names: &[&str]| names.iter().map(|it| it.to_string()).collect();
        Summary {
            gemfile,
            notices: project.notices().cloned().collect(),
            installed_gems: owned(&inventory.installed_gems),
            unseen_gems: owned(&inventory.unseen_gems),
            plugin_advice: owned(&inventory.plugin_advice),
        }
    }
}

/// What the relative paths in a file lead to outside `folder`, as in `require_relative "../lib/a"`.
fn paths_leaving(folder: &Path, file: &Path, tree: &Tree) -> Vec<PathBuf> {
    let text = |node| if let Node::String(text) = tree[node] { Some(text.as_str()) } else { None };
    let written = tree.nodes().filter_map(|(node, _)| match tree.call(node) {
        // `File.join(__dir__, "..", "..", "lib")`.
        Some(call) => {
            let parts = tree[call.arguments].iter().filter_map(|&it| text(it));
            parts.clone().any(|it| it == "..").then(|| Vec::from_iter(parts).join("/"))
        }
        None => text(node).filter(|it| it.contains("../")).map(str::to_owned),
    });
    let leaving = written.filter_map(|path| {
        let path = Path::new(path.trim_start_matches('/'));
        // `File.expand_path("../lib", __FILE__)` starts from the file, not from its folder.
        let from_file = absolute(file, path);
        let stays = from_file.starts_with(folder) && from_file != folder && from_file.is_dir();
        let target = absolute(file.parent()?, path);
        (!stays && !target.starts_with(folder)).then_some(target)
    });
    leaving.collect()
}

impl Project {
    /// The project that checks a file: this one, or that of the file's nearest Gemfile.
    pub fn containing(&self, path: &Path) -> &Self {
        let subproject = self.subprojects.owner(path);
        subproject
            .and_then(|it| it.project.get_or_init(|| it.load(self)).as_ref().ok())
            .unwrap_or(self)
    }

    /// The findings in the signatures and plugins, and in the Ruby file at `path` if there is one.
    pub fn check_open_file(&self, path: Option<&Path>) -> Report {
        let check = |project: &Self, path: Option<&Path>| {
            let file = path.and_then(|it| project.index_of(it));
            project.session().check_files(&project.checkable(file.as_slice()))
        };
        let inner = path.map(|it| self.containing(it)).filter(|&it| !std::ptr::eq(it, self));
        let Some(inner) = inner else { return check(self, path) };
        let mut report = check(self, None);
        report.absorb(check(inner, path), self);
        report
    }

    /// Runs `work` on this project, and then on each subproject that the run is about. Each gets
    /// those of its checked files that no Gemfile further down claims.
    pub fn each_part<T>(&self, mut work: impl FnMut(&Self, &[FileIndex]) -> T) -> Vec<T> {
        self.each_part_with_targets(|part, targets| work(part, &part.checkable(targets)))
    }

    pub(crate) fn each_part_with_targets<T>(
        &self,
        mut work: impl FnMut(&Self, &[FileIndex]) -> T,
    ) -> Vec<T> {
        let owner = |project: &Self, file| {
            self.subprojects.owner(project.ruby_path(file)).map(|it| &it.folder)
        };
        let files_of = |project: &Self, folder: Option<&PathBuf>| {
            let mut files = project.targets();
            files.retain(|&file| owner(project, file) == folder);
            files
        };
        let mut results = vec![work(self, &files_of(self, None))];
        let wanted: BTreeSet<_> =
            self.targets().into_iter().filter_map(|it| owner(self, it)).collect();
        for subproject in self.subprojects.0.iter().filter(|it| wanted.contains(&it.folder)) {
            let passing = OnceLock::new();
            let cell = if wanted.len() <= MAX_KEPT { &subproject.project } else { &passing };
            let project = cell.get_or_init(|| subproject.load(self)).as_ref().unwrap_or(self);
            results.push(work(project, &files_of(project, Some(&subproject.folder))));
        }
        results
    }
}

impl Report {
    /// Of one report for each part of `outer`, its own first.
    pub(crate) fn merged(parts: Vec<Self>, outer: &Project) -> Self {
        let mut parts = parts.into_iter();
        let mut report = parts.next().unwrap_or_default();
        parts.for_each(|inner| report.absorb(inner, outer));
        report
    }

    /// Adds what a subproject found. The signatures are the outer project's to judge, since a
    /// subproject may not see the Ruby that they describe.
    pub(crate) fn absorb(&mut self, inner: Self, outer: &Project) {
        let is_signature = |file| {
            outer.path_of(file).is_some_and(|it| outer.externals.project_signatures.contains(&it))
        };
        let known: BTreeSet<_> = self
            .findings
            .iter()
            .map(|it| (it.location, it.rule.clone(), it.message.clone()))
            .collect();
        self.findings.extend(inner.findings.into_iter().filter(|it| {
            !known.contains(&(it.location, it.rule.clone(), it.message.clone()))
                && !is_signature(it.location.file)
        }));
        self.findings.sort_by(|a, b| (&a.path, a.location).cmp(&(&b.path, b.location)));
        for crash in inner.crashes {
            if self.crashes.iter().all(|known| known.file != crash.file) {
                self.crashes.push(crash);
            }
        }
        self.files_checked += inner.files_checked;
    }
}
