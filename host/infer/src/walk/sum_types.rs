//! What the patterns of a `case/in` tell of a subject whose type is not verified.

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
