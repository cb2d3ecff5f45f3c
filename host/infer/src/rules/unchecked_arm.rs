//! `call.unchecked-arm`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::Node;
use rbkind_types::Type;

use super::shown;
use crate::call::{Message, Target};
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    pub(super) fn check_unchecked_arm(&mut self, targets: &[Target<'_>], message: &Message) {
        if !self.task.analysis.wants(&RULE) {
            return;
        }
        let hides_nil = message.receiver.has(Evidence::HIDDEN_NIL)
            && message.receiver_node.is_some_and(|node| matches!(self.tree[node], Node::Call(_)))
            && self.lacks_method(Type::NIL, message.name);
        let lacking = targets.iter().filter(|target| target.is_missing()).map(|target| target.arm);
        let lacking = Type::union(lacking.chain(hides_nil.then_some(Type::NIL)));
        if !lacking.is_bot() {
            self.report(&RULE, message.name_span, || {
                format!(
                    "the receiver may be {}, which has no method `{}`",
                    shown(lacking),
                    message.name
                )
            });
        }
    }
}
