//! `rbkind init`, `completions` and `schema`.

use anyhow::{Context, Result, ensure};
use clap::{Args, CommandFactory, ValueEnum};
use rbkind_project::config::{FILE_NAMES, Settings};
use rbkind_project::write_atomically;

use crate::arguments::{Arguments, Common};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Init {
    /// Replace an existing configuration
    #[arg(long)]
    force: bool,
}

impl Init {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let folder = common.options(&[])?.folder;
        if let Some(existing) = FILE_NAMES.iter().find(|name| folder.join(name).exists()) {
            ensure!(
                self.force,
                "{existing} already configures this project; pass --force to start over"
            );
        }
        let found = ["app", "lib"].into_iter().filter(|name| folder.join(name).is_dir());
        let paths = Some(Vec::from_iter(found)).filter(|it| !it.is_empty()).unwrap_or(vec!["."]);
        let text = include_str!("init.toml").replace("[\".\"]", &format!("{paths:?}"));
        write_atomically(&folder.join(FILE_NAMES[0]), &text).context("cannot write rbkind.toml")?;
        console::print("Wrote rbkind.toml. Next, run `rbkind check`\n")?;
        Ok(Status::Clean)
    }
}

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
