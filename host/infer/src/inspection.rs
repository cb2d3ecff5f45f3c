//! The types inside one file, for hovers, annotations and coverage.

use rbkind_diagnostics::{Location, Span};
use rbkind_signatures::Override;
use rbkind_syntax::NodeId;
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
    /// For an untyped receiver, the kind of expression that it starts from.
    pub untyped_origin: Option<&'static str>,
    pub definitions: Vec<Location>,
    /// The result as it was declared, if that had applications to reduce.
    pub unreduced: Option<Type>,
}

impl Inspection {
    pub fn type_of(&self, node: NodeId) -> Option<Type> {
        self.nodes.get(&node).map(|&(_, ty)| ty)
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
