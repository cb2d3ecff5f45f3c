//! The RBS parser's types, as expressions.

use rbkind_diagnostics::Span;
use rbkind_hkt::{
    BlockExpr, Expr, ExprKind, FieldExpr, FunctionExpr, MethodExpr, ParamExpr, ParamKind,
    VariableExpr,
};
use rbkind_types::{Name, Type, Variance};
use ruby_rbs::node::{
    BlockTypeNode, MethodTypeNode, NamespaceNode, Node, NodeList, SymbolNode, TypeNameNode,
    TypeParamVariance,
};

use super::ast::Param;

/// An escape can leave a string or symbol that is not UTF-8.
fn text(bytes: &[u8]) -> Name {
    Name::new(&String::from_utf8_lossy(bytes))
}

pub(super) fn symbol(node: &SymbolNode<'_>) -> Name {
    text(node.as_bytes())
}

/// `::A::B::`, or nothing.
pub(super) fn prefix(namespace: &NamespaceNode<'_>) -> String {
    let mut prefix = String::from(if namespace.absolute() { "::" } else { "" });
    for segment in namespace.path().iter() {
        if let Node::Symbol(segment) = segment {
            prefix.extend([&*String::from_utf8_lossy(segment.as_bytes()), "::"]);
        }
    }
    prefix
}

pub(super) fn path(node: &TypeNameNode<'_>) -> Name {
    let name = symbol(&node.name());
    match prefix(&node.namespace()) {
        prefix if prefix.is_empty() => name,
        prefix => Name::new(&(prefix + name.as_str())),
    }
}

pub(super) fn types(list: &NodeList<'_>) -> Vec<Expr> {
    list.iter().map(|node| ty(&node)).collect()
}

fn expr(kind: ExprKind) -> Expr {
    Expr { kind, span: Span::default() }
}

pub(super) fn ty(node: &Node<'_>) -> Expr {
    expr(match node {
        Node::ClassInstanceType(it) => ExprKind::Named(path(&it.name()), types(&it.args())),
        Node::InterfaceType(it) => ExprKind::Named(path(&it.name()), types(&it.args())),
        Node::AliasType(it) => ExprKind::Named(path(&it.name()), types(&it.args())),
        Node::VariableType(it) => ExprKind::Named(symbol(&it.name()), Vec::new()),
        Node::ClassSingletonType(it) => ExprKind::Singleton(path(&it.name())),
        Node::UnionType(it) => ExprKind::Union(types(&it.types())),
        Node::IntersectionType(it) => ExprKind::Intersection(types(&it.types())),
        Node::OptionalType(it) => ExprKind::Union(vec![ty(&it.type_()), Expr::known(Type::NIL)]),
        Node::TupleType(it) => ExprKind::Tuple(types(&it.types())),
        Node::RecordType(it) => {
            let fields = it.all_fields().iter().filter_map(|(key, value)| field(&key, &value));
            ExprKind::Shape { fields: fields.collect(), open: false }
        }
        Node::ProcType(it) => {
            ExprKind::Proc(Box::new(function(&it.type_(), it.block(), it.self_type())))
        }
        Node::LiteralType(it) => ExprKind::Known(literal(&it.literal())),
        Node::BoolType(_) => ExprKind::Known(Type::BOOL),
        Node::NilType(_) => ExprKind::Known(Type::NIL),
        Node::TopType(_) | Node::VoidType(_) => ExprKind::Known(Type::TOP),
        Node::BottomType(_) => ExprKind::Known(Type::BOT),
        Node::SelfType(_) => ExprKind::Known(Type::SELF),
        Node::InstanceType(_) => ExprKind::Known(Type::INSTANCE),
        Node::ClassType(_) => ExprKind::Known(Type::CLASS),
        _ => ExprKind::Known(Type::UNTYPED),
    })
}

fn literal(node: &Node<'_>) -> Type {
    match node {
        Node::Symbol(it) => Type::symbol(symbol(it)),
        Node::String(it) => Type::string(text(it.string().as_bytes())),
        Node::Bool(it) => Type::boolean(it.value()),
        Node::Integer(it) => {
            let digits = it.string_representation().as_str().replace('_', "");
            digits.trim().parse().map_or(Type::INTEGER, Type::integer)
        }
        Node::LiteralType(it) => literal(&it.literal()),
        _ => Type::UNTYPED,
    }
}

fn field(key: &Node<'_>, value: &Node<'_>) -> Option<FieldExpr> {
    let Node::RecordFieldType(value) = value else { return None };
    let key = Some(literal(key)).filter(|key| key.is_literal())?;
    Some(FieldExpr { key, value: ty(&value.type_()), required: value.required() })
}

fn function(
    node: &Node<'_>,
    block: Option<BlockTypeNode<'_>>,
    self_type: Option<Node<'_>>,
) -> FunctionExpr {
    let (params, result) = match node {
        Node::FunctionType(it) => {
            let mut params = Vec::new();
            let mut add = |kind, keyword: Option<Node<'_>>, node: Node<'_>| {
                let Node::FunctionParam(param) = node else { return };
                let name = match keyword {
                    Some(Node::Symbol(keyword)) => Some(symbol(&keyword)),
                    _ => param.name().as_ref().map(symbol),
                };
                params.push(ParamExpr { kind, name, ty: ty(&param.type_()) });
            };
            it.required_positionals().iter().for_each(|it| add(ParamKind::Required, None, it));
            it.optional_positionals().iter().for_each(|it| add(ParamKind::Optional, None, it));
            it.rest_positionals().into_iter().for_each(|it| add(ParamKind::Rest, None, it));
            it.trailing_positionals().iter().for_each(|it| add(ParamKind::Required, None, it));
            for (keyword, param) in it.required_keywords().iter() {
                add(ParamKind::RequiredKeyword, Some(keyword), param);
            }
            for (keyword, param) in it.optional_keywords().iter() {
                add(ParamKind::OptionalKeyword, Some(keyword), param);
            }
            it.rest_keywords().into_iter().for_each(|it| add(ParamKind::KeywordRest, None, it));
            (Some(params), ty(&it.return_type()))
        }
        Node::UntypedFunctionType(it) => (None, ty(&it.return_type())),
        _ => (None, Expr::known(Type::UNTYPED)),
    };
    let block = block.map(|block| {
        let proc = function(&block.type_(), None, block.self_type());
        BlockExpr { ty: Box::new(expr(ExprKind::Proc(Box::new(proc)))), required: block.required() }
    });
    FunctionExpr { params, block, self_type: self_type.map(|it| Box::new(ty(&it))), result }
}

pub(super) fn method(node: &MethodTypeNode<'_>) -> MethodExpr {
    let variable =
        |it: Param| VariableExpr { name: it.name, span: Span::default(), bound: it.bound };
    MethodExpr {
        variables: params(&node.type_params()).into_iter().map(variable).collect(),
        function: function(&node.type_(), node.block(), None),
    }
}

pub(super) fn params(list: &NodeList<'_>) -> Vec<Param> {
    let param = |node: Node<'_>| {
        let Node::TypeParam(it) = node else { return None };
        Some(Param {
            name: symbol(&it.name()),
            variance: match it.variance() {
                TypeParamVariance::Covariant => Variance::Out,
                TypeParamVariance::Contravariant => Variance::In,
                TypeParamVariance::Invariant => Variance::Invariant,
            },
            bound: it.upper_bound().as_ref().map(ty),
            default: it.default_type().as_ref().map(ty),
        })
    };
    list.iter().filter_map(param).collect()
}
