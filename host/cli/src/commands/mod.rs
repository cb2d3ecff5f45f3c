//! One module a command.

mod annotate;
mod baseline;
mod check;
mod coverage;
mod doctor;
mod explain;
mod hkt;
mod init;
mod one_file;
mod plugin;
mod setup;
mod sig_gen;
mod type_of;

use anyhow::Result;
use clap::Subcommand;

use crate::Status;
use crate::arguments::Common;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find mistakes in Ruby code
    Check(check::Check),
    /// Print the type at a place in a file
    TypeOf(type_of::TypeOf),
    /// Print a file with the type of each line
    Annotate(annotate::Annotate),
    /// Show the share of calls whose receiver has a type
    Coverage(coverage::Coverage),
    /// Look into the registry of type constructors
    #[command(subcommand)]
    Hkt(hkt::Hkt),
    /// List, write, build, test and pin plugins
    #[command(subcommand)]
    Plugin(plugin::PluginCommand),
    /// Accept today's findings, or drop the mended ones
    #[command(subcommand)]
    Baseline(baseline::BaselineCommand),
    /// Generate RBS from inferred types
    SigGen(sig_gen::SigGen),
    /// Write an rbkind.toml to start from
    Init(init::Init),
    /// Describe a rule, or list them all
    Explain(explain::Explain),
    /// Show the Ruby, gems and plugins that are found, and what would help most
    Doctor(doctor::Doctor),
    /// Serve an editor over standard input and output
    Lsp {
        /// Accepted for the editors that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a shell's completion script
    Completions(setup::Completions),
    /// Print the JSON Schema of rbkind.toml or plugin.toml
    Schema(setup::Schema),
}

impl Command {
    /// An error is one of usage or configuration.
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        match self {
            Self::Check(command) => command.run(common),
            Self::TypeOf(command) => command.run(common),
            Self::Annotate(command) => command.run(common),
            Self::Coverage(command) => command.run(common),
            Self::Hkt(command) => command.run(common),
            Self::Plugin(command) => command.run(common),
            Self::Baseline(command) => command.run(common),
            Self::SigGen(command) => command.run(common),
            Self::Init(command) => command.run(common),
            Self::Explain(command) => command.run(common),
            Self::Doctor(command) => command.run(common),
            Self::Lsp { stdio: _ } => {
                let was_shut_down = rbkind_lsp::serve(common.options(&[])?)?;
                Ok(Status::failing_if(!was_shut_down))
            }
            Self::Completions(command) => command.run(),
            Self::Schema(command) => command.run(),
        }
    }
}
