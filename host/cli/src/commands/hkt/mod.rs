//! `rbkind hkt`.

mod audit;
mod list;
mod reduce;

use std::cell::RefCell;
use std::collections::HashMap;

use anyhow::Result;
use clap::Subcommand;
use rbkind_diagnostics::{FileId, LineIndex, Location};
use rbkind_hkt::Provenance;
use rbkind_project::Project;
use serde_json::{Value, json};

pub(super) use self::reduce::explanation_json;
use crate::arguments::{Common, Presentation};
use crate::{Status, console};

#[derive(Subcommand)]
pub(crate) enum Hkt {
    /// List each URI, trait and impl, and where it comes from
    List(Presentation),
    /// Print a type with its applications reduced
    Reduce(reduce::Reduce),
    /// Print whether one type is a subtype of another: yes, no or maybe
    Subtype(reduce::Subtype),
    /// Show the URIs that several sources write. Exits 1 on a clash or a broken entry
    Audit(Presentation),
}

impl Hkt {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = common.project(&[])?;
        let status = match self {
            Self::List(presentation) => list::run(project, &presentation)?,
            Self::Reduce(command) => command.run(project)?,
            Self::Subtype(command) => command.run(project)?,
            // It infers, so it has more crashes to report than those of loading.
            Self::Audit(presentation) => return audit::run(project, &presentation),
        };
        Ok(status.max(console::crashes(project, &project.crashes())))
    }
}

/// A location as people see it.
struct Place {
    path: String,
    line: u32,
}

/// Turns locations into places, reading each file once.
struct Places<'a> {
    project: &'a Project,
    texts: RefCell<HashMap<FileId, LineIndex<'static>>>,
}

impl<'a> Places<'a> {
    fn new(project: &'a Project) -> Self {
        Self { project, texts: Default::default() }
    }

    fn of(&self, Location { file, span }: Location) -> Place {
        // Like the project, the text lasts until the process ends.
        let index =
            || LineIndex::new(self.project.text(file).unwrap_or_default().to_string().leak());
        let line =
            self.texts.borrow_mut().entry(file).or_insert_with(index).position(span.start).line;
        Place { path: self.project.shown_path(file), line }
    }

    fn text(&self, location: Location) -> String {
        let Place { path, line } = self.of(location);
        format!("{path}:{line}")
    }

    fn json(&self, provenance: Provenance) -> Value {
        let Place { path, line } = self.of(provenance.location);
        json!({
            "layer": provenance.layer.to_string(),
            "plugin": provenance.plugin.map(|it| it.id.as_str()),
            "version": provenance.plugin.map(|it| it.version.as_str()),
            "path": path,
            "line": line,
        })
    }
}

/// `rbs`, `builtin` or `plugin shapes 0.1.0`.
fn layer(provenance: Provenance) -> String {
    if provenance.plugin.is_some() { provenance.to_string() } else { provenance.layer.to_string() }
}
