//! What the searches may know of the computer.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rbkind_files::paths::absolute;

/// Homebrew, Docker images and distribution packages.
const SYSTEM_PREFIXES: [&str; 5] = [
    "/opt/homebrew/opt/ruby",
    "/usr/local/opt/ruby",
    "/home/linuxbrew/.linuxbrew/opt/ruby",
    "/usr/local",
    "/usr",
];

pub struct Machine<'a> {
    pub(crate) variable: &'a (dyn Fn(&str) -> Option<OsString> + Sync),
    pub(crate) system_prefixes: &'a [&'a str],
}

impl Machine<'_> {
    pub const CURRENT: Machine<'static> =
        Machine { variable: &|name| std::env::var_os(name), system_prefixes: &SYSTEM_PREFIXES };

    pub(crate) fn text(&self, variable: &str) -> Option<String> {
        (self.variable)(variable)?.into_string().ok().filter(|value| !value.is_empty())
    }

    pub(crate) fn path(&self, variable: &str) -> Option<PathBuf> {
        (self.variable)(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    pub(crate) fn paths(&self, variable: &str) -> Vec<PathBuf> {
        let list = self.path(variable);
        list.map(|list| std::env::split_paths(&list).collect()).unwrap_or_default()
    }

    pub(crate) fn home(&self) -> PathBuf {
        self.path("HOME").or_else(|| self.path("USERPROFILE")).unwrap_or_else(|| "/".into())
    }

    /// As Ruby's `File.expand_path`.
    pub(crate) fn expand(&self, base: &Path, path: impl AsRef<Path>) -> PathBuf {
        match path.as_ref().strip_prefix("~") {
            Ok(rest) => absolute(&self.home(), rest),
            Err(_) => absolute(base, path.as_ref()),
        }
    }
}
