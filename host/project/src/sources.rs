//! The load and index phases for Ruby: which files there are, and each one parsed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rbkind_diagnostics::FileId;
use rbkind_gems::implied_features;
use rbkind_syntax::SourceFile;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::config::Config;
use crate::discovery::{Exclusions, Walker, ensure_reachable, is_ruby, is_signature};
use crate::files::{Files, Stamp, digest_of};
use crate::templates::is_erb;
use crate::{Crash, Options, SetupError, Step, samples};

/// A parsed file. Its text is not kept.
#[derive(Clone)]
pub(crate) struct RubyFile {
    pub(crate) path: PathBuf,
    pub(crate) source: Arc<SourceFile>,
    /// False for a file that is only read for what it defines.
    pub(crate) is_checked: bool,
    pub(crate) crash: Option<Crash>,
    /// Of its text, or of why there is none.
    pub(crate) digest: u128,
    stamp: Option<Stamp>,
    ruby_version: Option<rbkind_gems::RubyVersion>,
}

/// Files that were parsed before, to be taken over where they have not changed.
pub(crate) type Parsed<'a> = FxHashMap<&'a Path, &'a RubyFile>;

#[derive(Clone)]
pub(crate) struct Sources {
    /// In the order of their paths, whichever of them are checked.
    pub(crate) files: Vec<RubyFile>,
    pub(crate) folders: Vec<PathBuf>,
    /// The files that did not parse when they were loaded, and are not meant to.
    pub(crate) samples: FxHashSet<FileId>,
    pub(crate) notices: Vec<String>,
}

impl Sources {
    pub(crate) fn load(
        config: &Config,
        options: &Options,
        earlier: &Parsed,
    ) -> Result<Self, SetupError> {
        let files = Files::new(config, options);
        let (targets, context) = scope(config, options)?;
        let exclusions = Exclusions::new(config);
        let mut walker = Walker::new(is_ruby, Some(exclusions.clone()));
        let mut checked = walker.walk(&targets);
        let is_in_scope =
            |it: &PathBuf| targets.contains(it) || is_ruby(it) && !exclusions.covers(it);
        checked.extend(files.unsaved(&targets).into_iter().filter(is_in_scope));
        checked.retain(|path| !is_signature(path));

        let context = walker.walk(&context);
        if options.subproject.is_none() {
            let steps = checked.len() * 2 + context.len();
            options.observers.iter().for_each(|observer| observer.expect(steps));
        }
        let mut paths: Vec<_> = checked.into_iter().map(|path| (path, true)).collect();
        paths.extend(context.into_iter().map(|path| (path, false)));
        paths.sort_by(|a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
        let load = |(path, is_checked)| RubyFile::load(files, path, earlier).checked_if(is_checked);
        // Files differ so much in size that any larger share leaves a worker idle at the end.
        let files: Vec<_> = paths.into_par_iter().with_max_len(1).map(load).collect();
        let mut notices = walker.notices(&options.folder);
        let samples = samples::unparsed_samples(&files);
        notices.extend(samples::notice(&files, &samples));
        Ok(Self { files, folders: walker.folders, samples, notices })
    }
}

/// What to check, and what else to read.
pub(crate) fn scope(
    config: &Config,
    options: &Options,
) -> Result<(Vec<PathBuf>, Vec<PathBuf>), SetupError> {
    let configured = &config.settings.paths;
    if let Some(missing) = configured.iter().find(|path| !config.resolve(path).exists()) {
        return Err(config.error_at(missing, format!("{missing}: no such file or folder")));
    }
    let project = match &configured[..] {
        [] => Vec::from_iter(config.is_project.then(|| config.root.clone())),
        paths => paths.iter().map(|path| config.resolve(path)).collect(),
    };
    let targets = match (&options.targets[..], &config.file) {
        ([], Some(_)) => project.clone(),
        ([], None) => vec![options.folder.clone()],
        (given, _) => given.to_vec(),
    };
    let mut on_disk = targets.iter().filter(|path| !options.buffers.contains_key(*path));
    on_disk.try_for_each(|path| ensure_reachable(path))?;
    Ok(match &options.subproject {
        Some(subproject) => subproject.narrow(targets, project),
        None => (targets, project),
    })
}

impl RubyFile {
    pub(crate) fn load(files: Files, path: PathBuf, earlier: &Parsed) -> Self {
        let id = files.id(&path);
        if let Some(&same) = earlier.get(path.as_path())
            && same.source.id == id
            && same.ruby_version == files.ruby_version
            && same.is_current(files)
        {
            return same.clone();
        }
        let stamp = files.stamp(&path);
        let text = files.read(&path).map_err(|cause| cause.to_string());
        let digest = digest_of(&text);
        let parse = || match text {
            Ok(text) if is_erb(&path) => SourceFile::parse_erb(id, &text, files.ruby_version),
            Ok(text) => SourceFile::parse_as(id, &text, files.ruby_version),
            Err(cause) => SourceFile::unreadable(id, cause),
        };
        let (source, crash) = match files.guard(Step::ParseRuby, id, parse) {
            Ok(source) => (source, None),
            Err(crash) => (SourceFile::parse(id, ""), Some(crash)),
        };
        Self {
            path,
            source: Arc::new(source),
            is_checked: false,
            crash,
            digest,
            stamp,
            ruby_version: files.ruby_version,
        }
    }

    pub(crate) fn checked_if(self, is_checked: bool) -> Self {
        Self { is_checked, ..self }
    }

    /// Whether `files` still has the text that was parsed.
    pub(crate) fn is_current(&self, files: Files) -> bool {
        self.stamp.is_some() && self.stamp == files.stamp(&self.path)
    }

    /// Whether the signatures and plugins chosen for one version of a file suit the other.
    pub(crate) fn has_same_externals(&self, other: &Self) -> bool {
        let (old, new) = (&self.source, &other.source);
        old.requires == new.requires
            && implied_features(old) == implied_features(new)
            && old.declarations.classes == new.declarations.classes
            && old.inline.items == new.inline.items
    }
}
