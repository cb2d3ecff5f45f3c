//! `rbkind init`.

use anyhow::{Context, Result, ensure};
use clap::Args;
use rbkind_files::write_atomically;
use rbkind_project::config::FILE_NAMES;

use crate::arguments::Common;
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
        if let Some(existing) =
            FILE_NAMES.iter().find(|name| folder.join(name).symlink_metadata().is_ok())
        {
            ensure!(
                self.force,
                "{existing} already configures this project; pass --force to start over"
            );
        }
        let mut paths = vec!["app", "lib"];
        paths.retain(|name| folder.join(name).is_dir());
        if paths.is_empty() {
            paths.push(".");
        }
        let text = include_str!("init.toml").replace("[\".\"]", &format!("{paths:?}"));
        write_atomically(&folder.join(FILE_NAMES[0]), &text).context("cannot write rbkind.toml")?;
        console::print("Wrote rbkind.toml. Next, run `rbkind check`\n")?;
        Ok(Status::Clean)
    }
}
