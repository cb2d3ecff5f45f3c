//! Lightweight higher-kinded types: the payload grammar, the registry and the reducer.
//!
//! Text is parsed into an [`Expr`], which a [`Resolver`] turns into a type once every name is
//! known. A [`RegistryBuilder`] collects what each layer says about each URI and freezes into a
//! [`Registry`]. A [`Reducer`] evaluates applications against it.

mod audit;
mod cycles;
mod expr;
mod overload;
mod payload;
mod reduce;
mod registry;
mod resolve;
mod rules;

pub use audit::{Audit, Dependent, Finding, ImplClash, Status, Writer};
pub use cycles::cyclic_nodes;
pub use expr::{
    BlockExpr, Expr, ExprKind, FieldExpr, FunctionExpr, MethodExpr, ParamExpr, ParamKind,
    VariableExpr,
};
pub use overload::{Overload, TypeParam};
pub use payload::{
    Directive, MAX_NESTING, Moment, PayloadError, Word, Written, is_uri, parse_directive,
    parse_method_type, parse_type, unescape,
};
pub use reduce::{Event, Explanation, Limit, Memo, Reducer, Step};
pub use registry::{
    Body, Constructor, DEFAULT_FUEL, Definition, Impl, Layer, Plugin, Provenance, Registration,
    Registry, RegistryBuilder, Settings, Trait, alias_uri,
};
pub use resolve::{Names, Resolver, Scope};
pub use rules::{
    ARITY_MISMATCH, BUDGET_EXHAUSTED, INVALID_DIRECTIVE, INVALID_IMPL, MISSING_IMPL, RULES,
    UNKNOWN_URI, URI_CLASH,
};

/// `1 argument`, `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A type or signature as its author would write it.
fn plainly(shown: impl ToString) -> String {
    shown.to_string().replace("Dynamic[top]", "untyped")
}

/// Runs one level of a recursion whose depth the user decides, on more stack if little is left.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    const MARGIN: usize = 1 << 20;
    const SEGMENT: usize = 8 << 20;
    stacker::maybe_grow(MARGIN, SEGMENT, work)
}
