//! Running the binary under test.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

/// Only there to end a hang, so it allows for a busy machine.
const DEADLINE: Duration = Duration::from_secs(120);
const POLL_INTERVAL: Duration = Duration::from_millis(3);

pub(super) struct Runner<'a> {
    pub(super) binary: &'a Path,
    pub(super) folder: &'a Path,
    pub(super) environment: &'a BTreeMap<String, String>,
    /// All that has been written to standard error.
    pub(super) log: RefCell<String>,
}

pub(super) struct Finished {
    /// `None` after a signal.
    pub(super) code: Option<i32>,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

impl Runner<'_> {
    pub(super) fn run(&self, arguments: &[&str]) -> Result<Finished> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut child = Command::new(self.binary)
            .args(arguments)
            .current_dir(self.folder)
            .env("NO_COLOR", "1")
            .envs(self.environment)
            .stdin(Stdio::null())
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?)
            .spawn()?;
        let Some(status) = wait_or_kill(&mut child)? else {
            bail!("rbkind {}: no answer in {DEADLINE:?}", arguments.join(" "));
        };
        let (stdout, stderr) = (contents(stdout)?, contents(stderr)?);
        self.log.borrow_mut().push_str(&stderr);
        Ok(Finished { code: status.code(), stdout, stderr })
    }
}

/// `None` if the child outlasted the deadline.
pub(crate) fn wait_or_kill(child: &mut Child) -> std::io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    while started.elapsed() < DEADLINE {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    child.kill().and_then(|()| child.wait()).map(|_| None)
}

fn contents(mut file: std::fs::File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
