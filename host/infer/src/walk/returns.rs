//! Holding what a method returns against its signature.

use rbkind_syntax::{Node, NodeId};

use super::Walker;
use crate::facts::{FactKind, Mismatch};
use crate::value::Value;

impl Walker<'_> {
    /// `node` is what the method returns at one of its exits.
    pub(super) fn record_wrong_results(&mut self, node: NodeId, value: Value) {
        let Some(method) = self.method.as_ref().filter(|_| self.is_checking()) else { return };
        let Some(declared) = method.result.filter(|_| !value.ty.is_bot()) else { return };
        let name = self.tree[method.body.def].name;
        let is_parametric =
            method.overloads.iter().flat_map(|it| &it.type_params).any(|it| it.arity > 0);
        let mut exits = self.exits_of(node, value);
        exits.retain(|&(exit, _)| !self.check_polymorphic_result(name, declared, exit));
        let is_impossible = |ty| {
            if is_parametric {
                self.lattice.subtype(ty, declared).is_no()
            } else {
                self.lattice.disjoint(ty, declared) || self.has_wrong_payload(ty, declared)
            }
        };
        let wrong: Vec<_> =
            exits.into_iter().filter(|(_, it)| !it.ty.is_bot() && is_impossible(it.ty)).collect();
        for (exit, value) in wrong {
            let mismatch = Mismatch { node: exit, expected: declared, actual: value.ty };
            self.record(FactKind::WrongResult { method: name, mismatch });
        }
    }

    /// The expressions that give `node` its value: the last statement of each branch that it takes.
    pub(super) fn exits_of(&self, node: NodeId, value: Value) -> Vec<(NodeId, Value)> {
        let mut exits = Vec::new();
        let mut pending = vec![node];
        while let Some(current) = pending.pop() {
            match self.tree[current] {
                Node::Sequence(statements) if !self.tree[statements].is_empty() => {
                    pending.extend(self.tree[statements].last())
                }
                Node::If { then, otherwise, .. } => {
                    pending.extend(then.into_iter().chain(otherwise))
                }
                Node::Case { arms, .. } | Node::CaseIn { arms, .. } => {
                    pending.extend(self.tree[arms].iter().filter_map(|arm| arm.body))
                }
                _ if current == node => exits.push((node, value)),
                _ => exits.push((current, self.values.get(current))),
            }
        }
        // A branch that is never taken has left no trace in the value.
        exits.retain(|(_, exit)| !self.lattice.subtype(exit.ty, value.ty).is_no());
        exits
    }
}
