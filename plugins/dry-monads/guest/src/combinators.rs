//! Combinators whose result depends on which monad they are given, and the rules about them.

use rbkind_sdk::{Call, Callable, Finding, Host, Opinion, Parameter, Type};

use crate::monad::{Monad, Variant, guessed_result, is_plain, unfolded};
use crate::notation::includes;
use crate::traverse::concatenated;

pub fn unwrap(host: &dyn Host, call: &Call, receiver: &Monad) -> Option<Opinion> {
    receiver.rights().next().is_none().then(|| {
        let message = format!("`value!` always raises on {}", host.display(&call.receiver));
        Opinion::default().with_finding(Finding::error("unwrap-failure", message))
    })
}

/// The declared result is that of the block.
pub fn bind(host: &dyn Host, call: &Call, receiver: &Monad) -> Option<Opinion> {
    let next = &call.declared_result;
    let mut opinion = Opinion::default();
    if receiver.has(Variant::Value) {
        opinion = Opinion::returns(next.clone().or(rescued()));
    } else if next.is_untyped() && receiver.has(Variant::Success) {
        opinion = Opinion::returns(guessed_result(Type::untyped(), Type::untyped()));
    }
    // A block that gives nil is there for its effects.
    if *next != Type::Nil && is_plain(host, next) {
        let message = format!(
            "the block of `bind` returns {}, which is not a monad; did you mean `fmap`?",
            host.display(next)
        );
        opinion = opinion.with_finding(Finding::warning("bind-non-monad", message));
    }
    Some(opinion)
}

/// The receiver if the block's monad carries on, and otherwise that monad.
pub fn tee(host: &dyn Host, call: &Call, receiver: &Monad) -> Option<Opinion> {
    let result = match Monad::of(host, &call.declared_result) {
        Some(next) if next.rights().next().is_none() => next.stops(),
        Some(next) => call.receiver.clone().or(next.stops()),
        None => Type::dynamic(call.receiver.clone()),
    };
    Some(Opinion::returns(if receiver.has(Variant::Value) { result.or(rescued()) } else { result }))
}

/// A guess that the receiver is a Result: by what the block gives, or by what the class builds.
pub fn on_untyped(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let next = unfolded(host, call.block_result.as_ref()?);
    let builds = |monad| {
        let constructors = format!("Dry::Monads::{monad}::Mixin::Constructors");
        call.enclosing.class.iter().any(|it| includes(host, &Type::class(it), &constructors))
    };
    let (value, error) = match call.method.as_str() {
        "bind" if !next.is_untyped() => {
            let is_result =
                |it: &Monad| it.arms.iter().all(|arm| arm.variant.right() == Variant::Success);
            (Monad::of(host, next.guess()).filter(is_result)?.value(), Type::untyped())
        }
        _ if !builds("Result") || builds("Maybe") => return None,
        "bind" | "fmap" => (next, Type::untyped()),
        _ => (Type::untyped(), next),
    };
    Some(Opinion::returns(guessed_result(value, error)))
}

/// A step of a Try may raise.
fn rescued() -> Type {
    Variant::Error.of(Type::class("StandardError"))
}

pub fn apply(host: &dyn Host, call: &Call, receiver: &Monad) -> Option<Opinion> {
    let argument = Monad::of(host, call.arguments.first().or(call.block_result.as_ref())?)?;
    let payloads = |monad: &Monad| {
        monad.map(|arm| if arm.variant.is_right() { Type::Bot } else { arm.payload.clone() })
    };
    Some(Opinion::returns(receiver.map(|own| match own.variant {
        Variant::Invalid => {
            own.variant.of(concatenated(host, &own.payload.clone().or(payloads(&argument))))
        }
        _ => argument.map(|arm| match arm.variant {
            right if right.is_right() => right.of(own.payload.map_arms(curried)),
            _ => arm.to_type(),
        }),
    })))
}

/// What `function` gives for its first argument.
fn curried(function: &Type) -> Type {
    let Type::Proc(callable) = function else { return Type::untyped() };
    let is_required = |(kind, _): &(Parameter, Type)| *kind == Parameter::Required;
    match &callable.parameters[..] {
        all if callable.unchecked || !all.iter().all(is_required) => Type::untyped(),
        [] | [_] => callable.result.clone(),
        [_, rest @ ..] => {
            Type::Proc(Box::new(Callable { parameters: rest.to_vec(), ..(**callable).clone() }))
        }
    }
}

/// The declared result is a Some, but the gem turns `Some(nil)` into None.
pub fn nil_as_none(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let payload = unfolded(host, &Monad::of(host, &call.declared_result)?.value());
    let may_be_nil = payload.is_dynamic() || payload.arms().contains(&Type::Nil);
    let present = payload.map_arms(|arm| if *arm == Type::Nil { Type::Bot } else { arm.clone() });
    may_be_nil.then(|| Opinion::returns(Variant::Some.of(present).or(Variant::None.of(Type::Nil))))
}
