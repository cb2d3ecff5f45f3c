//! `flow.always-raises`

use rbkind_diagnostics::{Rule, Severity};

use crate::call::Message;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    pub(super) fn report_always_raises(&mut self, reason: &str, message: &Message) {
        if self.flow.is_reachable {
            self.report(&RULE, message.name_span, || reason.to_owned());
        }
    }
}
