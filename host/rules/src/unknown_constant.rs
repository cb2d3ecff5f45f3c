//! `constant.unknown-name`

use rbkind_classes::{ConstantPlace, NameUsage, Roles, words_of};
use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::ConstantUse;
use rbkind_types::Name;

use crate::context::Context;
use crate::spelling::{is_commoner, slip_among, slip_anywhere};
use crate::undefined_constant::in_reach;
use crate::wording::near_miss;

pub(crate) static RULE: Rule = Rule {
    id: "constant.unknown-name",
    severity: Severity::Warning,
    documentation: "\
A constant cannot be proved missing, but nothing in sight defines it, and it is one slip from one \
that fits there.",
    example: r#"
```text Gemfile
gem "unseen_framework"
```

```ruby lib/example.rb
class Invoice < UnseenFramework::Record
  def copy = Invocie.new # expect: constant.unknown-name
end
```
"#,
};

const PLATFORM_NAMESPACES: [&str; 8] =
    ["Encoding", "Errno", "Etc", "Fcntl", "OpenSSL", "Process", "Socket", "Syslog"];
/// Shorter names in capitals are mostly abbreviations, such as `DSYNC` and `RSYNC`.
const MIN_WORD_LENGTH: usize = 7;

pub(crate) fn check(
    cx: Context<'_>,
    ConstantUse { node, place, name }: ConstantUse,
) -> Option<Diagnostic> {
    let vocabulary = cx.env.vocabulary();
    let written = vocabulary.usage(name);
    let is_platforms =
        matches!(place, Some(ConstantPlace::Within(class)) if varies_by_platform(cx, class, name));
    if written.is(Roles::CONSTANT) || is_platforms {
        return None;
    }
    // Two libraries may well be one letter apart, as Rack and Rake are, but not two longer names.
    let is_distinctive = words_of(name.as_str()).nth(1).is_some() && written.uses <= 2;
    let at_hand =
        place.filter(|_| is_distinctive).and_then(|it| slip_among(name, in_reach(cx, it, name)));
    let fits = |_, usage: NameUsage| {
        is_commoner(usage, written) || usage.is(Roles::CONSTANT) && written.uses <= 2
    };
    let meant = at_hand.or_else(|| slip_anywhere(vocabulary, name, fits))?;
    let text = near_miss(name, meant);
    Some(cx.finding_at(&RULE, node, text))
}

/// Each platform has its own families of near-identical names, which signatures list only in part.
fn varies_by_platform(cx: Context<'_>, class: Name, name: Name) -> bool {
    let root = class.as_str().split("::").next().unwrap_or_default();
    let is_short_flag =
        name.as_str().len() < MIN_WORD_LENGTH && !name.as_str().contains(char::is_lowercase);
    PLATFORM_NAMESPACES.contains(&root)
        || (is_short_flag && cx.env.library().class(class).is_some())
}
