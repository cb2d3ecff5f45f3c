//! `flow.always-truthy-condition`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::SettledCondition;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.always-truthy-condition",
    severity: Severity::Warning,
    documentation: "\
A condition always has the same outcome, by the literals of its own method, or by earlier tests of \
a declared Integer. Checks for nil, and conditions inside loops and blocks, are left alone.",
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
