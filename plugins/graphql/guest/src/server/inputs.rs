//! Input objects, which have a reader for each argument.

use rbkind_sdk::{Changes, Class, Host, Type};

use super::arguments::Keywords;
use super::macros::Macro;
use super::{instance_def, overrides_any};

pub fn describe(host: &dyn Host, class: &Class, macros: &[Macro], changes: &mut Changes) {
    let keywords = Keywords::of(host, macros);
    if keywords.is_open || overrides_any(host, class, &["argument"]) {
        changes.own.is_open = true;
    }
    let mut lookups = Vec::new();
    for keyword in keywords.all {
        lookups.push(Type::proc([Type::Symbol(keyword.name.clone())], keyword.ty.clone()));
        changes.own.method(keyword.name, Type::proc([], keyword.ty), keyword.origin);
    }
    if !lookups.is_empty() && instance_def(host, class, "[]").is_none() {
        lookups.push(Type::proc([Type::untyped()], Type::untyped()));
        changes.own.method("[]", Type::Intersection(lookups), class.origin.clone());
    }
}
