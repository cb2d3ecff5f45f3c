//! Files that are named as Ruby, but need not parse: templates, fixtures and a tool's test inputs.

use rbkind_diagnostics::FileId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sources::RubyFile;

/// Fewer broken files than this may well be mistakes, or one bad merge.
const MIN_BROKEN_IN_FOLDER: usize = 20;

/// The files that do not parse, and are taken for samples: by their names, or because most files in
/// a folder above them do not parse either.
pub(crate) fn unparsed_samples(files: &[RubyFile]) -> FxHashSet<FileId> {
    let broken = || files.iter().filter(|it| it.source.has_errors()).map(|it| it.source.id);
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    broken().flat_map(folders_above).for_each(|folder| *counts.entry(folder).or_default() += 1);
    counts.retain(|folder, &mut count| {
        let inside = files.iter().filter(|it| it.source.id.path().starts_with(folder));
        count >= MIN_BROKEN_IN_FOLDER && count * 4 >= inside.count() * 3
    });
    let is_among_samples = |file| folders_above(file).any(|folder| counts.contains_key(folder));
    broken().filter(|&file| file.is_sample() || is_among_samples(file)).collect()
}

/// What stands in for the syntax errors of the checked ones.
pub(crate) fn notice(files: &[RubyFile], samples: &FxHashSet<FileId>) -> Option<String> {
    let checked = files.iter().filter(|file| file.is_checked).map(|file| file.source.id);
    let mut skipped = checked.filter(|file| samples.contains(file));
    let first = skipped.next()?;
    Some(match skipped.count() {
        0 => {
            format!("{first} does not parse, so it is taken for a template or fixture and skipped")
        }
        more => format!(
            "{first} and {more} more do not parse, so they are taken for templates or fixtures \
             and skipped"
        ),
    })
}

/// Each with its last slash.
fn folders_above(file: FileId) -> impl Iterator<Item = &'static str> {
    let path = file.path();
    path.match_indices('/').map(|(at, _)| &path[..=at]).filter(|it| !it.ends_with("../"))
}
