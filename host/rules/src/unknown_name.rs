//! `call.unknown-name`

use rbkind_classes::{Body, Constant, NameUsage, Roles, ScopeId, words_of};
use rbkind_diagnostics::{Diagnostic, Rule, Severity, Span, is_one_slip};
use rbkind_infer::facts::{UnresolvedCall, UnresolvedReason};
use rbkind_infer::{Addressing, ArityProblem, Guards, dispatch_class, reader_of};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Type};

use crate::context::Context;
use crate::spelling::{is_commoner, slip_among, slip_anywhere};
use crate::wording::near_miss;
use crate::{variables_in_scope, wrong_arity};

pub(crate) static RULE: Rule = Rule {
    id: "call.unknown-name",
    severity: Severity::Warning,
    documentation: "\
A method or keyword cannot be proved missing, but nothing in sight has its name, and it is one slip \
from a name that fits there.

A name that also occurs as a Symbol, a key or a String may be generated, and is left alone. So is \
another form of a word, such as `encoded` for `encode`. Once every gem is in sight, a call with no \
receiver needs no near miss.",
    example: r#"
```ruby lib/example.rb
class Invoice
  def outstanding_amount = 3
end

def remind(invoice)
  invoice.outstandng_amount # expect: call.unknown-name
end
```
"#,
};

const MAX_SHORT_NAME: usize = 5;
const ALLOWED_FOR: Guards = Guards::EXPECTS_FAILURE
    .union(Guards::PROBED)
    .union(Guards::TESTS_RUBY)
    .union(Guards::TESTS_LIBRARY);

pub(crate) fn check(cx: Context<'_>, call: &UnresolvedCall) -> Option<Diagnostic> {
    match call.reason {
        UnresolvedReason::NoSuchName => check_name(cx, call.node, call.name, call.name_span)
            .or_else(|| check_bare(cx, call))
            .or_else(|| check_guess(cx, call)),
        UnresolvedReason::Misfit { .. } if cx.is_under(ALLOWED_FOR) => None,
        UnresolvedReason::Misfit { body, problem } => check_keyword(cx, call, body, problem)
            .or_else(|| wrong_arity::check_by_name(cx, call, body, problem)),
    }
}

pub(crate) fn check_name(
    cx: Context<'_>,
    node: NodeId,
    name: Name,
    span: Span,
) -> Option<Diagnostic> {
    if cx.is_under(ALLOWED_FOR) {
        return None;
    }
    let bare = cx.tree.call(node).filter(|it| it.receiver.is_none() && it.name().is_some());
    let looks_like_variable = bare.is_some_and(|it| it.arguments.is_empty() && it.block.is_none());
    let text = if bare.is_some() && is_exception_class(cx, name) {
        format!("`{name}` is a class, but is called as a method here; is a comma missing after it?")
    } else if may_exist(cx, name) {
        return None;
    } else if looks_like_variable && is_out_of_scope(cx, name) {
        format!("nothing in sight defines `{name}`; the variable of that name is in another scope")
    } else {
        let meant = looks_like_variable
            .then(|| variables_in_scope::variable_meant(cx, name, span))
            .flatten();
        let meant = meant.or_else(|| method_meant(cx, name))?;
        // Patterns are tried one by one, so they come last.
        if cx.env.is_defined_anywhere(name) {
            return None;
        }
        near_miss(name, meant)
    };
    Some(cx.finding(&RULE, span, text))
}

/// With every gem in sight, a bare name that is no method, word or piece of one is a mistake.
fn check_bare(cx: Context<'_>, call: &UnresolvedCall) -> Option<Diagnostic> {
    let (class, side) = dispatch_class(call.receiver.ty)?;
    let is_unknown = call.addressing == Addressing::OnSelf
        && cx.env.every_gem_is_in_sight()
        && !cx.is_under(ALLOWED_FOR | Guards::SELF_PRESUMED)
        && variables_in_scope::def_around(cx.tree, call.name_span).is_some()
        && !may_exist(cx, call.name)
        && !cx.env.may_be_composed(call.name)
        && cx.env.has_only_defined_methods(class, side)
        && !cx.env.is_defined_anywhere(call.name);
    is_unknown.then(|| {
        let text = format!("nothing in the project or its gems defines `{}`", call.name);
        cx.finding(&RULE, call.name_span, text)
    })
}

