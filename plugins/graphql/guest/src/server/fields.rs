//! Object types and interfaces, whose methods resolve their fields.

use std::collections::BTreeMap;

use rbkind_sdk::{Changes, Class, Host, MixinKind, Type};

use super::arguments::Keywords;
use super::macros::{Macro, macros_of};
use super::methods::Called;
use super::{instance_def, overrides_any, types};

/// Any other may be for an extension or the application's field class, which can change both the
/// arguments and the result, or may have the field resolved elsewhere.
const PLAIN_OPTIONS: &str = "broadcastable camelize comment complexity connection \
    default_page_size deprecation_reason description directives extras max_page_size method \
    method_conflict_warning null resolver_method scope type validates";
const PLAIN_CALLS: &str =
    "argument comment complexity deprecation_reason description directive extras validates";
/// A connection takes these for itself.
const PAGING: [&str; 4] = ["first", "last", "before", "after"];

pub fn describe(host: &dyn Host, class: &Class, macros: &[Macro], changes: &mut Changes) {
    let of_interfaces = implement_interfaces(host, class, macros, changes);
    // A later field replaces one of its name.
    let fields = of_interfaces.iter().chain(macros).filter(|it| it.name == "field");
    let fields: BTreeMap<_, _> = fields.map(|it| (it.first_text(), it)).collect();
    if fields.is_empty() || overrides_any(host, class, &["field"]) {
        return;
    }
    let mut by_method: BTreeMap<&str, Vec<&Macro>> = BTreeMap::new();
    for (name, field) in fields.into_values().filter_map(|it| Some((method_name(it)?, it))) {
        by_method.entry(name).or_default().push(field);
    }
    for (name, fields) in by_method {
        for field in fields.iter().filter(|it| it.has_only(PLAIN_OPTIONS, PLAIN_CALLS)) {
            let Some(method) = instance_def(host, class, name).filter(|it| it.is_public) else {
                break;
            };
            // What is inherited whole is its ancestor's business.
            if field.owner != class.name && method.owner != class.name {
                continue;
            }
            let keywords = keywords_of(host, field);
            let called = Called { name, method: &method, keywords: &keywords };
            if called.check(class, &field.origin, changes) && fields.len() == 1 {
                let is_nullable = field.option("null") != Some(&Type::Bool(false));
                let result = types::result(host, field.written_type(), is_nullable);
                called.give_signature(class, result, changes);
            }
        }
    }
}

/// Includes the modules that `implements` names, as the gem does, and gives their macros.
fn implement_interfaces(
    host: &dyn Host,
    class: &Class,
    macros: &[Macro],
    changes: &mut Changes,
) -> Vec<Macro> {
    let mut of_interfaces = Vec::new();
    for declared in macros.iter().filter(|it| it.name == "implements") {
        for argument in &declared.arguments {
            let interface =
                if let Type::Singleton(name) = argument { host.class(name) } else { None };
            let Some(interface) = interface.filter(|it| it.is_module) else {
                changes.own.is_open = true;
                continue;
            };
            of_interfaces.extend(macros_of(host, &interface));
            if declared.owner == class.name {
                changes.own.mixin(MixinKind::Include, interface.name);
            }
        }
    }
    of_interfaces
}

fn method_name(field: &Macro) -> Option<&str> {
    field.option("resolver_method").or(field.arguments.first())?.as_text()
}

fn keywords_of(host: &dyn Host, field: &Macro) -> Keywords {
    let mut keywords = Keywords::of(host, &field.block);
    keywords.add_extras(field.option("extras"), &field.origin);
    if may_be_connection(field.written_type()) || field.option("connection").is_some() {
        forget_paging(&mut keywords);
    }
    keywords
}

/// `PostType.connection_type` is a call, and so has no known value.
pub fn may_be_connection(written: Option<&Type>) -> bool {
    match written {
        Some(Type::Singleton(name) | Type::String(name)) => name.contains("Connection"),
        other => other.is_none_or(Type::is_dynamic),
    }
}

pub fn forget_paging(keywords: &mut Keywords) {
    let count = keywords.all.len();
    keywords.all.retain(|it| !PAGING.contains(&&*it.name));
    keywords.is_open |= keywords.all.len() < count;
}
