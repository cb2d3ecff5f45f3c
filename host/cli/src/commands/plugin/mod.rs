//! `rbkind plugin`.

mod list;
mod pin;
mod test;
mod trace;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Subcommand;
use rbkind_authoring::{Builder, Template};

use crate::arguments::Common;
use crate::{Status, console};

#[derive(Subcommand)]
pub(crate) enum PluginCommand {
    /// Show the plugins that are loaded, and what each may do
    List(list::List),
    /// Write a new plugin, with a test that passes
    New {
        /// The folder to make. Its last part is the plugin's id
        name: PathBuf,
        /// Only a manifest and RBS: no code, and no compiler needed
        #[arg(long)]
        declarative: bool,
    },
    /// Compile a plugin's Rust crate to its component
    Build {
        /// The plugin's folder
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Run the Markdown cases under a plugin's tests/
    Test(test::Test),
    /// Show which filters match a line of Ruby, what each hook gets, and what it answers
    Trace(trace::Trace),
    /// Record plugins' digests in rbkind.toml, so that a changed one is refused
    Pin(pin::Pin),
}

impl PluginCommand {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        match self {
            Self::List(command) => command.run(common),
            Self::New { name, declarative: true } => new(&name, Template::Declarative),
            Self::New { name, declarative: false } => new(&name, Template::Code),
            Self::Build { folder } => build(&folder),
            Self::Test(command) => command.run(),
            Self::Trace(command) => command.run(common),
            Self::Pin(command) => command.run(common),
        }
    }
}

fn new(folder: &Path, template: Template) -> Result<Status> {
    rbkind_authoring::scaffold(folder, template)?;
    let path = folder.to_string_lossy();
    let word = shlex::try_quote(&path)?;
    let build = match template {
        Template::Code => format!("  rbkind plugin build {word}\n"),
        Template::Declarative => String::new(),
    };
    console::print(&format!(
        "Wrote {path}. Next:\n\n{build}  rbkind plugin test {word}\n\n\
         To use it in a project, add this to rbkind.toml:\n\n  [[plugins]]\n  path = {path:?}\n"
    ))?;
    Ok(Status::Clean)
}

fn build(folder: &Path) -> Result<Status> {
    let manifest = rbkind_authoring::read_manifest(folder)?;
    let Some(component) = &manifest.header().component else {
        console::print("Nothing to build: plugin.toml names no `component`.\n")?;
        return Ok(Status::Clean);
    };
    let bytes = match Builder::default().build(&rbkind_authoring::guest_folder(folder)?) {
        Err(error @ rbkind_authoring::AuthoringError::BuildFailed) => {
            console::error(&error.to_string());
            return Ok(Status::Findings);
        }
        built => built?,
    };
    let path = folder.join(component.as_str());
    let shown = path.strip_prefix(".").unwrap_or(&path).display();
    rbkind_files::write_atomically(&path, &bytes)
        .with_context(|| format!("cannot write {shown}"))?;
    console::print(&format!("Built {shown} ({} KiB)\n", bytes.len().div_ceil(1024)))?;
    Ok(Status::Clean)
}
