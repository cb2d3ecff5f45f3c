//! RBS from inferred types.
//!
//! Only what no signature declares yet is generated, and it goes after what a file already holds,
//! so nothing that a person wrote is touched.

mod method;
mod outline;
mod render;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::{Location, Severity};
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Name, Type};

use self::outline::Declaration;
use crate::{Crash, Project, Report, Session, SetupError};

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

/// How often signatures that cause an error are loosened before they are left as they are.
const MAX_ROUNDS: usize = 8;

impl Session<'_> {
    /// A declared type is held to more strictly than an inferred one. So the project is checked
    /// with the new signatures, and a result that would cause a new error becomes `untyped`.
    pub fn generate_signatures(&self) -> Result<(Vec<Generated>, Vec<Crash>), SetupError> {
        let project = self.project;
        let (outlines, crashes) =
            self.each_file(&project.checked_files(), |file| (file, outline::of(self, file)));
        let before = check_everything(self);
        let mut drafts = Vec::<Draft>::new();
        for (file, declarations) in outlines.into_iter().filter(|(_, it)| !it.is_empty()) {
            let path = signature_path(project, file);
            match drafts.iter_mut().find(|draft| draft.path == path) {
                Some(draft) => draft.declarations.extend(declarations),
                None => {
                    let existing = existing_text(project, &path, &before)?;
                    drafts.push(Draft { path, existing, declarations });
                }
            }
        }

        let known: BTreeSet<_> = errors(&before).collect();
        for _ in 0..MAX_ROUNDS {
            let mut options = project.options.clone();
            let generated = drafts.iter().map(|draft| draft.render(project));
            options.buffers.extend(generated.map(|it| {
                let text = Arc::from(it.text().trim_start_matches('\u{feff}'));
                (it.path, text)
            }));
            let after = check_everything(&project.reloaded(options)?.session());
            let mut has_loosened = false;
            for (location, _) in errors(&after).filter(|error| !known.contains(error)) {
                has_loosened |= loosen(&mut drafts, &names_near(project, location));
            }
            if !has_loosened {
                break;
            }
        }
        Ok((drafts.iter().map(|draft| draft.render(project)).collect(), crashes))
    }
}

impl Draft {
    fn render(&self, project: &Project) -> Generated {
        let addition = render::declarations(project.environment(), &self.declarations);
        Generated { path: self.path.clone(), existing: self.existing.clone(), addition }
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
    let is_broken = |it: &crate::Finding| {
        it.location.file == id && it.rule == rbkind_signatures::SYNTAX_ERROR.id
    };
    if report.findings.iter().any(is_broken) {
        return Err(SetupError::in_file(path, "mend this file's syntax before adding to it"));
    }
    match path.exists() {
        true => std::fs::read_to_string(path).map_err(|error| SetupError::in_file(path, error)),
        false => Ok(String::new()),
    }
}

/// The methods and constants that could have given a value at `location`: a set for each
/// expression around it, from the innermost out.
fn names_near(project: &Project, location: Location) -> Vec<BTreeSet<Name>> {
    let Some(file) = project.path_of(location.file).and_then(|it| project.index_of(&it)) else {
        return Vec::new();
    };
    let tree = &project.environment().file(file).tree;
    let mut rings = Vec::new();
    let mut around = tree.root();
    while let Some(node) = around.take() {
        let mut names = BTreeSet::new();
        collect_names(tree, node, &mut names);
        rings.push(names);
        tree.for_each_child(node, |child| {
            around = around.or(tree.span(child).covers(location.span).then_some(child));
        });
    }
    rings.reverse();
    rings
}

fn collect_names(tree: &Tree, node: NodeId, names: &mut BTreeSet<Name>) {
    match tree[node] {
        Node::Call(call) => names.extend(tree[call].name()),
        Node::Constant(_, name) => names.extend([name]),
        _ => {}
    }
    tree.for_each_child(node, |child| collect_names(tree, child, names));
}

/// Gives up the types of the nearest members that have one, trying those that may be nil first.
fn loosen(drafts: &mut [Draft], rings: &[BTreeSet<Name>]) -> bool {
    let may_be_nil = |ty: Type| ty.arms().contains(&Type::NIL);
    let is_typed = |ty: Type| ty != Type::UNTYPED;
    let suspicions: [&dyn Fn(Type) -> bool; 2] = [&may_be_nil, &is_typed];
    suspicions.iter().any(|is_suspect| {
        rings.iter().any(|names| {
            let members = drafts
                .iter_mut()
                .flat_map(|it| &mut it.declarations)
                .flat_map(|it| &mut it.members);
            let suspects = members.filter(|it| names.contains(&it.name) && is_suspect(it.ty));
            suspects.map(|member| member.ty = Type::UNTYPED).count() > 0
        })
    })
}
