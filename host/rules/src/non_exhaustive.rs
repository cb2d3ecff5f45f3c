//! `pattern.non-exhaustive`

use rbkind_diagnostics::{Diagnostic, Rule, Severity, Span};
use rbkind_infer::facts::MissedArms;
use rbkind_infer::{Evidence, Guards};
use rbkind_types::{Kind, Name, Type};

use crate::context::Context;
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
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

pub(crate) fn check(cx: Context<'_>, arms: &MissedArms) -> Option<Diagnostic> {
    let &MissedArms { case, subject, missed, matches_some } = arms;
    let picks_from_data = matches_some
        && !missed.has(Evidence::DECLARED)
        && missed.ty.arms().iter().any(is_plain_data);
    (!picks_from_data && !cx.is_under(Guards::EXPECTS_FAILURE)).then(|| {
        let span = Span { start: cx.tree.span(case).start, end: cx.tree.span(subject).end };
        let text = format!("no pattern matches {}; add one, or an `else`", shown(missed.ty));
        cx.finding(&RULE, span, text)
    })
}

/// A whole core class is what a library's signature allows, not a case that the author has written.
fn is_plain_data(arm: &Type) -> bool {
    let Kind::Instance(class, _) = arm.kind() else { return false };
    matches!(class, Name::ARRAY | Name::FLOAT | Name::HASH | Name::INTEGER | Name::STRING)
}
