//! `ActiveSupport::CurrentAttributes`.

use rbkind_sdk::{Changes, Host, Statement, Type};

use crate::inflector::Inflector;
use crate::model;
use crate::signatures::{all_names, reader, writer};

pub const BASE: &str = "ActiveSupport::CurrentAttributes";

/// An attribute holds whatever is assigned, so the model of its name is only a guess.
pub fn describe(host: &dyn Host, statements: &[Statement], changes: &mut Changes) {
    let inflector = Inflector::load(host);
    for Statement { declaration, tree } in statements {
        let names = all_names(&declaration.arguments);
        changes.own.is_open |= names.is_none();
        for name in names.unwrap_or_default() {
            let class = host.class(&inflector.camelize(name));
            let model = class.filter(|it| it.descends_from(model::BASE));
            let ty = Type::dynamic(model.map_or(Type::Top, |it| Type::class(it.name)));
            for (name, signature) in [(name.into(), reader(ty)), (format!("{name}="), writer())] {
                changes.own.singleton_method(&name, signature.clone(), tree.origin());
                changes.own.method(name, signature, tree.origin());
            }
        }
    }
}
