//! `rbkind type-of`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use rbkind_diagnostics::{LineIndex, Position};
use serde_json::json;

use super::hkt::explanation_json;
use super::one_file::{self, OpenFile};
use crate::arguments::{Common, Presentation};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct TypeOf {
    /// Lines and columns count from 1, and columns count characters
    #[arg(value_name = "FILE:LINE:COL", value_parser = OsStringValueParser::new().try_map(parse_place))]
    place: Place,
    /// Show the steps by which a type function gave the type
    #[arg(long)]
    explain_hkt: bool,
    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Clone)]
struct Place {
    path: PathBuf,
    position: Position,
}

/// The path may hold colons of its own, and need not be UTF-8.
fn parse_place(argument: OsString) -> Result<Place, &'static str> {
    let mut parts = argument.as_encoded_bytes().rsplitn(3, |&byte| byte == b':');
    let mut number = || str::from_utf8(parts.next()?).ok()?.parse().ok().filter(|&it| it > 0);
    let (Some(column), Some(line), Some(path)) = (number(), number(), parts.next()) else {
        return Err("write it like lib/order.rb:12:5");
    };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path);
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(path).into_owned();
    Ok(Place { path: path.into(), position: Position { line, column } })
}

impl TypeOf {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        one_file::run(common, &self.place.path, |file| self.answer(file))
    }

    fn answer(&self, OpenFile { session, index, shown, text }: OpenFile) -> Result<Status> {
        let Position { line, column } = self.place.position;
        let offset = LineIndex::new(&text).offset(self.place.position);
        let offset = offset.with_context(|| format!("{shown} has no line {line}"))?;
        let Some(found) = rbkind_ide::type_at(session, index, offset) else {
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
            let mut json = json!({
                "file": shown, "line": line, "column": column, "type": ty, "erased": erased,
            });
            if self.explain_hkt {
                json["explanation"] = found.reduction.as_ref().map(explanation_json).into();
            }
            json
        };
        self.presentation.print(text, json)?;
        Ok(Status::Clean)
    }
}
