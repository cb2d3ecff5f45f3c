//! `constant.undefined`

use rbkind_classes::{Absence, Constant, ConstantPlace, Roles};
use rbkind_diagnostics::{Diagnostic, MAX_SLIPS, Rule, Severity, nearest};
use rbkind_infer::Guards;
use rbkind_infer::facts::ConstantUse;
use rbkind_types::Name;

use crate::context::Context;
use crate::unknown_constant;

pub(crate) static RULE: Rule = Rule {
    id: "constant.undefined",
    severity: Severity::Error,
    documentation: "\
Ruby's lookup finds no such constant, and everything that could define it is in sight. The nearest \
name is suggested.

A constant is excused by `defined?`, `const_defined?`, `rescue NameError`, `const_missing`, \
`const_set`, an autoload, a folder or a required file of its name, and by its name in a Symbol or a \
String.",
    example: r#"
```ruby lib/example.rb
class Shelf
  LIMIT = 3

  def full?(count) = count > LIMT # expect: constant.undefined
end
```
"#,
};

pub(crate) fn check(cx: Context<'_>, constant: ConstantUse) -> Option<Diagnostic> {
    let ConstantUse { node, place, name } = constant;
    let usage = cx.env.vocabulary().usage(name);
    if cx.is_under(Guards::EXPECTS_FAILURE | Guards::TESTS_RUBY)
        || usage.is(Roles::QUOTED | Roles::PROBED)
    {
        return None;
    }
    let absence = place.map_or(Absence::Unproved, |place| cx.env.constant_absence(place, name));
    let place = match (absence, place) {
        (Absence::Excused, _) => return None,
        (Absence::Proved, Some(place))
            if !cx.is_under(Guards::TESTS_CONSTANT | Guards::TESTS_LIBRARY) =>
        {
            place
        }
        _ => return unknown_constant::check(cx, constant),
    };
    let mut text = match place {
        ConstantPlace::Within(class) => format!("undefined constant `{}`", class.child(name)),
        ConstantPlace::Lexical(_) => format!("undefined constant `{name}`"),
    };
    let near = Vec::from_iter(in_reach(cx, place, name).map(Name::as_str));
    let elsewhere = || cx.env.constants_named(name).min().map(Name::as_str);
    if let Some(meant) = nearest(name.as_str(), near).or_else(elsewhere) {
        text += &format!("; did you mean `{meant}`?");
    }
    Some(cx.finding_at(&RULE, node, text))
}

/// The constants that lookup finds at `place`, of those that are spelt much like `name`.
pub(crate) fn in_reach(
    cx: Context<'_>,
    place: ConstantPlace,
    name: Name,
) -> impl Iterator<Item = Name> {
    let vocabulary = cx.env.vocabulary();
    vocabulary.similar_to(name, MAX_SLIPS).filter(move |&it| {
        rbkind_diagnostics::slips(name.as_str(), it.as_str()).is_some()
            && vocabulary.usage(it).is(Roles::CONSTANT)
            && cx.env.constant_at(place, it) != Constant::Absent
    })
}
