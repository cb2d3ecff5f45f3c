//! Mutation and escape: ending what was known of an object once it may have changed.
//!
//! Every read of a variable whose type a mutation could break is logged. So the variables that an
//! expression's value may share objects with are those read while it was evaluated.

use std::ops::Range;

use rbkind_syntax::{LocalId, Node, NodeId};
use rbkind_types::{Field, Kind, Name, Type};
use smallvec::SmallVec;

use super::{Walker, shape_of};
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, Value};

#[derive(Default)]
pub(crate) struct Reads {
    log: Vec<NodeId>,
    /// Pairs of locals that may hold the same object, or one a part of the other.
    aliases: Vec<(LocalId, LocalId)>,
}

impl Reads {
    pub(super) fn record(&mut self, node: NodeId) {
        self.log.push(node);
    }

    pub(crate) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(crate) fn nodes(&self, reads: Range<usize>) -> &[NodeId] {
        &self.log[reads]
    }

    /// The last read within or before `node`, and all after it.
    pub(crate) fn since(&self, node: NodeId) -> Range<usize> {
        let last_inside = self.log.iter().rposition(|&read| read <= node);
        last_inside.unwrap_or(self.log.len())..self.log.len()
    }

    pub(super) fn aliases_of(&self, local: LocalId) -> SmallVec<[LocalId; 4]> {
        let mut group = SmallVec::from_elem(local, 1);
        let mut next = 0;
        while let Some(&member) = group.get(next) {
            for &(left, right) in &self.aliases {
                let other = if left == member { right } else { left };
                if (left == member || right == member) && !group.contains(&other) {
                    group.push(other);
                }
            }
            next += 1;
        }
        group
    }
}

/// Beyond this many pairs, an alias loosens both sides at once instead of being tracked.
const MAX_ALIASES: usize = 64;
/// An expression with more reads than this is taken to have read every local, which is quicker.
const MAX_FOLLOWED_READS: usize = 1_000;

/// What a core method does to the collection or string that it is called on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    AddsArguments,
    Stores,
    RemovesOrReorders,
    Anything,
}

impl Change {
    fn by(effects: MethodEffects) -> Option<Self> {
        let changes = [
            (MethodEffects::ADDS_ARGUMENTS, Self::AddsArguments),
            (MethodEffects::STORES, Self::Stores),
            (MethodEffects::REMOVES_OR_REORDERS, Self::RemovesOrReorders),
            (MethodEffects::CHANGES_ANYHOW, Self::Anything),
        ];
        changes.into_iter().find(|&(it, _)| effects.has(it)).map(|(_, change)| change)
    }
}

