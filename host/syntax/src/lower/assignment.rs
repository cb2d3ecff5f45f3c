//! Assignments and their targets. Prism has five kinds of node for each kind of target.

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use ruby_prism as prism;

use super::locals::Access;
use super::{Lower, lexical, span_of};
use crate::{Node, NodeId};

/// The target of a node that writes to a local variable.
macro_rules! local {
    ($lower:ident, $it:ident, $access:ident) => {
        $lower.local(&$it.name(), $it.depth(), Access::$access, span_of(&$it.name_loc()))
    };
}

/// The target of a node that writes to any other variable, or to a bare constant.
macro_rules! variable {
    ($lower:ident, $it:ident, $kind:expr) => {
        $lower.named($kind, &$it.name(), span_of(&$it.name_loc()))
    };
}

macro_rules! path {
    ($lower:ident, $it:ident) => {
        $lower.expression(&$it.target().as_node())
    };
}

macro_rules! attribute {
    ($lower:ident, $it:ident, $span:ident) => {{
        let name = $lower.name(&$it.read_name());
        let name_span = $it.message_loc().as_ref().map_or($span, span_of);
        $lower.attribute($it.receiver(), name, name_span, $it.is_safe_navigation(), $span)
    }};
}

macro_rules! index {
    ($lower:ident, $it:ident, $span:ident) => {{
        let brackets = Span { start: $it.opening_loc().start(), end: $it.closing_loc().end() };
        $lower.index($it.receiver().into(), $it.arguments(), brackets, $span)
    }};
}

/// `target = value`, `target ||= value` or `target += value`.
macro_rules! store {
    ($lower:ident, $it:ident, $span:ident, =, $target:expr) => {{
        let (value, target) = ($lower.expression(&$it.value()), $target);
        $lower.add(Node::Assign { target, value }, $span)
    }};
    ($lower:ident, $it:ident, $span:ident, operator, $target:expr) => {
        store!($lower, $it, $span, ($lower.name(&$it.binary_operator())), $target)
    };
    ($lower:ident, $it:ident, $span:ident, $operator:literal, $target:expr) => {
        store!($lower, $it, $span, (Name::new($operator)), $target)
    };
    ($lower:ident, $it:ident, $span:ident, ($operator:expr), $target:expr) => {{
        let (target, operator, value) = ($target, $operator, $lower.expression(&$it.value()));
        $lower.add(Node::Update { target, operator, value }, $span)
    }};
}

