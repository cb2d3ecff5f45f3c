//! Resolvers, mutations and subscriptions.

use rbkind_sdk::{Changes, Class, Host, Parameter, Type};

use super::arguments::Keywords;
use super::fields::{forget_paging, may_be_connection};
use super::macros::{Macro, is_among, macros_of};
use super::methods::Called;
use super::{instance_def, overrides_any, own_ancestors, types};
use crate::names::last_name;

const RELAY_MUTATION: &str = "GraphQL::Schema::RelayClassicMutation";
const SUBSCRIPTION: &str = "GraphQL::Schema::Subscription";
/// Where the gem is out of sight, so is how they descend from each other.
const BASES: [&str; 4] =
    ["GraphQL::Schema::Resolver", "GraphQL::Schema::Mutation", RELAY_MUTATION, SUBSCRIPTION];

/// The macros whose effect on the arguments is known.
const KNOWN_MACROS: &str = "argument argument_class broadcastable comment complexity \
    default_page_size deprecation_reason description directive extras field field_class \
    graphql_name input_object_class input_type max_page_size null object_class payload_type \
    resolve_method subscription_scope type validates";
/// The field that a resolver is mounted on may ask for these.
const EXTRAS: &str = "argument_details ast_node execution_errors graphql_name irep_node lookahead \
    owner parent path";

pub fn is_resolver(class: &Class) -> bool {
    BASES.iter().any(|base| class.descends_from(base))
}

pub fn describe(host: &dyn Host, class: &Class, macros: &[Macro], changes: &mut Changes) {
    let last = |name: &str| macros.iter().rfind(|it| it.name == name);
    let has_unknown_macro = macros.iter().any(|it| !is_among(KNOWN_MACROS, &it.name));
    changes.own.is_open = has_unknown_macro;
    // Each of these stands between the arguments and `resolve`.
    if last("extension").is_some()
        || instance_def(host, class, "resolve_with_support").is_some()
        || overrides_any(host, class, &["argument"])
    {
        return;
    }
    let main = match last("resolve_method") {
        Some(declared) => Vec::from_iter(declared.first_text()),
        None if class.descends_from(SUBSCRIPTION) => vec!["subscribe", "update"],
        None => vec!["resolve"],
    };
    let written_type = last("type").and_then(|it| it.arguments.first());
    for name in main.iter().copied().chain(["ready?", "authorized?"]) {
        let Some(method) = instance_def(host, class, name) else { continue };
        let parameters: Vec<_> = method.overloads.iter().flat_map(|it| &it.parameters).collect();
        let mut keywords = match parameters[..] {
            // It takes anything, and an input class is costly to read.
            [(Parameter::KeywordRest, _)] => Keywords::default(),
            _ => keywords_of(host, class, macros),
        };
        keywords.is_open |= has_unknown_macro || parameters.iter().any(|(it, _)| is_extra(it));
        if written_type.is_some() && may_be_connection(written_type) {
            forget_paging(&mut keywords);
        }
        let called = Called { name, method: &method, keywords: &keywords };
        if called.check(class, &class.origin, changes) && main.contains(&name) {
            let is_direct = name == "resolve" && !has_unknown_macro;
            let result = types::result(host, written_type, is_nullable(macros));
            called.give_signature(class, if is_direct { result } else { Type::untyped() }, changes);
        }
    }
}

fn keywords_of(host: &dyn Host, class: &Class, macros: &[Macro]) -> Keywords {
    let mut keywords = declared_keywords(host, class, macros);
    keywords.is_open |= may_get_more_arguments(host, class, macros);
    for keyword in &mut keywords.all {
        if instance_def(host, class, &format!("load_{}", keyword.name)).is_some() {
            keyword.ty = Type::untyped();
        }
    }
    keywords
}

fn is_extra(parameter: &Parameter) -> bool {
    matches!(parameter, Parameter::RequiredKeyword(name) if is_among(EXTRAS, name))
}

/// A Relay mutation gets the fields of its `input`, whose class may have arguments too.
fn declared_keywords(host: &dyn Host, class: &Class, macros: &[Macro]) -> Keywords {
    let last = |name: &str| macros.iter().rfind(|it| it.name == name);
    let declared = last("input_type").or_else(|| last("input_object_class"));
    let Some(declared) = declared.filter(|_| class.descends_from(RELAY_MUTATION)) else {
        return Keywords::of(host, macros);
    };
    let input = match declared.arguments.first() {
        Some(Type::Singleton(name)) => host.class(name),
        _ => None,
    };
    let of_input = input.as_ref().map(|it| macros_of(host, it)).unwrap_or_default();
    // A given input type does not get the arguments that the mutation inherits.
    let applies = |it: &&Macro| {
        declared.name != "input_type" || it.name != "argument" || it.owner == class.name
    };
    let mut keywords = Keywords::of(host, of_input.iter().chain(macros.iter().filter(applies)));
    keywords.all.retain(|it| it.name != "client_mutation_id");
    keywords.is_open |= input.is_none_or(|it| has_unseen_ancestor(host, &it));
    keywords
}

/// A base class leaves the arguments to its subclasses.
fn may_get_more_arguments(host: &dyn Host, class: &Class, macros: &[Macro]) -> bool {
    let name = last_name(&class.name);
    ["Base", "Abstract"].iter().any(|it| name.contains(it))
        || macros.iter().all(|it| it.owner != class.name)
        || has_unseen_ancestor(host, class)
        || overrides_any(host, class, &["arguments", "field_options", "inherited"])
}

fn has_unseen_ancestor(host: &dyn Host, class: &Class) -> bool {
    own_ancestors(class).any(|it| host.class(it).is_none())
}

fn is_nullable(macros: &[Macro]) -> bool {
    let stated = macros.iter().rev().find_map(|it| match it.name.as_str() {
        "null" => it.arguments.first(),
        "type" => it.option("null"),
        _ => None,
    });
    stated != Some(&Type::Bool(false))
}
