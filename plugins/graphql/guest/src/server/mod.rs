//! The server's own classes: their methods against the `field`s and `argument`s that describe them.

mod arguments;
mod fields;
mod inputs;
mod macros;
mod methods;
mod resolvers;
mod types;

use rbkind_sdk::{Changes, Class, Host, Method, Statement, Type};

pub use macros::{Macro, macros_of};

const INPUT_OBJECT: &str = "GraphQL::Schema::InputObject";
const INTERFACE: &str = "GraphQL::Schema::Interface";
const OBJECT: &str = "GraphQL::Schema::Object";

pub fn changes(host: &dyn Host, class: &Class, statements: &[Statement]) -> Changes {
    let mut changes = Changes::default();
    let macros = || macros::with_inherited(host, class, statements);
    if resolvers::is_resolver(class) {
        resolvers::describe(host, class, &macros(), &mut changes);
    } else if class.descends_from(INPUT_OBJECT) {
        inputs::describe(host, class, &macros(), &mut changes);
    } else if class.descends_from(OBJECT) || class.descends_from(INTERFACE) {
        fields::describe(host, class, &macros(), &mut changes);
    }
    changes
}

/// The ancestors that come before the gem's classes, nearest first.
fn own_ancestors(class: &Class) -> impl Iterator<Item = &String> {
    let ancestors = class.ancestors.iter().take_while(|it| *it != "Object");
    ancestors.filter(|it| !it.starts_with("GraphQL::"))
}

/// The `def` that `receiver`, the class or its instance, has from the application and not the gem.
fn own_def(host: &dyn Host, class: &Class, receiver: &Type, name: &str) -> Option<Method> {
    host.method(receiver, name).found().filter(|method| {
        let owner = &method.owner;
        method.is_def && (*owner == class.name || own_ancestors(class).any(|it| it == owner))
    })
}

fn instance_def(host: &dyn Host, class: &Class, name: &str) -> Option<Method> {
    own_def(host, class, &Type::class(&class.name), name)
}

/// Whether the application has its own version of one of these class methods.
fn overrides_any(host: &dyn Host, class: &Class, names: &[&str]) -> bool {
    let receiver = Type::Singleton(class.name.clone());
    names.iter().any(|name| own_def(host, class, &receiver, name).is_some())
}
