//! What is wrong with a manifest, where, and what to do about it.

use rbkind_diagnostics::{FileId, LineIndex, Location, Position, Span, nearest};

#[derive(Debug, thiserror::Error)]
#[error(
    "{}:{}:{}: {cause}{}",
    location.file,
    position.line,
    position.column,
    cure.as_ref().map(|cure| format!("; {cure}")).unwrap_or_default()
)]
pub struct ManifestError {
    pub location: Location,
    pub position: Position,
    pub cause: String,
    pub cure: Option<String>,
}

impl ManifestError {
    pub(crate) fn new(location: Location, text: &str, cause: String, cure: Option<String>) -> Self {
        let position = LineIndex::new(text).position(location.span.start);
        Self { location, position, cause, cure }
    }

    pub(crate) fn from_toml(file: FileId, text: &str, error: &toml::de::Error) -> Self {
        let location = file.at(error.span().map(Span::from).unwrap_or_default());
        let message = error.message();
        let (cause, cure) = if message.starts_with("unknown field") {
            unknown_key(message)
        } else if let Some(key) = message.strip_prefix("missing field ") {
            (format!("the key {key} is missing"), Some("add it to this table".to_owned()))
        } else if message.contains("recursion") {
            ("its tables or lists are nested too deeply".to_owned(), None)
        } else {
            (in_toml_words(message), None)
        };
        Self::new(location, text, cause, cure)
    }
}

/// serde names Rust's types, which a manifest's author does not see.
fn in_toml_words(message: &str) -> String {
    const WORDS: [(&str, &str); 6] = [
        ("expected u8", "expected a whole number from 0 to 255"),
        ("expected a sequence", "expected a list"),
        ("expected a map", "expected a table"),
        ("type: sequence", "type: list"),
        ("type: map", "type: table"),
        ("unknown variant", "unknown value"),
    ];
    WORDS.iter().fold(message.to_owned(), |message, (rust, toml)| message.replace(rust, toml))
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`".
fn unknown_key(message: &str) -> (String, Option<String>) {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let key = quoted.next().unwrap_or_default();
    let known: Vec<_> = quoted.collect();
    let cure = match nearest(key, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the keys here are {}", known.join(", ")),
    };
    (format!("unknown key `{key}`"), Some(cure))
}
