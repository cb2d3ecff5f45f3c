//! Comments that are addressed to the analyzer.

use rbkind_diagnostics::Span;
use ruby_prism as prism;

const PREFIXES: [&str; 2] = ["rbkind:", "rigor:"];

/// A comment that starts with `rbkind:` or `rigor:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DirectiveComment {
    /// The whole comment, from its `#`.
    pub span: Span,
    /// What follows the colon, trimmed: `disable call.wrong-arity`.
    pub text: Box<str>,
}

pub(crate) fn directives(parsed: &prism::ParseResult<'_>) -> Vec<DirectiveComment> {
    parsed.comments().filter_map(|comment| directive(&comment)).collect()
}

/// A directive may follow another tool's on the same line: `# :nodoc: # rbkind:disable all`.
fn directive(comment: &prism::Comment<'_>) -> Option<DirectiveComment> {
    let location = comment.location();
    let bytes = location.as_slice();
    if !bytes.starts_with(b"#") {
        return None;
    }
    let text = memchr::memchr_iter(b'#', bytes).find_map(|hash| {
        let after = bytes[hash + 1..].trim_ascii_start();
        PREFIXES.iter().find_map(|prefix| after.strip_prefix(prefix.as_bytes()))
    })?;
    let span = Span { start: location.start(), end: location.end() };
    Some(DirectiveComment { span, text: String::from_utf8_lossy(text).trim().into() })
}
