//! The patterns of `case/in`, `in` and `=>`.

use rbkind_diagnostics::Span;
use ruby_prism as prism;

use super::locals::Access;
use super::{Lower, span_of};
use crate::{Arm, Node, NodeId, Pattern};

impl Lower {
    /// Prism writes a guard as a modifier around the pattern.
    pub(super) fn pattern_arm(&mut self, clause: &prism::InNode<'_>) -> Arm {
        let written = clause.pattern();
        let (guarded, condition, negated) = if let Some(guard) = written.as_if_node() {
            (guard.statements(), Some(guard.predicate()), false)
        } else if let Some(guard) = written.as_unless_node() {
            (guard.statements(), Some(guard.predicate()), true)
        } else {
            (None, None, false)
        };
        let pattern = guarded.and_then(|guarded| guarded.body().first()).unwrap_or(written);
        let tests = self.list(|this| this.push_each([pattern], Self::pattern));
        let guard = self.optional(condition);
        let guard = guard.map(|guard| if negated { self.negation(guard) } else { guard });
        Arm { tests, guard, body: self.body(clause.statements()) }
    }

    pub(super) fn pattern(&mut self, node: &prism::Node<'_>) -> NodeId {
        let span = span_of(&node.location());
        self.descend(span, |this| this.pattern_by_kind(node, span))
    }

    fn pattern_by_kind(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            LocalVariableTargetNode as_local_variable_target_node => self.bind(&it, None, span),
            CapturePatternNode as_capture_pattern_node => {
                let inner = self.pattern(&it.value());
                self.bind(&it.target(), Some(inner), span)
            },
            AlternationPatternNode as_alternation_pattern_node => {
                let either = Pattern::Either(self.pattern(&it.left()), self.pattern(&it.right()));
                self.add(Node::Pattern(either), span)
            },
            ArrayPatternNode as_array_pattern_node => {
                let parts = it.requireds().iter().chain(it.rest()).chain(&it.posts());
                self.structure(Pattern::Array, it.constant(), parts, span)
            },
            FindPatternNode as_find_pattern_node => {
                let (left, right) = (it.left().as_node(), it.right().as_node());
                let parts = [left].into_iter().chain(&it.requireds()).chain([right]);
                self.structure(Pattern::Array, it.constant(), parts, span)
            },
            HashPatternNode as_hash_pattern_node => {
                let parts = it.elements().iter().chain(it.rest());
                self.structure(Pattern::Hash, it.constant(), parts, span)
            },
            AssocNode as_assoc_node => {
                let (key, value) = (self.expression(&it.key()), self.pattern(&it.value()));
                self.add(Node::Pair { key, value }, span)
            },
            SplatNode as_splat_node => {
                let rest = it.expression().map(|rest| self.pattern(&rest));
                self.add(Node::Splat(rest), span)
            },
            AssocSplatNode as_assoc_splat_node => {
                let rest = it.value().map(|rest| self.pattern(&rest));
                self.add(Node::DoubleSplat(rest), span)
            },
            NoKeywordsParameterNode as_no_keywords_parameter_node => {
                let nil = self.add(Node::Nil, span_of(&it.keyword_loc()));
                self.add(Node::DoubleSplat(Some(nil)), span)
            },
            ImplicitNode as_implicit_node => self.pattern(&it.value()),
            ParenthesesNode as_parentheses_node => match it.body() {
                Some(inner) => self.pattern(&inner),
                None => self.unknown(span),
            },
            PinnedVariableNode as_pinned_variable_node => self.expression(&it.variable()),
            PinnedExpressionNode as_pinned_expression_node => self.expression(&it.expression()),
            _ => self.expression(node),
        })
    }

    fn bind(
        &mut self,
        target: &prism::LocalVariableTargetNode<'_>,
        inner: Option<NodeId>,
        span: Span,
    ) -> NodeId {
        let name = self.name(&target.name());
        let local = self.locals.resolve(name, target.depth(), Access::Write);
        self.add(Node::Pattern(Pattern::Bind(local, inner)), span)
    }

    fn structure<'p>(
        &mut self,
        kind: fn(Option<NodeId>, crate::List) -> Pattern,
        constant: Option<prism::Node<'_>>,
        parts: impl Iterator<Item = prism::Node<'p>>,
        span: Span,
    ) -> NodeId {
        let constant = self.optional(constant);
        let parts = self.list(|this| this.push_each(parts, Self::pattern));
        self.add(Node::Pattern(kind(constant, parts)), span)
    }
}
