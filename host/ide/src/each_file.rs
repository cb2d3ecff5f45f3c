//! Asking one question of every checked file.

use rbkind_classes::FileIndex;
use rbkind_project::{Crash, Session};

/// As [`Session::each_file`], with the session of each file's nearest Gemfile.
pub(crate) fn in_each_part<T: Send>(
    session: &Session,
    work: impl Fn(&Session, FileIndex) -> T + Sync,
) -> (Vec<T>, Vec<Crash>) {
    let (mut results, mut crashes) = (Vec::new(), Vec::<Crash>::new());
    let parts = session.each_part(|part, files| part.each_file(files, |file| work(part, file)));
    for (part_results, part_crashes) in parts {
        results.extend(part_results);
        for crash in part_crashes {
            if crashes.iter().all(|known| known.file != crash.file) {
                crashes.push(crash);
            }
        }
    }
    (results, crashes)
}
