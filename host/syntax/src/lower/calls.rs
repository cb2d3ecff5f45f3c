//! Calls, `super` and their arguments.

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use ruby_prism as prism;

use super::{Lower, span_of};
use crate::{Call, CallFlags, CallId, Callee, List, Node, NodeId};

impl Lower {
    pub(super) fn call(&mut self, call: &prism::CallNode<'_>, span: Span) -> NodeId {
        let receiver = self.optional(call.receiver());
        let arguments = self.arguments(call.arguments());
        let block = self.optional(call.block());
        let callee = Callee::Method(self.name(&call.name()));
        let name_span = call.message_loc().or_else(|| call.opening_loc());
        let name_span = name_span.as_ref().map_or(span, span_of);
        let mut flags = CallFlags::empty();
        flags.set(CallFlags::SAFE_NAVIGATION, call.is_safe_navigation());
        flags.set(CallFlags::ASSIGNMENT, call.is_attribute_write());
        self.add_call(Call { receiver, callee, name_span, arguments, block, flags }, span)
    }

    pub(super) fn super_call(
        &mut self,
        callee: Callee,
        arguments: Option<prism::ArgumentsNode<'_>>,
        block: Option<prism::Node<'_>>,
        span: Span,
    ) -> NodeId {
        let arguments = self.arguments(arguments);
        let block = self.optional(block);
        let name_span = span.within(Span::new(0, "super".len()));
        let flags = CallFlags::empty();
        self.add_call(Call { receiver: None, callee, name_span, arguments, block, flags }, span)
    }

    /// `receiver.name` as a target.
    pub(super) fn attribute(
        &mut self,
        receiver: Option<prism::Node<'_>>,
        name: Name,
        name_span: Span,
        is_safe_navigation: bool,
        span: Span,
    ) -> NodeId {
        let mut flags = CallFlags::empty();
        flags.set(CallFlags::SAFE_NAVIGATION, is_safe_navigation);
        let call = Call { flags, ..plain_call(self.optional(receiver), name, name_span) };
        self.add_call(call, Span { start: span.start, end: name_span.end.max(span.start) })
    }

    /// `receiver[arguments]` as a target.
    pub(super) fn index(
        &mut self,
        receiver: Option<prism::Node<'_>>,
        arguments: Option<prism::ArgumentsNode<'_>>,
        brackets: Span,
        span: Span,
    ) -> NodeId {
        let call = plain_call(self.optional(receiver), Name::INDEX, brackets);
        let call = Call { arguments: self.arguments(arguments), ..call };
        self.add_call(call, Span { start: span.start, end: brackets.end.max(span.start) })
    }

    pub(super) fn negation(&mut self, operand: NodeId) -> NodeId {
        let span = self.tree.span(operand);
        self.add_call(plain_call(Some(operand), Name::NOT, span), span)
    }

    pub(super) fn arguments(&mut self, arguments: Option<prism::ArgumentsNode<'_>>) -> List {
        let Some(arguments) = arguments else { return List::default() };
        self.list(|this| this.push_each(&arguments.arguments(), Self::argument))
    }

    fn argument(&mut self, node: &prism::Node<'_>) -> NodeId {
        match node.as_keyword_hash_node() {
            Some(keywords) => {
                let span = span_of(&keywords.location());
                self.descend(span, |this| {
                    this.collection(Node::Keywords, &keywords.elements(), span)
                })
            }
            None => self.expression(node),
        }
    }

    fn add_call(&mut self, call: Call, span: Span) -> NodeId {
        self.tree.calls.push(call);
        self.add(Node::Call(CallId::at(self.tree.calls.len() - 1)), span)
    }
}

fn plain_call(receiver: Option<NodeId>, name: Name, name_span: Span) -> Call {
    Call {
        receiver,
        callee: Callee::Method(name),
        name_span,
        arguments: List::default(),
        block: None,
        flags: CallFlags::empty(),
    }
}
