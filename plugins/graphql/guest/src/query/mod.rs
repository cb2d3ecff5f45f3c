//! A query: parsed, validated against the schema, and turned into the type of its result.

mod arguments;
mod collect;
mod document;
mod holes;
mod kinship;
mod references;
mod result;
mod validate;

use rbkind_sdk::{Finding, HOLE, Place};

pub use document::{Document, Operation};
pub use holes::Holes;
pub use kinship::is_for_schema;
pub use result::Typer;

use crate::schema::Schema;
use crate::syntax::{Dialect, Problem, check_nesting};

/// More than this many in one query would only bury the first.
const MAX_PROBLEMS: usize = 20;
/// A longer query would use up a callback's fuel, so it counts as one that cannot be seen.
const MAX_BYTES: usize = 100 << 10;
const MAX_TOKENS: usize = 20_000;

/// The document, if it can be checked and nothing is wrong with it.
pub fn read(schema: &Schema<'_>, text: &str, dialect: Dialect) -> Result<Document, Vec<Problem>> {
    check_nesting(text, dialect).map_err(|problem| vec![problem])?;
    if is_too_long(text) {
        return Err(Vec::new());
    }
    // What is interpolated may be the very syntax that is missing.
    let document = Document::parse(text, dialect)
        .map_err(|problem| Vec::from_iter((!text.contains(HOLE)).then_some(problem)))?;
    let problems = validate::validate(schema, &document, dialect);
    if problems.is_empty() { Ok(document) } else { Err(problems) }
}

fn is_too_long(text: &str) -> bool {
    text.len() > MAX_BYTES || rough_token_count(text) > MAX_TOKENS
}

/// Words and punctuation, those in strings and comments too.
fn rough_token_count(text: &str) -> usize {
    let mut was_in_word = false;
    let starts_token = |byte: &u8| {
        let is_in_word = byte.is_ascii_alphanumeric() || b"_.".contains(byte);
        let continues_word = std::mem::replace(&mut was_in_word, is_in_word) && is_in_word;
        !continues_word && !byte.is_ascii_whitespace()
    };
    text.bytes().filter(starts_token).count()
}

/// `argument` is the position of the query among a call's arguments, counting its keywords too.
pub fn findings(problems: Vec<Problem>, argument: usize) -> Vec<Finding> {
    let findings = problems.into_iter().take(MAX_PROBLEMS).map(|Problem { message, at }| {
        Finding::error("invalid-query", message).at(Place::InsideArgument(argument, at))
    });
    findings.collect()
}
