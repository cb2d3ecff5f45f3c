//! `rbkind type-of`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rbkind_diagnostics::{LineIndex, Position};
use serde_json::json;

use super::hkt::explanation_json;
use crate::arguments::{Common, Presentation};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct TypeOf {
    /// Lines and columns count from 1, and columns count characters
    #[arg(value_name = "FILE:LINE:COL", value_parser = parse_place)]
    place: (PathBuf, Position),
    /// Show the steps by which a type function gave the type
    #[arg(long)]
    explain_hkt: bool,
    #[command(flatten)]
    presentation: Presentation,
}

fn parse_place(text: &str) -> Result<(PathBuf, Position), &'static str> {
    let mut parts = text.rsplitn(3, ':');
    let mut number = || parts.next()?.parse().ok().filter(|&number| number > 0);
    match (number(), number(), parts.next()) {
        (Some(column), Some(line), Some(file)) => Ok((file.into(), Position { line, column })),
        _ => Err("write it like lib/order.rb:12:5"),
    }
}

impl TypeOf {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let (path, position @ Position { line, column }) = self.place;
        let (session, file) = common.file(&path)?;
        let (shown, text) = super::source_of(session.project, file)?;
        let offset = LineIndex::new(&text).offset(position);
        let offset = offset.with_context(|| format!("{shown} has no line {line}"))?;
        let Some(found) = session.type_at(file, offset) else {
            console::error(&format!("{shown}:{line}:{column}: there is no expression here"));
            return Ok(Status::Findings);
        };

        let (ty, erased) = (found.ty.to_string(), found.erased.rbs().to_string());
        let text = || {
            let steps = match (&found.reduction, self.explain_hkt) {
                (_, false) => String::new(),
                (Some(steps), true) => format!("\n{}\n", steps.to_string().trim_end()),
                (None, true) => "\nNo type function gave this type.\n".to_owned(),
            };
            format!("type: {ty}\nerased: {erased}\n{steps}")
        };
        let json = || {
            let mut json = json!({ "file": shown, "line": line, "column": column, "type": ty, "erased": erased });
            if self.explain_hkt {
                json["explanation"] = found.reduction.as_ref().map(explanation_json).into();
            }
            json
        };
        self.presentation.print(text, json)?;
        Ok(Status::Clean)
    }
}
