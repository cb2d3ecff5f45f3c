//! Constructors whose result depends on a whole list of arguments.

use rbkind_sdk::{Call, Field, Host, Opinion, Type};

use crate::monad::{Monad, Variant};

pub fn construct(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let variant = match &call.receiver {
        Type::Singleton(class) => Variant::named(class),
        _ => None,
    };
    match variant {
        Some(variant @ (Variant::Success | Variant::Failure | Variant::Some)) => {
            wrap_arguments(variant, call)
        }
        _ => attempt(host, call),
    }
}

/// `Failure[:invalid, errors]` holds a tuple.
fn wrap_arguments(variant: Variant, call: &Call) -> Option<Opinion> {
    if call.has_splat {
        return None;
    }
    let field =
        |(key, value): &(String, Type)| Field::required(Type::Symbol(key.clone()), value.clone());
    let mut items = call.arguments.clone();
    items.extend((!call.keywords.is_empty()).then(|| Type::shape(call.keywords.iter().map(field))));
    Some(Opinion::returns(variant.of(Type::Tuple(items))))
}

/// `Try[IOError] { … }` fails with what it lists.
fn attempt(host: &dyn Host, call: &Call) -> Option<Opinion> {
    if call.arguments.is_empty() && !call.has_splat {
        return None;
    }
    let listed = Type::union(call.arguments.iter().map(instances));
    let caught = if call.has_splat { Type::untyped() } else { listed };
    let value = Monad::of(host, &call.declared_result)?.value();
    Some(Opinion::returns(Variant::Value.of(value).or(Variant::Error.of(caught))))
}

fn instances(listed: &Type) -> Type {
    match listed {
        Type::Singleton(class) => Type::class(class),
        Type::Tuple(items) => Type::union(items.iter().map(instances)),
        _ => Type::untyped(),
    }
}
