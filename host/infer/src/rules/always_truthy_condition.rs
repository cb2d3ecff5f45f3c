//! `flow.always-truthy-condition`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::Kind;

use crate::value::{Evidence, Value};
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.always-truthy-condition",
    severity: Severity::Warning,
    documentation: "\
A condition always has the same outcome, by the literals of its own method. Checks for nil, and \
conditions inside loops and blocks, are left alone.",
    example: r#"
```ruby lib/example.rb
retries = 3
puts "trying" if retries > 0 # expect: flow.always-truthy-condition
```
"#,
};

impl Walker<'_> {
    pub(crate) fn check_constant_condition(&mut self, condition: NodeId, value: Value) {
        let Kind::Bool(outcome) = value.ty.kind() else { return };
        let is_written_out = matches!(self.tree[condition], Node::Bool(_));
        if value.has(Evidence::LITERAL) && !is_written_out && !self.is_in_iteration() {
            self.report(&RULE, self.tree.span(condition), || {
                format!("this condition is always {outcome}")
            });
        }
    }
}
