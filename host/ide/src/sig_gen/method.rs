//! A method's parameters and result, as a signature should state them.

use rbkind_classes::Environment;
use rbkind_infer::ParameterType;
use rbkind_syntax::{Def, Node, NodeId, ParamKind, Tree};
use rbkind_types::{Kind, Name, Type};

/// `types` has one for each parameter, as RBS.
pub(super) fn parameters(
    tree: &Tree,
    def: &Def,
    types: impl IntoIterator<Item = String>,
) -> String {
    let mut parts = Vec::new();
    let mut takes_block = def.body.is_some_and(|body| yields(tree, body));
    let mut takes_any_keyword = false;
    for (param, ty) in def.params.iter().zip(types) {
        let name = param.local.map(|local| tree[local].as_str()).filter(|name| is_word(name));
        let named = |ty: &str| name.map_or_else(|| ty.to_owned(), |name| format!("{ty} {name}"));
        match (param.kind, name) {
            (ParamKind::Required | ParamKind::Destructured(_), _) => parts.push(named(&ty)),
            (ParamKind::Optional(_), _) => parts.push(named(&format!("?{ty}"))),
            (ParamKind::Rest, _) => parts.push(named("*untyped")),
            (ParamKind::Keyword(None), Some(name)) => parts.push(format!("{name}: {ty}")),
            (ParamKind::Keyword(Some(_)), Some(name)) => parts.push(format!("?{name}: {ty}")),
            (ParamKind::Keyword(_) | ParamKind::KeywordRest, _) => takes_any_keyword = true,
            (ParamKind::NoKeywords, _) => {}
            (ParamKind::Block, _) => takes_block = true,
            (ParamKind::Forwarding, _) => {
                parts.push("*untyped".to_owned());
                (takes_any_keyword, takes_block) = (true, true);
            }
        }
    }
    parts.extend(takes_any_keyword.then(|| "**untyped".to_owned()));
    let block = if takes_block { " ?{ (*untyped) -> untyped }" } else { "" };
    format!("({}){block}", parts.join(", "))
}

/// A guess is written down only if every call in sight agrees with it.
pub(super) fn declarable_parameter(environment: &Environment, parameter: ParameterType) -> Type {
    if parameter.is_partial { Type::UNTYPED } else { declarable(environment, parameter.ty.guess()) }
}

fn yields(tree: &Tree, node: NodeId) -> bool {
    let mut found = matches!(tree[node], Node::Yield(_));
    tree.for_each_child(node, |child| found = found || yields(tree, child));
    found
}

/// Plain RBS that stays true when a literal changes or a caller adds to a collection.
pub(super) fn declarable(environment: &Environment, inferred: Type) -> Type {
    if inferred.is_dynamic() {
        return Type::UNTYPED;
    }
    let lattice = environment.lattice();
    lattice.normalize(generalize(lattice.erase(inferred)))
}

fn generalize(ty: Type) -> Type {
    match ty.kind() {
        Kind::Nil => ty,
        Kind::Bool(_) => Type::BOOL,
        Kind::Union(_) => ty.map_arms(generalize),
        Kind::Instance(class, _) | Kind::Singleton(class) if is_constant(class) => {
            ty.map_children(generalize)
        }
        Kind::Proc(_) => Type::instance(Name::PROC, &[]),
        Kind::Tuple(_) | Kind::Shape(_) => generalize(ty.nominal()),
        _ if ty.is_literal() => ty.nominal(),
        _ => Type::UNTYPED,
    }
}

/// Whether RBS reads it as an identifier.
pub(super) fn is_word(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

pub(super) fn is_constant(name: Name) -> bool {
    let is_capitalized = |part: &str| part.starts_with(|c: char| c.is_ascii_uppercase());
    name.as_str().split("::").all(|part| is_capitalized(part) && is_word(part))
}
