//! Whether a schema class serves the dumped schema, told by its root types.

use rbkind_sdk::{Changes, Class, Host, Origin, Type};

use crate::config::Config;
use crate::names::{camel_case, is_test_path, last_name};
use crate::schema::Schema;
use crate::server::{Macro, macros_of};

/// The class fact that says `true` or `false`.
const IS_DUMPED: &str = "is dumped";

pub fn has_dumped_roots(host: &dyn Host, config: &Config, class: &str) -> bool {
    config.schema_classes.iter().any(|it| it == class)
        || host.class_fact(class, IS_DUMPED).is_none_or(|it| it == "true")
}

/// A root may have hundreds of fields, so it is judged once, and not for each query.
pub fn describe(host: &dyn Host, class: &Class) -> Changes {
    let mut changes = Changes::default();
    let schema = Schema::new(host);
    if schema.root("query").is_some() {
        changes.own.fact(IS_DUMPED, are_roots_dumped(host, &schema, class).to_string());
    }
    changes
}

fn are_roots_dumped(host: &dyn Host, schema: &Schema<'_>, class: &Class) -> bool {
    let macros = macros_of(host, class);
    ["query", "mutation", "subscription"].into_iter().all(|operation| {
        let mut declared = macros.iter().filter(|it| it.name == operation);
        match declared.next_back().and_then(|it| it.arguments.first()) {
            Some(Type::Singleton(root)) => match host.class(root) {
                Some(root) => is_dumped_root(host, schema, operation, &root),
                None => true,
            },
            // It is made on the spot, or passed in. A constant that is out of sight is a class.
            Some(_) => false,
            None => true,
        }
    })
}

/// A dump that is a little out of date lacks a few of the root's fields, but not most of them.
fn is_dumped_root(host: &dyn Host, schema: &Schema<'_>, operation: &str, root: &Class) -> bool {
    let Some(dumped) = schema.root(operation) else { return false };
    let macros = macros_of(host, root);
    let named = macros.iter().rfind(|it| it.name == "graphql_name" && it.owner == root.name);
    let name = named.and_then(Macro::first_text).unwrap_or_else(|| {
        let name = last_name(&root.name);
        name.strip_suffix("Type").unwrap_or(name)
    });
    let fields = macros.iter().filter(|it| it.name == "field").filter_map(Macro::first_text);
    let is_dumped = |name: &&str| {
        schema.field(&dumped, &camel_case(name)).or_else(|| schema.field(&dumped, name)).is_some()
    };
    let (known, unknown): (Vec<_>, Vec<_>) = fields.partition(is_dumped);
    let is_throwaway = matches!(&root.origin, Origin::File(path, _) if is_test_path(path));
    name == dumped && known.len() >= unknown.len() && (unknown.is_empty() || !is_throwaway)
}
