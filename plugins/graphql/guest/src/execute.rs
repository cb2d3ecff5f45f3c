//! graphql-ruby's `execute`, and `graphql::result`.

use rbkind_sdk::{
    Call, Field, Finding, Host, Node, NodeKind, Opinion, Place, Severity, Shape, Type,
};

use crate::config::Config;
use crate::names::{hint, is_test_path};
use crate::query::{self, Document, Holes, Operation, Typer};
use crate::schema::Schema;
use crate::syntax::Dialect;
use crate::{loose, roots, variables};

const RESULT: &str = "GraphQL::Query::TypedResult";
const OPERATION_NAME: &str = "operation_name";
const TEST_CLASSES: [&str; 4] = [
    "RSpec::Core::ExampleGroup",
    "Minitest::Test",
    "ActiveSupport::TestCase",
    "Test::Unit::TestCase",
];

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

pub fn execute(host: &dyn Host, config: &Config, call: &Call) -> Opinion {
    let Some((position, source)) = visible_query(host, call) else { return Opinion::default() };
    let is_dumped = |receiver: &Type| match receiver {
        Type::Singleton(class) => roots::has_dumped_roots(host, config, class),
        _ => true,
    };
    if !call.receiver.arms().iter().all(is_dumped) {
        return Opinion::default();
    }
    let (Source::Code(text) | Source::File(text)) = &source;
    let mut opinion = analyse(host, call, position, text).unwrap_or_else(|mut findings| {
        // A file's own mistakes are reported in the file.
        if matches!(source, Source::File(_)) {
            findings.retain(|it| !matches!(it.place, Place::InsideArgument(..)));
        }
        Opinion { findings, ..Opinion::default() }
    });
    if call.keyword("validate").is_some_and(|it| *it != Type::Bool(true)) {
        opinion.findings.clear();
    }
    // A test may well expect the refusal.
    if !opinion.findings.is_empty() && is_in_test(host, call) {
        opinion.findings.iter_mut().for_each(|it| it.severity = Severity::Warning);
    }
    opinion
}

/// A query's text, by where it is written.
enum Source {
    Code(String),
    File(String),
}

/// The query, and its position among the arguments and then the keywords.
fn visible_query(host: &dyn Host, call: &Call) -> Option<(usize, Source)> {
    let (position, query) = match call.arguments.first() {
        Some(query) => (0, query),
        None => {
            let position = call.keywords.iter().position(|(name, _)| name == "query")?;
            (position, &call.keywords[position].1)
        }
    };
    if let Type::String(text) = query {
        return Some((position, Source::Code(text.clone())));
    }
    let tree = host.call_tree()?;
    let node = tree.arguments().first().or_else(|| tree.keyword("query"))?;
    let source = match &node.kind {
        NodeKind::Interpolated(text) => Source::Code(text.clone()),
        _ => Source::File(loose::text_of_file(host, path_read_by(node)?)?),
    };
    Some((position, source))
}

/// The path in `File.read("a")`, `File.read(Rails.root.join("a"))` or `Rails.root.join("a").read`.
fn path_read_by(node: &Node) -> Option<&str> {
    let receiver = node.receiver().filter(|_| node.method() == Some("read"))?;
    let path =
        if receiver.constant() == Some("File") { node.arguments().first()? } else { receiver };
    match (path.method(), path.receiver().and_then(Node::method), path.arguments()) {
        (Some("join"), Some("root"), [only]) => only.text(),
        _ => path.text(),
    }
}

fn is_in_test(host: &dyn Host, call: &Call) -> bool {
    let class = || host.class(call.enclosing.class.as_deref()?);
    host.call_path().is_some_and(|path| is_test_path(&path))
        || class().is_some_and(|class| TEST_CLASSES.iter().any(|it| class.descends_from(it)))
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
    if document.holes == Holes::Anywhere {
        return Ok(Opinion::default());
    }
    let Some(operation) = chosen_operation(&document, call).map_err(|it| vec![it])? else {
        return Ok(Opinion::default());
    };
    let mut typer = Typer::new(&schema, &document, Dialect::Server);
    let data = typer.operation(operation);
    if !typer.conflicts.is_empty() && !document.is_partial() {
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
