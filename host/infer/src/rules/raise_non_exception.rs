//! `call.raise-non-exception`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_types::{Name, Type};

use super::shown;
use crate::call::Argument;
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    pub(crate) fn check_raised(&mut self, raised: &Argument) {
        let Some(node) =
            raised.node.filter(|_| self.is_checking() && !self.excuses.expects_failure)
        else {
            return;
        };
        let ty = self.lattice.expand(raised.value.ty);
        let cannot_be_raised = |&arm: &Type| {
            ["exception", "to_str"].iter().all(|&method| self.lacks_method(arm, Name::new(method)))
        };
        let is_unproved_nil = ty == Type::NIL && !raised.value.has(Evidence::NIL_PROVED);
        if !ty.is_bot() && !is_unproved_nil && ty.arms().iter().all(cannot_be_raised) {
            self.report(&RULE, self.tree.span(node), || {
                format!(
                    "{} cannot be raised; \
                     `raise` takes a String, an exception or an exception class",
                    shown(ty)
                )
            });
        }
    }
}
