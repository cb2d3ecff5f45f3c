//! `call.unchecked-arm`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Evidence;
use rbkind_infer::facts::RefusedCall;
use rbkind_types::Type;

use crate::context::Context;
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
    id: "call.unchecked-arm",
    severity: Severity::Off,
    documentation: "\
Some arm of the receiver lacks the method, or nil may come from a core signature or from parsed \
data. The `strict` profile turns it on.",
    example: r#"
```toml rbkind.toml
severity_profile = "strict"
```

```ruby lib/example.rb
ENV["HOME"].upcase # expect: call.unchecked-arm
```
"#,
};

pub(crate) fn check(cx: Context<'_>, call: &RefusedCall) -> Option<Diagnostic> {
    if !cx.checker.wants(&RULE) {
        return None;
    }
    let hides_nil = call.receiver.has(Evidence::HIDDEN_NIL)
        && call.receiver_node.is_some_and(|node| cx.tree.call(node).is_some())
        && cx.task.lacks_method(Type::NIL, call.name);
    let lacking = call.arms.iter().filter(|arm| arm.lacks_method()).map(|arm| arm.ty);
    let lacking = Type::union(lacking.chain(hides_nil.then_some(Type::NIL)));
    (!lacking.is_bot()).then(|| {
        let text =
            format!("the receiver may be {}, which has no method `{}`", shown(lacking), call.name);
        cx.finding(&RULE, call.name_span, text)
    })
}
