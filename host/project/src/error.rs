//! What stops a run before it starts.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rbkind_diagnostics::{LineIndex, Position, nearest};

/// A fault in the command line, the configuration or the machine's set-up.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error("{}: no such file or folder", shown(.0))]
    MissingPath(PathBuf),
    #[error("{}{}: {message}", shown(path), place(*position))]
    Invalid { path: PathBuf, position: Option<Position>, message: String },
    #[error(
        "cannot find Ruby's core signatures, which come with the `rbs` gem. Looked in:\n{}\n\
         Install Ruby 3.0 or later, or run `gem install rbs`, or set `rbs_root` or RBKIND_RBS_ROOT \
         to a folder with core/ and stdlib/",
        .searched.iter().map(|it| format!("  {}", it.display())).collect::<Vec<_>>().join("\n")
    )]
    NoCoreSignatures { searched: Vec<PathBuf> },
    #[error(transparent)]
    Plugin(#[from] rbkind_sandbox::LoadError),
}

impl SetupError {
    pub(crate) fn in_file(path: &Path, message: impl Display) -> Self {
        Self::Invalid { path: path.to_owned(), position: None, message: message.to_string() }
    }

    pub(crate) fn at(path: &Path, text: &str, offset: Option<usize>, message: String) -> Self {
        let position = offset.map(|offset| LineIndex::new(text).position(offset as u32));
        Self::Invalid { path: path.to_owned(), position, message }
    }
}

/// "unknown KIND `name`", with the nearest of `known`.
pub(crate) fn unknown<'a>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    match nearest(name, known) {
        Some(meant) => format!("unknown {kind} `{name}`; did you mean `{meant}`?"),
        None => format!("unknown {kind} `{name}`"),
    }
}

/// Turns serde's "unknown field `a`, expected one of `b`, `c`" into a suggestion where it can.
pub(crate) fn with_suggestion(message: &str) -> String {
    let message = message.replace("unknown field", "unknown key");
    let message = message.replace("unknown variant", "unknown value");
    let mut quoted = message.split('`').skip(1).step_by(2);
    let suggestion = message.strip_prefix("unknown ").and_then(|rest| {
        let (kind, name) = (rest.split(' ').next()?, quoted.next()?);
        Some(unknown(kind, name, [nearest(name, quoted)?]))
    });
    suggestion.unwrap_or(message)
}

fn shown(path: &Path) -> String {
    match std::env::current_dir() {
        Ok(folder) => crate::paths::relative(&folder, &folder.join(path)),
        Err(_) => path.display().to_string(),
    }
}

fn place(position: Option<Position>) -> String {
    position.map_or_else(String::new, |Position { line, column }| format!(":{line}:{column}"))
}
