//! The parts of the tree that are too large for a node.

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use serde::{Deserialize, Serialize};

use super::{Callee, List, LocalId, NodeId};

/// A method call, operators and `a[i]` included; `not x` is a call of `!`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Call {
    pub receiver: Option<NodeId>,
    pub callee: Callee,
    /// The method's name, the operator, or the brackets with what is inside them.
    pub name_span: Span,
    pub arguments: List,
    /// A `Block` or a `BlockPass`.
    pub block: Option<NodeId>,
    pub flags: CallFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct CallFlags(u8);

bitflags::bitflags! {
    impl CallFlags: u8 {
        /// `&.`.
        const SAFE_NAVIGATION = 1;
        /// `a.b = c` or `a[i] = c`, whose value is the last argument.
        const ASSIGNMENT = 1 << 1;
    }
}

impl Call {
    /// `None` for `super`.
    pub fn name(&self) -> Option<Name> {
        if let Callee::Method(name) = self.callee { Some(name) } else { None }
    }
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Block {
    /// `|a,|` ends in an anonymous rest.
    pub params: Box<[Param]>,
    pub body: Option<NodeId>,
    /// The variables from outside that this block, or one inside it, assigns.
    pub assigns: Box<[LocalId]>,
    /// The variables from outside that this block, or one inside it, reads.
    pub reads: Box<[LocalId]>,
    /// The indices of the nodes inside it.
    pub(crate) extent: std::ops::Range<u32>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Def {
    pub name: Name,
    pub name_span: Span,
    /// The `self` of `def self.name`, or any other object.
    pub receiver: Option<NodeId>,
    pub params: Box<[Param]>,
    pub body: Option<NodeId>,
    /// It has no `return`, and always ends in `raise`, `fail`, `abort` or `exit`.
    pub never_returns: bool,
    /// It yields on every path, without asking whether there is a block.
    pub always_yields: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Param {
    pub kind: ParamKind,
    /// `None` if it is anonymous or destructured.
    pub local: Option<LocalId>,
    pub span: Span,
}

/// A keyword's name is that of its local.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum ParamKind {
    /// Before or after the optional ones.
    Required,
    /// `(a, b)`, with its `Destructure`.
    Destructured(NodeId),
    /// With its default value.
    Optional(NodeId),
    Rest,
    /// With its default value, if it is optional.
    Keyword(Option<NodeId>),
    KeywordRest,
    /// `**nil`.
    NoKeywords,
    Block,
    /// `...`.
    Forwarding,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Namespace {
    pub kind: NamespaceKind,
    /// The `Constant` that names it, or the object of `class << object`.
    pub path: NodeId,
    pub superclass: Option<NodeId>,
    pub body: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum NamespaceKind {
    Class,
    Module,
    SingletonClass,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Begin {
    pub body: Option<NodeId>,
    pub rescues: Box<[Rescue]>,
    pub otherwise: Option<NodeId>,
    pub ensure: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Rescue {
    pub exceptions: List,
    pub target: Option<NodeId>,
    pub body: Option<NodeId>,
}

/// A `when`, an `in` or their `else`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Arm {
    pub tests: List,
    /// The condition of `in … if`. That of `unless` is wrapped in a call of `!`.
    pub guard: Option<NodeId>,
    pub body: Option<NodeId>,
}
