//! Pieces of messages.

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
