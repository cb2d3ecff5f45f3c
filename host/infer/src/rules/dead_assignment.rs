//! `flow.dead-assignment`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Callee, DefId, LocalId, Node, NodeId, Tree};

use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.dead-assignment",
    severity: Severity::Warning,
    documentation: "\
A method assigns a local variable that nothing reads, or assigns it again first. Start the name with `_` if that is intended.",
    example: r#"
```ruby lib/example.rb
def total(prices)
  tax = 0.2 # expect: flow.dead-assignment
  prices.sum
end
```
"#,
};

const MAX_LOOKAHEAD: usize = 8;

impl Walker<'_> {
    /// `statement` is one whose value is dropped.
    pub(crate) fn check_dead_assignment(&mut self, statement: NodeId, following: &[NodeId]) {
        let Node::Assign { target, value } = self.tree[statement] else { return };
        let Node::Local(local) = self.tree[target] else { return };
        let Some(method) = self.method.as_ref().filter(|_| self.is_checking()) else { return };
        let (def, name) = (&self.tree[method.body.def], self.tree[local]);
        let usage = self.task.analysis.local_usage(self.file);
        let is_overwritten =
            || self.tree[value] != Node::Nil && self.is_overwritten(local, statement, following);
        if name.as_str().starts_with('_')
            || usage.is_read(local)
                && (usage.last_write(local) == Some(statement) || !is_overwritten())
        {
            return;
        }
        let is_param = def.params.iter().any(|param| param.local == Some(local));
        let unseen =
            *method.unseen_reads.get_or_init(|| UnseenReads::in_method(self.tree, method.body.def));
        if !(unseen.of_any || unseen.of_params && is_param) {
            self.report(&RULE, self.tree.span(target), || {
                format!("`{name}` is assigned a value that is never read")
            });
        }
    }

    /// Whether one of the next few statements assigns `local` before anything can read it.
    fn is_overwritten(&self, local: LocalId, statement: NodeId, following: &[NodeId]) -> bool {
        let tree = self.tree;
        let overwrite = following.iter().take(MAX_LOOKAHEAD).find_map(|&it| match tree[it] {
            Node::Assign { target, .. } if tree[target] == Node::Local(local) => Some((it, target)),
            _ => None,
        });
        let (Some((overwrite, target)), Some(method)) = (overwrite, &self.method) else {
            return false;
        };
        // A `rescue`, a jump or an earlier closure could all lead to a read.
        self.assignment_log.is_none()
            && !self.is_in_iteration()
            && tree.nodes_in(method.body.def).take_while(|&(id, _)| id < overwrite).all(
                |(id, node)| match node {
                    Node::Block(block) | Node::Lambda(block) => !tree[block].reads.contains(&local),
                    _ => id <= statement || id == target || node != Node::Local(local),
                },
            )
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
