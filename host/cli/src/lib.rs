//! The `rbkind` command. It is a library too, so that tests can run Markdown [`cases`].

mod arguments;
pub mod cases;
mod commands;
mod console;
#[cfg(test)]
mod fault_tests;
mod output;
mod progress;
mod status;

use clap::Parser;
use rbkind_project::workers;

use crate::arguments::Arguments;
pub use crate::status::Status;

/// Does what the process's arguments say.
pub fn run() -> Status {
    match Arguments::try_parse() {
        Ok(arguments) => execute(arguments),
        Err(error) => {
            error.print().ok();
            if error.use_stderr() { Status::Usage } else { Status::Clean }
        }
    }
}

fn execute(Arguments { command, common }: Arguments) -> Status {
    match workers::run(common.workers(), || command.run(&common)) {
        Ok(Some(Ok(status))) => status,
        Ok(Some(Err(error))) => {
            console::error(&format!("{error:#}"));
            Status::Usage
        }
        Ok(None) => {
            console::error("this is a fault in rbkind, not in your project");
            Status::Internal
        }
        Err(error) => {
            console::error(&format!("cannot start threads: {error}; try fewer `--workers`"));
            Status::Internal
        }
    }
}
