//! The grammar of annotations and of the types in manifests.
//!
//! What `:`, `?` or `[` means depends on its neighbours, so there is no separate lexer.

mod cursor;
mod directives;
mod functions;
mod literals;
mod types;
mod written;

use rbkind_diagnostics::{Diagnostic, Location, Rule, Span};
use rbkind_types::Name;

use crate::{Expr, INVALID_DIRECTIVE, MethodExpr};
use cursor::Parser;
pub use directives::{Directive, NarrowingCondition};
pub use written::Written;

/// How deep a payload may nest.
pub const MAX_NESTING: usize = 200;

/// A fault in a payload.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct PayloadError {
    pub rule: &'static Rule,
    /// Counted from the start of the payload.
    pub span: Span,
    pub message: String,
}

impl PayloadError {
    pub fn invalid(span: Span, message: impl Into<String>) -> Self {
        Self { rule: &INVALID_DIRECTIVE, span, message: message.into() }
    }

    /// The finding, for a payload that stands at `payload`.
    pub fn at(&self, payload: Location) -> Diagnostic {
        // A manifest's escapes or a guest's generated text can leave nothing to underline.
        let span = Some(payload.span.within(self.span)).filter(|it| it.start < it.end);
        Diagnostic::new(self.rule, payload.file.at(span.unwrap_or(payload.span)), &self.message)
    }
}

/// A name with its place in the payload.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

type Parsed<T> = Result<T, PayloadError>;

pub fn parse_type(text: &str) -> Result<Expr, PayloadError> {
    Parser::new(text).whole(Parser::block_scalar)
}

/// One or more overloads, separated by `|`.
pub fn parse_method_type(text: &str) -> Result<Vec<MethodExpr>, PayloadError> {
    Parser::new(text).whole(Parser::overloads)
}

/// Reads what stands between an annotation's delimiters. `None` if it is meant for another tool.
pub fn parse_directive(text: &str) -> Option<Result<Directive, PayloadError>> {
    Parser::new(text).directive()
}

/// Whether `text` has the form `author::name`. A capital would make it the name of a class.
pub fn is_uri(text: &str) -> bool {
    let is_segment = |it: &str| !it.is_empty() && it.chars().all(cursor::is_word_char);
    text.contains("::")
        && !text.trim_start_matches('_').starts_with(|c: char| c.is_uppercase())
        && !text.starts_with(|c: char| c.is_ascii_digit())
        && text.split("::").all(is_segment)
}

pub(crate) fn check_uri(uri: Word) -> Parsed<()> {
    let text = uri.name.as_str();
    if is_uri(text) {
        return Ok(());
    }
    let cure = if text.contains("::") {
        "write it in lower case, as `author::name`".to_owned()
    } else {
        format!("it needs an author and `::`, as in `my_app::{text}`")
    };
    Err(PayloadError::invalid(uri.span, format!("`{text}` is not a URI: {cure}")))
}
