//! What a front end asks of a run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::config::{Config, Profile};
use crate::{Observer, SetupError, SubprojectScope};

/// All paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where the run starts: the search for a configuration, and the paths that are shown.
    pub folder: PathBuf,
    /// The files and folders to check. Empty for those of the configuration.
    pub targets: Vec<PathBuf>,
    pub config_file: Option<PathBuf>,
    /// In place of the configuration's.
    pub profile: Option<Profile>,
    /// `None` to use no cache.
    pub cache_folder: Option<PathBuf>,
    /// Whether [`Project::check_once`](crate::Project::check_once) may answer from the cache. Class
    /// bodies then run only once something asks for them, which no worker may be the first to do.
    pub reuses_results: bool,
    /// Text that stands in for a Ruby or RBS file, which need not exist.
    pub buffers: BTreeMap<PathBuf, Arc<str>>,
    pub observers: Vec<Arc<dyn Observer>>,
    /// Set by a project when it loads one of its subprojects.
    pub subproject: Option<Arc<SubprojectScope>>,
}

impl Options {
    pub fn config(&self) -> Result<Config, SetupError> {
        let mut config = match &self.config_file {
            Some(file) => Config::read(file)?,
            None => Config::find(&self.folder, &self.targets)?,
        };
        if let Some(profile) = self.profile {
            config.settings.severity_profile = profile;
        }
        Ok(config)
    }
}

/// The user's cache folder for rbkind. A project cannot choose it.
pub fn cache_folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("RBKIND_CACHE_DIR").map(PathBuf::from);
    chosen.filter(|folder| folder.is_absolute()).or_else(rbkind_sandbox::default_cache_dir)
}
