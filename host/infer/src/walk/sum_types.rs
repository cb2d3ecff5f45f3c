//! Telling that an unverified value is of a sum type: by its patterns, or by its method's exits.

use rbkind_syntax::{Node, NodeId, Pattern};
use rbkind_types::{Kind, Name, Type};

use super::{Walker, with_stack};
use crate::facts::{FactKind, MissedArms};
use crate::value::Value;

impl Walker<'_> {
    /// If each pattern names a class of one sum type, the subject is of that type, and the classes
    /// that none names are missed. `guess` is what the subject is thought to be after the last.
    pub(super) fn record_missed_alternatives(
        &mut self,
        case: NodeId,
        subject: NodeId,
        guess: Type,
    ) {
        let Node::CaseIn { arms, .. } = self.tree[case] else { return };
        let mut named = Vec::new();
        let mut patterns = self.tree[arms].iter().flat_map(|arm| &self.tree[arm.tests]);
        if !patterns.all(|&it| self.gather_classes(it, &mut named)) {
            return;
        }
        let alternatives = named.first().map_or(Vec::new(), |&it| self.env.alternatives_of(it));
        if !named.iter().all(|it| alternatives.contains(it)) {
            return;
        }
        let unnamed = alternatives.into_iter().filter(|it| !named.contains(it));
        let possible =
            unnamed.map(|it| self.instance_of(it)).filter(|&it| !self.lattice.disjoint(it, guess));
        let missed = Value::of(Type::union(possible));
        if !missed.ty.is_bot() {
            let arms = MissedArms { case, subject, missed, matches_some: true };
            self.record(FactKind::MissedArms(arms));
        }
    }

    /// `value` is what the method returns at `node`.
    pub(super) fn note_returned_alternatives(&mut self, node: NodeId, value: Value) {
        if !self.task.analysis.follows_guesses() || !self.summary.returned_alternatives.is_empty() {
            return;
        }
        let branches =
            if value.ty == Type::UNTYPED { self.exits_of(node, value) } else { Vec::new() };
        let types = branches.iter().map(|(_, it)| it.ty).chain([value.ty]);
        let variants = types
            .filter_map(|it| it.guess().arms().iter().find_map(|&it| self.lattice.as_variant(it)));
        let mut all = variants.map(|(class, _)| self.env.alternatives_of(class));
        self.summary.returned_alternatives = all.find(|it| !it.is_empty()).unwrap_or_default();
    }

    /// If one exit gives a class of a sum type, an untyped one is guessed to give that type too.
    pub(super) fn or_returned_sum_type(&self, result: Value) -> Value {
        let alternatives = &self.summary.returned_alternatives;
        if result.ty != Type::UNTYPED || alternatives.is_empty() {
            return result;
        }
        Value::of(Type::union(alternatives.iter().map(|&it| self.instance_of(it)))).unverified()
    }

    /// Whether `pattern` takes only instances of classes that it names.
    fn gather_classes(&self, pattern: NodeId, classes: &mut Vec<Name>) -> bool {
        match self.tree[pattern] {
            Node::Pattern(Pattern::Either(first, second)) => with_stack(|| {
                self.gather_classes(first, classes) && self.gather_classes(second, classes)
            }),
            Node::Pattern(
                Pattern::Bind(_, inner) | Pattern::Array(inner, _) | Pattern::Hash(inner, _),
            ) => inner.is_some_and(|it| self.gather_classes(it, classes)),
            Node::Constant(..)
                if let Kind::Singleton(class) = self.values.get(pattern).ty.kind() =>
            {
                classes.push(class);
                true
            }
            _ => false,
        }
    }
}
