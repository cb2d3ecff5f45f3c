//! `flow.dead-assignment`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_syntax::NodeId;
use rbkind_types::Name;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.dead-assignment",
    severity: Severity::Warning,
    documentation: "\
A method assigns a local variable that nothing reads, or assigns it again first. Start the name \
with `_` if that is intended.",
    example: r#"
```ruby lib/example.rb
def total(prices)
  tax = 0.2 # expect: flow.dead-assignment
  prices.sum
end
```
"#,
};

pub(crate) fn check(cx: Context<'_>, target: NodeId, name: Name) -> Option<Diagnostic> {
    (!name.as_str().starts_with('_')).then(|| {
        cx.finding_at(&RULE, target, format!("`{name}` is assigned a value that is never read"))
    })
}
