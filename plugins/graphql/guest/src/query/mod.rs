//! A query: parsed, validated against the schema, and turned into the type of its result.

mod arguments;
mod collect;
mod document;
mod references;
mod result;
mod validate;

use rbkind_sdk::{Finding, Place};

pub use document::{Document, Operation};
pub use result::Typer;

use crate::schema::Schema;
use crate::syntax::{Dialect, Problem, check_nesting};

/// More than this many in one query would only bury the first.
const MAX_PROBLEMS: usize = 20;
/// A longer query would use up a callback's fuel, so it counts as one that cannot be seen.
const MAX_BYTES: usize = 100 << 10;

/// The document, if it can be checked and nothing is wrong with it.
pub fn read(schema: &Schema<'_>, text: &str, dialect: Dialect) -> Result<Document, Vec<Problem>> {
    check_nesting(text, dialect).map_err(|problem| vec![problem])?;
    if text.len() > MAX_BYTES {
        return Err(Vec::new());
    }
    let document = Document::parse(text, dialect).map_err(|problem| vec![problem])?;
    let problems = validate::validate(schema, &document, dialect);
    if problems.is_empty() { Ok(document) } else { Err(problems) }
}

/// `argument` is the position of the query among a call's arguments, counting its keywords too.
pub fn findings(problems: Vec<Problem>, argument: usize) -> Vec<Finding> {
    let findings = problems.into_iter().take(MAX_PROBLEMS).map(|Problem { message, at }| {
        Finding::error("invalid-query", message).at(Place::InsideArgument(argument, at))
    });
    findings.collect()
}
