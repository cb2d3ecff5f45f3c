//! `call.missing-block`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Guards;
use rbkind_infer::facts::BlocklessCall;

use crate::context::Context;
use crate::wording::method_label;

pub(crate) static RULE: Rule = Rule {
    id: "call.missing-block",
    severity: Severity::Error,
    documentation: "\
A method that always yields, or whose signature requires a block, gets none. Without parentheses, \
`do … end` goes to the outermost call: in `run Proc.new do … end`, to `run`.",
    example: r#"
```ruby lib/example.rb
class Repeater
  def twice = [yield, yield]
end

Repeater.new.twice # expect: call.missing-block
```
"#,
};

pub(crate) fn check(cx: Context<'_>, call: BlocklessCall) -> Option<Diagnostic> {
    (!cx.is_under(
        Guards::EXPECTS_FAILURE | Guards::PROBED | Guards::TESTS_RUBY | Guards::RESCUES_ARITY,
    ))
    .then(|| {
        let text =
            format!("`{}` needs a block, but gets none", method_label(call.receiver, call.name));
        cx.finding(&RULE, call.name_span, text)
    })
}
