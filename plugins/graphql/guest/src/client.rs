//! graphql-client: from `parse` to the response of `query`.

use std::collections::BTreeMap;

use rbkind_sdk::{Call, Contribution, Field, Host, Opinion, Type};

use crate::config::Config;
use crate::prepare::FOUND_DUMP;
use crate::query::{self, Operation, Typer};
use crate::schema::{Input, Schema};
use crate::syntax::Dialect;
use crate::{roots, variables};

const CLIENT: &str = "GraphQL::Client";
const FOREIGN_SCHEMA: &str = "GraphQL::Client::ForeignSchema";
const FRAGMENT: &str = "GraphQL::Client::TypedFragment";
const MODULE: &str = "GraphQL::Client::TypedModule";
const OPERATION: &str = "GraphQL::Client::TypedOperation";
const RESPONSE: &str = "GraphQL::Client::TypedResponse";

pub fn intercept(into: &mut Contribution) {
    into.intercept(Type::Singleton(CLIENT.to_owned()), &["new", "load_schema"]);
    into.intercept(Type::class(CLIENT), &["parse", "query"]);
    into.intercept(Type::class(MODULE), &["const_get"]);
}

/// A project often serves one schema and is a client of another. The name of a dump tells them
/// apart, whichever its folder and format.
pub fn load_schema(host: &dyn Host, config: &Config, call: &Call) -> Opinion {
    match call.arguments.first() {
        Some(path) if is_foreign_dump(host, config, path) => {
            Opinion::returns(Type::dynamic(Type::class(FOREIGN_SCHEMA)))
        }
        _ => Opinion::default(),
    }
}

/// A client of another schema is untyped, so that its queries are left alone.
pub fn new(host: &dyn Host, config: &Config, call: &Call) -> Opinion {
    let is_foreign = call.keyword("schema").is_some_and(|schema| {
        schema.guess().as_instance_of(FOREIGN_SCHEMA).is_some()
            || is_foreign_dump(host, config, schema)
            || !may_be_dumped_schema(host, config, schema)
            || config.is_unchecked(host, schema)
    });
    if is_foreign { Opinion::returns(Type::untyped()) } else { Opinion::default() }
}

/// The gem cannot load SDL. So where that is the dump which was found, it is the project's own
/// schema, and only a client that is given that schema's class, or a twin dump, is its client.
fn may_be_dumped_schema(host: &dyn Host, config: &Config, schema: &Type) -> bool {
    match schema {
        Type::Singleton(class) => roots::has_dumped_roots(host, config, class),
        Type::String(_) => true,
        _ => host.fact_text(FOUND_DUMP).is_none_or(|path| path.ends_with(".json")),
    }
}

fn is_foreign_dump(host: &dyn Host, config: &Config, path: &Type) -> bool {
    let Type::String(path) = path else { return false };
    let has_other_name = |own: &String| stem(own).is_some_and(|own| Some(own) != stem(path));
    let found = host.fact_text(FOUND_DUMP);
    path.ends_with(".json") && config.schema.iter().chain(&found).all(has_other_name)
}

/// `None` for a folder or a glob.
fn stem(path: &str) -> Option<&str> {
    let (stem, _) = path.rsplit('/').next()?.split_once('.')?;
    (!stem.contains('*')).then_some(stem)
}

pub fn parse(host: &dyn Host, call: &Call) -> Opinion {
    let Some(Type::String(text)) = call.arguments.first() else { return Opinion::default() };
    let refusal =
        |problems| Opinion { findings: query::findings(problems, 0), ..Opinion::default() };
    let schema = Schema::new(host);
    let document = match query::read(&schema, text, Dialect::Client) {
        Ok(document) => document,
        // Nobody has said that the dump which was found is this client's.
        Err(_) if host.fact(FOUND_DUMP).is_some() && !query::is_for_schema(&schema, text) => {
            return Opinion::default();
        }
        Err(problems) => return refusal(problems),
    };
    let mut typer = Typer::new(&schema, &document, Dialect::Client);
    let mut definitions = Vec::new();
    for operation in &document.operations {
        let arguments = [typer.operation(operation), declared_variables(operation)];
        definitions.push((&operation.name, Type::instance(OPERATION, arguments)));
    }
    for fragment in &document.fragments {
        definitions.push((&fragment.name, Type::instance(FRAGMENT, [typer.fragment(fragment)])));
    }
    if !typer.conflicts.is_empty() {
        return refusal(typer.conflicts);
    }
    let mut constants = BTreeMap::new();
    for (name, definition) in definitions {
        // An anonymous definition is itself the result.
        let Some(name) = name else { return Opinion::returns(definition) };
        constants.insert(&name.text, definition);
    }
    let constants =
        constants.into_iter().map(|(name, ty)| Field::required(Type::Symbol(name.clone()), ty));
    Opinion::returns(Type::instance(MODULE, [Type::shape(constants)]))
}

/// `Queries::Profile`.
pub fn constant(call: &Call) -> Opinion {
    let definition = || {
        let [Type::Shape(constants)] = call.receiver.as_instance_of(MODULE)? else { return None };
        let key = Type::Symbol(call.arguments.first()?.as_text()?.to_owned());
        Some(constants.field(&key)?.value.clone())
    };
    definition().map(Opinion::returns).unwrap_or_default()
}

pub fn query(host: &dyn Host, call: &Call) -> Opinion {
    let operation = call.arguments.first().and_then(|it| it.as_instance_of(OPERATION));
    let Some([data, declared]) = operation else { return Opinion::default() };
    let mut opinion = Opinion::returns(Type::instance(RESPONSE, [data.clone()]));
    opinion.findings.extend(variables::check(host, call, &inputs(declared), Dialect::Client));
    opinion
}

/// The operation's type carries its variables from `parse` to `query`.
fn declared_variables(operation: &Operation) -> Type {
    Type::shape(operation.inputs().into_iter().map(|input| Field {
        required: input.is_required(),
        key: Type::String(input.name),
        value: Type::String(input.ty),
    }))
}

fn inputs(declared_variables: &Type) -> Vec<Input> {
    let Type::Shape(shape) = declared_variables else { return Vec::new() };
    let inputs = shape.fields.iter().filter_map(|field| {
        let (name, ty) = (field.key.as_text()?.to_owned(), field.value.as_text()?.to_owned());
        Some(Input { name, ty, has_default: !field.required, is_deprecated: false })
    });
    inputs.collect()
}
