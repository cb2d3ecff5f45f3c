//! A part of the tree in the plain form that plugins get.

use rbkind_diagnostics::Span;
use rbkind_hooks::{INTERPOLATION, ParameterKind, SyntaxKind, SyntaxNode, SyntaxTree};
use rbkind_types::{Name, Type};

use crate::{ConstantScope, Interpolation, Node, NodeId, Param, ParamKind, SourceFile, Tree};

const MAX_CALL_NODES: usize = 10_000;
const MAX_FILE_NODES: usize = 500_000;
const MAX_DEPTH: usize = 100;

impl SourceFile {
    /// The code at `node`. `resolve` gives the full name of what a `Constant` node stands for.
    pub fn excerpt(&self, node: NodeId, resolve: &dyn Fn(NodeId) -> Option<Name>) -> SyntaxTree {
        let mut builder =
            Builder { tree: &self.tree, resolve, nodes: Vec::new(), room: MAX_CALL_NODES };
        builder.add(Part::Code(node), 0);
        SyntaxTree { file: self.id, nodes: builder.nodes }
    }

    /// All of its code, as the statements of one root.
    pub fn whole_excerpt(&self) -> SyntaxTree {
        let tree = &self.tree;
        let mut builder =
            Builder { tree, resolve: &|_| None, nodes: Vec::new(), room: MAX_FILE_NODES };
        let span = tree.root().map(|root| tree.span(root)).unwrap_or_default();
        builder.add_with(SyntaxKind::Other, span, &body(tree, &[], tree.root()), 0);
        SyntaxTree { file: self.id, nodes: builder.nodes }
    }
}

impl Tree {
    /// The path of a constant as it is written, unless it starts with an expression.
    pub fn constant_path(&self, node: NodeId) -> Option<String> {
        let (mut names, mut node) = (Vec::new(), node);
        loop {
            let Node::Constant(scope, name) = self[node] else { return None };
            names.push(name.as_str());
            match scope {
                ConstantScope::Within(outer) => node = outer,
                ConstantScope::Root => break names.push(""),
                ConstantScope::Lexical => break,
            }
        }
        names.reverse();
        Some(names.join("::"))
    }

