//! `call.raise-non-exception`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::{Evidence, Guards, Value};
use rbkind_syntax::NodeId;
use rbkind_types::Type;

use crate::context::Context;
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
    id: "call.raise-non-exception",
    severity: Severity::Error,
    documentation: "\
`raise` gets something that cannot be raised. It takes a String, an exception, an exception class, \
or an object with an `exception` method.",
    example: r#"
```ruby lib/example.rb
raise :not_found # expect: call.raise-non-exception
```
"#,
};

pub(crate) fn check(cx: Context<'_>, node: NodeId, raised: Value) -> Option<Diagnostic> {
    let is_unproved_nil = raised.ty == Type::NIL && !raised.has(Evidence::NIL_PROVED);
    (!is_unproved_nil && !cx.is_under(Guards::EXPECTS_FAILURE)).then(|| {
        let text = format!(
            "{} cannot be raised; `raise` takes a String, an exception or an exception class",
            shown(raised.ty)
        );
        cx.finding_at(&RULE, node, text)
    })
}
