//! `call.wrong-arity`

use rbkind_classes::{Body, Roles, words_of};
use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::{ReceiverArm, RefusedCall, UnresolvedCall};
use rbkind_infer::{Addressing, ArityProblem, Guards};
use rbkind_types::{Kind, Side, Type};

use crate::context::Context;
use crate::signature_trust;
use crate::wording::method_label;

pub(crate) static RULE: Rule = Rule {
    id: "call.wrong-arity",
    severity: Severity::Error,
    documentation: "\
No overload of the method takes these positional arguments and keywords.

Where the receiver does not show which method runs, but only one in sight has the name, it is a \
warning.",
    example: r#"
```ruby lib/example.rb
def greet(name) = "Hello, #{name}"

greet("Ada", "Grace") # expect: call.wrong-arity
```
"#,
};

pub(crate) fn report(
    cx: Context<'_>,
    call: &RefusedCall,
    arm: &ReceiverArm,
    problem: ArityProblem,
) -> Diagnostic {
    let method = match call.addressing {
        Addressing::Super(_) => "super".to_owned(),
        _ => method_label(arm.ty, call.name),
    };
    let text = describe(&method, problem);
    signature_trust::weigh(cx, cx.finding(&RULE, call.name_span, text), call, arm)
}

/// For a call whose receiver does not show its method. A name of several words is seldom also that
/// of a method out of sight.
pub(crate) fn check_by_name(
    cx: Context<'_>,
    call: &UnresolvedCall,
    body: Body,
    problem: ArityProblem,
) -> Option<Diagnostic> {
    let usage = cx.env.name_usage(call.name);
    let is_distinctive = cx.env.every_gem_is_in_sight()
        && words_of(call.name.as_str()).nth(1).is_some()
        && !usage.is(Roles::QUOTED)
        && usage.sole_definition().is_some()
        && !cx.env.def(body).never_returns;
    let (class, side) = cx.env.def_context(body.file, body.def).owner?;
    let receiver =
        if side == Side::Singleton { Type::singleton(class) } else { Type::instance(class, &[]) };
    let (lattice, actual) = (cx.env.lattice(), call.receiver.ty.guess());
    // A module's `self` could be of any class, but one that is meant would include the module.
    let may_reach_it = if call.addressing == Addressing::OnSelf && !cx.env.is_module(class) {
        lattice.subtype(actual, receiver).is_yes() || lattice.subtype(receiver, actual).is_yes()
    } else {
        !lattice.disjoint(actual, receiver)
    };
    (is_distinctive && may_reach_it && !cx.is_under(Guards::RESCUES_ARITY | Guards::RETRIED)).then(
        || {
            let text = describe(&method_label(receiver, call.name), problem)
                + ", the only method of this name in sight";
            Diagnostic { severity: Severity::Warning, ..cx.finding(&RULE, call.name_span, text) }
        },
    )
}

fn describe(method: &str, problem: ArityProblem) -> String {
    match problem {
        ArityProblem::Count { given, min, max } => {
            let expected = match max {
                Some(max) if max == min => min.to_string(),
                Some(max) if (min..=max).contains(&given) => format!("{min} or {max}"),
                Some(max) => format!("{min}..{max}"),
                None => format!("{min}+"),
            };
            format!("wrong number of arguments for `{method}` (given {given}, expected {expected})")
        }
        ArityProblem::MissingKeyword(name) => format!("`{method}` needs the keyword `{name}:`"),
        ArityProblem::UnknownKeyword { key, nearest } => {
            let hint = nearest.map(|it| format!("; did you mean `{it}:`?")).unwrap_or_default();
            match key.kind() {
                Kind::Symbol(name) => format!("`{method}` takes no keyword `{name}:`{hint}"),
                _ => format!("`{method}` takes no keyword {key}{hint}"),
            }
        }
    }
}
