//! dry-initializer's `param` and `option`.

use rbkind_sdk::{Class, ClassChanges, Host, MixinKind, Node, NodeKind, Statement, Type};

use crate::types::Reader;

pub fn define(
    host: &dyn Host,
    class: &Class,
    statements: &[Statement],
    changes: &mut ClassChanges,
) {
    if !class.descends_from("Dry::Validation::Contract") {
        changes.mixin(MixinKind::Include, "Dry::Initializer::Generated");
    }
    let is_wanted = |it: &&Statement| matches!(&*it.declaration.method, "param" | "option");
    for Statement { declaration, tree } in statements.iter().filter(is_wanted) {
        let name = declaration.keyword("as").or(declaration.arguments.first());
        match name.and_then(Type::as_text) {
            _ if declaration.keyword("reader") == Some(&Type::Bool(false)) => {}
            Some(name) => {
                let place = tree.arguments().first().unwrap_or(tree).origin();
                changes.method(name, Type::proc([], held(host, tree)), place);
            }
            None => changes.is_open = true,
        }
    }
}

fn held(host: &dyn Host, call: &Node) -> Type {
    let reader = Reader::new(host);
    let default = call.keyword("default");
    let ty = match call.arguments().get(1).or_else(|| call.keyword("type")) {
        _ if call.block().is_some() => None,
        Some(list) if list.kind == NodeKind::Array => Some(Type::array(
            list.children.first().map_or_else(Type::untyped, |it| reader.type_of(it)),
        )),
        Some(written) => Some(reader.type_of(written)),
        None => default.and_then(|it| made_by(host, it)).map(Type::dynamic),
    };
    let ty = ty.unwrap_or_else(Type::untyped);
    let is_optional =
        call.keyword("optional").is_some_and(|it| it.literal() != Some(&Type::Bool(false)));
    if is_optional && default.is_none() { ty.or_nil() } else { ty }
}

/// The collaborator of `-> { Repo.new }` or `proc { Repo }`.
fn made_by(host: &dyn Host, default: &Node) -> Option<Type> {
    let value = default.statements().last()?;
    let class = |node: &Node| Some(host.class(node.constant()?)?.name);
    match value.method() {
        Some("new") => class(value.receiver()?).map(Type::class),
        _ => class(value).map(Type::Singleton),
    }
}
