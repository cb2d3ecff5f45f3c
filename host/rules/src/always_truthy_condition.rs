//! `flow.always-truthy-condition`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::SettledCondition;
use rbkind_syntax::{Node, NodeId};

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.always-truthy-condition",
    severity: Severity::Warning,
    documentation: "\
A condition always has the same outcome, by the literals of its own method, or by earlier tests of \
a declared Integer. Checks for nil, and conditions inside loops and blocks, are left alone.

`defined?` of a String, a Symbol or a whole `&&` is always true too.",
    example: r#"
```ruby lib/example.rb
retries = 3
puts "trying" if retries > 0 # expect: flow.always-truthy-condition
```
"#,
};

pub(crate) fn report(cx: Context<'_>, condition: &SettledCondition) -> Diagnostic {
    cx.finding_at(&RULE, condition.node, format!("this condition is always {}", condition.outcome))
}

pub(crate) fn report_always_defined(cx: Context<'_>, operand: NodeId) -> Diagnostic {
    let text = match cx.tree[operand] {
        Node::And(..) | Node::Or(..) => {
            "`defined?` takes this whole expression, and so is always true; \
             put its operand in parentheses"
        }
        _ => "`defined?` of a literal is always true; give it the name without quotes",
    };
    cx.finding_at(&RULE, operand, text)
}
