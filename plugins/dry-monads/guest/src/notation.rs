//! Do notation: `yield` gives a monad's value, or makes the method return its failure.

use rbkind_sdk::{BlockGiven, Call, Finding, Host, Opinion, Place, Type, Verdict};

use crate::mixins::WRAPPED;
use crate::monad::{Arm, Monad, Variant, is_plain, unfolded};
use crate::traverse::{self, Sequence};

/// What unwrapping gives, and what it may make the method return instead.
struct Step {
    value: Type,
    halts_with: Type,
}

pub fn yielded(host: &dyn Host, call: &Call) -> Option<Opinion> {
    // A signature that declares a block says that the `yield` is Ruby's own.
    if !is_wrapped(host, call) || !call.declared_result.is_untyped() {
        return None;
    }
    let method = call.enclosing.method.as_deref()?;
    let is_surely_do = match call.enclosing.block_given {
        BlockGiven::Sometimes => return None,
        // Ruby itself passes these their blocks.
        _ if matches!(method, "each" | "initialize") => return None,
        // Everything callable has `call`, so a block on some unknown receiver says nothing of this one.
        BlockGiven::Perhaps if method != "call" => return None,
        BlockGiven::Perhaps => false,
        BlockGiven::Never => true,
    };
    if let Some((position, plain)) = plain_argument(host, call) {
        let message = format!(
            "`yield` expects a monad in Do notation, but this is {}; wrap it in `Success`, or drop the `yield`",
            host.display(plain)
        );
        let finding = Finding::warning("yield-non-monad", message).at(Place::Argument(position));
        return is_surely_do.then(|| Opinion::default().with_finding(finding));
    }
    let step = unwrap_arguments(host, call);
    Some(Opinion::returns(step.value).with_early_return(step.halts_with))
}

/// `Do.bind`, whose failure goes to the nearest `Do.call` and not to the method.
pub fn bind(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let step = match &call.arguments[..] {
        [Type::Tuple(monads)] if monads.len() == 1 => unwrap(host, call, &monads[0]),
        [Type::Tuple(monads)] => unwrap_each(host, call, monads),
        [monad] if Monad::of(host, monad).is_some() => unwrap(host, call, monad),
        _ => return None,
    };
    Some(Opinion::returns(step.value))
}

/// `Do.call`, which gives its block's result or a failure that was bound somewhere below.
pub fn block(call: &Call) -> Option<Opinion> {
    call.block_result.as_ref().map(|_| Opinion::returns(Type::untyped()))
}

fn is_wrapped(host: &dyn Host, call: &Call) -> bool {
    let enclosing = &call.enclosing;
    // `Do.for` wraps the methods of its own class, and not a subclass's overrides of them.
    let is_listed = enclosing.facts.iter().any(|fact| {
        fact.key == WRAPPED
            && Some(&fact.value) == enclosing.method.as_ref()
            && Some(&fact.class) == enclosing.class.as_ref()
    });
    (is_listed && !enclosing.is_singleton) || includes(host, &call.receiver, "Dry::Monads::Do::All")
}

pub fn includes(host: &dyn Host, this: &Type, module: &str) -> bool {
    host.subtype(this, &Type::class(module)) == Verdict::Yes
}

fn plain_argument<'a>(host: &dyn Host, call: &'a Call) -> Option<(usize, &'a Type)> {
    let is_lone = call.arguments.len() == 1;
    call.arguments.iter().enumerate().find(|(_, argument)| {
        match Sequence::of(host, argument).filter(|_| is_lone) {
            Some(Sequence { items: Some(items), .. }) => items.iter().any(|it| is_plain(host, it)),
            Some(Sequence { element, .. }) => is_plain(host, &element),
            None => is_plain(host, argument),
        }
    })
}

fn unwrap_arguments(host: &dyn Host, call: &Call) -> Step {
    match &call.arguments[..] {
        _ if call.has_splat || !call.keywords.is_empty() => unknown_step(host, call),
        [monad] => unwrap(host, call, monad),
        monads => unwrap_each(host, call, monads),
    }
}

fn unwrap_each(host: &dyn Host, call: &Call, monads: &[Type]) -> Step {
    let steps: Vec<Step> = monads.iter().map(|monad| unwrap(host, call, monad)).collect();
    let halts_with = Type::union(steps.iter().map(|step| step.halts_with.clone()));
    let values: Vec<Type> = steps.into_iter().map(|step| step.value).collect();
    let value = if values.contains(&Type::Bot) { Type::Bot } else { Type::Tuple(values) };
    Step { value, halts_with }
}

fn unwrap(host: &dyn Host, call: &Call, ty: &Type) -> Step {
    let ty = unfolded(host, ty);
    let steps: Vec<Step> = ty.guess().arms().iter().map(|it| unwrap_arm(host, call, it)).collect();
    let value = Type::union(steps.iter().map(|step| step.value.clone()));
    if ty.is_dynamic() {
        let value = if value == Type::Bot { Type::untyped() } else { Type::dynamic(value) };
        let Step { halts_with, .. } = unknown_step(host, call);
        let guess = Type::union(steps.into_iter().map(|step| step.halts_with));
        return Step { value, halts_with: with_guessed_failure(halts_with, &guess) };
    }
    Step { value, halts_with: Type::union(steps.into_iter().map(|step| step.halts_with)) }
}

/// A collaborator can be replaced, so what it is thought to fail with is only a guess.
fn with_guessed_failure(halts_with: Type, guess: &Type) -> Type {
    match (Arm::of(&halts_with), guess.arms().iter().map(Arm::of).collect::<Option<Vec<_>>>()) {
        (Some(Arm { variant, .. }), Some(arms))
            if !arms.is_empty() && arms.iter().all(|it| it.variant == variant) =>
        {
            variant.of(Type::dynamic(Type::union(arms.into_iter().map(|it| it.payload))))
        }
        _ => halts_with,
    }
}

fn unwrap_arm(host: &dyn Host, call: &Call, ty: &Type) -> Step {
    if let Some(arm) = Arm::of(ty) {
        let monad = Monad { arms: vec![arm] };
        return Step { value: monad.value(), halts_with: monad.stops() };
    }
    if let Some(sequence) = Sequence::of(host, ty) {
        return match sequence.traversed(host) {
            Some(whole) => unwrap(host, call, &whole),
            None => Step { value: traverse::list(Type::untyped()), ..unknown_step(host, call) },
        };
    }
    if let Some(value) = traverse::task_value(ty) {
        return Step { value, halts_with: Type::untyped() };
    }
    if is_plain(host, ty) {
        return Step { value: Type::Bot, halts_with: Type::Bot };
    }
    // Such as the result of a contract.
    if host.method(ty, "to_monad").found().is_some()
        && let Some(monad) = Monad::of(host, &host.result_of(ty, "to_monad"))
    {
        return Step { value: monad.value(), halts_with: monad.stops() };
    }
    unknown_step(host, call)
}

/// A monad of unknown type is taken to be the kind that the class builds. If it builds both, rbkind
/// keeps the one that the method itself returns.
fn unknown_step(host: &dyn Host, call: &Call) -> Step {
    let builds = |monad| {
        includes(host, &call.receiver, &format!("Dry::Monads::{monad}::Mixin::Constructors"))
    };
    let (failure, none) = (Variant::Failure.of(Type::untyped()), Variant::None.of(Type::Nil));
    let halts_with = match (builds("Result"), builds("Maybe")) {
        (true, false) => failure,
        (false, true) => none,
        (true, true) => Type::dynamic(failure.or(none)),
        (false, false) => Type::untyped(),
    };
    Step { value: Type::untyped(), halts_with }
}
