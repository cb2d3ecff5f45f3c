//! `rbkind annotate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use crate::arguments::{Common, Presentation};
use crate::{Status, console};

/// Comments line up at the end of the longest line, unless that is further right than this.
const MAX_ALIGNED_COLUMN: usize = 60;

#[derive(Args)]
pub(crate) struct Annotate {
    file: PathBuf,
    #[command(flatten)]
    presentation: Presentation,
}

impl Annotate {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let (session, file) = common.file(&self.file)?;
        let (shown, source) = super::source_of(session.project, file)?;
        if session.project.environment().file(file).has_errors() {
            console::notice(&format!("{shown} has syntax errors, so some types may be missing"));
        }
        let types = session.line_types(file, &source);

        let text = || {
            let lines = source.lines().zip(1..).map(|(line, number)| (line, types.get(&number)));
            let annotated = lines.clone().filter(|(_, ty)| ty.is_some());
            let widths = annotated.map(|(line, _)| without_annotation(line).chars().count());
            let width = widths.filter(|&width| width <= MAX_ALIGNED_COLUMN).max().unwrap_or(0);
            let render = |(line, ty)| match ty {
                Some(ty) => format!("{:width$} #=> {ty}\n", without_annotation(line)),
                None => format!("{line}\n"),
            };
            lines.map(render).collect()
        };
        let json = || {
            let lines =
                types.iter().map(|(line, ty)| json!({ "line": line, "type": ty.to_string() }));
            json!({ "file": shown, "lines": lines.collect::<Value>() })
        };
        self.presentation.print(text, json)?;
        Ok(Status::Clean)
    }
}

/// Drops the comment of an earlier run. One that seems to be inside a string stays.
fn without_annotation(line: &str) -> &str {
    let is_outside_strings =
        |code: &str| ['"', '\''].iter().all(|&it| code.matches(it).count() % 2 == 0);
    let mut codes = line.match_indices(" #=> ").map(|(start, _)| &line[..start]);
    codes.find(|code| is_outside_strings(code)).unwrap_or(line).trim_end()
}
