//! A fault in rbkind costs the file that it was working on, and no more.

use rbkind_classes::FileIndex;
use rbkind_diagnostics::FileId;

use crate::files::Files;
use crate::{Project, Session, Step, workers};

/// A panic, and the file that it cost.
#[derive(Clone, Debug)]
pub struct Crash {
    pub file: FileId,
    pub message: String,
}

impl Files<'_> {
    /// All work on one file goes through here.
    pub(crate) fn guard<T>(
        self,
        step: Step,
        file: FileId,
        work: impl FnOnce() -> T,
    ) -> Result<T, Crash> {
        let observed = || {
            self.options.observers.iter().for_each(|observer| observer.begin(step, file));
            work()
        };
        workers::guard(observed).map_err(|message| Crash { file, message })
    }
}

impl Project {
    /// The files that were lost while the project was loaded.
    pub fn crashes(&self) -> Vec<Crash> {
        let in_class_body = |file| Crash { file, message: "panicked in a class body".to_owned() };
        let mut crashes = self.crashes_while_parsing();
        crashes.extend(self.environment().crashed_files().map(in_class_body));
        crashes
    }

    pub(crate) fn crashes_while_parsing(&self) -> Vec<Crash> {
        let in_ruby = self.sources.files.iter().filter_map(|file| file.crash.as_ref());
        in_ruby.chain(&self.externals.crashes).cloned().collect()
    }
}

impl Session<'_> {
    /// Runs `work`, which infers types in `file`.
    pub fn guard<T>(&self, file: FileIndex, work: impl FnOnce() -> T) -> Result<T, Crash> {
        self.project.files().guard(Step::Infer, self.project.environment().file(file).id, work)
    }
}
