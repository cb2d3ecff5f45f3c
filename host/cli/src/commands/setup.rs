//! `rbkind completions` and `rbkind schema`, which set up a shell and an editor.

use anyhow::Result;
use clap::{Args, CommandFactory, ValueEnum};
use rbkind_project::config::Settings;

use crate::arguments::Arguments;
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "rbkind", &mut script);
        console::print(&String::from_utf8_lossy(&script))?;
        Ok(Status::Clean)
    }
}

#[derive(Args)]
pub(crate) struct Schema {
    file: SchemaFile,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemaFile {
    /// rbkind.toml
    Config,
    /// plugin.toml
    Plugin,
}

impl Schema {
    pub(crate) fn run(self) -> Result<Status> {
        let schema = match self.file {
            SchemaFile::Config => Settings::json_schema(),
            SchemaFile::Plugin => rbkind_manifest::Manifest::json_schema().to_value(),
        };
        console::print(&format!("{schema:#}\n"))?;
        Ok(Status::Clean)
    }
}
