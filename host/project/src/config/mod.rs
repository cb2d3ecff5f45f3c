//! Finding and reading a project's configuration.

mod rigor;
mod settings;

use std::path::{Path, PathBuf};

pub use settings::{HktSettings, Level, Profile, Settings};

use rbkind_files::{InvalidFile, paths, text, with_suggestion};
use rbkind_gems::RubyVersion;

use crate::{SetupError, discovery, rules};

/// In order of precedence within one folder.
pub const FILE_NAMES: [&str; 3] = ["rbkind.toml", ".rigor.yml", ".rigor.dist.yml"];

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The absolute folder that the paths of `settings` start from.
    pub root: PathBuf,
    /// `None` for a project that has no configuration.
    pub file: Option<PathBuf>,
    /// Whether `root` is known to be a project, and so worth reading whole.
    pub is_project: bool,
    pub settings: Settings,
    /// What a Rigor configuration asks for and rbkind lacks.
    pub notice: Option<String>,
    /// The release that the project's other files ask for. Loading a project fills it in.
    pub ruby_version: Option<RubyVersion>,
}

impl Config {
    /// The configuration for a run in `folder` on `targets`, all absolute.
    pub fn find(folder: &Path, targets: &[PathBuf]) -> Result<Self, SetupError> {
        let start = common_folder(targets).unwrap_or(folder);
        let candidates = folder.ancestors().chain(start.ancestors());
        let mut files = candidates.flat_map(|folder| FILE_NAMES.map(|name| folder.join(name)));
        // A broken link is found too, so that it is reported and not passed over.
        if let Some(file) = files.find(|file| file.symlink_metadata().is_ok()) {
            return Self::read(&file);
        }
        // A home folder under version control is no Ruby project.
        let home = std::env::home_dir();
        let mut above = start.ancestors().take_while(|&it| Some(it) != home.as_deref());
        let project = above.find(|folder| is_project_root(folder));
        let fallback = if start.starts_with(folder) { folder } else { start };
        let root = project.unwrap_or(fallback).to_owned();
        Ok(Self { root, is_project: project.is_some(), ..Self::default() })
    }

    /// Reads the file at an absolute path: as Rigor's if it is YAML.
    pub fn read(file: &Path) -> Result<Self, SetupError> {
        let source =
            text::read_configuration(file).map_err(|error| SetupError::in_file(file, error))?;
        let (settings, notice) = if is_yaml(file) {
            rigor::parse(file, &source)?
        } else {
            (parse_toml(file, &source)?, None)
        };
        let root = file.parent().unwrap_or(file).to_owned();
        let config = Self {
            root,
            file: Some(file.to_owned()),
            is_project: true,
            settings,
            notice,
            ..Self::default()
        };
        config.check_exclusions()?;
        if config.settings.baseline.as_ref().is_some_and(|path| path.trim().is_empty()) {
            return Err(config.error_at("baseline", "`baseline` must name a file".to_owned()));
        }
        Ok(config)
    }

    fn check_exclusions(&self) -> Result<(), SetupError> {
        let patterns = self.settings.exclude.iter().map(String::as_str);
        for pattern in patterns.clone() {
            discovery::glob(pattern).map_err(|error| self.error_at(pattern, error.to_string()))?;
        }
        let too_complex = |_| self.error_at("exclude", "these globs are too complex".to_owned());
        discovery::try_glob_set(patterns).map(drop).map_err(too_complex)
    }

    pub fn resolve(&self, path: impl AsRef<Path>) -> PathBuf {
        paths::absolute(&self.root, path.as_ref())
    }

    pub fn baseline(&self) -> Option<PathBuf> {
        self.settings.baseline.as_ref().map(|path| self.resolve(path))
    }

    pub fn signature_folders(&self) -> Vec<PathBuf> {
        match &self.settings.signature_paths {
            Some(paths) => paths.iter().map(|path| self.resolve(path)).collect(),
            None => vec![self.resolve("sig")],
        }
    }

    /// Whether it is read as Rigor's, where what rbkind lacks does not stop a run.
    pub(crate) fn is_lenient(&self) -> bool {
        self.file.as_deref().is_some_and(is_yaml)
    }

    /// An error at the place where the file spells `value`.
    pub(crate) fn error_at(&self, value: &str, message: String) -> SetupError {
        let file = self.file.as_deref().unwrap_or(&self.root);
        let source = text::read(file).unwrap_or_default();
        SetupError::at(file, &source, offset_of(value, &source), message)
    }
}

fn is_yaml(file: &Path) -> bool {
    paths::has_extension(file, "yml") || paths::has_extension(file, "yaml")
}

fn parse_toml(file: &Path, source: &str) -> Result<Settings, SetupError> {
    let settings: Settings = toml::from_str(source).map_err(|error| {
        let offset = error.span().map(|span| span.start);
        InvalidFile::at(file, source, offset, with_suggestion(error.message()))
            .naming_no_break_space(source)
    })?;
    let mut selectors = settings.disable.iter().chain(settings.severity_overrides.keys());
    match selectors.find(|selector| !rules::is_selector(selector)) {
        Some(name) => {
            Err(SetupError::at(file, source, offset_of(name, source), rules::unknown(name)))
        }
        None => Ok(settings),
    }
}

fn offset_of(value: &str, source: &str) -> Option<usize> {
    source.find(&format!("\"{value}\"")).or_else(|| source.find(value))
}

fn common_folder(targets: &[PathBuf]) -> Option<&Path> {
    let holds_all = |folder: &Path| targets.iter().all(|target| target.starts_with(folder));
    targets.first()?.ancestors().find(|folder| folder.is_dir() && holds_all(folder))
}

fn is_project_root(folder: &Path) -> bool {
    let is_marker = |name: &String| name == ".git" || name == "sig" || name.ends_with(".gemspec");
    rbkind_gems::gemfile_in(folder).is_some() || paths::names_in(folder).iter().any(is_marker)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(source: &str) -> String {
        parse_toml(Path::new("rbkind.toml"), source).unwrap_err().to_string()
    }

    #[test]
    fn a_slip_is_located_and_the_nearest_word_suggested() {
        assert_eq!(
            error("\n[hkt]\nfeul = 1"),
            "rbkind.toml:3:1: unknown key `feul`; did you mean `fuel`?"
        );
        assert_eq!(
            error("severity_profile = 'strcit'"),
            "rbkind.toml:1:20: unknown value `strcit`; did you mean `strict`?"
        );
        assert_eq!(
            error("disable = [\"call.wrong-arty\"]"),
            "rbkind.toml:1:12: unknown rule `call.wrong-arty`; did you mean `call.wrong-arity`?"
        );
    }

    #[test]
    fn what_cannot_be_seen_is_named() {
        assert!(error("paths =\u{a0}['lib']").contains("a no-break space"));
        let tree = rbkind_files::testing::Tree::new(&[("rbkind.toml", "\nbaseline = ''")]);
        let refusal = Config::read(&tree.path("rbkind.toml")).unwrap_err().to_string();
        assert!(refusal.ends_with("rbkind.toml:2:1: `baseline` must name a file"), "{refusal}");
    }

    #[test]
    fn without_a_file_the_root_is_the_nearest_project_above() {
        let folder = tempfile::tempdir().unwrap();
        let app = folder.path().join("app");
        std::fs::create_dir_all(app.join("lib/deep")).unwrap();
        std::fs::write(app.join("app.gemspec"), "").unwrap();
        let config = Config::find(folder.path(), &[app.join("lib/deep/a.rb")]).unwrap();
        assert_eq!((config.root, config.is_project), (app, true));
    }
}