impl Lower {
    pub(super) fn assignment(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            LocalVariableWriteNode as_local_variable_write_node =>
                store!(self, it, span, =, local!(self, it, Write)),
            LocalVariableOrWriteNode as_local_variable_or_write_node =>
                store!(self, it, span, "||", local!(self, it, Update)),
            LocalVariableAndWriteNode as_local_variable_and_write_node =>
                store!(self, it, span, "&&", local!(self, it, Update)),
            LocalVariableOperatorWriteNode as_local_variable_operator_write_node =>
                store!(self, it, span, operator, local!(self, it, Update)),
            InstanceVariableWriteNode as_instance_variable_write_node =>
                store!(self, it, span, =, variable!(self, it, Node::InstanceVariable)),
            InstanceVariableOrWriteNode as_instance_variable_or_write_node =>
                store!(self, it, span, "||", variable!(self, it, Node::InstanceVariable)),
            InstanceVariableAndWriteNode as_instance_variable_and_write_node =>
                store!(self, it, span, "&&", variable!(self, it, Node::InstanceVariable)),
            InstanceVariableOperatorWriteNode as_instance_variable_operator_write_node =>
                store!(self, it, span, operator, variable!(self, it, Node::InstanceVariable)),
            ClassVariableWriteNode as_class_variable_write_node =>
                store!(self, it, span, =, variable!(self, it, Node::ClassVariable)),
            ClassVariableOrWriteNode as_class_variable_or_write_node =>
                store!(self, it, span, "||", variable!(self, it, Node::ClassVariable)),
            ClassVariableAndWriteNode as_class_variable_and_write_node =>
                store!(self, it, span, "&&", variable!(self, it, Node::ClassVariable)),
            ClassVariableOperatorWriteNode as_class_variable_operator_write_node =>
                store!(self, it, span, operator, variable!(self, it, Node::ClassVariable)),
            GlobalVariableWriteNode as_global_variable_write_node =>
                store!(self, it, span, =, variable!(self, it, Node::Global)),
            GlobalVariableOrWriteNode as_global_variable_or_write_node =>
                store!(self, it, span, "||", variable!(self, it, Node::Global)),
            GlobalVariableAndWriteNode as_global_variable_and_write_node =>
                store!(self, it, span, "&&", variable!(self, it, Node::Global)),
            GlobalVariableOperatorWriteNode as_global_variable_operator_write_node =>
                store!(self, it, span, operator, variable!(self, it, Node::Global)),
            ConstantWriteNode as_constant_write_node =>
                store!(self, it, span, =, variable!(self, it, lexical)),
            ConstantOrWriteNode as_constant_or_write_node =>
                store!(self, it, span, "||", variable!(self, it, lexical)),
            ConstantAndWriteNode as_constant_and_write_node =>
                store!(self, it, span, "&&", variable!(self, it, lexical)),
            ConstantOperatorWriteNode as_constant_operator_write_node =>
                store!(self, it, span, operator, variable!(self, it, lexical)),
            ConstantPathWriteNode as_constant_path_write_node =>
                store!(self, it, span, =, path!(self, it)),
            ConstantPathOrWriteNode as_constant_path_or_write_node =>
                store!(self, it, span, "||", path!(self, it)),
            ConstantPathAndWriteNode as_constant_path_and_write_node =>
                store!(self, it, span, "&&", path!(self, it)),
            ConstantPathOperatorWriteNode as_constant_path_operator_write_node =>
                store!(self, it, span, operator, path!(self, it)),
            CallOrWriteNode as_call_or_write_node =>
                store!(self, it, span, "||", attribute!(self, it, span)),
            CallAndWriteNode as_call_and_write_node =>
                store!(self, it, span, "&&", attribute!(self, it, span)),
            CallOperatorWriteNode as_call_operator_write_node =>
                store!(self, it, span, operator, attribute!(self, it, span)),
            IndexOrWriteNode as_index_or_write_node =>
                store!(self, it, span, "||", index!(self, it, span)),
            IndexAndWriteNode as_index_and_write_node =>
                store!(self, it, span, "&&", index!(self, it, span)),
            IndexOperatorWriteNode as_index_operator_write_node =>
                store!(self, it, span, operator, index!(self, it, span)),
            MultiWriteNode as_multi_write_node => {
                let targets = it.lefts().iter().chain(it.rest()).chain(&it.rights());
                let left = Span { start: span.start, end: it.operator_loc().start() };
                store!(self, it, span, =, self.destructure(targets, left))
            },
            _ => self.target(node, span),
        })
    }

    /// A target of a multiple assignment, a `for`, a `rescue` or a destructured parameter.
    fn target(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            LocalVariableTargetNode as_local_variable_target_node =>
                self.local(&it.name(), it.depth(), Access::Write, span),
            RequiredParameterNode as_required_parameter_node =>
                self.local(&it.name(), 0, Access::Write, span),
            InstanceVariableTargetNode as_instance_variable_target_node =>
                self.named(Node::InstanceVariable, &it.name(), span),
            ClassVariableTargetNode as_class_variable_target_node =>
                self.named(Node::ClassVariable, &it.name(), span),
            GlobalVariableTargetNode as_global_variable_target_node =>
                self.named(Node::Global, &it.name(), span),
            ConstantTargetNode as_constant_target_node =>
                self.named(lexical, &it.name(), span),
            ConstantPathTargetNode as_constant_path_target_node =>
                self.constant_path(it.parent(), it.name(), span),
            CallTargetNode as_call_target_node => {
                let writer = self.name(&it.name()).as_str();
                let reader = Name::new(writer.strip_suffix('=').unwrap_or(writer));
                let name_span = span_of(&it.message_loc());
                self.attribute(Some(it.receiver()), reader, name_span, it.is_safe_navigation(), span)
            },
            IndexTargetNode as_index_target_node => index!(self, it, span),
            MultiTargetNode as_multi_target_node =>
                self.destructure(it.lefts().iter().chain(it.rest()).chain(&it.rights()), span),
            _ => self.unknown(span),
        })
    }

    fn destructure<'p>(
        &mut self,
        targets: impl Iterator<Item = prism::Node<'p>>,
        span: Span,
    ) -> NodeId {
        let targets = self.expressions(targets);
        self.add(Node::Destructure(targets), span)
    }
}
