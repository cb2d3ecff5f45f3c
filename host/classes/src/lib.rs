//! What classes, methods and constants a program has: Ruby source and RBS, merged and frozen.
//!
//! [`Environment::new`] names every class (`namespaces`), runs the class bodies in a small
//! abstract interpreter (`load`), and decides which classes the project sees only a part of
//! (`ownership`). The result is a `model`, which `queries` read. What cannot be understood opens a
//! class, and is never reported. The files of gems take part as the `catalog` selects them.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod catalog;
mod environment;
mod load;
mod model;
mod namespaces;
mod ownership;
mod places;
mod plugins;
mod queries;

pub use catalog::{Catalog, CatalogIndex, LoadedGems, Outline, Provenance};
pub use environment::{Environment, ExternalCode};
pub use model::{Constant, Doubt, Lookup, Method, Source};
pub use places::{Body, DefContext, FileIndex, ScopeId, Site};
pub use plugins::{GivenLocal, Template};
pub use queries::{
    Absence, ConstantPlace, InstanceVariable, NameUsage, Roles, Vocabulary, Writer, words_of,
};
