//! Pieces of messages.

use rbkind_diagnostics::nearest;
use rbkind_types::Name;

/// Among more names than this none is suggested, since each unknown one is compared with them all.
const MAX_CANDIDATES: usize = 500;

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A type or signature as its author would write it.
pub(crate) fn plainly(shown: impl ToString) -> String {
    shown.to_string().replace("Dynamic[top]", "untyped")
}

pub(crate) fn did_you_mean(near: Option<&str>) -> String {
    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}

/// The hint for a name that is not among the `registered`.
pub(crate) fn suggestion<'a>(
    wanted: Name,
    registered: impl ExactSizeIterator<Item = &'a Name>,
) -> String {
    if registered.len() > MAX_CANDIDATES {
        return String::new();
    }
    did_you_mean(nearest(wanted.as_str(), registered.map(|it| it.as_str())))
}
