//! The output of a schema or a contract that has no errors, from its `required` and `optional` keys.

use rbkind_sdk::{
    Callable, Class, ClassChanges, Field, Host, Node, NodeKind, Shape, Statement, Type,
};

use crate::types::{Reader, put};
use crate::{KEYS, keys_of, results};

/// The value of `Dry::Schema.Params { … }`.
pub fn processor(host: &dyn Host, call: &Node) -> Type {
    Type::instance("Dry::Schema::Processor", [Type::Shape(standalone(Reader::new(host), call))])
}

pub fn define_contract(
    host: &dyn Host,
    class: &Class,
    statements: &[Statement],
    changes: &mut ClassChanges,
) {
    let trees = || statements.iter().map(|it| &it.tree);
    let defines = |it: &&Node| {
        matches!(it.method(), Some("params" | "json" | "schema")) && !it.children.is_empty()
    };
    let Some(call) = trees().find(defines) else { return };
    let reader = Reader::new(host);
    let inherited = match class.superclass.as_deref().and_then(|it| keys_of(host, it)) {
        _ if !call.arguments().is_empty() => merged(reader, call.arguments()),
        Some(Type::Shape(shape)) => shape,
        _ => Shape::default(),
    };
    let mut shape = with_keys(reader, inherited, call.statements());
    let has_foreign_keys = class.superclass.as_deref().and_then(|it| host.class(it)).is_none();
    shape.open |= has_foreign_keys || call.children.iter().any(|it| it.kind == NodeKind::BlockPass);
    if trees().any(|it| it.method() == Some("rule") && it.walk().any(changes_values)) {
        shape = unverified(shape);
    }
    let keys = Type::Shape(shape);
    changes.fact(KEYS, keys.to_fact());
    let result = Type::app("dry_validation::result", [keys]);
    let method = Callable { parameters: Vec::new(), unchecked: true, result };
    changes.method("call", Type::Proc(Box::new(method)), call.origin());
}

/// Whether it is `values[:key] = …` or the like, in a rule.
fn changes_values(node: &Node) -> bool {
    let is_change =
        |it: &str| it.ends_with('!') || matches!(it, "[]=" | "store" | "update" | "delete");
    let is_index = |it: &Node| it.method() == Some("[]") || it.method() == Some("[]=");
    let target = match &node.kind {
        NodeKind::Call { method, .. } if is_change(method) => Some(node),
        NodeKind::Assignment => node.children.first().filter(|it| is_index(it)),
        _ => None,
    };
    target.is_some_and(|it| matches!(it.chain()[0].method(), Some("values" | "value" | "result")))
}

fn unverified(shape: Shape) -> Shape {
    Shape { open: true, ..results::loosened(&shape) }
}

fn standalone(reader: Reader, call: &Node) -> Shape {
    let parents = call.keyword("parent").map_or(&[][..], |it| match it.kind {
        NodeKind::Array => &it.children,
        _ => std::slice::from_ref(it),
    });
    let mut shape = with_keys(reader, merged(reader, parents), call.statements());
    shape.open |= call.block().is_none();
    shape
}

/// The keys of the schema that `node` builds or names.
fn named(reader: Reader, node: &Node) -> Option<Shape> {
    if let Some((inner, value)) = reader.follow(node) {
        return named(inner, &value);
    }
    let is_definition = matches!(node.method()?, "Params" | "Form" | "JSON" | "define");
    (is_definition && node.receiver()?.constant()? == "Dry::Schema")
        .then(|| standalone(reader, node))
}

fn merged(reader: Reader, schemas: &[Node]) -> Shape {
    let mut all = Shape::default();
    for schema in schemas {
        let shape = named(reader, schema).unwrap_or(Shape { fields: Vec::new(), open: true });
        all.open |= shape.open;
        shape.fields.into_iter().for_each(|it| put(&mut all, it));
    }
    all
}

fn with_keys(reader: Reader, mut shape: Shape, statements: &[Node]) -> Shape {
    let mut has_hook = false;
    for statement in statements {
        let chain = statement.chain();
        let key = chain.first().and_then(|it| it.arguments().first()?.literal());
        match (chain.first().and_then(|it| it.method()), key) {
            (Some(presence @ ("required" | "optional")), Some(key)) => {
                let value = apply(reader, &chain[1..]);
                put(
                    &mut shape,
                    Field { key: key.clone(), value, required: presence == "required" },
                );
            }
            (Some("config"), _) => {}
            (Some("before" | "after"), _) => has_hook = true,
            _ => shape.open = true,
        }
    }
    if has_hook { unverified(shape) } else { shape }
}

/// What passes `filled(:string)`, `maybe(:array).each(:integer)` and the like.
fn apply(reader: Reader, macros: &[&Node]) -> Type {
    let (mut ty, mut may_be_nil) = (Type::untyped(), false);
    for call in macros {
        let stated = || stated(reader, call);
        ty = match call.method() {
            Some("filter") => ty,
            Some("value" | "filled" | "type") => stated().unwrap_or(ty),
            Some("maybe") => {
                may_be_nil = true;
                stated().unwrap_or(ty)
            }
            Some("hash" | "schema") => stated().or_else(|| reader.primitive("hash")).unwrap_or(ty),
            Some("array" | "each") => Type::array(stated().unwrap_or_else(Type::untyped)),
            _ => return Type::untyped(),
        };
    }
    if may_be_nil { ty.or_nil() } else { ty }
}

/// The type that a macro's block or first argument gives.
fn stated(reader: Reader, call: &Node) -> Option<Type> {
    let given = call.arguments().first().map(|it| specified(reader, it));
    let starts_with = |statement: &Node, names: &[&str]| {
        statement.chain().first().and_then(|it| it.method()).is_some_and(|it| names.contains(&it))
    };
    match call.statements() {
        [only] if starts_with(only, &["hash", "schema", "array", "each"]) => {
            Some(apply(reader, &only.chain()))
        }
        keys if keys.iter().any(|it| starts_with(it, &["required", "optional"])) => {
            // Other keys are dropped only from what is declared to be a hash.
            let is_filtered = call.method() == Some("hash")
                || call.arguments().first().and_then(Node::text) == Some("hash");
            let first = match given {
                Some(Type::Shape(shape)) => shape,
                _ => Shape { fields: Vec::new(), open: !is_filtered },
            };
            Some(Type::Shape(with_keys(reader, first, keys)))
        }
        _ => given,
    }
}

fn specified(reader: Reader, node: &Node) -> Type {
    let ty = match &node.kind {
        NodeKind::Literal(Type::Symbol(name)) => reader.primitive(match name.as_str() {
            "int?" => "integer",
            "str?" => "string",
            name => name.trim_end_matches('?'),
        }),
        NodeKind::Array => Some(Type::union(node.children.iter().map(|it| specified(reader, it)))),
        NodeKind::Call { method, .. }
            if method == "[]" && node.receiver().and_then(Node::method) == Some("array") =>
        {
            node.arguments().first().map(|it| Type::array(specified(reader, it)))
        }
        _ => Some(named(reader, node).map_or_else(|| reader.type_of(node), Type::Shape)),
    };
    ty.filter(|it| *it != Type::Bot).unwrap_or_else(Type::untyped)
}
