//! `flow.dead-assignment`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Callee, Node, NodeId};

use crate::walk::{Walker, with_stack};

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
        if !def.body.is_some_and(|body| self.reads_unseen(body, is_param)) {
            self.report(&RULE, self.tree.span(target), || {
                format!("`{name}` is assigned but never read")
            });
        }
    }

    /// Whether code under `node` can read a local without naming it.
    fn reads_unseen(&self, node: NodeId, is_param: bool) -> bool {
        let mut found = match self.tree[node] {
            Node::Call(call) => match self.tree[call].callee {
                Callee::Method(name) => {
                    name.as_str() == "binding" || name.as_str().ends_with("eval")
                }
                Callee::ForwardingSuper => is_param,
                Callee::Super => false,
            },
            _ => false,
        };
        self.tree.for_each_child(node, |child| {
            found = found || with_stack(|| self.reads_unseen(child, is_param))
        });
        found
    }
}
