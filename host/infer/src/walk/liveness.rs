//! Finding the assignments to locals that nothing reads.

use rbkind_syntax::{Callee, DefId, LocalId, Node, NodeId, Tree};

use super::Walker;
use crate::facts::FactKind;
use crate::subtree::subtree;

/// How many statements on an assignment is looked for that overwrites this one.
const MAX_LOOKAHEAD: usize = 8;

impl Walker<'_> {
    /// `statement` is one whose value is dropped.
    pub(super) fn record_dead_assignment(&mut self, statement: NodeId, following: &[NodeId]) {
        let Node::Assign { target, value } = self.tree[statement] else { return };
        let Node::Local(local) = self.tree[target] else { return };
        let Some(method) = self.method.as_ref().filter(|_| self.is_checking()) else { return };
        let def = &self.tree[method.body.def];
        let usage = self.task.analysis.local_usage(self.file);
        let is_overwritten = || {
            self.tree[value] != Node::Nil
                && usage.last_write(local) != Some(statement)
                && self.is_overwritten(local, following)
        };
        if usage.is_read(local) && !is_overwritten() {
            return;
        }
        let is_param = def.params.iter().any(|param| param.local == Some(local));
        let unseen =
            *method.unseen_reads.get_or_init(|| UnseenReads::in_method(self.tree, method.body.def));
        if !(unseen.of_any || unseen.of_params && is_param) {
            self.record(FactKind::DeadAssignment { target, name: self.tree[local] });
        }
    }

    /// Whether one of the next few statements assigns `local` before anything can read it.
    fn is_overwritten(&self, local: LocalId, following: &[NodeId]) -> bool {
        // A `rescue`, a jump or an earlier closure could all lead to a read.
        if self.assignments.log.is_some() || self.is_in_iteration() {
            return false;
        }
        let (tree, variable) = (self.tree, Node::Local(local));
        let overwrite =
            following.iter().take(MAX_LOOKAHEAD).enumerate().find_map(|(index, &it)| {
                match tree[it] {
                    Node::Assign { target, value } if tree[target] == variable => {
                        Some((index, value))
                    }
                    _ => None,
                }
            });
        overwrite.is_some_and(|(index, value)| {
            let mut between =
                following[..index].iter().chain([&value]).flat_map(|&it| subtree(tree, it));
            let usage = self.task.analysis.local_usage(self.file);
            !usage.is_captured_before(local, following[index])
                && between.all(|it| tree[it] != variable)
        })
    }
}

/// The locals that a method can read without naming them.
#[derive(Clone, Copy, Default)]
pub(crate) struct UnseenReads {
    of_any: bool,
    of_params: bool,
}

impl UnseenReads {
    fn in_method(tree: &Tree, def: DefId) -> Self {
        let mut reads = Self::default();
        for (_, node) in tree.nodes_in(def) {
            let Node::Call(call) = node else { continue };
            match tree[call].callee {
                Callee::Method(name) => {
                    reads.of_any |= name.as_str() == "binding" || name.as_str().ends_with("eval")
                }
                Callee::ForwardingSuper => reads.of_params = true,
                Callee::Super => {}
            }
        }
        reads
    }
}
