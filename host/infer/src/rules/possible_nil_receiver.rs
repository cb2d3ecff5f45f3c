//! `call.possible-nil-receiver`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_types::Type;

use super::shown;
use crate::call::{Message, Target};
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "call.possible-nil-receiver",
    severity: Severity::Error,
    documentation: "\
The receiver may be nil, by the method's own flow or by a project's or plugin's signature. Test it \
first, or call with `&.`.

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

impl Walker<'_> {
    /// Returns whether it reported.
    pub(super) fn check_possible_nil(&mut self, targets: &[Target<'_>], message: &Message) -> bool {
        let fails_on_nil =
            targets.iter().any(|target| target.arm == Type::NIL && target.is_missing());
        let fires = fails_on_nil && message.receiver.has(Evidence::NIL_PROVED);
        if fires {
            self.report(&RULE, message.name_span, || {
                let (name, receiver) = (message.name, shown(message.receiver.ty));
                format!(
                    "`{name}` is called on {receiver}, and nil has no such method; \
                     test for nil first or use `&.`"
                )
            });
        }
        fires
    }
}
