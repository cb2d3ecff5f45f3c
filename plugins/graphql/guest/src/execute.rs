//! graphql-ruby's `execute`, and `graphql::result`.

use rbkind_sdk::{Call, Field, Finding, Host, Opinion, Place, Shape, Type};

use crate::names::hint;
use crate::query::{self, Document, Operation, Typer};
use crate::schema::Schema;
use crate::syntax::Dialect;
use crate::variables;

const RESULT: &str = "GraphQL::Query::TypedResult";
const OPERATION_NAME: &str = "operation_name";

/// The meaning of `graphql::result[query]`.
pub fn data_of(host: &dyn Host, query: &Type) -> Type {
    let schema = Schema::new(host);
    query.map_arms(|arm| {
        let Type::String(text) = arm else { return Type::untyped() };
        let Ok(document) = query::read(&schema, text, Dialect::Server) else {
            return Type::untyped();
        };
        let mut typer = Typer::new(&schema, &document, Dialect::Server);
        Type::union(document.operations.iter().map(|operation| typer.operation(operation)))
    })
}

pub fn execute(host: &dyn Host, call: &Call) -> Opinion {
    let Some((position, text)) = visible_query(call) else { return Opinion::default() };
    let mut opinion = analyse(host, call, position, text)
        .unwrap_or_else(|findings| Opinion { findings, ..Opinion::default() });
    if call.keyword("validate").is_some_and(|it| *it != Type::Bool(true)) {
        opinion.findings.clear();
    }
    opinion
}

/// The query's text, and its position among the arguments and then the keywords.
fn visible_query(call: &Call) -> Option<(usize, &str)> {
    let (position, query) = match call.arguments.first() {
        Some(query) => (0, query),
        None => {
            let position = call.keywords.iter().position(|(name, _)| name == "query")?;
            (position, &call.keywords[position].1)
        }
    };
    if let Type::String(text) = query { Some((position, text)) } else { None }
}

fn analyse(
    host: &dyn Host,
    call: &Call,
    position: usize,
    text: &str,
) -> Result<Opinion, Vec<Finding>> {
    let schema = Schema::new(host);
    let findings = |problems| query::findings(problems, position);
    let document = query::read(&schema, text, Dialect::Server).map_err(findings)?;
    let Some(operation) = chosen_operation(&document, call).map_err(|it| vec![it])? else {
        return Ok(Opinion::default());
    };
    let mut typer = Typer::new(&schema, &document, Dialect::Server);
    let data = typer.operation(operation);
    if !typer.conflicts.is_empty() {
        return Err(findings(typer.conflicts));
    }
    // A subscription's data comes later, by another way.
    let data = if operation.kind.text == "subscription" { Type::untyped() } else { data };
    let mut opinion = Opinion::returns(Type::instance(RESULT, [response(data)]));
    opinion.findings.extend(variables::check(host, call, &operation.inputs(), Dialect::Server));
    Ok(opinion)
}

/// `None` if it cannot be told which one runs.
fn chosen_operation<'a>(
    document: &'a Document,
    call: &Call,
) -> Result<Option<&'a Operation>, Finding> {
    let operations = &document.operations[..];
    let names = || operations.iter().map(|it| it.name.as_ref().map_or("", |name| &name.text));
    match (call.keyword(OPERATION_NAME), operations) {
        (Some(Type::String(name)), _) => match names().position(|it| it == name) {
            Some(position) => Ok(Some(&operations[position])),
            None => {
                let message = format!("the query has no operation `{name}`{}", hint(name, names()));
                let place = Place::Keyword(OPERATION_NAME.to_owned());
                Err(Finding::error("invalid-query", message).at(place))
            }
        },
        (_, [only]) => Ok(Some(only)),
        (None | Some(Type::Nil), _) if !call.has_splat => {
            let message = "the query has several operations; choose one with `operation_name:`";
            Err(Finding::error("invalid-query", message))
        }
        _ => Ok(None),
    }
}

/// The hash behind a result. Code reads `"errors"` where it knows that there are some, so their
/// being absent must not count as a possible nil.
fn response(data: Type) -> Type {
    let key = |name: &str| Type::String(name.to_owned());
    let object = Type::hash(Type::string(), Type::untyped());
    let fields = vec![
        Field::required(key("data"), data),
        Field::optional(key("errors"), Type::dynamic(Type::array(object.clone()))),
        Field::optional(key("extensions"), Type::dynamic(object)),
    ];
    Type::Shape(Shape { fields, open: false })
}
