//! A plugin's text, made fit to show.

use std::sync::Arc;

pub(crate) use rbkind_types::is_unprintable;

const MAX_LINE_CHARS: usize = 1000;

/// One line of bounded length, with control characters spelt out.
pub(crate) fn printable(text: &str) -> String {
    let mut line = String::new();
    let mut chars = text.chars();
    for c in chars.by_ref().take(MAX_LINE_CHARS) {
        if is_unprintable(c) {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    if chars.next().is_some() {
        line.push('…');
    }
    line
}

/// A file's bytes as the text that locations count in.
pub(crate) fn decode(bytes: &[u8]) -> Arc<str> {
    String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)).into()
}
