//! `call.wrong-arity`

use rbkind_diagnostics::{Rule, Severity};

use super::method_label;
use crate::call::{ArityProblem, Message, Target};
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    pub(super) fn report_wrong_arity(
        &mut self,
        target: &Target<'_>,
        problem: ArityProblem,
        message: &Message,
    ) {
        let method = method_label(target, message);
        let text = match problem {
            ArityProblem::Count { given, min, max } => {
                let expected = match max {
                    Some(max) if max == min => min.to_string(),
                    Some(max) if (min..=max).contains(&given) => format!("{min} or {max}"),
                    Some(max) => format!("{min}..{max}"),
                    None => format!("{min}+"),
                };
                format!(
                    "wrong number of arguments for `{method}` (given {given}, expected {expected})"
                )
            }
            ArityProblem::MissingKeyword(name) => format!("`{method}` needs the keyword `{name}:`"),
            ArityProblem::UnknownKeyword(name) => format!("`{method}` takes no keyword `{name}:`"),
        };
        self.report_refusal(&RULE, target, message, message.name_span, text);
    }
}
