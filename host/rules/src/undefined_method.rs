//! `call.undefined-method`

use rbkind_classes::{Doubt, Roles};
use rbkind_diagnostics::{Diagnostic, Rule, Severity, is_one_slip, nearest, slips};
use rbkind_infer::facts::{ReceiverArm, RefusedCall};
use rbkind_infer::{Addressing, Evidence, Refusal, dispatch_class, reader_of};
use rbkind_syntax::Node;
use rbkind_types::{Kind, Name, Side, Type};

use crate::context::Context;
use crate::spelling::is_habit;
use crate::unknown_name;
use crate::variables_in_scope::{locals_at, without_sigil};
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
    id: "call.undefined-method",
    severity: Severity::Error,
    documentation: "\
No value of the receiver's type has the method. The nearest name is suggested. It also covers a \
bare name and `super`, unless a subclass or an includer has the method.

A class is only known to lack a method when all its ancestors are known and nothing can add to \
them unseen. Where a gem whose source cannot be seen may have added the method, or a library's \
signatures may be incomplete, the finding is an error only as a near miss of a real name, and \
otherwise a doubt, which the `strict` profile shows as info.",
    example: r#"
```ruby lib/example.rb
"ruby".upcaze # expect: call.undefined-method
```
"#,
};

const MIN_MISSPELT_LENGTH: usize = 5;
/// A file gets no more suggestions once this many names have been weighed for it.
const MAX_NAMES_WEIGHED: usize = 1_000_000;

pub(crate) fn check(cx: Context<'_>, call: &RefusedCall) -> Option<Diagnostic> {
    if !call.arms.iter().all(ReceiverArm::lacks_method) {
        return None;
    }
    let by_name = || unknown_name::check_name(cx, call.node, call.name, call.name_span);
    if !is_proved(cx, call) {
        return by_name();
    }
    if let Addressing::Super(class) = call.addressing {
        let text =
            format!("no ancestor of {class} has a method `{}` for `super` to call", call.name);
        return Some(cx.finding(&RULE, call.name_span, text));
    }
    let names = names_near(cx, call);
    let mut suggestion = nearest(call.name.as_str(), names.iter().map(|name| name.as_str()));
    let receiver = Type::union(call.arms.iter().map(|arm| plain(arm.ty)));
    if !cx.env.every_gem_is_in_sight() && call.arms.iter().any(|arm| is_described(cx, arm)) {
        let hint = suggestion.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
        let text =
            format!("nothing in sight defines `{}` for {}{hint}", call.name, shown(receiver));
        return Some(cx.finding(&unknown_name::RULE, call.name_span, text));
    }
    let mut text = format!("undefined method `{}` for {}", call.name, shown(receiver));
    let mut severity = RULE.severity;
    let doubt = doubt_of(call);
    if let Some(doubt) = doubt {
        suggestion = suggestion.filter(|near| looks_misspelt(cx, call.name, near, doubt));
        if suggestion.is_none()
            && let Some(finding) = by_name()
        {
            return Some(finding);
        }
    } else if call.addressing == Addressing::OnSelf {
        suggestion = without_sigil(cx, call.name).map(Name::as_str).or(suggestion);
    }
    match (suggestion, doubt) {
        (Some(name), _) if reader_of(call.name).is_some_and(|it| it.as_str() == name) => {
            text += &format!("; `{name}` has only a reader");
        }
        (Some(name), _) => text += &format!("; did you mean `{name}`?"),
        (None, Some(doubt)) => {
            text += &format!(", but {doubt}");
            severity = Severity::Info;
        }
        (None, None) => {}
    }
    Some(Diagnostic { severity, ..cx.finding(&RULE, call.name_span, text) })
}

/// A plugin knows what a library's class has, but not what other gems add to it.
fn is_described(cx: Context<'_>, arm: &ReceiverArm) -> bool {
    matches!(arm.refusal, Some(Refusal::Undefined(_)))
        && dispatch_class(arm.ty)
            .is_some_and(|(class, side)| cx.env.has_described_ancestor(class, side))
}

fn doubt_of(call: &RefusedCall) -> Option<Doubt> {
    call.arms.iter().find_map(|arm| match arm.refusal {
        Some(Refusal::Missing { doubt }) => doubt,
        _ => None,
    })
}

