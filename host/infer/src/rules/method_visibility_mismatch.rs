//! `def.method-visibility-mismatch`

use rbkind_diagnostics::{Rule, Severity};

use super::method_label;
use crate::call::{Message, Target};
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "def.method-visibility-mismatch",
    severity: Severity::Error,
    documentation: "\
A private method is called on an explicit receiver.",
    example: r#"
```ruby lib/example.rb
class Safe
  private def code = 1234
end

Safe.new.code # expect: def.method-visibility-mismatch
```
"#,
};

impl Walker<'_> {
    pub(super) fn report_private_call(&mut self, target: &Target<'_>, message: &Message) {
        self.report(&RULE, message.name_span, || {
            format!(
                "`{}` is private, so it cannot be called with a receiver",
                method_label(target, message)
            )
        });
    }
}
