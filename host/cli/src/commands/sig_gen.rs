//! `rbkind sig-gen`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rbkind_files::{paths, write_atomically};
use rbkind_ide::Generated;
use serde_json::{Value, json};
use similar::TextDiff;

use crate::arguments::{self, Common, Presentation};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct SigGen {
    /// Files and folders [default: as for check]
    paths: Vec<PathBuf>,
    /// Print the new declarations (the default)
    #[arg(long, group = "mode")]
    print: bool,
    /// Print what --write would change
    #[arg(long, group = "mode")]
    diff: bool,
    /// Add the new declarations to the files under sig/
    #[arg(long, group = "mode")]
    write: bool,
    #[command(flatten)]
    presentation: Presentation,
}

impl SigGen {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = common.project(&self.paths)?;
        console::notice_if_empty(project);
        console::broken_files(project, &project.checked_files());
        let (files, crashes) = rbkind_ide::generate_signatures(arguments::session(project))?;
        let shown = |file: &Generated| paths::relative(&project.options().folder, &file.path);
        for file in files.iter().filter(|_| self.write) {
            write_atomically(&file.path, file.text())
                .with_context(|| format!("cannot write {}", shown(file)))?;
        }

        let describe = |file: &Generated| {
            let path = console::one_line(&shown(file)).into_owned();
            if self.write {
                format!("Wrote {path}\n")
            } else if self.diff {
                let new = file.text();
                let diff = TextDiff::from_lines(&file.existing, &new);
                diff.unified_diff().header(&format!("a/{path}"), &format!("b/{path}")).to_string()
            } else {
                format!("# {path}\n{}\n", file.addition)
            }
        };
        let entry =
            |file| json!({ "path": shown(file), "rbs": file.addition, "written": self.write });
        let json = || json!({ "files": files.iter().map(entry).collect::<Value>() });
        self.presentation.print(|| files.iter().map(describe).collect(), json)?;
        if files.is_empty() {
            console::aside("No class or method was found without a signature");
        }
        Ok(console::crashes(project, &crashes))
    }
}
