//! `flow.duplicate-hash-key`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::Typed;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.duplicate-hash-key",
    severity: Severity::Warning,
    documentation: "\
A hash literal has the same key twice, so the first value is lost.",
    example: r#"
```ruby lib/example.rb
{ host: "a", port: 80, host: "b" } # expect: flow.duplicate-hash-key
```
"#,
};

pub(crate) fn report(cx: Context<'_>, Typed { node, ty }: Typed) -> Diagnostic {
    cx.finding_at(&RULE, node, format!("the key {ty} is repeated, so its earlier value is lost"))
}