/// The callers in sight pass an object that has a method one slip from this one.
fn check_guess(cx: Context<'_>, call: &UnresolvedCall) -> Option<Diagnostic> {
    let name = call.name;
    if !call.receiver.ty.is_dynamic() || cx.is_under(ALLOWED_FOR) || may_exist(cx, name) {
        return None;
    }
    // A guess is costly, and of no use unless some name is near.
    slip_among(name, cx.env.vocabulary().similar_to(name, 1))?;
    if cx.env.is_defined_anywhere(name) {
        return None;
    }
    let guess = cx.task.guessed_receiver(cx.file, call.node)?;
    let arms = guess.arms().iter().copied().filter(|&arm| arm != Type::NIL);
    if !arms.clone().all(|arm| cx.task.lacks_method(arm, name)) {
        return None;
    }
    let is_near = |it: Name| is_one_slip(name.as_str(), it.as_str());
    let names = arms
        .filter_map(dispatch_class)
        .flat_map(|(class, side)| cx.env.method_names(class, side, is_near));
    let meant = slip_among(name, names)?;
    let text = near_miss(name, meant);
    Some(cx.finding(&RULE, call.name_span, text))
}

/// `raise ArgumentError "text"` calls a method of the class's name.
fn is_exception_class(cx: Context<'_>, name: Name) -> bool {
    let is_exception = |class| {
        cx.env.lattice().subtype(Type::instance(class, &[]), Type::instance(Name::EXCEPTION, &[]))
    };
    name.as_str().starts_with(char::is_uppercase)
        && matches!(cx.env.constant(ScopeId::TOP, name), Constant::Class(class) if is_exception(class).is_yes())
        && !cx.env.is_defined_anywhere(name)
}

/// Whether a long name is a local elsewhere in this file, and is hardly ever called.
fn is_out_of_scope(cx: Context<'_>, name: Name) -> bool {
    words_of(name.as_str()).nth(1).is_some()
        && cx.env.name_usage(name).uses == 1
        && cx.tree.local_names().contains(&name)
        && !cx.env.is_defined_anywhere(name)
}

/// A writer or a predicate is usually generated along with its reader.
fn may_exist(cx: Context<'_>, name: Name) -> bool {
    let has = |name, roles| cx.env.name_usage(name).is(roles);
    let stem = name.as_str().strip_suffix(['?', '!']).map(Name::new).or_else(|| reader_of(name));
    has(name, Roles::METHOD | Roles::QUOTED | Roles::PROBED)
        || stem.is_some_and(|it| has(it, Roles::METHOD | Roles::QUOTED))
}

fn method_meant(cx: Context<'_>, name: Name) -> Option<Name> {
    let vocabulary = cx.env.vocabulary();
    let written = vocabulary.usage(name);
    // A short name is near so many that only one which the project does use is a likely target.
    let is_short = name.as_str().len() <= MAX_SHORT_NAME;
    let fits = |meant: Name, usage: NameUsage| {
        // What makes methods from keys often folds their case.
        let is_other_name = || !meant.as_str().eq_ignore_ascii_case(name.as_str());
        is_commoner(usage, written)
            || !is_short && usage.is(Roles::METHOD) && written.uses <= 2
            || !is_short && usage.is(Roles::QUOTED) && written.uses == 1 && is_other_name()
    };
    slip_anywhere(vocabulary, name, fits)
}

/// The only method of this name has a keyword that is one slip from the one that it is given.
fn check_keyword(
    cx: Context<'_>,
    call: &UnresolvedCall,
    body: Body,
    problem: ArityProblem,
) -> Option<Diagnostic> {
    let ArityProblem::UnknownKeyword { key, .. } = problem else { return None };
    let Kind::Symbol(given) = key.kind() else { return None };
    let params = cx.env.defined_params(body);
    let meant = slip_among(given, params.keywords.iter().map(|it| it.name))?;
    let text = format!(
        "the only `{}` in sight takes no keyword `{given}:`; did you mean `{meant}:`?",
        call.name
    );
    Some(cx.finding(&RULE, call.name_span, text))
}
