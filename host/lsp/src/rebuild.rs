//! Rebuilding the project in the background, while a provisional one answers.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, after, never};
use rbkind_project::{Project, workers};

/// How long the typing must pause before the work starts.
const PAUSE: Duration = Duration::from_millis(150);

#[derive(Default)]
pub(crate) struct BackgroundRebuild {
    /// At most one is under way, so that the other workers are free for edits.
    result: Option<Receiver<Result<Project, String>>>,
    /// Nothing has changed since the last one was started.
    is_current: bool,
}

impl BackgroundRebuild {
    /// Fires when it is time to [`BackgroundRebuild::start`].
    pub(crate) fn due(&self, project: Option<&Project>) -> Receiver<Instant> {
        let is_needed = !self.is_current && project.is_some_and(Project::is_provisional);
        if is_needed && self.result.is_none() { after(PAUSE) } else { never() }
    }

    pub(crate) fn start(&mut self, project: &Project) {
        *self = Self { result: Some(workers::spawn(project.rebuild_task())), is_current: true };
    }

    pub(crate) fn invalidate(&mut self) {
        self.is_current = false;
    }

    pub(crate) fn result(&self) -> Receiver<Result<Project, String>> {
        self.result.clone().unwrap_or_else(never)
    }

    /// Takes note that the result has come, and gives it back if it is still of use.
    pub(crate) fn finish(&mut self, rebuilt: Option<Project>) -> Option<Project> {
        self.result = None;
        if self.is_current {
            return rebuilt;
        }
        workers::spawn(move || drop(rebuilt));
        None
    }
}
