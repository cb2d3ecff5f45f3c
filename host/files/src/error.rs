//! A fault at a place in a file, and its wording.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rbkind_diagnostics::{LineIndex, Position, nearest};

use crate::paths::shown;

/// A file that cannot be read, or does not hold what it must.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {message}", shown(path), place(*position))]
pub struct InvalidFile {
    pub path: PathBuf,
    pub position: Option<Position>,
    pub message: String,
}

impl InvalidFile {
    pub fn new(path: &Path, message: impl Display) -> Self {
        Self { path: path.to_owned(), position: None, message: message.to_string() }
    }

    /// At a byte offset in `text`, the file's contents.
    pub fn at(path: &Path, text: &str, offset: Option<usize>, message: String) -> Self {
        let position = offset.map(|offset| LineIndex::new(text).position(offset as u32));
        Self { path: path.to_owned(), position, message }
    }

    /// For a syntax error in `text`. Such a space comes from copying a web page, and cannot be seen.
    pub fn naming_no_break_space(mut self, text: &str) -> Self {
        let line = self.position.and_then(|it| text.lines().nth(it.line.checked_sub(1)? as usize));
        if line.is_some_and(|it| it.contains('\u{a0}')) {
            self.message += "; this line has a no-break space, which is not read as a space";
        }
        self
    }
}

/// "unknown KIND `name`", with the nearest of `known`.
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match nearest(name, known) {
        Some(meant) => format!("unknown {kind} `{name}`; did you mean `{meant}`?"),
        None => format!("unknown {kind} `{name}`"),
    }
}

/// Turns serde's "unknown field `a`, expected one of `b`, `c`" into a suggestion where it can.
pub fn with_suggestion(message: &str) -> String {
    let message = message.replace("unknown field", "unknown key");
    let message = message.replace("unknown variant", "unknown value");
    let mut quoted = message.split('`').skip(1).step_by(2);
    let suggestion = message.strip_prefix("unknown ").and_then(|rest| {
        let (kind, name) = (rest.split(' ').next()?, quoted.next()?);
        Some(unknown(kind, name, [nearest(name, quoted)?]))
    });
    suggestion.unwrap_or(message)
}

fn place(position: Option<Position>) -> String {
    position.map_or_else(String::new, |Position { line, column }| format!(":{line}:{column}"))
}
