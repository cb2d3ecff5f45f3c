//! `rbkind baseline`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use rbkind_files::paths;
use rbkind_project::Baseline;
use serde_json::json;

use crate::Status;
use crate::arguments::{self, Common, Presentation};
use crate::console::{self, counted};

#[derive(Subcommand)]
pub(crate) enum BaselineCommand {
    /// Accept every finding that the project has now
    Generate(Destination),
    /// Drop the findings that have been mended, and accept no new ones
    Prune(Destination),
}

#[derive(Args)]
pub(crate) struct Destination {
    /// The baseline [default: the configuration's, or .rbkind-baseline.yml]
    #[arg(long, alias = "output", value_name = "FILE")]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
}

impl BaselineCommand {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let (Self::Generate(destination) | Self::Prune(destination)) = &self;
        let mut options = common.options(&[])?;
        let (config, folder) = (options.config()?, options.folder.clone());
        // A baseline is about the whole project, whichever of its folders this is.
        options.targets.extend(config.file.is_none().then(|| config.root.clone()));
        let given = destination.baseline.as_ref().map(|path| paths::resolve(&folder, path));
        let path = given.or(config.baseline()).unwrap_or(config.resolve(Baseline::DEFAULT_PATH));
        let old = matches!(self, Self::Prune(_)).then(|| Baseline::read(&path)).transpose()?;

        let project = arguments::load(options)?;
        let report = arguments::session(project).check();
        console::notices(project);
        console::notice_if_empty(project);
        if !report.crashes.is_empty() {
            return Ok(console::crashes(project, &report.crashes));
        }
        let today = Baseline::of(&report.findings);
        let before = old.as_ref().map(Baseline::total);
        let new = match old {
            Some(old) => old.lowered_to(&today),
            None => today,
        };
        let (accepted, shown) = (new.total(), paths::relative(&folder, &path));
        let dropped = before.map(|before| before - accepted);
        new.write(&path)?;

        let text = || match dropped {
            Some(dropped) => {
                format!("Dropped {} from {shown}; {accepted} left\n", counted(dropped, "finding"))
            }
            None => format!("Accepted {} in {shown}\n", counted(accepted, "finding")),
        };
        let json =
            || json!({ "path": shown, "accepted": accepted, "dropped": dropped.unwrap_or(0) });
        destination.presentation.print(text, json)?;
        if dropped.is_none() && config.baseline().as_ref() != Some(&path) {
            let setting = paths::relative(&config.root, &path);
            console::notice(&format!(
                "to use it, pass `--baseline {shown}` or set `baseline = {setting:?}` in rbkind.toml"
            ));
        }
        Ok(Status::Clean)
    }
}
