//! Finding the ERB files that plugins ask for.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rbkind_files::paths;
use rbkind_sandbox::PluginHost;

use crate::config::Config;
use crate::discovery::{Exclusions, Walker};
use crate::files::Files;
use crate::sources::{Parsed, RubyFile, Sources, scope};
use crate::{Options, SetupError};

pub fn is_erb(path: &Path) -> bool {
    paths::has_extension(path, "erb")
}

impl Sources {
    /// Plugins are chosen by the project's Ruby, so these are found after it.
    pub(crate) fn add_templates(
        &mut self,
        config: &Config,
        options: &Options,
        plugins: &PluginHost,
        earlier: &Parsed,
    ) -> Result<(), SetupError> {
        let filters = plugins.overlays().iter().flat_map(|it| &it.filters.templates);
        let globs: Vec<_> = filters.map(|(glob, _)| glob).collect();
        if globs.is_empty() {
            return Ok(());
        }
        let (targets, context) = scope(config, options)?;
        let is_under =
            |path: &Path, folders: &[PathBuf]| folders.iter().any(|it| path.starts_with(it));
        let starts: Vec<_> =
            globs.iter().map(|it| config.root.join(fixed_folder(it.glob().glob()))).collect();
        let (files, exclusions) = (Files::new(config, options), Exclusions::new(config));
        let mut walker = Walker::new(is_erb, Some(exclusions.clone()));
        let mut found = walker.walk(&starts);
        found.extend(files.unsaved(&starts));
        found.retain(|path| {
            let position =
                self.files.binary_search_by(|it| it.path.as_os_str().cmp(path.as_os_str()));
            position.is_err()
                && is_erb(path)
                && !exclusions.covers(path)
                && (is_under(path, &targets) || is_under(path, &context))
                && globs.iter().any(|glob| glob.is_match(files.id(path).path()))
        });
        let checked = found.iter().filter(|path| is_under(path, &targets)).count()
            + self.files.iter().filter(|file| file.is_checked).count();
        if options.subproject.is_none() {
            options.observers.iter().for_each(|observer| observer.expect(found.len() + checked));
        }
        self.files.par_extend(found.into_par_iter().map(|path| {
            let is_checked = is_under(&path, &targets);
            RubyFile::load(files, path, earlier).checked_if(is_checked)
        }));
        self.files.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Ok(())
    }
}

/// The folders of a glob that come before any wildcard.
fn fixed_folder(glob: &str) -> &str {
    let fixed = &glob[..glob.find(['*', '?', '[', '{']).unwrap_or(glob.len())];
    fixed.rsplit_once('/').map_or("", |(folder, _)| folder)
}
