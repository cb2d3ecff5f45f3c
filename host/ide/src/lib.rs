//! Questions about a [`rbkind_project::Session`]'s inferred types, for the commands and the
//! language server.

mod annotate;
mod audit;
mod completion;
mod coverage;
mod definition;
mod plugin_filters;
mod sig_gen;
mod type_at;
mod verified;

pub use annotate::{LineType, line_types};
pub use audit::audit;
pub use completion::{Completion, CompletionKind, CompletionSite, completions};
pub use coverage::{Coverage, FileCoverage, coverage};
pub use definition::{definitions, uri_definition};
pub use plugin_filters::{FilterReport, plugin_filters};
pub use sig_gen::{Generated, generate_signatures};
pub use type_at::{TypeAt, type_at};
pub use verified::{VerifiedCall, VerifiedMethod, VerifiedTypes, verified_types};
