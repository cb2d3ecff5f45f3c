//! `call.possible-nil-receiver`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Evidence;
use rbkind_infer::facts::RefusedCall;
use rbkind_types::Type;

use crate::context::Context;
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
    id: "call.possible-nil-receiver",
    severity: Severity::Error,
    documentation: "\
The receiver may be nil, by the method's own flow or by a project's or plugin's signature. Test it \
first, or call with `&.`. It is not reported in tests.

A nil that only a core signature or parsed data allows falls under `call.unchecked-arm`.",
    example: r#"
```rbs sig/example.rbs
module Users
  def self.nickname: () -> String?
end
```

```ruby lib/example.rb
Users.nickname.upcase # expect: call.possible-nil-receiver
```
"#,
};

pub(crate) fn check(cx: Context<'_>, call: &RefusedCall) -> Option<Diagnostic> {
    let fails_on_nil = call.arms.iter().any(|arm| arm.ty == Type::NIL && arm.lacks_method());
    (fails_on_nil && call.receiver.has(Evidence::NIL_PROVED) && !cx.is_test()).then(|| {
        let (name, receiver) = (call.name, shown(call.receiver.ty));
        let text = format!(
            "`{name}` is called on {receiver}, and nil has no such method; \
             test for nil first or use `&.`"
        );
        cx.finding(&RULE, call.name_span, text)
    })
}
