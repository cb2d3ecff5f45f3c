//! The types inside one file, for hovers, annotations and coverage.

use rbkind_diagnostics::{Location, Span};
use rbkind_signatures::Override;
use rbkind_syntax::{NodeId, Param};
use rbkind_types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Inspection {
    pub(crate) nodes: FxHashMap<NodeId, (Span, Type)>,
    pub(crate) hiding_nil: FxHashSet<NodeId>,
    /// A loop's body is walked more than once, so a later entry replaces an earlier one.
    pub(crate) params: FxHashMap<Span, Type>,
    pub(crate) calls: Vec<CallRecord>,
    /// Each call that an override decided, with the place and the receiver of that override.
    pub(crate) overrides: Vec<(NodeId, Location, Type)>,
}

#[derive(Clone, Debug)]
pub struct CallRecord {
    pub node: NodeId,
    pub receiver: Type,
    pub has_explicit_receiver: bool,
    pub untyped_origin: Option<UntypedOrigin>,
    pub definitions: Vec<Location>,
    /// The result as it was declared, if that had applications to reduce.
    pub unreduced: Option<Type>,
}

/// The expression at which an untyped receiver first lost its type.
#[derive(Clone, Copy, Debug)]
pub enum UntypedOrigin {
    /// Of this call.
    Result(NodeId),
    /// Of a method or a block, with the place where it is read.
    Parameter(NodeId),
    InstanceVariable(NodeId),
    Destructuring,
    Constant,
    GlobalOrClassVariable,
    BlockResult,
    SelfValue,
    Other,
}

impl Inspection {
    pub fn type_of(&self, node: NodeId) -> Option<Type> {
        self.nodes.get(&node).map(|&(_, ty)| ty)
    }

    pub fn type_of_parameter(&self, param: &Param) -> Option<Type> {
        self.params.get(&param.span).copied()
    }

    /// Whether the expression may be `nil` though its type leaves that out.
    pub fn hides_nil(&self, node: NodeId) -> bool {
        self.hiding_nil.contains(&node)
    }

    /// The innermost expression around a byte offset.
    fn node_at(&self, offset: u32) -> Option<NodeId> {
        let around = self.nodes.iter().filter(|(_, (span, _))| span.contains(offset));
        around.min_by_key(|&(&node, (span, _))| (span.end - span.start, node)).map(|(&it, _)| it)
    }

    /// The innermost expression or parameter around a byte offset.
    pub fn type_at(&self, offset: u32) -> Option<(Span, Type)> {
        let expression = self.node_at(offset).map(|node| self.nodes[&node]);
        let params = self.params.iter().map(|(&span, &ty)| (span, ty));
        let around = expression.into_iter().chain(params.filter(|(span, _)| span.contains(offset)));
        around.min_by_key(|(span, _)| span.end - span.start)
    }

    /// Whether the override decided the call at `node`.
    pub fn has_chosen(&self, node: NodeId, rule: &Override) -> bool {
        self.overrides.contains(&(node, rule.location, rule.receiver))
    }

    /// Every call, in the order of evaluation.
    pub fn calls(&self) -> &[CallRecord] {
        &self.calls
    }
}
