//! Questions about a [`rbkind_project::Session`]'s inferred types, for the commands and the
//! language server.

mod annotate;
mod audit;
mod completion;
mod coverage;
mod definition;
mod each_file;
mod inlay_hints;
mod plugin_filters;
mod quick_fix;
mod sig_gen;
mod type_at;
mod untyped_sources;
mod verified;

pub use annotate::{LineType, line_types};
pub use audit::audit;
pub use completion::{Completion, CompletionKind, CompletionSite, completions};
pub use coverage::{Coverage, FileCoverage, coverage};
pub use definition::{definitions, uri_definition};
pub use inlay_hints::{HintKind, InlayHint, inlay_hints};
pub use plugin_filters::{FilterReport, plugin_filters};
pub use quick_fix::{QuickFix, quick_fix};
pub use sig_gen::{Generated, generate_signatures};
pub use type_at::{TypeAt, type_at};
pub use untyped_sources::{UntypedSource, untyped_sources};
pub use verified::{VerifiedCall, VerifiedMethod, VerifiedTypes, verified_types};
