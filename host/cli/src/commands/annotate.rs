//! `rbkind annotate`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rbkind_types::Type;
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
            let types = file.session.line_types(file.index, &file.text);
            let json = || {
                let lines =
                    types.iter().map(|(line, ty)| json!({ "line": line, "type": ty.to_string() }));
                json!({ "file": file.shown, "lines": lines.collect::<Value>() })
            };
            self.presentation.print(|| annotated(&file.text, &types), json)?;
            Ok(Status::Clean)
        })
    }
}

fn annotated(source: &str, types: &BTreeMap<u32, Type>) -> String {
    let lines = source.lines().zip(1..).map(|(line, number)| (line, types.get(&number)));
    let typed = lines.clone().filter(|(_, ty)| ty.is_some());
    let widths = typed.map(|(line, _)| without_annotation(line).chars().count());
    let width = widths.filter(|&width| width <= MAX_ALIGNED_COLUMN).max().unwrap_or(0);
    let render = |(line, ty)| match ty {
        Some(ty) => format!("{:width$}{MARK}{ty}\n", without_annotation(line)),
        None => format!("{line}\n"),
    };
    lines.map(render).collect()
}

/// Drops the comment of an earlier run. One that seems to be inside a string stays.
fn without_annotation(line: &str) -> &str {
    let (mut in_single_quotes, mut in_double_quotes) = (false, false);
    for (offset, c) in line.char_indices() {
        in_single_quotes ^= c == '\'';
        in_double_quotes ^= c == '"';
        if !in_single_quotes && !in_double_quotes && line[offset..].starts_with(MARK) {
            return line[..offset].trim_end();
        }
    }
    line.trim_end()
}