    /// The text of a String literal, with an [`INTERPOLATION`] for each `#{…}`.
    pub fn string_text(&self, node: NodeId) -> Option<Name> {
        match self[node] {
            Node::String(text) => Some(text),
            Node::Interpolated(Interpolation::String | Interpolation::Symbol, parts) => {
                let mut text = String::new();
                for &part in &self[parts] {
                    match self[part] {
                        Node::String(piece) => text.push_str(piece.as_str()),
                        _ => text.push(INTERPOLATION),
                    }
                }
                Some(Name::new(&text))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Code(NodeId),
    Parameter(Param, ParameterKind),
}

struct Builder<'a> {
    tree: &'a Tree,
    resolve: &'a dyn Fn(NodeId) -> Option<Name>,
    nodes: Vec<SyntaxNode>,
    /// How many more nodes may be started.
    room: usize,
}

impl Builder<'_> {
    fn add(&mut self, part: Part, depth: usize) {
        let tree = self.tree;
        match part {
            Part::Code(node) => {
                let (kind, children) = self.describe(node);
                self.add_with(kind, tree.span(node), &children, depth);
            }
            Part::Parameter(param, kind) => {
                let name = param.local.map_or_else(|| Name::new(""), |local| tree[local]);
                let default = match param.kind {
                    ParamKind::Optional(value) | ParamKind::Keyword(Some(value)) => {
                        Some(Part::Code(value))
                    }
                    _ => None,
                };
                self.add_with(
                    SyntaxKind::Parameter(kind, name),
                    param.span,
                    default.as_slice(),
                    depth,
                );
            }
        }
    }

    fn add_with(&mut self, kind: SyntaxKind, span: Span, parts: &[Part], depth: usize) {
        self.room = self.room.saturating_sub(1);
        let mut children = 0;
        for &part in parts {
            children += 1;
            if self.room == 0 || depth == MAX_DEPTH {
                self.nodes.push(SyntaxNode { kind: SyntaxKind::Omitted, span, children: 0 });
                break;
            }
            self.add(part, depth + 1);
        }
        self.nodes.push(SyntaxNode { kind, span, children });
    }

    fn describe(&self, node: NodeId) -> (SyntaxKind, Vec<Part>) {
        let tree = self.tree;
        let code = |nodes: &[NodeId]| nodes.iter().copied().map(Part::Code).collect();
        let kind = match tree[node] {
            Node::Nil => SyntaxKind::Literal(Type::NIL),
            Node::Bool(value) => SyntaxKind::Literal(Type::boolean(value)),
            Node::Integer(value) => SyntaxKind::Literal(Type::integer(value)),
            Node::Float(value) => SyntaxKind::Literal(Type::float(value)),
            Node::String(text) => SyntaxKind::Literal(Type::string(text)),
            Node::Symbol(text) => SyntaxKind::Literal(Type::symbol(text)),
            Node::Interpolated(_, parts) if let Some(text) = tree.string_text(node) => {
                let holes = tree[parts].iter().filter(|&&it| !matches!(tree[it], Node::String(_)));
                return (SyntaxKind::Interpolated(text), holes.copied().map(Part::Code).collect());
            }
            Node::Constant(..) if let Some(path) = tree.constant_path(node) => {
                let (written, resolved) = (Name::new(&path), (self.resolve)(node));
                return (SyntaxKind::Constant { written, resolved }, Vec::new());
            }
            Node::Local(local) => SyntaxKind::Variable(tree[local]),
            Node::InstanceVariable(name) | Node::ClassVariable(name) | Node::Global(name) => {
                SyntaxKind::Variable(name)
            }
            Node::SelfRef => SyntaxKind::SelfReference,
            Node::Array(_) => SyntaxKind::Array,
            Node::Hash(_) => SyntaxKind::Hash,
            Node::Keywords(_) => SyntaxKind::Keywords,
            Node::Pair { .. } => SyntaxKind::Pair,
            Node::Splat(_) | Node::DoubleSplat(_) | Node::ForwardedArguments => SyntaxKind::Splat,
            Node::Call(call) => SyntaxKind::Call {
                method: tree[call].name().unwrap_or_else(|| Name::new("super")),
                has_receiver: tree[call].receiver.is_some(),
            },
            Node::BlockPass(_) => SyntaxKind::BlockPass,
            Node::Block(it) => {
                return (SyntaxKind::Block, body(tree, &tree[it].params, tree[it].body));
            }
            Node::Lambda(it) => {
                return (SyntaxKind::Lambda, body(tree, &tree[it].params, tree[it].body));
            }
            Node::Assign { target, value } => {
                return (SyntaxKind::Assignment, code(&[target, value]));
            }
            Node::Def(it) => {
                return (
                    SyntaxKind::Definition(tree[it].name),
                    body(tree, &tree[it].params, tree[it].body),
                );
            }
            Node::Namespace(it) => {
                let path = Name::new(&tree.constant_path(tree[it].path).unwrap_or_default());
                return (SyntaxKind::Namespace(path), body(tree, &[], tree[it].body));
            }
            _ => SyntaxKind::Other,
        };
        let mut children = Vec::new();
        tree.for_each_child(node, |child| children.push(Part::Code(child)));
        (kind, children)
    }
}

/// The parameters, then the statements.
fn body(tree: &Tree, params: &[Param], code: Option<NodeId>) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut required = ParameterKind::Required;
    for &param in params {
        if matches!(param.kind, ParamKind::Optional(_) | ParamKind::Rest) {
            required = ParameterKind::Trailing;
        }
        let kinds: &[ParameterKind] = match param.kind {
            ParamKind::Required | ParamKind::Destructured(_) => &[required],
            ParamKind::Optional(_) => &[ParameterKind::Optional],
            ParamKind::Rest => &[ParameterKind::Rest],
            ParamKind::Keyword(None) => &[ParameterKind::RequiredKeyword],
            ParamKind::Keyword(Some(_)) => &[ParameterKind::OptionalKeyword],
            ParamKind::KeywordRest => &[ParameterKind::KeywordRest],
            ParamKind::NoKeywords => &[],
            ParamKind::Block => &[ParameterKind::Block],
            ParamKind::Forwarding => {
                &[ParameterKind::Rest, ParameterKind::KeywordRest, ParameterKind::Block]
            }
        };
        parts.extend(kinds.iter().map(|&kind| Part::Parameter(param, kind)));
    }
    let statements = match code.map(|code| tree[code]) {
        Some(Node::Sequence(statements)) => &tree[statements],
        _ => code.as_slice(),
    };
    parts.extend(statements.iter().copied().map(Part::Code));
    parts
}
