//! `flow.always-raises`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::RefusedCall;
use rbkind_infer::{Exception, Guards};

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.always-raises",
    severity: Severity::Error,
    documentation: "\
The call raises whenever it runs: an Integer is divided by zero, or `fetch` asks a literal for \
what it does not hold.",
    example: r#"
```ruby lib/example.rb
ARGV.size / 0 # expect: flow.always-raises
```
"#,
};

pub(crate) fn check(
    cx: Context<'_>,
    call: &RefusedCall,
    exception: Exception,
) -> Option<Diagnostic> {
    let reason = match exception {
        Exception::ZeroDivision => "dividing an Integer by zero raises ZeroDivisionError",
        Exception::MissingKey => "this hash has no such key, so `fetch` raises KeyError",
        Exception::MissingIndex => "this array has no such index, so `fetch` raises IndexError",
    };
    (!cx.is_under(Guards::UNREACHABLE)).then(|| cx.finding(&RULE, call.name_span, reason))
}
