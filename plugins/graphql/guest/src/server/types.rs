//! The Ruby values that graphql-ruby gives for a type, and those that it takes for one.

use rbkind_sdk::{Class, Host, Type};

use super::macros::macros_of;
use super::{INPUT_OBJECT, instance_def, overrides_any};
use crate::names::last_name;

const ENUM: &str = "GraphQL::Schema::Enum";

/// What a resolver gets for an argument of this type, if it is not null.
pub fn input(host: &dyn Host, written: &Type) -> Type {
    if let Type::Tuple(list) = written {
        return match &list[..] {
            [item] => Type::array(input(host, item)),
            [item, options] if !allows_null(options) => Type::array(input(host, item)),
            [item, _] => Type::array(input(host, item).or_nil()),
            _ => Type::untyped(),
        };
    }
    match (scalar_name(host, written), written) {
        (Some("String" | "ID"), _) => Type::string(),
        (Some("Integer" | "Int" | "BigInt"), _) => Type::integer(),
        (Some("Float"), _) => Type::float(),
        (Some("Boolean"), _) => Type::boolean(),
        (Some("ISO8601DateTime"), _) => Type::class("Time"),
        (Some("ISO8601Date"), _) if host.class("Date").is_some() => Type::class("Date"),
        (None, Type::Singleton(name)) => host
            .class(name)
            .and_then(|class| class_input(host, &class))
            .unwrap_or_else(Type::untyped),
        _ => Type::untyped(),
    }
}

fn allows_null(options: &Type) -> bool {
    let Type::Shape(options) = options else { return true };
    options.field(&Type::Symbol("null".to_owned())).is_none_or(|it| it.value != Type::Bool(false))
}

fn class_input(host: &dyn Host, class: &Class) -> Option<Type> {
    if class.descends_from(INPUT_OBJECT) {
        return instance_def(host, class, "prepare").is_none().then(|| Type::class(&class.name));
    }
    let hooks = ["coerce_input", "enum_values", "value", "values"];
    if !class.descends_from(ENUM) || overrides_any(host, class, &hooks) {
        return None;
    }
    let macros = macros_of(host, class);
    let values = macros.iter().filter(|it| it.name == "value").map(|it| match it.option("value") {
        _ if it.is_partial => None,
        Some(value) => value.is_literal().then(|| value.clone()),
        None => it.first_text().map(|name| Type::String(name.to_owned())),
    });
    values.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()).map(Type::union)
}

/// What a method may return for a field of this type. The gem converts with `to_s`, `to_i` and
/// their kin, and takes errors and promises for any type, so this only rules values out.
pub fn result(host: &dyn Host, written: Option<&Type>, is_nullable: bool) -> Type {
    let mut refused = match (written, written.and_then(|it| scalar_name(host, it))) {
        (Some(Type::Tuple(_)), _) => {
            vec![Type::string(), Type::symbol(), Type::integer(), Type::float(), Type::boolean()]
        }
        (_, Some("Integer" | "Int" | "Float")) => {
            let (array, hash) = (Type::array(Type::Top), Type::hash(Type::Top, Type::Top));
            vec![Type::symbol(), Type::boolean(), array, hash]
        }
        _ => Vec::new(),
    };
    refused.extend((!is_nullable).then_some(Type::Nil));
    if refused.is_empty() {
        return Type::untyped();
    }
    Type::Difference(Box::new(Type::Top), Box::new(Type::union(refused)))
}

/// The name of one of the gem's scalars, which may be written as Ruby's class or as text.
fn scalar_name<'a>(host: &dyn Host, written: &'a Type) -> Option<&'a str> {
    let (Type::Singleton(name) | Type::String(name)) = written else { return None };
    let is_scalar = match last_name(name) {
        _ if name.starts_with("GraphQL::") => true,
        "String" | "Integer" | "Float" => !name.contains("::"),
        // The gem gives every type these constants, which hold text.
        "ID" | "Int" | "Boolean" => !name.contains("::") || host.class(name).is_none(),
        _ => false,
    };
    is_scalar.then(|| last_name(name))
}
