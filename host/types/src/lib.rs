//! The type lattice: interned types, their normal forms, subtyping, display and erasure.
//!
//! [`Type`] and its constructors are purely structural. Questions that depend on what a class
//! inherits are asked of a [`Lattice`], which reads the program through a [`Hierarchy`].

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod abridge;
mod callable;
mod construct;
mod disjoint;
mod display;
mod erase;
mod hierarchy;
mod integers;
mod interner;
mod kind;
mod lattice;
mod member;
mod name;
mod refinement;
mod shape;
mod substitute;
mod subtype;
mod table;
mod traverse;
mod unify;
mod union;
mod verdict;

pub use callable::{BlockParam, Callable, Keyword, Params};
pub use display::is_unprintable;
pub use hierarchy::{Ancestry, Hierarchy, Member, Variance};
pub use integers::IntRange;
pub use interner::Type;
pub use kind::{Conditional, FloatBits, Kind, Quantified, Term, Test};
pub use lattice::Lattice;
pub use member::{Side, Visibility};
pub use name::Name;
pub use refinement::Refinement;
pub use shape::{Field, Shape};
pub use substitute::Substitution;
pub use unify::Unifier;
pub use verdict::Verdict;
