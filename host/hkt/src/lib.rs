//! Lightweight higher-kinded types: the payload grammar, the registry and the reducer.
//!
//! Text is parsed into an [`Expr`], which a [`Resolver`] turns into a type once every name is
//! known. A [`RegistryBuilder`] collects what each layer says about each URI and freezes into a
//! [`Registry`]. A [`Reducer`] evaluates applications against it.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod audit;
mod cycles;
mod expr;
mod overload;
mod payload;
mod reduce;
mod registry;
mod resolve;
mod rules;
mod wording;

pub use audit::{Audit, Dependent, Finding, IdlePreference, ImplClash, Status, Writer};
pub use cycles::cycles;
pub use expr::{
    BlockExpr, Expr, ExprKind, FieldExpr, FunctionExpr, MethodExpr, ParamExpr, ParamKind,
    VariableExpr,
};
pub use overload::{Overload, TypeParam};
pub use payload::{
    Directive, MAX_NESTING, NarrowingCondition, PayloadError, Word, Written, is_uri,
    parse_directive, parse_method_type, parse_type,
};
pub use reduce::{Event, Explanation, Limit, Memo, Reducer, Step};
pub use registry::{
    Body, Constructor, Definition, Impl, Layer, Plugin, Provenance, Registration, Registry,
    RegistryBuilder, Settings, Trait, Winner, alias_uri,
};
pub use resolve::{Names, Resolver, Scope};
pub use rules::{
    ARITY_MISMATCH, BUDGET_EXHAUSTED, INVALID_DIRECTIVE, INVALID_IMPL, MISSING_IMPL, RULES,
    UNKNOWN_URI, URI_CLASH,
};

/// Runs one level of a recursion whose depth the user decides, on more stack if little is left.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    const MARGIN: usize = 1 << 20;
    const SEGMENT: usize = 8 << 20;
    stacker::maybe_grow(MARGIN, SEGMENT, work)
}
