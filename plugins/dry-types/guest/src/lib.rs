//! Reads the declarations of dry-types, and of the gems that are built on it, as types.

mod initializer;
mod mixins;
mod results;
mod schema;
mod structs;
mod types;

use rbkind_sdk::{
    Additions, Call, Changes, Class, Declaration, Host, Opinion, Plugin, Result, Statement, Type,
};

/// The key of a fact that holds the shape of a contract's output, or of a struct's attributes.
const KEYS: &str = "keys";

struct DryTypes;

impl Plugin for DryTypes {
    fn body(host: &dyn Host, uri: &str, arguments: &[Type]) -> Result<Type> {
        let of_class = |arm: &Type| match arm {
            Type::Instance(class, _) | Type::Singleton(class) => keys_of(host, class),
            _ => None,
        };
        Ok(match (uri, arguments) {
            ("dry_types::keys", [class]) => {
                class.map_arms(|it| of_class(it).unwrap_or_else(Type::untyped))
            }
            (_, [keys]) => keys.map_arms(results::unchecked),
            _ => Type::untyped(),
        })
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        let opinion = match call.method.as_str() {
            "[]" => results::lookup(host, call).or_else(|| structs::lookup(host, call)),
            "to_monad" => results::to_monad(host, call),
            _ => host.call_tree().map(|tree| Opinion::returns(schema::processor(host, &tree))),
        };
        Ok(opinion.unwrap_or_default())
    }

    fn declaration(_: &dyn Host, declaration: &Declaration) -> Result<Additions> {
        Ok(mixins::additions(declaration))
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        let mut changes = Changes::default();
        if class.descends_from(structs::STRUCT) {
            structs::define(host, class, statements, &mut changes);
        } else {
            schema::define_contract(host, class, statements, &mut changes.own);
            initializer::define(host, class, statements, &mut changes.own);
        }
        Ok(changes)
    }
}

fn keys_of(host: &dyn Host, class: &str) -> Option<Type> {
    Type::from_fact(&host.class_fact(class, KEYS)?)
}

rbkind_sdk::export!(DryTypes);
