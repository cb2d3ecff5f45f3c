//! Questions about inferred types, for the commands and the language server.

mod annotate;
mod audit;
mod completion;
mod coverage;
mod definition;
mod type_at;

pub use annotate::LineType;
pub use completion::{Completion, CompletionKind, CompletionSite};
pub use coverage::{Coverage, FileCoverage};
pub(crate) use definition::class_named;
pub use type_at::TypeAt;
