//! `def.method-visibility-mismatch`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Refusal;
use rbkind_infer::facts::{ReceiverArm, RefusedCall};

use crate::context::Context;
use crate::wording::method_label;

pub(crate) static RULE: Rule = Rule {
    id: "def.method-visibility-mismatch",
    severity: Severity::Error,
    documentation: "\
A private method is called on an explicit receiver, or a protected one from outside its class.",
    example: r#"
```ruby lib/example.rb
class Safe
  private def code = 1234
end

Safe.new.code # expect: def.method-visibility-mismatch
```
"#,
};

pub(crate) fn report(cx: Context<'_>, call: &RefusedCall, arm: &ReceiverArm) -> Diagnostic {
    let method = method_label(arm.ty, call.name);
    let text = match arm.refusal {
        Some(Refusal::Protected) => {
            format!("`{method}` is protected, so only an instance of its class can call it")
        }
        _ => format!("`{method}` is private, so it cannot be called with a receiver"),
    };
    cx.finding(&RULE, call.name_span, text)
}
