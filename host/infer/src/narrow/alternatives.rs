//! Tests of several values at once.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Kind, Name, Type};

use super::Constraint;
use crate::flow::{Flow, Place};
use crate::value::{Evidence, has_nil};
use crate::walk::Walker;

const MAX_GROUPS: usize = 16;
const MAX_MEMBERS: usize = 8;

/// What tests such as `a || b` have shown: that a place is not nil, unless another decides so.
#[derive(Default)]
pub(crate) struct Alternatives(Vec<Group>);

struct Group {
    /// One of these is not nil, or else the other operand held.
    optional: Vec<Place>,
    /// What that operand tests, if it is about something else: the `kind` of `a || kind == :none`.
    switch: Option<Place>,
}

/// The two operands of `||` or `&&`, where each has settled the outcome.
pub(super) struct Operands<'f> {
    pub nodes: [NodeId; 2],
    pub flows: [&'f Flow; 2],
    /// How many reads and groups there were before the first.
    pub first_read: usize,
    pub earlier_groups: usize,
}

impl Alternatives {
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Where `place` is nil it is the turn of the others, as it may be wherever a switch is tested.
    pub(crate) fn pass_over(&self, place: &Place, is_nil: bool, flow: &mut Flow) {
        let is_concerned = |group: &&Group| {
            group.switch.as_ref() == Some(place) || is_nil && group.optional.contains(place)
        };
        let others = self.0.iter().filter(is_concerned).flat_map(|group| &group.optional);
        others.filter(|&other| other != place).for_each(|other| flow.excuse_nil(other.clone()));
    }
}

impl Walker<'_> {
    pub(super) fn note_alternatives(&mut self, operands: Operands<'_>) {
        let Operands { nodes: [left, right], flows, first_read, earlier_groups } = operands;
        let (count, reads) = (self.values.alternatives.count(), first_read..self.reads.mark());
        if !self.is_checking() || reads.is_empty() || count == MAX_GROUPS {
            return;
        }
        let is_optional = |it: &&NodeId| self.values.get(**it).has(Evidence::NIL_PROVED);
        let reads = || self.reads.nodes(reads.clone()).iter().filter(is_optional);
        let optional: Vec<_> =
            reads().filter_map(|&it| self.place_of(it)).take(MAX_MEMBERS).collect();
        let has_present = |flow: &Flow| {
            let value = |place| flow.current(place).or_else(|| Some(flow.fact(place)?.value));
            optional.iter().filter_map(value).any(|it| !has_nil(it.ty))
        };
        let switch = match (count > earlier_groups || has_present(flows[0]), has_present(flows[1]))
        {
            (true, true) => None,
            (true, false) => self.tested_place(right),
            (false, true) if reads().all(|&read| read > left) => self.tested_place(left),
            (false, _) => return,
        };
        let switch = switch.filter(|it| !optional.contains(it));
        if switch.is_some() || optional.len() > 1 && has_present(flows[1]) {
            self.values.alternatives.0.push(Group { optional, switch });
        }
    }

    fn tested_place(&self, condition: NodeId) -> Option<Place> {
        let negated = self.tree.call(condition).filter(|it| it.name() == Some(Name::NOT));
        let test = negated.and_then(|it| it.receiver).unwrap_or(condition);
        self.place_of(self.implications(test).first().map_or(test, |it| it.subject))
    }

    /// What a match of the array literal `items` against `tuples` says of each item.
    pub(super) fn assume_items(&self, items: &[NodeId], tuples: Type, flow: &mut Flow) {
        let parts = |arm: &Type| match arm.kind() {
            Kind::Tuple(parts) if parts.len() == items.len() => Some(parts),
            _ => None,
        };
        let Some(cases) = tuples.arms().iter().map(parts).collect::<Option<Vec<_>>>() else {
            return;
        };
        if items.iter().all(|&it| !matches!(self.tree[it], Node::Splat(_))) {
            for (index, &item) in items.iter().enumerate() {
                let ty = self.lattice.join_all(cases.iter().map(|case| case[index]));
                if !ty.is_dynamic() && self.place_of(item).is_some() {
                    self.assume(item, Constraint::Exactly(ty), flow);
                }
            }
        }
    }

    /// A match follows an array literal of places to each of them, but no other literal.
    pub(crate) fn excuse_untraced_items(&mut self, subject: NodeId, first_read: usize) {
        let is_traced = |&item: &NodeId| self.place_of(item).is_some() && !self.is_derived(item);
        let is_followed = matches!(self.tree[subject], Node::Array(items) if self.tree[items].iter().all(is_traced));
        if !is_followed && self.gathers_values(subject) {
            self.excuse_nil_in(first_read..self.reads.mark());
        }
    }

    /// Whether `node` is an array or hash literal, or a chain of calls on one: `[a, b].all?`.
    pub(crate) fn gathers_values(&self, node: NodeId) -> bool {
        let chain = std::iter::successors(Some(node), |&it| self.tree.call(it)?.receiver);
        match chain.take(super::MAX_LINKS).last().map(|it| self.tree[it]) {
            Some(Node::Array(items)) => {
                !self.tree[items].iter().all(|&it| self.tree[it].is_literal())
            }
            root => matches!(root, Some(Node::Hash(_))),
        }
    }
}
