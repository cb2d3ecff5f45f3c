//! `rbkind coverage`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rbkind_project::Project;
use serde_json::{Value, json};

use crate::arguments::{self, Common, Presentation};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Coverage {
    /// Files and folders [default: as for check]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
}

impl Coverage {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = common.project(&self.paths)?;
        console::notice_if_empty(project);
        console::broken_files(project, &project.checked_files());
        let coverage = rbkind_ide::coverage(arguments::session(project));
        self.presentation.print(|| text(project, &coverage), || json(project, &coverage))?;
        Ok(console::crashes(project, &coverage.crashes))
    }
}

fn text(project: &Project, coverage: &rbkind_ide::Coverage) -> String {
    let share = |part, whole| format!("{:5.1}%", percent(part, whole));
    let row = |typed, calls, label| [share(typed, calls), format!("{typed}/{calls}"), label];
    let calls = coverage.calls();
    let with_calls = coverage.files.iter().filter(|it| it.calls > 0);
    let files = with_calls.map(|it| row(it.typed, it.calls, project.shown_path(it.file)));
    let rows = files.chain([row(coverage.typed(), calls, "total".to_owned())]);
    let mut text = format!("Calls with a typed receiver\n{}", console::table(rows));

    let origins = coverage.untyped_origins();
    if !origins.is_empty() {
        let row = |(origin, count)| [share(count, calls), format!("{count}"), String::from(origin)];
        text += "\nWhere untyped receivers come from\n";
        text += &console::table(origins.into_iter().map(row));
    }
    text
}

fn json(project: &Project, coverage: &rbkind_ide::Coverage) -> Value {
    let files = coverage.files.iter().map(|it| {
        json!({
            "path": project.shown_path(it.file),
            "calls": it.calls,
            "typed": it.typed,
            "percent": percent(it.typed, it.calls),
        })
    });
    let origin = |(origin, count)| json!({ "origin": origin, "calls": count });
    json!({
        "calls": coverage.calls(),
        "typed": coverage.typed(),
        "percent": percent(coverage.typed(), coverage.calls()),
        "files": files.collect::<Value>(),
        "untyped_origins": coverage.untyped_origins().into_iter().map(origin).collect::<Value>(),
    })
}

/// To one decimal. Nothing is all of nothing.
fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 { 100.0 } else { (part as f64 * 1000.0 / whole as f64).round() / 10.0 }
}
