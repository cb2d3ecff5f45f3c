//! Following a run from outside, as a progress bar does.

use std::fmt::Debug;

use rbkind_diagnostics::FileId;

/// A piece of work on one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    ParseRuby,
    ParseSignature,
    Infer,
}

/// Called from any worker.
pub trait Observer: Debug + Send + Sync {
    /// About how many steps on Ruby files a check will take.
    fn expect(&self, _steps: usize) {}

    /// The call is part of the step, so a panic in it is that file's [`Crash`](crate::Crash).
    fn begin(&self, step: Step, file: FileId);
}