impl Walker<'_> {
    /// Notes that `local` now holds `value`, made from the reads since `first_read`.
    pub(super) fn share_with(&mut self, local: LocalId, value: Value, first_read: usize) {
        let reads = first_read..self.reads.mark();
        if reads.is_empty() {
            return;
        }
        if value.ty.is_dynamic()
            || value.ty.arms().iter().any(|arm| matches!(arm.kind(), Kind::Bool(_)))
        {
            // A flag computed from a variable may stand in for a nil check of it.
            self.excuse_nil_in(reads.clone());
        }
        if self.holds_fragile(value) || self.holds_parsed_data(value) {
            self.alias(local, reads);
        }
    }

    /// Notes that `local` may share objects with the locals among `reads`.
    pub(super) fn alias(&mut self, local: LocalId, reads: Range<usize>) {
        if reads.len() > MAX_FOLLOWED_READS {
            return self.loosen_all(reads);
        }
        for index in reads {
            let Node::Local(other) = self.tree[self.reads.log[index]] else { continue };
            if self.reads.aliases.len() == MAX_ALIASES {
                self.loosen_local(other);
            } else if other != local && !self.reads.aliases.contains(&(local, other)) {
                self.reads.aliases.push((local, other));
            }
        }
    }

    pub(crate) fn excuse_nil_in(&mut self, reads: Range<usize>) {
        if reads.len() > MAX_FOLLOWED_READS {
            self.flow.update_locals(|_, value| value.without(Evidence::NIL_PROVED));
        }
        for index in reads.rev().take(MAX_FOLLOWED_READS).rev() {
            self.excuse_nil_at(self.reads.log[index]);
        }
    }

    /// Notes that `value`, made from `reads`, has gone to code that may change it.
    pub(crate) fn escape(&mut self, value: Value, reads: Range<usize>) {
        if !reads.is_empty() && value.is_fragile() {
            self.loosen_all(reads);
        }
    }

    /// As [`Self::escape`], for an argument. A variant's own methods leave its payload alone, but a
    /// callee may not.
    pub(crate) fn escape_with_payloads(&mut self, value: Value, reads: Range<usize>) {
        if !reads.is_empty() && self.holds_fragile(value) {
            self.loosen_all(reads);
        }
    }

    /// What was read since `first_read` has become part of an untyped value, so what is done to
    /// that can no longer be followed back.
    pub(super) fn lose_track_since(&mut self, first_read: usize) {
        self.loosen_all(first_read..self.reads.mark());
    }

    fn loosen_all(&mut self, reads: Range<usize>) {
        if reads.len() > MAX_FOLLOWED_READS {
            for (local, value) in self.flow.locals().to_vec() {
                self.change_local(local, self.loosened_with_payloads(value));
            }
            return;
        }
        for index in reads {
            if let Node::Local(local) = self.tree[self.reads.log[index]] {
                self.loosen_local(local);
            }
        }
    }

    pub(super) fn loosen_local(&mut self, local: LocalId) {
        for member in self.reads.aliases_of(local) {
            if let Some(value) = self.flow.local(member) {
                self.change_local(member, self.loosened_with_payloads(value));
            }
        }
    }

    pub(super) fn change_local(&mut self, local: LocalId, value: Value) {
        self.flow.refine_local(local, value);
        self.log_assignment(local, value);
    }

    /// Notes that the collection in `local` has gone to code that may store any `wider` element.
    pub(crate) fn widen_local(&mut self, local: LocalId, wider: Type) {
        let Some(before) = self.flow.local(local) else { return };
        for member in self.reads.aliases_of(local) {
            if self.flow.local(member).is_some_and(|it| it.ty == before.ty) {
                self.change_local(member, Value::of(wider));
            }
        }
    }

    /// Applies a call to the object that `node` gave from `reads`, and returns what it is
    /// afterwards.
    pub(crate) fn mutate(
        &mut self,
        node: NodeId,
        reads: Range<usize>,
        effects: MethodEffects,
        arguments: &[Type],
    ) -> Option<Value> {
        let change = Change::by(effects)?;
        let before = self.values.get(node);
        if self.flow.has_facts()
            && let Some(place) = self.place_of(node)
        {
            self.flow.make_stale(|it| it.root == place.root && it.steps.len() > place.steps.len());
        }
        let is_container = |arm: &Type| {
            matches!(arm.class(), Some(Name::ARRAY | Name::HASH | Name::SET | Name::STRING))
        };
        if !before.ty.arms().iter().any(is_container) || before.has(Evidence::FROZEN) {
            return None;
        }
        let ty = before.ty.map_arms(|arm| {
            if is_container(&arm) { self.changed(arm, change, arguments) } else { arm }
        });
        let is_itemised = |arm: &Type| matches!(arm.kind(), Kind::Shape(_) | Kind::Tuple(_));
        let allowed = || before.loosened().ty.map_arms(Type::nominal).widen();
        let stays_declared = before.has(Evidence::DECLARED)
            && change != Change::Anything
            && !before.ty.arms().iter().any(is_itemised)
            && !self.lattice.subtype(ty, allowed()).is_no();
        let after = if stays_declared {
            before.loosened()
        } else {
            Value { ty, ..before }.without(Evidence::LITERAL | Evidence::DECLARED)
        };
        // Of `(flag ? a : b) << x`, one variable may change though their join does not.
        if after.ty != before.ty
            || matches!(self.tree[node], Node::If { .. } | Node::Or(..) | Node::Case { .. })
        {
            self.loosen_all(reads);
            match (self.tree[node], self.place_of(node)) {
                (Node::Local(local), _) => self.change_local(local, after),
                (_, Some(place)) if self.flow.fact(&place).is_some() => {
                    self.flow.refine(place, after.loosened());
                }
                _ => {}
            }
        }
        Some(after)
    }

    fn changed(&self, arm: Type, change: Change, arguments: &[Type]) -> Type {
        let plain = arm.nominal();
        let with = |index: usize, added: &[Type]| {
            let loose = added.iter().map(|&ty| Value::of(ty).loosened().ty);
            self.join_widened(loose.chain([plain.argument(index)]))
        };
        match (plain.kind(), change, arguments) {
            (Kind::Instance(Name::STRING, _), ..) => Type::STRING,
            (_, Change::RemovesOrReorders, _) if arm.size() > 1 => plain,
            (
                Kind::Instance(class @ (Name::ARRAY | Name::SET), _),
                Change::AddsArguments,
                [_, ..],
            ) => Type::instance(class, &[with(0, arguments)]),
            (Kind::Instance(Name::ARRAY, _), Change::Stores, &[index, element])
                if index.class() == Some(Name::INTEGER) =>
            {
                Type::array(with(0, &[element]))
            }
            (Kind::Instance(Name::HASH, _), Change::Stores, &[key, value]) => match arm.kind() {
                Kind::Shape(shape)
                    if key.is_literal() && !shape.open && self.control.frames.is_empty() =>
                {
                    let stored = Field::required(key, Value::of(value).loosened().ty);
                    shape_of(shape.fields.iter().copied().chain([stored]))
                }
                _ => Type::hash_of(with(0, &[key]), with(1, &[value])),
            },
            _ => Value::of(arm).loosened().ty,
        }
    }
}
