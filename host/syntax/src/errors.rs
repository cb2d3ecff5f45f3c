//! What is reported about a file that cannot be read as Ruby.

use rbkind_diagnostics::{Diagnostic, FileId, Rule, Severity, Span};
use ruby_prism as prism;

/// No tree is deeper than this many expressions, so a recursive walk over one is bounded.
pub const MAX_DEPTH: usize = 5_000;

/// The errors after the first few are nearly always its echoes.
const MAX_ERRORS: usize = 3;

pub static SYNTAX_ERROR: Rule = Rule {
    id: "syntax.error",
    severity: Severity::Error,
    documentation: "A Ruby file does not parse. At most three errors are shown, nothing else is \
        reported in that file, and the classes that it defines may have any method until it is \
        mended.",
    example: "```ruby lib/a.rb\ntotal = (1 + ) # expect: syntax.error\n```\n",
};

pub static TOO_DEEP: Rule = Rule {
    id: "input.too-deep",
    severity: Severity::Error,
    documentation: "An expression is nested more than 5,000 levels deep. Each term of a sum, link \
        of a call chain and `elsif` is one level. Nothing else is reported in that file: split the \
        expression, or exclude the file if it is generated. An example is too long to print, but this \
        writes one:\n\n```sh\nruby -e 'puts \"1\" + \" + 1\" * 6000' > sum.rb\n```",
    example: "",
};

pub(crate) fn report(
    file: FileId,
    parsed: &prism::ParseResult<'_>,
    cut_off: Option<Span>,
) -> Vec<Diagnostic> {
    let length = parsed.source().len();
    let place = |error: &prism::Diagnostic<'_>| {
        let location = error.location();
        let clamp = |offset: u32| (offset as usize).min(length);
        Span::new(clamp(location.start()), clamp(location.end()))
    };
    let gave_up = || parsed.errors().find(|error| error.message() == b"nesting too deep");
    if let Some(span) = cut_off.or_else(|| gave_up().map(|error| place(&error))) {
        let message = format!("this code is nested more than {MAX_DEPTH} levels deep");
        let start = Span { start: span.start, end: span.start };
        return vec![Diagnostic::new(&TOO_DEEP, file.at(start), message)];
    }

    let line = |span: Span| parsed.line_offsets().partition_point(|&start| start <= span.start);
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    for error in parsed.errors() {
        let span = place(&error);
        if is_harmless_match(error.message(), &parsed.source()[span.range()]) {
            continue;
        }
        if diagnostics.iter().all(|earlier| line(earlier.location.span) != line(span)) {
            let message = String::from_utf8_lossy(error.message());
            diagnostics.push(Diagnostic::new(&SYNTAX_ERROR, file.at(span), message));
        }
        if diagnostics.len() == MAX_ERRORS {
            break;
        }
    }
    diagnostics
}

/// Prism takes `value => pattern` for a jump, and so refuses a `begin` that has one and is used as a
/// value. Ruby runs it.
fn is_harmless_match(message: &[u8], code: &[u8]) -> bool {
    let first_word = code.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').next();
    message == b"unexpected void value expression"
        && !matches!(first_word, Some(b"return" | b"break" | b"next" | b"redo" | b"retry"))
}
