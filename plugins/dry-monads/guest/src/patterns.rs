//! What array and hash patterns see of a monad.

use rbkind_sdk::{Host, Opinion, Type, Verdict};

use crate::monad::{Monad, UNIT, unfolded};

/// Unit is no items, an Array is its own items, and anything else is one item.
pub fn deconstruct(host: &dyn Host, receiver: &Monad) -> Option<Opinion> {
    let any_array = Type::array(Type::untyped());
    Some(each_payload(host, receiver, &any_array, |payload| {
        if payload.as_instance_of(UNIT).is_some() {
            Type::Tuple(Vec::new())
        } else if is_a(host, payload, Type::array(Type::Top)) {
            payload.clone()
        } else if may_be_any_class(payload) || is_a(host, &Type::array(Type::Bot), payload.clone())
        {
            any_array.clone()
        } else {
            Type::Tuple(vec![payload.clone()])
        }
    }))
}

/// A payload answers for itself if it can, and otherwise has no keys.
pub fn deconstruct_keys(host: &dyn Host, receiver: &Monad) -> Option<Opinion> {
    let any_hash = Type::hash(Type::untyped(), Type::untyped());
    Some(each_payload(host, receiver, &any_hash, |payload| {
        let is_keyless = payload.is_literal()
            || payload.as_instance_of(UNIT).is_some()
            || [Type::string(), Type::symbol(), Type::class("Numeric"), Type::array(Type::Top)]
                .into_iter()
                .any(|class| is_a(host, payload, class));
        if is_keyless {
            Type::shape([])
        } else if is_a(host, payload, Type::hash(Type::Top, Type::Top)) {
            payload.clone()
        } else {
            declared_keys(host, payload).unwrap_or_else(|| any_hash.clone())
        }
    }))
}

/// Those of a struct, or of a contract's result.
fn declared_keys(host: &dyn Host, payload: &Type) -> Option<Type> {
    host.method(payload, "deconstruct_keys").found().filter(|it| !it.is_def)?;
    Some(host.result_of(payload, "deconstruct_keys")).filter(|it| matches!(it, Type::Shape(_)))
}

fn each_payload(
    host: &dyn Host,
    receiver: &Monad,
    unknown: &Type,
    contents: impl Fn(&Type) -> Type,
) -> Opinion {
    Opinion::returns(receiver.map(|arm| match unfolded(host, &arm.payload) {
        Type::Dynamic(_) => unknown.clone(),
        payload => payload.map_arms(&contents),
    }))
}

fn is_a(host: &dyn Host, ty: &Type, class: Type) -> bool {
    host.subtype(ty, &class) == Verdict::Yes
}

fn may_be_any_class(ty: &Type) -> bool {
    matches!(ty, Type::Top | Type::Difference(..) | Type::Interface(..) | Type::Opaque(..))
}
