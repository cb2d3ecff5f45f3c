//! The arguments that all commands share, and the project that they describe.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::{Args, Parser, ValueEnum};
use rbkind_files::paths;
use rbkind_project::{Observer, Options, Project, Session};

use crate::commands::Command;
use crate::console;

/// A Ruby type analyzer that finds real bugs in unannotated code
#[derive(Parser)]
#[command(name = "rbkind", version, after_help = EXIT_CODES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

const MAX_WORKERS: NonZeroUsize = NonZeroUsize::new(256).expect("it is not zero");

const EXIT_CODES: &str =
    "Exit codes: 0 clean, 1 findings, 64 bad usage or configuration, 70 internal failure";

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(crate) struct Common {
    /// The configuration to use, in place of the nearest rbkind.toml or .rigor.yml
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "COUNT")]
    workers: Option<NonZeroUsize>,
    /// Neither read nor write the cache
    #[arg(long, global = true)]
    no_cache: bool,
    #[arg(skip)]
    pub(crate) observers: Vec<Arc<dyn Observer>>,
}

/// The `--format` of a command that is for people and for scripts.
#[derive(Args)]
pub(crate) struct Presentation {
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum TextOrJson {
    #[default]
    Text,
    Json,
}

impl Presentation {
    pub(crate) fn print(
        &self,
        text: impl FnOnce() -> String,
        json: impl FnOnce() -> serde_json::Value,
    ) -> Result<()> {
        console::print(&match self.format {
            TextOrJson::Text => text(),
            TextOrJson::Json => format!("{:#}\n", json()),
        })
    }
}

impl Common {
    pub(crate) fn options(&self, targets: &[PathBuf]) -> Result<Options> {
        let folder = std::env::current_dir().context("cannot read the current folder")?;
        let resolve = |path: &PathBuf| paths::resolve(&folder, path);
        Ok(Options {
            targets: targets.iter().map(resolve).collect(),
            config_file: self.config.as_ref().map(resolve),
            cache_folder: rbkind_project::cache_folder().filter(|_| !self.no_cache),
            observers: self.observers.clone(),
            folder,
            ..Options::default()
        })
    }

    pub(crate) fn project(&self, targets: &[PathBuf]) -> Result<&'static Project> {
        let project = load(self.options(targets)?)?;
        console::notices(project);
        Ok(project)
    }

    /// Many more threads than cores only get in each other's way.
    pub(crate) fn workers(&self) -> Option<NonZeroUsize> {
        self.workers.map(|count| count.min(MAX_WORKERS))
    }
}

/// Loads a project for the rest of the process, whose exit frees it faster than destructors would.
pub(crate) fn load(options: Options) -> Result<&'static Project> {
    Ok(Box::leak(Box::new(Project::load(options)?)))
}

/// As [`load`], for a session.
pub(crate) fn session(project: &'static Project) -> &'static Session<'static> {
    Box::leak(Box::new(project.session()))
}
