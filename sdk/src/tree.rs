//! Ruby code as a tree.

use std::ops::Range;
use std::rc::Rc;

use crate::{Origin, Parameter, Type};

/// Stands for each `#{…}` in the text of an interpolated string.
pub const HOLE: char = '\u{fffc}';

/// A piece of Ruby code. Its methods give nothing for a node of another kind, so they chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// What it is.
    pub kind: NodeKind,
    /// In the order that its kind gives.
    pub children: Vec<Node>,
    /// Its file, from the project's root.
    pub path: Rc<str>,
    /// Its bytes in that file.
    pub span: Range<usize>,
}

/// The kinds of [`Node`], and the children of each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NodeKind {
    /// `nil`, `true`, `false`, a number, a String or a Symbol.
    Literal(Type),
    /// A String or Symbol, with a [`HOLE`] in place of each child.
    Interpolated(String),
    /// `A::B`.
    Constant {
        /// Its path as it stands in the code.
        written: String,
        /// The full name of what it stands for, if that is known.
        resolved: Option<String>,
    },
    /// A local variable, or another with its sigil.
    Variable(String),
    /// `self`.
    SelfReference,
    /// Its items.
    Array,
    /// Pairs and splats.
    Hash,
    /// The hash without braces that ends a call's arguments.
    Keywords,
    /// A key and its value.
    Pair,
    /// `*x`, `**x` or `...`.
    Splat,
    /// Its receiver, its arguments, then its block or block pass.
    Call {
        /// The method's name.
        method: String,
        /// Whether the first child is a receiver.
        has_receiver: bool,
    },
    /// A call's block: its parameters, then its statements.
    Block,
    /// `-> { }`, with the children of a block.
    Lambda,
    /// `&x`.
    BlockPass,
    /// With its name. Its child is its default value.
    Parameter(Parameter, String),
    /// The target, then the value.
    Assignment,
    /// A `def`, by its name: its parameters, then its statements.
    Definition(String),
    /// A `class` or `module`, by its path as written: its statements.
    Namespace(String),
    /// Any other code, with the expressions inside it.
    Other,
    /// Stands for the children that are beyond the limits on size and depth.
    Omitted,
}

impl Node {
    /// A node with no place, for a test.
    pub fn new(kind: NodeKind, children: impl Into<Vec<Self>>) -> Self {
        Self { kind, children: children.into(), path: "".into(), span: 0..0 }
    }

    /// Where it is, for a diagnostic or an added method to point at.
    pub fn origin(&self) -> Origin {
        Origin::File(self.path.to_string(), self.span.clone())
    }

    /// The value of a literal.
    pub fn literal(&self) -> Option<&Type> {
        if let NodeKind::Literal(value) = &self.kind { Some(value) } else { None }
    }

    /// The text of a String or Symbol literal.
    pub fn text(&self) -> Option<&str> {
        self.literal()?.as_text()
    }

    /// A constant's full name if that is known, or else its path as written.
    pub fn constant(&self) -> Option<&str> {
        let NodeKind::Constant { written, resolved } = &self.kind else { return None };
        Some(resolved.as_deref().unwrap_or(written.trim_start_matches("::")))
    }

    /// The method that a call names.
    pub fn method(&self) -> Option<&str> {
        if let NodeKind::Call { method, .. } = &self.kind { Some(method) } else { None }
    }

    /// A call's receiver.
    pub fn receiver(&self) -> Option<&Self> {
        let has_receiver = matches!(self.kind, NodeKind::Call { has_receiver: true, .. });
        self.children.first().filter(|_| has_receiver)
    }

    /// A call's positional arguments.
    pub fn arguments(&self) -> &[Self] {
        let NodeKind::Call { has_receiver, .. } = self.kind else { return &[] };
        let mut arguments = self.children.get(usize::from(has_receiver)..).unwrap_or_default();
        while let [rest @ .., last] = arguments
            && matches!(last.kind, NodeKind::Block | NodeKind::BlockPass | NodeKind::Keywords)
        {
            arguments = rest;
        }
        arguments
    }

    /// The keys and values of a hash, or of a call's keywords.
    pub fn pairs(&self) -> impl Iterator<Item = (&Self, &Self)> {
        let hash = match self.kind {
            NodeKind::Call { .. } => self.children.iter().find(|it| it.kind == NodeKind::Keywords),
            _ => Some(self),
        };
        hash.into_iter().flat_map(|it| &it.children).filter_map(|it| match &it.children[..] {
            [key, value] if it.kind == NodeKind::Pair => Some((key, value)),
            _ => None,
        })
    }

    /// The value of a call's keyword, or of a hash's key.
    pub fn keyword(&self, name: &str) -> Option<&Self> {
        self.pairs().find(|(key, _)| key.text() == Some(name)).map(|(_, value)| value)
    }

    /// A call's block literal.
    pub fn block(&self) -> Option<&Self> {
        self.method().and(self.children.last()).filter(|it| it.kind == NodeKind::Block)
    }

    /// The parameters of a block, a lambda or a `def`.
    pub fn parameters(&self) -> &[Self] {
        let is_parameter = |it: &&Self| matches!(it.kind, NodeKind::Parameter(..));
        &self.children[..self.children.iter().take_while(is_parameter).count()]
    }

    /// The statements of a body, or of a call's block.
    pub fn statements(&self) -> &[Self] {
        match self.kind {
            NodeKind::Call { .. } => self.block().map_or(&[], Self::statements),
            _ => &self.children[self.parameters().len()..],
        }
    }

    /// The calls of `a(1).b.c`, from the first to the last.
    pub fn chain(&self) -> Vec<&Self> {
        let links = std::iter::successors(Some(self), |it| it.receiver());
        let mut calls: Vec<_> = links.filter(|it| it.method().is_some()).collect();
        calls.reverse();
        calls
    }

    /// Itself and every node below it, in the order of the source.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(method: &str, has_receiver: bool, children: impl Into<Vec<Node>>) -> Node {
        Node::new(NodeKind::Call { method: method.to_owned(), has_receiver }, children)
    }

    fn symbol(name: &str) -> Node {
        Node::new(NodeKind::Literal(Type::Symbol(name.to_owned())), [])
    }

    #[test]
    fn a_call_comes_apart() {
        // required(:age).filled(-> {}, as: :years) { |x| :body }
        let lambda = Node::new(NodeKind::Lambda, []);
        let pair = Node::new(NodeKind::Pair, [symbol("as"), symbol("years")]);
        let parameter = Node::new(NodeKind::Parameter(Parameter::Required, "x".into()), []);
        let node = call(
            "filled",
            true,
            [
                call("required", false, [symbol("age")]),
                lambda.clone(),
                Node::new(NodeKind::Keywords, [pair]),
                Node::new(NodeKind::Block, [parameter, symbol("body")]),
            ],
        );
        let methods: Vec<_> = node.chain().into_iter().filter_map(Node::method).collect();
        assert_eq!(methods, ["required", "filled"]);
        assert_eq!(node.arguments(), [lambda]);
        assert_eq!(node.keyword("as").and_then(Node::text), Some("years"));
        assert_eq!(node.statements(), [symbol("body")]);
        assert_eq!(
            Vec::from_iter(node.walk().filter_map(Node::text)),
            ["age", "as", "years", "body"]
        );
    }
}
