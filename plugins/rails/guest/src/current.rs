//! `ActiveSupport::CurrentAttributes`.

use rbkind_sdk::{Changes, Class, Host, Opinion, Statement, Type};

use crate::inflector::Inflector;
use crate::model;
use crate::signatures::{all_names, is_overridden, reader, writer};

pub const BASE: &str = "ActiveSupport::CurrentAttributes";
/// The fact that each such class has.
const FACT: &str = "current";

pub fn describe(host: &dyn Host, class: &Class, statements: &[Statement], changes: &mut Changes) {
    let (own, instance) = (&mut changes.own, Type::class(&class.name));
    own.fact(FACT, "");
    for Statement { declaration, tree } in statements {
        let names = all_names(&declaration.arguments);
        own.is_open |= names.is_none();
        for name in names.unwrap_or_default() {
            let writer_name = format!("{name}=");
            let is_plain = declaration.keywords.is_empty()
                && class.superclass.as_deref() == Some(BASE)
                && ![name, &writer_name].iter().any(|it| is_overridden(host, &instance, it));
            if is_plain {
                own.stored(name, tree.origin());
            } else {
                let signature = reader(guess(host, name));
                own.singleton_method(name, signature.clone(), tree.origin());
                own.method(name, signature, tree.origin());
            }
            own.singleton_method(&writer_name, writer(), tree.origin());
            own.method(writer_name, writer(), tree.origin());
        }
    }
}

/// An attribute holds whatever is assigned, so the model of its name is only a guess.
fn guess(host: &dyn Host, name: &str) -> Type {
    let class = host.class(&Inflector::load(host).camelize(name));
    let model = class.filter(|it| it.descends_from(model::BASE));
    Type::dynamic(model.map_or(Type::Top, |it| Type::class(it.name)))
}

/// The class passes what it lacks on to its instance.
pub fn forwarded(host: &dyn Host, class: &str, name: &str) -> Option<Opinion> {
    host.class_fact(class, FACT)?;
    let instance = Type::class(class);
    let method = host.method(&instance, name).found().filter(|it| it.is_public)?;
    let result = host.result_of(&instance, name);
    // `delegate` may allow nil.
    Some(Opinion::returns(if method.is_def { result } else { result.or_nil() }))
}
