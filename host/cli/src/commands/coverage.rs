//! `rbkind coverage`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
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
        let coverage = arguments::session(project).coverage();
        let files =
            || coverage.files.iter().map(|it| (project.shown_path(it.file), it.typed, it.calls));
        let (typed, calls) = files().fold((0, 0), |sum, it| (sum.0 + it.1, sum.1 + it.2));
        let origins = coverage.untyped_origins();

        let text = || {
            let with_calls = files().filter(|&(_, _, calls)| calls > 0);
            let rows = with_calls.chain([("total".to_owned(), typed, calls)]).map(
                |(path, typed, calls)| {
                    [format!("{:5.1}%", percent(typed, calls)), format!("{typed}/{calls}"), path]
                },
            );
            let mut text = format!("Calls with a typed receiver\n{}", console::table(rows));
            if !origins.is_empty() {
                let rows = origins.iter().map(|&(origin, count)| {
                    [
                        format!("{:5.1}%", percent(count, calls)),
                        count.to_string(),
                        origin.to_owned(),
                    ]
                });
                text += &format!("\nWhere untyped receivers come from\n{}", console::table(rows));
            }
            text
        };
        let json = || {
            let files = files().map(|(path, typed, calls)| {
                json!({ "path": path, "calls": calls, "typed": typed, "percent": percent(typed, calls) })
            });
            let origins =
                origins.iter().map(|(origin, count)| json!({ "origin": origin, "calls": count }));
            json!({
                "calls": calls,
                "typed": typed,
                "percent": percent(typed, calls),
                "files": files.collect::<Value>(),
                "untyped_origins": origins.collect::<Value>(),
            })
        };
        self.presentation.print(text, json)?;
        Ok(console::crashes(project, &coverage.crashes))
    }
}

/// To one decimal. Nothing is all of nothing.
fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 { 100.0 } else { (part as f64 * 1000.0 / whole as f64).round() / 10.0 }
}
