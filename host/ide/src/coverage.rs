//! How much of a project the analysis can see into.

use std::collections::BTreeMap;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::FileId;
use rbkind_infer::UntypedOrigin;
use rbkind_project::{Crash, Session};
use rbkind_types::Type;

use crate::each_file::in_each_part;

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

impl FileCoverage {
    pub fn untyped(&self) -> usize {
        self.calls - self.typed
    }
}

pub fn coverage(session: &Session) -> Coverage {
    let (mut files, crashes) = in_each_part(session, of_file);
    files.sort_by_key(|it| it.file.path());
    Coverage { files, crashes }
}

fn of_file(session: &Session, index: FileIndex) -> FileCoverage {
    let file = session.project.environment().file(index).id;
    let mut tally =
        FileCoverage { file, calls: 0, typed: 0, guessed: 0, untyped_origins: BTreeMap::new() };
    let inspection = session.analysis().inspect(index);
    for call in inspection.calls().iter().filter(|call| call.has_explicit_receiver) {
        tally.calls += 1;
        if call.receiver.is_dynamic() || call.receiver == Type::TOP || call.receiver.is_bot() {
            let otherwise =
                if call.receiver.is_bot() { "code that is never reached" } else { "other" };
            let origin = call.untyped_origin.map_or(otherwise, describe);
            tally.guessed +=
                usize::from(call.receiver.is_dynamic() && call.receiver != Type::UNTYPED);
            *tally.untyped_origins.entry(origin).or_default() += 1;
        } else {
            tally.typed += 1;
        }
    }
    tally
}

fn describe(origin: UntypedOrigin) -> &'static str {
    match origin {
        UntypedOrigin::Result(_) => "a method's result",
        UntypedOrigin::Parameter(_) => "a parameter",
        UntypedOrigin::InstanceVariable(_) => "an instance variable",
        UntypedOrigin::Destructuring => "a value taken apart",
        UntypedOrigin::Constant => "an unknown constant",
        UntypedOrigin::GlobalOrClassVariable => "a global or class variable",
        UntypedOrigin::BlockResult => "a block's result",
        UntypedOrigin::SelfValue => "an unknown self",
        UntypedOrigin::Other => "another expression",
    }
}
