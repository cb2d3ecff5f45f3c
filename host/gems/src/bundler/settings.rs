//! Bundler's settings: the application's file, then the environment, then the user's file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::{Machine, Skipped, read_settings};

pub(super) struct Settings<'a> {
    machine: &'a Machine<'a>,
    root: &'a Path,
    /// Which need not exist.
    pub(super) local_file: PathBuf,
    local: BTreeMap<String, String>,
    global: BTreeMap<String, String>,
}

#[derive(Clone, Copy)]
enum Level {
    Local,
    Environment,
    Global,
}

const LEVELS: [Level; 3] = [Level::Local, Level::Environment, Level::Global];

impl<'a> Settings<'a> {
    /// `root` is the Gemfile's folder.
    pub(super) fn read(machine: &'a Machine<'a>, root: &'a Path, skipped: &mut Skipped) -> Self {
        let folder = machine.path("BUNDLE_APP_CONFIG").unwrap_or(".bundle".into());
        let local_file = machine.expand(root, folder).join("config");
        let user_home = machine.path("BUNDLE_USER_HOME").unwrap_or(machine.home().join(".bundle"));
        let named = machine.path("BUNDLE_CONFIG").or(machine.path("BUNDLE_USER_CONFIG"));
        let global_file = named.unwrap_or(user_home.join("config"));
        let mut read = |file: &Path| match (machine.variable)("BUNDLE_IGNORE_CONFIG") {
            Some(_) => BTreeMap::new(),
            None => parse(&read_settings(file, skipped).unwrap_or_default()),
        };
        Self { machine, root, local: read(&local_file), global: read(&global_file), local_file }
    }

    /// The folder that `bundle install` fills. `None` for the Ruby's own.
    pub(super) fn install_path(&self) -> Option<PathBuf> {
        // The first level that says anything of this decides all of it.
        let path = LEVELS.into_iter().find_map(|level| {
            let flag = |name| self.at(level, name).map(|value| is_true(&value));
            let deployment = || (flag("deployment") == Some(true)).then(|| "vendor/bundle".into());
            let path = self.at(level, "path").or_else(deployment);
            match (flag("path.system"), flag("disable_shared_gems")) {
                (None, None) => path.map(Some),
                (Some(true), _) | (_, Some(false)) => Some(None),
                _ => Some(path),
            }
        });
        Some(self.machine.expand(self.root, path??))
    }

    /// The Gemfile that the files name. The variable counts from another folder, so not here.
    pub(super) fn gemfile(&self) -> Option<PathBuf> {
        let path =
            self.at(Level::Local, "gemfile").or_else(|| self.at(Level::Global, "gemfile"))?;
        Some(self.machine.expand(self.root, path))
    }

    /// The working copy that stands in for a git gem.
    pub(super) fn local_override(&self, gem: &str) -> Option<PathBuf> {
        self.path(&format!("local.{gem}"))
    }

    /// Where `bundle cache` keeps git gems.
    pub(super) fn cache_path(&self) -> PathBuf {
        self.path("cache_path").unwrap_or_else(|| self.root.join("vendor/cache"))
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        let value = LEVELS.into_iter().find_map(|level| self.at(level, name))?;
        Some(self.machine.expand(self.root, value))
    }

    fn at(&self, level: Level, name: &str) -> Option<String> {
        let key = format!("BUNDLE_{}", name.replace('.', "__").replace('-', "___").to_uppercase());
        match level {
            Level::Local => self.local.get(&key).cloned(),
            Level::Environment => self.machine.text(&key),
            Level::Global => self.global.get(&key).cloned(),
        }
    }
}

fn is_true(value: &str) -> bool {
    !matches!(&*value.to_lowercase(), "false" | "f" | "no" | "n" | "0" | "")
}

/// Bundler reads these files line by line too, so some that it takes are not YAML.
fn parse(text: &str) -> BTreeMap<String, String> {
    let entry = |line: &str| {
        let (key, value) = line.split_once(':')?;
        let value = match value.trim().strip_prefix(['"', '\'']) {
            Some(quoted) => quoted.rsplit_once(['"', '\''])?.0,
            None => value.split(" #").next()?.trim(),
        };
        (!value.is_empty()).then(|| (key.trim().replace('-', "___"), value.to_owned()))
    };
    text.split(['\n', '\r']).filter_map(entry).collect()
}
