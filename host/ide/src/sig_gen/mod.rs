//! RBS from inferred types.
//!
//! Only what no signature declares yet is generated, and it goes after what a file already holds,
//! so nothing that a person wrote is touched.

mod method;
mod outline;
mod render;
mod weakening;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::{Location, Severity};
use rbkind_files::text;
use rbkind_project::{Crash, Finding, Project, Report, Session, SetupError};

use self::outline::Declaration;
use self::weakening::Weakening;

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

struct PendingFile {
    path: PathBuf,
    existing: String,
    declarations: Vec<Declaration>,
}

/// A declared type is held to more strictly than an inferred one. So the project is checked
/// with the new signatures, and those that would cause a new error are loosened.
pub fn generate_signatures(session: &Session) -> Result<(Vec<Generated>, Vec<Crash>), SetupError> {
    let project = session.project;
    let (outlines, mut crashes) =
        session.each_file(&project.checked_files(), |file| (file, outline::of(session, file)));
    let before = check_everything(session);
    for crash in &before.crashes {
        if crashes.iter().all(|known| known.file != crash.file) {
            crashes.push(crash.clone());
        }
    }
    let mut by_path = BTreeMap::<_, Vec<_>>::new();
    for (file, declarations) in outlines.into_iter().filter(|(_, it)| !it.is_empty()) {
        by_path.entry(signature_path(project, file)).or_default().extend(declarations);
    }
    let mut pending = Vec::new();
    for (path, declarations) in by_path {
        let existing = existing_text(project, &path, &before)?;
        pending.push(PendingFile { path, existing, declarations });
    }

    let known: BTreeSet<_> = errors(&before).collect();
    let mut weakening = Weakening::default();
    loop {
        let generated: Vec<_> =
            pending.iter().filter_map(|it| it.render(project, &weakening)).collect();
        let mut options = project.options().clone();
        let buffer = |file: &Generated| Arc::from(file.text().trim_start_matches('\u{feff}'));
        options.buffers.extend(generated.iter().map(|it| (it.path.clone(), buffer(it))));
        let after = check_everything(&project.reloaded(options)?.session());
        let new_errors = errors(&after).filter(|error| !known.contains(error));
        if !weakening.advance(project, new_errors.map(|(location, _)| location).collect()) {
            return Ok((generated, crashes));
        }
    }
}

impl PendingFile {
    fn render(&self, project: &Project, weakening: &Weakening) -> Option<Generated> {
        let mut declarations = self.declarations.clone();
        for declaration in &mut declarations {
            declaration.members.retain_mut(|member| weakening.loosen(member));
        }
        let library = project.environment().library();
        declarations.retain(|it| library.class(it.class).is_none() || !it.members.is_empty());
        let addition = render::declarations(project.environment(), &declarations);
        let (path, existing) = (self.path.clone(), self.existing.clone());
        (!addition.is_empty()).then_some(Generated { path, existing, addition })
    }
}

fn check_everything(session: &Session) -> Report {
    session.check_files(&Vec::from_iter(session.project.ruby_files()))
}

fn errors(report: &Report) -> impl Iterator<Item = (Location, String)> {
    let errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| (finding.location, finding.rule.to_string()))
}

/// `lib/a/b.rb` has `sig/a/b.rbs`.
fn signature_path(project: &Project, file: FileIndex) -> PathBuf {
    let config = project.config();
    let source = project.ruby_path(file);
    let name = Path::new(source.file_name().unwrap_or_default());
    let within = source.strip_prefix(&config.root).unwrap_or(name);
    let folder = config.signature_folders().into_iter().next().unwrap_or(config.resolve("sig"));
    folder.join(within.strip_prefix("lib").unwrap_or(within)).with_extension("rbs")
}

fn existing_text(project: &Project, path: &Path, report: &Report) -> Result<String, SetupError> {
    let id = project.id_of(path);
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
