//! Ruby source, parsed by Prism and lowered into a compact tree.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod archive;
mod comments;
mod declarations;
mod erb;
mod errors;
mod excerpt;
mod inline;
mod lower;
mod parameters;
mod source_file;
#[cfg(test)]
mod tests;
mod tree;

use rbkind_diagnostics::Rule;

pub use comments::DirectiveComment;
pub use declarations::{
    ConstantWrite, Declarations, Factory, NamespaceIndex, Nested, Reflection, VariableWrite,
    WrittenObject, is_mutator,
};
pub use errors::{MAX_DEPTH, SYNTAX_ERROR, TOO_DEEP};
pub use inline::{Assertion, InlineItem, InlineRbs, MappedText};
pub use source_file::{STACK_SIZE, SourceFile};
pub use tree::*;

pub static RULES: &[&Rule] = &[&SYNTAX_ERROR, &TOO_DEEP];
