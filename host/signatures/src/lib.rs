//! RBS loaded into class tables.
//!
//! Each [`SignatureFile`] is parsed by itself, in parallel, into a small unresolved form. A
//! [`LibraryBuilder`] merges the files with the plugins' overlays and freezes into a [`Library`],
//! which resolves a method only when it is first asked for.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod class;
mod file;
mod index;
mod library;
mod members;
mod rules;

pub use class::{Ancestor, ClassParam, ClassSignature};
pub use file::{MAX_NESTING, Origin, SignatureFile};
pub use library::{Contract, Library, LibraryBuilder, Override, Resolution};
pub use members::{MethodSignature, NarrowingDirective, Subject};
pub use rbkind_hkt::{NarrowingCondition, Overload, PayloadError, Settings, TypeParam};
pub use rules::{INVALID, RULES, SYNTAX_ERROR};
