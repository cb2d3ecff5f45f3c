//! The project as the editor sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Uri;
use rbkind_files::paths;
use rbkind_project::{Baseline, Options, Project, SetupError, is_erb, is_ruby};

use crate::convert;

pub(crate) struct Document {
    /// As the client spells it.
    pub(crate) uri: Uri,
    pub(crate) text: Arc<str>,
    pub(crate) version: i32,
}

pub(crate) struct Workspace {
    /// Its folder has no links in it, as on the command line.
    options: Options,
    /// That folder as the client spells it.
    client_folder: PathBuf,
    /// Without a root, only the open documents and the projects that they are in are read.
    has_root: bool,
    pub(crate) documents: BTreeMap<PathBuf, Document>,
    /// The last one that loaded.
    pub(crate) project: Option<Project>,
    pub(crate) baseline: Baseline,
    /// Why the project is missing or out of date.
    pub(crate) error: Option<SetupError>,
    edited: BTreeSet<PathBuf>,
    is_stale: bool,
}

impl Workspace {
    pub(crate) fn new(mut options: Options, has_root: bool) -> Self {
        let client_folder = options.folder.clone();
        options.folder = options.folder.canonicalize().unwrap_or(options.folder);
        Self {
            options,
            client_folder,
            has_root,
            documents: BTreeMap::new(),
            project: None,
            baseline: Baseline::default(),
            error: None,
            edited: BTreeSet::new(),
            is_stale: true,
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.options.folder
    }

    /// The path by which the project knows a file, whichever links the client reached it through.
    pub(crate) fn path(&self, uri: &Uri) -> Option<PathBuf> {
        if let Some((path, _)) = self.documents.iter().find(|(_, it)| it.uri == *uri) {
            return Some(path.clone());
        }
        let given = convert::path(uri)?;
        let path = match given.strip_prefix(&self.client_folder) {
            Ok(rest) => paths::absolute(self.folder(), rest),
            Err(_) => paths::resolve(self.folder(), &given),
        };
        let alias = || {
            let project = self.project.as_ref().filter(|it| it.index_of(&path).is_none())?;
            let real = path.canonicalize().ok()?;
            let mut known = project.ruby_files().map(|file| project.ruby_path(file));
            let is_same = |it: &&Path| {
                it.file_name() == real.file_name() && it.canonicalize().is_ok_and(|it| it == real)
            };
            known.find(is_same).map(Path::to_owned)
        };
        Some(alias().unwrap_or(path))
    }

    /// The inverse of [`Workspace::path`].
    pub(crate) fn uri(&self, path: &Path) -> Option<Uri> {
        match (self.documents.get(path), path.strip_prefix(self.folder())) {
            (Some(document), _) => Some(document.uri.clone()),
            (None, Ok(rest)) => convert::uri(&self.client_folder.join(rest)),
            (None, Err(_)) => convert::uri(path),
        }
    }

    /// With `None`, the document is closed.
    pub(crate) fn set_document(&mut self, path: PathBuf, document: Option<Document>) {
        let is_new = match document {
            Some(document) => self.documents.insert(path.clone(), document).is_none(),
            None => self.documents.remove(&path).is_none(),
        };
        self.is_stale |= is_new && !self.has_root;
        self.edited.insert(path);
    }

    /// True if it matters.
    pub(crate) fn changed_on_disk(&mut self, path: &Path) -> bool {
        let matters = match &self.project {
            // What is open counts as the editor has it.
            Some(project)
                if self.documents.contains_key(path) && project.index_of(path).is_some() =>
            {
                false
            }
            Some(project) => self.error.is_some() || project.depends_on(path),
            None => true,
        };
        self.is_stale |= matters;
        matters
    }

    /// Has the project's copy of a document replaced by the editor's at the next update.
    pub(crate) fn restore(&mut self, path: &Path) {
        self.edited.insert(path.to_owned());
    }

    /// Brings the project up to date. True if all of it was loaded again.
    pub(crate) fn update(&mut self) -> bool {
        let edited = std::mem::take(&mut self.edited);
        if std::mem::take(&mut self.is_stale) {
            self.error = self.reload().err();
            if self.error.is_none() {
                return true;
            }
        }
        let Some(project) = &mut self.project else { return false };
        for path in edited {
            let text = self.documents.get(&path).map(|document| document.text.clone());
            if let Err(error) = project.edit(&path, text) {
                self.error = Some(error);
            }
        }
        false
    }

    fn reload(&mut self) -> Result<(), SetupError> {
        let mut options = self.options.clone();
        options
            .buffers
            .extend(self.documents.iter().map(|(path, it)| (path.clone(), it.text.clone())));
        if !self.has_root {
            let code = self.documents.keys().filter(|it| is_ruby(it) || is_erb(it));
            options.targets.extend(code.cloned());
            if options.targets.is_empty() {
                return Ok(());
            }
        }
        let project = match &self.project {
            Some(old) => old.reloaded(options)?,
            None => Project::load(options)?,
        };
        let baseline = self.project.insert(project).config().baseline();
        self.baseline = baseline.map(|path| Baseline::read(&path)).transpose()?.unwrap_or_default();
        Ok(())
    }
}
