//! How much of a project the analysis can see into.

use std::collections::BTreeMap;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::FileId;
use rbkind_project::{Crash, Session};
use rbkind_types::Type;

pub struct Coverage {
    pub files: Vec<FileCoverage>,
    pub crashes: Vec<Crash>,
}

/// Only calls with an explicit receiver count.
pub struct FileCoverage {
    pub file: FileId,
    pub calls: usize,
    /// Those whose receiver has a verified type.
    pub typed: usize,
    /// Those of the others for which there is a best guess.
    pub guessed: usize,
    /// How many untyped receivers came from each kind of source.
    pub untyped_origins: BTreeMap<&'static str, usize>,
}

impl Coverage {
    pub fn calls(&self) -> usize {
        self.files.iter().map(|file| file.calls).sum()
    }

    pub fn typed(&self) -> usize {
        self.files.iter().map(|file| file.typed).sum()
    }

    pub fn guessed(&self) -> usize {
        self.files.iter().map(|file| file.guessed).sum()
    }

    /// The sources of untyped receivers over all files, the largest first.
    pub fn untyped_origins(&self) -> Vec<(&'static str, usize)> {
        let mut totals = BTreeMap::new();
        for (&origin, count) in self.files.iter().flat_map(|file| &file.untyped_origins) {
            *totals.entry(origin).or_default() += count;
        }
        let mut totals = Vec::from_iter(totals);
        totals.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        totals
    }
}

pub fn coverage(session: &Session) -> Coverage {
    let (mut files, mut crashes) = (Vec::new(), Vec::<Crash>::new());
    for part in session.each_part(of_files) {
        files.extend(part.files);
        let new =
            part.crashes.into_iter().filter(|it| crashes.iter().all(|known| known.file != it.file));
        crashes.extend(Vec::from_iter(new));
    }
    files.sort_by_key(|it| it.file.path());
    Coverage { files, crashes }
}

fn of_files(session: &Session, files: &[FileIndex]) -> Coverage {
    let (files, crashes) = session.each_file(files, |index| {
        let file = session.project.environment().file(index).id;
        let mut tally =
            FileCoverage { file, calls: 0, typed: 0, guessed: 0, untyped_origins: BTreeMap::new() };
        let inspection = session.analysis().inspect(index);
        for call in inspection.calls().iter().filter(|call| call.has_explicit_receiver) {
            tally.calls += 1;
            if call.receiver.is_dynamic() || call.receiver == Type::TOP || call.receiver.is_bot() {
                let otherwise =
                    if call.receiver.is_bot() { "code that is never reached" } else { "other" };
                let origin = call.untyped_origin.unwrap_or(otherwise);
                tally.guessed +=
                    usize::from(call.receiver.is_dynamic() && call.receiver != Type::UNTYPED);
                *tally.untyped_origins.entry(origin).or_default() += 1;
            } else {
                tally.typed += 1;
            }
        }
        tally
    });
    Coverage { files, crashes }
}
