//! Branches, loops, jumps and exceptions.

use rbkind_diagnostics::Span;
use ruby_prism as prism;

use super::{Lower, span_of};
use crate::{Arm, Arms, Begin, BeginId, Callee, Jump, List, Node, NodeId, Rescue};

impl Lower {
    pub(super) fn control(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            IfNode as_if_node => {
                let condition = self.expression(&it.predicate());
                let then = self.body(it.statements());
                let otherwise = it.subsequent().and_then(|next| match next.as_else_node() {
                    Some(otherwise) => self.body(otherwise.statements()),
                    None => Some(self.expression(&next)),
                });
                self.add(Node::If { condition, then, otherwise }, span)
            },
            UnlessNode as_unless_node => {
                let condition = self.expression(&it.predicate());
                let otherwise = self.body(it.statements());
                let then = self.body(it.else_clause().and_then(|clause| clause.statements()));
                self.add(Node::If { condition, then, otherwise }, span)
            },
            AndNode as_and_node => self.binary(Node::And, &it.left(), &it.right(), span),
            OrNode as_or_node => self.binary(Node::Or, &it.left(), &it.right(), span),
            CaseNode as_case_node => {
                let subject = self.optional(it.predicate());
                let arms = self.arms(&it.conditions(), it.else_clause());
                self.add(Node::Case { subject, arms }, span)
            },
            CaseMatchNode as_case_match_node => {
                let subject = self.optional(it.predicate()).unwrap_or_else(|| self.unknown(span));
                let arms = self.arms(&it.conditions(), it.else_clause());
                self.add(Node::CaseIn { subject, arms }, span)
            },
            MatchPredicateNode as_match_predicate_node => {
                let (value, pattern) = (self.expression(&it.value()), self.pattern(&it.pattern()));
                self.add(Node::Match { value, pattern, required: false }, span)
            },
            MatchRequiredNode as_match_required_node => {
                let (value, pattern) = (self.expression(&it.value()), self.pattern(&it.pattern()));
                self.add(Node::Match { value, pattern, required: true }, span)
            },
            MatchWriteNode as_match_write_node => {
                let call = self.call(&it.call(), span);
                let targets = self.expressions(&it.targets());
                self.add(Node::MatchCaptures { call, targets }, span)
            },
            WhileNode as_while_node => {
                let condition = self.expression(&it.predicate());
                let (body, body_first) = (self.body(it.statements()), it.is_begin_modifier());
                self.add(Node::While { condition, body, negated: false, body_first }, span)
            },
            UntilNode as_until_node => {
                let condition = self.expression(&it.predicate());
                let (body, body_first) = (self.body(it.statements()), it.is_begin_modifier());
                self.add(Node::While { condition, body, negated: true, body_first }, span)
            },
            ForNode as_for_node => {
                let collection = self.expression(&it.collection());
                let target = self.expression(&it.index());
                let body = self.body(it.statements());
                self.add(Node::For { target, collection, body }, span)
            },
            BeginNode as_begin_node => self.begin(&it, span),
            RescueModifierNode as_rescue_modifier_node => {
                let body = Some(self.expression(&it.expression()));
                let fallback = Some(self.expression(&it.rescue_expression()));
                let rescue = Rescue { exceptions: List::default(), target: None, body: fallback };
                let rescues = Box::new([rescue]);
                self.add_begin(Begin { body, rescues, otherwise: None, ensure: None }, span)
            },
            ReturnNode as_return_node => self.jump(Jump::Return, it.arguments(), span),
            BreakNode as_break_node => self.jump(Jump::Break, it.arguments(), span),
            NextNode as_next_node => self.jump(Jump::Next, it.arguments(), span),
            YieldNode as_yield_node => {
                let arguments = self.arguments(it.arguments());
                self.add(Node::Yield(arguments), span)
            },
            SuperNode as_super_node =>
                self.super_call(Callee::Super, it.arguments(), it.block(), span),
            ForwardingSuperNode as_forwarding_super_node => {
                let block = it.block().map(|block| block.as_node());
                self.super_call(Callee::ForwardingSuper, None, block, span)
            },
            DefinedNode as_defined_node => {
                let operand = self.expression(&it.value());
                self.add(Node::Defined(operand), span)
            },
            PreExecutionNode as_pre_execution_node => self.statements(it.statements(), span),
            PostExecutionNode as_post_execution_node =>
                self.unmodelled(it.statements().map(|body| body.as_node()), span),
            FlipFlopNode as_flip_flop_node =>
                self.unmodelled(it.left().into_iter().chain(it.right()), span),
            InterpolatedMatchLastLineNode as_interpolated_match_last_line_node =>
                self.unmodelled(&it.parts(), span),
            _ => self.definition(node, span),
        })
    }

    fn binary(
        &mut self,
        kind: fn(NodeId, NodeId) -> Node,
        left: &prism::Node<'_>,
        right: &prism::Node<'_>,
        span: Span,
    ) -> NodeId {
        let node = kind(self.expression(left), self.expression(right));
        self.add(node, span)
    }

    fn arms(&mut self, clauses: &prism::NodeList<'_>, last: Option<prism::ElseNode<'_>>) -> Arms {
        let mark = self.pending_arms.len();
        for clause in clauses {
            let arm = if let Some(when) = clause.as_when_node() {
                let tests = self.expressions(&when.conditions());
                Arm { tests, guard: None, body: self.body(when.statements()) }
            } else if let Some(clause) = clause.as_in_node() {
                self.pattern_arm(&clause)
            } else {
                continue;
            };
            self.pending_arms.push(arm);
        }
        if let Some(last) = last {
            let body = self.body(last.statements());
            self.pending_arms.push(Arm { tests: List::default(), guard: None, body });
        }
        let start = self.tree.arms.len() as u32;
        self.tree.arms.extend(self.pending_arms.drain(mark..));
        Arms(List { start, len: self.tree.arms.len() as u32 - start })
    }

    fn begin(&mut self, begin: &prism::BeginNode<'_>, span: Span) -> NodeId {
        let (first_rescue, ensure) = (begin.rescue_clause(), begin.ensure_clause());
        if first_rescue.is_none() && ensure.is_none() {
            return self.statements(begin.statements(), span);
        }
        let body = self.body(begin.statements());
        let rescues = std::iter::successors(first_rescue, prism::RescueNode::subsequent)
            .map(|rescue| Rescue {
                exceptions: self.expressions(&rescue.exceptions()),
                target: self.optional(rescue.reference()),
                body: self.body(rescue.statements()),
            })
            .collect();
        let otherwise = (begin.else_clause())
            .map(|clause| self.statements(clause.statements(), span_of(&clause.location())));
        let ensure = self.body(ensure.and_then(|clause| clause.statements()));
        self.add_begin(Begin { body, rescues, otherwise, ensure }, span)
    }

    fn add_begin(&mut self, begin: Begin, span: Span) -> NodeId {
        self.tree.begins.push(begin);
        self.add(Node::Begin(BeginId::at(self.tree.begins.len() - 1)), span)
    }

    fn jump(&mut self, jump: Jump, values: Option<prism::ArgumentsNode<'_>>, span: Span) -> NodeId {
        let value = values.map(|node| {
            let values = node.arguments();
            match values.first() {
                Some(only) if values.len() == 1 && only.as_splat_node().is_none() => {
                    self.expression(&only)
                }
                _ => self.collection(Node::Array, &values, span_of(&node.location())),
            }
        });
        self.add(Node::Jump(jump, value), span)
    }
}
