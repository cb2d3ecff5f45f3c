//! `flow.dead-assignment`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Callee, DefId, Node, NodeId, Tree};

use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.dead-assignment",
    severity: Severity::Warning,
    documentation: "\
A method assigns a local variable that nothing reads. Start the name with `_` if that is intended.",
    example: r#"
```ruby lib/example.rb
def total(prices)
  tax = 0.2 # expect: flow.dead-assignment
  prices.sum
end
```
"#,
};

impl Walker<'_> {
    /// `statement` is one whose value is dropped.
    pub(crate) fn check_dead_assignment(&mut self, statement: NodeId) {
        let Node::Assign { target, .. } = self.tree[statement] else { return };
        let Node::Local(local) = self.tree[target] else { return };
        let Some(method) = self.method.as_ref().filter(|_| self.is_checking()) else { return };
        let (def, name) = (&self.tree[method.body.def], self.tree[local]);
        if name.as_str().starts_with('_')
            || self.task.analysis.local_usage(self.file).is_read(local)
        {
            return;
        }
        let is_param = def.params.iter().any(|param| param.local == Some(local));
        let unseen =
            *method.unseen_reads.get_or_init(|| UnseenReads::in_method(self.tree, method.body.def));
        if !(unseen.of_any || unseen.of_params && is_param) {
            self.report(&RULE, self.tree.span(target), || {
                format!("`{name}` is assigned but never read")
            });
        }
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
