//! `ivar.never-assigned`

use rbkind_classes::{NameUsage, Roles};
use rbkind_diagnostics::{Diagnostic, Rule, Severity, nearest};
use rbkind_infer::Guards;
use rbkind_infer::facts::UnassignedRead;
use rbkind_types::Name;

use crate::context::Context;
use crate::spelling::{is_commoner, slip_among, slip_anywhere};
use crate::variables_in_scope::assigned_variables;

pub(crate) static RULE: Rule = Rule {
    id: "ivar.never-assigned",
    severity: Severity::Warning,
    documentation: "\
An instance variable is read, and nothing that can share its object writes it, so it is always nil.

Where code out of sight may write it, as in a module or under an unseen superclass, it is reported \
only if no class assigns that name and it is one slip from another variable.",
    example: r#"
```ruby lib/example.rb
class Docket
  def initialize = @rows = []
  def size = @rws.size # expect: ivar.never-assigned
end
```
"#,
};

pub(crate) fn check(cx: Context<'_>, read: UnassignedRead) -> Option<Diagnostic> {
    let UnassignedRead { node, name, has_unseen_writers } = read;
    let vocabulary = cx.env.vocabulary();
    let written = cx.env.name_usage(name);
    if written.is(Roles::QUOTED | Roles::PROBED) {
        return None;
    }
    let meant = if has_unseen_writers || cx.is_under(Guards::SELF_PRESUMED) {
        let stem = Name::new(name.as_str().trim_start_matches('@'));
        if written.is(Roles::ASSIGNED) || cx.env.name_usage(stem).is(Roles::QUOTED | Roles::METHOD)
        {
            return None;
        }
        let fits = |_, usage: NameUsage| usage.is(Roles::ASSIGNED) || is_commoner(usage, written);
        let at_hand = slip_among(name, assigned_variables(cx));
        Some(at_hand.or_else(|| slip_anywhere(vocabulary, name, fits))?.as_str())
    } else {
        nearest(name.as_str(), assigned_variables(cx).map(Name::as_str))
    };
    let text = match meant {
        Some(meant) => format!("nothing assigns `{name}`; did you mean `{meant}`?"),
        None => {
            format!("nothing assigns `{name}` in this class or its relatives, so it is always nil")
        }
    };
    Some(cx.finding_at(&RULE, node, text))
}
