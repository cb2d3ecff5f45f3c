//! Object types and interfaces, whose methods resolve their fields.

use rbkind_sdk::{Changes, Class, Host, Type};

use super::arguments::Keywords;
use super::macros::Macro;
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
    let fields: Vec<_> = macros.iter().filter(|it| it.name == "field").collect();
    if fields.is_empty() || overrides_any(host, class, &["field"]) {
        return;
    }
    for (index, field) in fields.iter().enumerate() {
        let Some(name) = method_name(field).filter(|_| field.has_only(PLAIN_OPTIONS, PLAIN_CALLS))
        else {
            continue;
        };
        let Some(method) = instance_def(host, class, name).filter(|it| it.is_public) else {
            continue;
        };
        let is_replaced =
            fields[index + 1..].iter().any(|it| it.first_text() == field.first_text());
        // What is inherited whole is its ancestor's business.
        if is_replaced || (field.owner != class.name && method.owner != class.name) {
            continue;
        }
        let keywords = keywords_of(host, field);
        let called = Called { name, method: &method, keywords: &keywords };
        let shares_method =
            |it: &&Macro| method_name(it) == Some(name) && it.first_text() != field.first_text();
        if called.check(class, &field.origin, changes) && !fields.iter().any(shares_method) {
            let is_nullable = field.option("null") != Some(&Type::Bool(false));
            called.give_signature(class, types::result(field.written_type(), is_nullable), changes);
        }
    }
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
