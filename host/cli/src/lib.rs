//! The `rbkind` command. It is a library too, so that tests can run Markdown [`cases`].

mod arguments;
pub mod cases;
mod commands;
mod console;
mod output;
mod status;

use clap::Parser;
use rbkind_project::workers;

use crate::arguments::Arguments;
pub use crate::status::Status;

/// Does what the process's arguments say.
pub fn run() -> Status {
    let Arguments { command, common } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            error.print().ok();
            return if error.use_stderr() { Status::Usage } else { Status::Clean };
        }
    };
    match workers::run(common.workers, || command.run(&common)) {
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
