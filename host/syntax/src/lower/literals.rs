//! Numbers, text and collections.

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use ruby_prism as prism;

use super::{Lower, span_of};
use crate::{Interpolation, List, Node, NodeId};

impl Lower {
    pub(super) fn literal(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        if let Some(leaf) = self.leaf(node) {
            return self.add(leaf, span);
        }
        by_kind!(self, node, it {
            StringNode as_string_node => self.add(string(it.unescaped()), span),
            SymbolNode as_symbol_node => self.add(symbol(it.unescaped()), span),
            IntegerNode as_integer_node => self.add(integer(&it.value()), span),
            FloatNode as_float_node => self.add(Node::Float(it.value()), span),
            InterpolatedStringNode as_interpolated_string_node =>
                self.interpolated(Interpolation::String, &it.parts(), span),
            InterpolatedSymbolNode as_interpolated_symbol_node =>
                self.interpolated(Interpolation::Symbol, &it.parts(), span),
            InterpolatedRegularExpressionNode as_interpolated_regular_expression_node =>
                self.interpolated(Interpolation::Regexp, &it.parts(), span),
            InterpolatedXStringNode as_interpolated_x_string_node =>
                self.interpolated(Interpolation::Shell, &it.parts(), span),
            RegularExpressionNode as_regular_expression_node =>
                self.one_part(Interpolation::Regexp, it.unescaped(), span),
            XStringNode as_x_string_node =>
                self.one_part(Interpolation::Shell, it.unescaped(), span),
            EmbeddedStatementsNode as_embedded_statements_node =>
                self.statements(it.statements(), span),
            EmbeddedVariableNode as_embedded_variable_node => self.expression(&it.variable()),
            ArrayNode as_array_node => self.collection(Node::Array, &it.elements(), span),
            HashNode as_hash_node => self.collection(Node::Hash, &it.elements(), span),
            KeywordHashNode as_keyword_hash_node =>
                self.collection(Node::Hash, &it.elements(), span),
            AssocNode as_assoc_node => {
                let (key, value) = (self.expression(&it.key()), self.expression(&it.value()));
                self.add(Node::Pair { key, value }, span)
            },
            SplatNode as_splat_node => self.prefixed(Node::Splat, it.expression(), span),
            AssocSplatNode as_assoc_splat_node =>
                self.prefixed(Node::DoubleSplat, it.value(), span),
            BlockArgumentNode as_block_argument_node =>
                self.prefixed(Node::BlockPass, it.expression(), span),
            RangeNode as_range_node => {
                let (low, high) = (self.optional(it.left()), self.optional(it.right()));
                self.add(Node::Range { low, high, exclusive: it.is_exclude_end() }, span)
            },
            _ => self.control(node, span),
        })
    }

    /// The kinds that have no fields to read.
    fn leaf(&mut self, node: &prism::Node<'_>) -> Option<Node> {
        Some(match node {
            prism::Node::NilNode { .. } => Node::Nil,
            prism::Node::TrueNode { .. } => Node::Bool(true),
            prism::Node::FalseNode { .. } => Node::Bool(false),
            prism::Node::SelfNode { .. } => Node::SelfRef,
            prism::Node::RationalNode { .. } => Node::InstanceOf(Name::RATIONAL),
            prism::Node::ImaginaryNode { .. } => Node::InstanceOf(Name::COMPLEX),
            prism::Node::SourceFileNode { .. } => Node::InstanceOf(Name::STRING),
            prism::Node::SourceLineNode { .. } => Node::InstanceOf(Name::INTEGER),
            prism::Node::SourceEncodingNode { .. } => Node::InstanceOf(Name::ENCODING),
            prism::Node::ForwardingArgumentsNode { .. } => Node::ForwardedArguments,
            prism::Node::ImplicitRestNode { .. } => Node::Splat(None),
            prism::Node::RedoNode { .. } => Node::Jump(crate::Jump::Redo, None),
            prism::Node::RetryNode { .. } => Node::Jump(crate::Jump::Retry, None),
            prism::Node::ItLocalVariableReadNode { .. } => Node::Local(self.implicit_it()),
            _ => return None,
        })
    }

    pub(super) fn collection(
        &mut self,
        kind: fn(List) -> Node,
        elements: &prism::NodeList<'_>,
        span: Span,
    ) -> NodeId {
        let elements = self.expressions(elements);
        self.add(kind(elements), span)
    }

    fn prefixed(
        &mut self,
        kind: fn(Option<NodeId>) -> Node,
        operand: Option<prism::Node<'_>>,
        span: Span,
    ) -> NodeId {
        let operand = self.optional(operand);
        self.add(kind(operand), span)
    }

    fn one_part(&mut self, kind: Interpolation, text: &[u8], span: Span) -> NodeId {
        let part = self.add(string(text), span);
        let parts = self.list(|this| this.pending.push(part));
        self.add(Node::Interpolated(kind, parts), span)
    }

    fn interpolated(
        &mut self,
        kind: Interpolation,
        parts: &prism::NodeList<'_>,
        span: Span,
    ) -> NodeId {
        let mark = self.pending.len();
        let mut run = None;
        self.push_parts(parts, &mut run);
        if kind == Interpolation::String && self.pending.len() == mark {
            return self.joined_text(span);
        }
        self.end_run(&mut run);
        let parts = self.list_from(mark);
        self.add(Node::Interpolated(kind, parts), span)
    }

    /// Adjacent pieces of text, such as a heredoc's lines, are one part. `run` is their place.
    fn push_parts(&mut self, parts: &prism::NodeList<'_>, run: &mut Option<Span>) {
        for part in parts {
            if let Some(piece) = part.as_string_node() {
                let span = span_of(&piece.location());
                let start = run.map_or(span.start, |run| run.start.min(span.start));
                *run = Some(Span { start, end: span.end });
                self.text.extend_from_slice(piece.unescaped());
            } else if let Some(adjacent) = part.as_interpolated_string_node() {
                self.push_parts(&adjacent.parts(), run);
            } else {
                self.end_run(run);
                self.push_each([part], Self::expression);
            }
        }
    }

    fn end_run(&mut self, run: &mut Option<Span>) {
        if let Some(span) = run.take() {
            let part = self.joined_text(span);
            self.pending.push(part);
        }
    }

    fn joined_text(&mut self, span: Span) -> NodeId {
        let node = string(&self.text);
        self.text.clear();
        self.add(node, span)
    }
}

fn string(bytes: &[u8]) -> Node {
    str::from_utf8(bytes).map_or(Node::InstanceOf(Name::STRING), |text| Node::String(text.into()))
}

fn symbol(bytes: &[u8]) -> Node {
    str::from_utf8(bytes).map_or(Node::InstanceOf(Name::SYMBOL), |text| Node::Symbol(text.into()))
}

fn integer(value: &prism::Integer<'_>) -> Node {
    let (negative, digits) = value.to_u32_digits();
    let magnitude = match *digits {
        [low] => i128::from(low),
        [low, high] => i128::from(high) << 32 | i128::from(low),
        _ => return Node::InstanceOf(Name::INTEGER),
    };
    i64::try_from(if negative { -magnitude } else { magnitude })
        .map_or(Node::InstanceOf(Name::INTEGER), Node::Integer)
}
