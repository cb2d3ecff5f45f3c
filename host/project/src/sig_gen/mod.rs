//! RBS from inferred types.
//!
//! Only what no signature declares yet is generated, and it goes after what a file already holds,
//! so nothing that a person wrote is touched.

mod method;
mod outline;
mod render;
mod retreat;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::{Location, Severity};

use self::outline::Declaration;
use self::retreat::Retreat;
use crate::{Crash, Finding, Project, Report, Session, SetupError, text};

/// What is generated for one Ruby file.
pub struct Generated {
    /// The signature file, which may not exist yet.
    pub path: PathBuf,
    /// Its present text, exactly.
    pub existing: String,
    pub addition: String,
}

impl Generated {
    /// The whole file, in the line endings that it has.
    pub fn text(&self) -> String {
        let gap = match &self.existing {
            text if text.is_empty() => "",
            text if text.ends_with('\n') => "\n",
            _ => "\n\n",
        };
        let ending = if self.existing.contains("\r\n") { "\r\n" } else { "\n" };
        self.existing.clone() + &format!("{gap}{}", self.addition).replace('\n', ending)
    }
}

struct Draft {
    path: PathBuf,
    existing: String,
    declarations: Vec<Declaration>,
}

impl Session<'_> {
    /// A declared type is held to more strictly than an inferred one. So the project is checked
    /// with the new signatures, and those that would cause a new error are loosened.
    pub fn generate_signatures(&self) -> Result<(Vec<Generated>, Vec<Crash>), SetupError> {
        let project = self.project;
        let (outlines, mut crashes) =
            self.each_file(&project.checked_files(), |file| (file, outline::of(self, file)));
        let before = check_everything(self);
        for crash in &before.crashes {
            if crashes.iter().all(|known| known.file != crash.file) {
                crashes.push(crash.clone());
            }
        }
        let mut by_path = BTreeMap::<_, Vec<_>>::new();
        for (file, declarations) in outlines.into_iter().filter(|(_, it)| !it.is_empty()) {
            by_path.entry(signature_path(project, file)).or_default().extend(declarations);
        }
        let mut drafts = Vec::new();
        for (path, declarations) in by_path {
            let existing = existing_text(project, &path, &before)?;
            drafts.push(Draft { path, existing, declarations });
        }

        let known: BTreeSet<_> = errors(&before).collect();
        let mut retreat = Retreat::default();
        loop {
            let generated: Vec<_> =
                drafts.iter().filter_map(|it| it.render(project, &retreat)).collect();
            let mut options = project.options.clone();
            let buffer = |file: &Generated| Arc::from(file.text().trim_start_matches('\u{feff}'));
            options.buffers.extend(generated.iter().map(|it| (it.path.clone(), buffer(it))));
            let after = check_everything(&project.reloaded(options)?.session());
            let new_errors = errors(&after).filter(|error| !known.contains(error));
            if !retreat.advance(project, new_errors.map(|(location, _)| location).collect()) {
                return Ok((generated, crashes));
            }
        }
    }
}

impl Draft {
    fn render(&self, project: &Project, retreat: &Retreat) -> Option<Generated> {
        let mut declarations = self.declarations.clone();
        for declaration in &mut declarations {
            declaration.members.retain_mut(|member| retreat.loosen(member));
        }
        let library = project.environment().library();
        declarations.retain(|it| library.class(it.class).is_none() || !it.members.is_empty());
        let addition = render::declarations(project.environment(), &declarations);
        let (path, existing) = (self.path.clone(), self.existing.clone());
        (!addition.is_empty()).then_some(Generated { path, existing, addition })
    }
}

fn check_everything(session: &Session) -> Report {
    let files = (0..session.project.sources.files.len()).map(FileIndex::new);
    session.check_files(&Vec::from_iter(files))
}

fn errors(report: &Report) -> impl Iterator<Item = (Location, String)> {
    let errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| (finding.location, finding.rule.to_string()))
}

/// `lib/a/b.rb` has `sig/a/b.rbs`.
fn signature_path(project: &Project, file: FileIndex) -> PathBuf {
    let config = &project.config;
    let source = &project.sources.files[file.index()].path;
    let name = Path::new(source.file_name().unwrap_or_default());
    let within = source.strip_prefix(&config.root).unwrap_or(name);
    let folder = config.signature_folders().into_iter().next().unwrap_or(config.resolve("sig"));
    folder.join(within.strip_prefix("lib").unwrap_or(within)).with_extension("rbs")
}

fn existing_text(project: &Project, path: &Path, report: &Report) -> Result<String, SetupError> {
    let id = project.files().id(path);
    let is_broken =
        |it: &Finding| it.location.file == id && it.rule == rbkind_signatures::SYNTAX_ERROR.id;
    if report.findings.iter().any(is_broken) {
        return Err(SetupError::in_file(path, "mend this file's syntax before adding to it"));
    }
    if !path.exists() {
        return Ok(String::new());
    }
    text::read_verbatim(path).map_err(|error| SetupError::in_file(path, error))
}
