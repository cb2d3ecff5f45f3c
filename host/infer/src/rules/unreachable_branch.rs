//! `flow.unreachable-branch`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Node, NodeId};

use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.unreachable-branch",
    severity: Severity::Warning,
    documentation: "\
A branch can never run, because its condition is a literal.",
    example: r#"
```ruby lib/example.rb
puts "starting"
puts "debugging" if false # expect: flow.unreachable-branch
```
"#,
};

impl Walker<'_> {
    pub(crate) fn check_unreachable_branch(
        &mut self,
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: Option<NodeId>,
    ) {
        let (dead, outcome) = match self.tree[condition] {
            Node::Nil | Node::Bool(false) => (then, "false"),
            Node::Bool(true)
            | Node::Integer(_)
            | Node::Float(_)
            | Node::String(_)
            | Node::Symbol(_) => (otherwise, "true"),
            _ => return,
        };
        if let Some(dead) = dead {
            self.report(&RULE, self.tree.span(dead), || {
                format!("this branch never runs, because its condition is always {outcome}")
            });
        }
    }
}
