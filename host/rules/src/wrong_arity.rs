//! `call.wrong-arity`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::ArityProblem;
use rbkind_infer::facts::{ReceiverArm, RefusedCall};

use crate::context::Context;
use crate::signature_trust;
use crate::wording::method_label;

pub(crate) static RULE: Rule = Rule {
    id: "call.wrong-arity",
    severity: Severity::Error,
    documentation: "\
No overload of the method takes these positional arguments and keywords.",
    example: r#"
```ruby lib/example.rb
def greet(name) = "Hello, #{name}"

greet("Ada", "Grace") # expect: call.wrong-arity
```
"#,
};

pub(crate) fn report(
    cx: Context<'_>,
    call: &RefusedCall,
    arm: &ReceiverArm,
    problem: ArityProblem,
) -> Diagnostic {
    let method = method_label(arm.ty, call.name);
    let text = match problem {
        ArityProblem::Count { given, min, max } => {
            let expected = match max {
                Some(max) if max == min => min.to_string(),
                Some(max) if (min..=max).contains(&given) => format!("{min} or {max}"),
                Some(max) => format!("{min}..{max}"),
                None => format!("{min}+"),
            };
            format!("wrong number of arguments for `{method}` (given {given}, expected {expected})")
        }
        ArityProblem::MissingKeyword(name) => format!("`{method}` needs the keyword `{name}:`"),
        ArityProblem::UnknownKeyword(name) => format!("`{method}` takes no keyword `{name}:`"),
    };
    signature_trust::weigh(cx.finding(&RULE, call.name_span, text), call, arm)
}
