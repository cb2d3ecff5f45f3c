//! Tests of several values at once.

use std::ops::Range;

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Kind, Type};

use super::Constraint;
use crate::flow::{Flow, Place};
use crate::value::{Evidence, has_nil};
use crate::walk::Walker;

const MAX_GROUPS: usize = 16;
const MAX_MEMBERS: usize = 8;

/// Groups of places of which a test has shown that one is not nil, as `a || b` does.
#[derive(Default)]
pub(crate) struct Alternatives(Vec<Vec<Place>>);

impl Alternatives {
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Where `place` is nil, it is the turn of the others.
    pub(crate) fn pass_over(&self, place: &Place, flow: &mut Flow) {
        let others = self.0.iter().filter(|group| group.contains(place)).flatten();
        others.filter(|&other| other != place).for_each(|other| flow.excuse_nil(other.clone()));
    }
}

impl Walker<'_> {
    /// Groups the places among `reads`, if each of the `joined` flows has one that is not nil. The
    /// first has, too, if groups have been made since there were `earlier`.
    pub(super) fn note_alternatives(
        &mut self,
        reads: Range<usize>,
        joined: [&Flow; 2],
        earlier: usize,
    ) {
        let count = self.values.alternatives.count();
        if !self.is_checking() || reads.len() < 2 || count == MAX_GROUPS {
            return;
        }
        let optional = self
            .reads
            .nodes(reads)
            .iter()
            .filter(|&&it| self.values.get(it).has(Evidence::NIL_PROVED));
        let group: Vec<_> =
            optional.filter_map(|&it| self.place_of(it)).take(MAX_MEMBERS).collect();
        let has_present = |flow: &Flow| {
            let value = |place| flow.current(place).or_else(|| Some(flow.fact(place)?.value));
            group.iter().filter_map(value).any(|it| !has_nil(it.ty))
        };
        if group.len() > 1 && (count > earlier || has_present(joined[0])) && has_present(joined[1])
        {
            self.values.alternatives.0.push(group);
        }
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
