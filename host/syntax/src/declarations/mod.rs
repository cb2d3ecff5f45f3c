//! What one file declares, as far as the file alone can tell.
//!
//! It is gathered while files are parsed in parallel, so that building the class model, which is
//! serial, never has to walk an ordinary method's body.

mod gather;
mod reflection;

use rbkind_types::Name;
pub use reflection::{Factory, Reflection, is_mutator};
use serde::{Deserialize, Serialize};

use crate::{DefId, NodeId};

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Declarations {
    /// The full names of the file's classes and modules. Which `A` a nested `class A::B` means
    /// depends on other files, so each candidate is listed.
    pub classes: Vec<Name>,
    /// Every `class`, `module` and `class << x`, outer ones first.
    pub namespaces: Vec<Nested<NodeId>>,
    pub constants: Vec<Nested<ConstantWrite>>,
    /// The namespace around each def, by [`DefId::index`].
    pub def_namespaces: Vec<Option<NamespaceIndex>>,
    /// The defs whose own code can change a class when they run.
    pub reflective_defs: Vec<DefId>,
    /// The calls in each def that may reach a macro: on `self`, its class, a constant or a
    /// parameter, or with `self` as an argument. `super` has the def's own name.
    pub near_calls: Vec<(DefId, Name)>,
    pub variable_writes: Vec<Nested<VariableWrite>>,
    /// The constants and instance variables that are changed in place: `NAMES << :x`.
    pub mutated: Vec<Name>,
    /// The first two names of each constant path, distinct.
    pub constant_paths: Vec<(Name, Name)>,
}

/// A position in [`Declarations::namespaces`].
pub type NamespaceIndex = u32;

/// Something with the namespace that is written around it; `None` at the top level.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Nested<T> {
    pub item: T,
    pub namespace: Option<NamespaceIndex>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct ConstantWrite {
    pub target: NodeId,
    /// `None` for one target of several.
    pub value: Option<NodeId>,
}

/// A write to an instance variable.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct VariableWrite {
    /// The variable; or, for `instance_variable_set`, the expression that names it.
    pub variable: NodeId,
    /// The assignment, or the call.
    pub node: NodeId,
    pub def: Option<DefId>,
    pub object: WrittenObject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum WrittenObject {
    /// The `self` of the def or the class body.
    This,
    /// The `self` of a block outside any def, which is whatever its receiver makes it.
    BlockSelf,
    /// The receiver of an `instance_eval` or an `instance_variable_set`.
    Other,
}
