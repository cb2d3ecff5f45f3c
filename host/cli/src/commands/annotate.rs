//! `rbkind annotate`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rbkind_ide::LineType;
use serde_json::{Value, json};

use super::one_file;
use crate::Status;
use crate::arguments::{Common, Presentation};

const MARK: &str = " #=> ";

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
        one_file::run(common, &self.file, |file| {
            let types = rbkind_ide::line_types(file.session, file.index, &file.text);
            let json = || {
                let lines = types
                    .iter()
                    .map(|(line, it)| json!({ "line": line, "type": it.ty.to_string() }));
                json!({ "file": file.shown, "lines": lines.collect::<Value>() })
            };
            self.presentation.print(|| annotated(&file.text, &types), json)?;
            Ok(Status::Clean)
        })
    }
}

fn annotated(source: &str, types: &BTreeMap<u32, LineType>) -> String {
    let lines = source.lines().zip(1..).map(|(line, number)| match types.get(&number) {
        Some(found) => (without_annotation(line, found.tail_bytes), Some(found.ty)),
        None => (line, None),
    });
    let typed = lines.clone().filter(|(_, ty)| ty.is_some());
    let widths = typed.map(|(line, _)| line.chars().count());
    let width = widths.filter(|&width| width <= MAX_ALIGNED_COLUMN).max().unwrap_or(0);
    let render = |(line, ty)| match ty {
        Some(ty) => format!("{line:width$}{MARK}{ty}\n"),
        None => format!("{line}\n"),
    };
    lines.map(render).collect()
}

/// Drops the comment of an earlier run. Before the line's tail, the mark is part of the code.
fn without_annotation(line: &str, tail_bytes: usize) -> &str {
    let (code, tail) =
        line.split_at(line.floor_char_boundary(line.len().saturating_sub(tail_bytes)));
    let kept = tail.split(MARK).next().unwrap_or_default().trim_end();
    &line[..code.len() + kept.len()]
}
