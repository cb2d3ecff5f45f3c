//! What would let rbkind prove more in this project.

use rbkind_diagnostics::{LineIndex, Location};
use rbkind_ide::UntypedSource;
use rbkind_project::{Inventory, Project};

use crate::console::{self, counted};

const MAX_NAMES_SHOWN: usize = 5;
/// A signature that types fewer calls is not worth a reader's attention.
const MIN_CALLS_GAINED: usize = 3;

/// What hides the most code comes first: whole files, then libraries, then single methods.
pub(super) fn advice(
    project: &Project,
    found: &Inventory,
    sources: &[UntypedSource],
) -> Vec<String> {
    let set_up = [no_files(project), broken_files(project), missing_gems(found)];
    let rest = [other_ruby(found), signatures(project, sources)];
    let set_up =
        set_up.into_iter().flatten().chain(found.plugin_advice.iter().map(|&it| it.to_owned()));
    set_up.chain(rest.into_iter().flatten()).collect()
}

fn no_files(project: &Project) -> Option<String> {
    project.checked_files().is_empty().then(|| {
        "Run rbkind in a folder with Ruby files, or look at `paths`, `exclude` and .gitignore: \
         no file was found."
            .to_owned()
    })
}

fn broken_files(project: &Project) -> Option<String> {
    let files = project.checked_files().into_iter().map(|it| project.environment().file(it));
    let broken = files.filter(|it| it.has_errors() && !it.id.is_sample());
    let paths = Vec::from_iter(broken.map(|it| project.shown_path(it.id)));
    (!paths.is_empty()).then(|| {
        format!(
            "Mend or exclude {} that cannot be parsed: {}.\n\
             Nothing in such a file is checked. `rbkind check` shows the errors.",
            counted(paths.len(), "file"),
            some_of(&paths),
        )
    })
}

fn missing_gems(found: &Inventory) -> Option<String> {
    let gems = &found.unseen_gems;
    let cure = if found.gemfiles.is_empty() { "gem install" } else { "bundle install" };
    (!gems.is_empty()).then(|| {
        format!(
            "Run `{cure}` for {} not found: {}.\n\
             A gem that is out of sight may define any name, so fewer mistakes can be proved.",
            counted(gems.len(), "gem"),
            some_of(gems),
        )
    })
}

fn other_ruby(found: &Inventory) -> Option<String> {
    let ruby = match found.wanted_ruby {
        _ if found.is_projects_ruby => return None,
        Some((major, minor)) => format!("Ruby {major}.{minor}, which the project asks for"),
        None => "Ruby".to_owned(),
    };
    Some(format!(
        "Install {ruby}.\n\
         Without it, a method that the standard library lacks cannot be proved missing."
    ))
}

fn signatures(project: &Project, sources: &[UntypedSource]) -> Option<String> {
    let largest = sources.iter().take(MAX_NAMES_SHOWN).filter(|it| it.calls >= MIN_CALLS_GAINED);
    let row = |it: &UntypedSource| {
        [format!("  {}", counted(it.calls, "call")), it.name.clone(), place(project, it.location)]
    };
    let table = console::table(largest.map(row));
    (!table.is_empty()).then(|| {
        format!(
            "Write signatures, in sig/ or in `#:` comments, where the most calls lose their type:\n{}",
            table.trim_end()
        )
    })
}

fn place(project: &Project, Location { file, span }: Location) -> String {
    if std::path::Path::new(file.path()).is_absolute() {
        return "in a library".to_owned();
    }
    let text = project.text(file).unwrap_or_default();
    format!("{}:{}", project.shown_path(file), LineIndex::new(&text).position(span.start).line)
}

fn some_of(names: &[impl AsRef<str>]) -> String {
    let shown = Vec::from_iter(names.iter().take(MAX_NAMES_SHOWN).map(AsRef::as_ref)).join(", ");
    let shown = console::one_line(&shown);
    match names.len().saturating_sub(MAX_NAMES_SHOWN) {
        0 => shown.into_owned(),
        more => format!("{shown} and {more} more"),
    }
}