/// Short names are all near each other, and one that some class has is a real word. What a
/// library's signatures leave out is often the sibling of something that they have, and a name that
/// is called again and again is most likely a gem's.
fn looks_misspelt(cx: Context<'_>, name: Name, near: &str, doubt: Doubt) -> bool {
    let is_near = match doubt {
        Doubt::UnseenGems(_) => !is_habit(cx.env.name_usage(name)),
        _ => is_one_slip(name.as_str(), near),
    };
    is_near
        && name.as_str().trim_end_matches(['?', '!', '=']).len() >= MIN_MISSPELT_LENGTH
        && !cx.env.is_defined_anywhere(name)
        && !cx.env.vocabulary().usage(name).is(Roles::METHOD)
}

fn is_proved(cx: Context<'_>, call: &RefusedCall) -> bool {
    // A value that is only ever seen to be nil or false is usually set out of sight.
    if call.arms.iter().all(|it| it.ty == Type::NIL || it.ty == Type::FALSE) {
        return call.receiver.has(Evidence::NIL_PROVED | Evidence::LITERAL);
    }
    match call.addressing {
        Addressing::Explicit => true,
        // A script may count on whatever loads it.
        Addressing::OnSelf => {
            call.receiver.ty != Type::OBJECT
                && !may_be_left_to_subclass(cx, call)
                && !may_come_from_gem(cx, call.name)
        }
        Addressing::Super(_) => doubt_of(call).is_none() && !is_hook(call.name),
        Addressing::Quiet => false,
    }
}

/// A gem out of sight may generate a method from a Symbol in this file. And a name that is called
/// again and again, though nothing has it, is most likely a gem's.
fn may_come_from_gem(cx: Context<'_>, name: Name) -> bool {
    !cx.env.every_gem_is_in_sight()
        && (is_habit(cx.env.name_usage(name))
            || cx.tree.nodes().any(|(_, node)| node == Node::Symbol(name)))
}

/// A class may count on subclasses out of sight. It shows that by asking whether the method is
/// there, or by watching for them with an `inherited` of its own.
fn may_be_left_to_subclass(cx: Context<'_>, call: &RefusedCall) -> bool {
    let watches = |(class, _)| {
        let hook = cx.env.method(class, Side::Singleton, Name::new("inherited")).found();
        hook.is_some_and(|it| it.owner == class) && !cx.env.has_descendants(class)
    };
    cx.env.name_usage(call.name).is(Roles::PROBED)
        || dispatch_class(call.receiver.ty).is_some_and(watches)
}

/// Whether Ruby has a private default for it, which signatures tend to leave out.
fn is_hook(name: Name) -> bool {
    const PARTS: [&str; 9] = [
        "initialize",
        "method_",
        "const_",
        "respond_to",
        "inherited",
        "include",
        "extend",
        "prepend",
        "append_features",
    ];
    PARTS.iter().any(|it| name.as_str().trim_start_matches("singleton_").starts_with(it))
}

fn names_near(cx: Context<'_>, call: &RefusedCall) -> Vec<Name> {
    let weighed = cx.names_weighed;
    let weigh = |name: Name| {
        weighed.set(weighed.get() + 1);
        slips(call.name.as_str(), name.as_str()).is_some()
    };
    if weighed.get() > MAX_NAMES_WEIGHED {
        return Vec::new();
    }
    let names = |arm: &ReceiverArm| match (&arm.refusal, dispatch_class(arm.ty)) {
        (Some(Refusal::Undefined(names)), _) if !names.is_empty() => {
            names.iter().copied().filter(|&name| weigh(name)).collect()
        }
        (_, Some((class, side))) => cx.env.method_names(class, side, weigh).collect(),
        (_, None) => Vec::new(),
    };
    let is_bare = call.addressing == Addressing::OnSelf && call.receiver_node.is_none();
    let locals = if is_bare { locals_at(cx.tree, call.name_span) } else { Vec::new() };
    call.arms.iter().flat_map(names).chain(locals).collect()
}

/// The class is what lacks the method, so a literal's value would only distract.
fn plain(arm: Type) -> Type {
    match arm.kind() {
        Kind::Tuple(_) | Kind::Shape(_) => arm.nominal().widen(),
        _ => arm.nominal(),
    }
}
