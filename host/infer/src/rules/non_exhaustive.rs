//! `pattern.non-exhaustive`

use rbkind_diagnostics::{Rule, Severity, Span};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Type};

use super::shown;
use crate::value::{Evidence, Value};
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "pattern.non-exhaustive",
    severity: Severity::Warning,
    documentation: "\
A `case/in` without `else` misses an arm of a closed type, and raises NoMatchingPatternError for \
it. The message names the arms. A pattern with a guard covers nothing.

Parsed data and the results of core methods are not closed types: patterns may pick out the forms \
that the author expects.",
    example: r#"
```rbs sig/example.rbs
module Orders
  def self.status: () -> (:open | :paid | :void)
end
```

```ruby lib/example.rb
case Orders.status # expect: pattern.non-exhaustive
in :open then "waiting"
in :paid then "done"
end
```
"#,
};

impl Walker<'_> {
    /// `left` is what no pattern is sure to take, and `matched` what each may take.
    pub(crate) fn check_exhaustive(
        &mut self,
        case: NodeId,
        subject: NodeId,
        left: Value,
        matched: &[Type],
    ) {
        if !self.is_checking() || left.ty.is_dynamic() || self.excuses.expects_failure {
            return;
        }
        let is_missed = |&arm: &Type| {
            if arm == Type::NIL {
                return left.has(Evidence::NIL_PROVED);
            }
            // A pattern that takes some Integers leaves it open which ones can occur.
            let is_range = !arm.is_literal() && !arm.int_ranges().is_empty();
            let whole = if is_range { arm.nominal() } else { arm };
            arm != Type::TOP && matched.iter().all(|&it| self.lattice.disjoint(whole, it))
        };
        let missed =
            self.lattice.join_all(self.split_variants(left.ty).into_iter().filter(is_missed));
        let picks_from_data = !left.has(Evidence::DECLARED)
            && missed.arms().iter().any(is_plain_data)
            && matched.iter().any(|it| !it.is_bot());
        if !missed.is_bot() && !picks_from_data {
            let span = Span { start: self.tree.span(case).start, end: self.tree.span(subject).end };
            self.report(&RULE, span, || {
                format!("no pattern matches {}; add one, or an `else`", shown(missed))
            });
        }
    }
}

/// A whole core class is what a library's signature allows, not a case that the author has written.
fn is_plain_data(arm: &Type) -> bool {
    let Kind::Instance(class, _) = arm.kind() else { return false };
    matches!(class, Name::ARRAY | Name::FLOAT | Name::HASH | Name::INTEGER | Name::STRING)
}
