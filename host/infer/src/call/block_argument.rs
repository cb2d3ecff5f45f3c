//! The ways in which a call may be given a block.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Kind, Name, Type, Verdict};

use crate::value::Value;
use crate::walk::Walker;

#[derive(Clone, Copy)]
pub(crate) enum BlockArgument {
    None,
    Literal(NodeId),
    /// `&:name`.
    Symbol(NodeId, Name),
    /// `&receiver.method(:name)`.
    Method(NodeId, Value, Name),
    Other(Value),
}

impl BlockArgument {
    pub(crate) fn presence(self) -> Verdict {
        match self {
            Self::None => Verdict::No,
            Self::Other(value) if value.ty == Type::NIL => Verdict::No,
            Self::Other(value) if value.ty.class() != Some(Name::PROC) => Verdict::Maybe,
            _ => Verdict::Yes,
        }
    }

    /// The same block as a callee hands it to another, which hides what it does.
    pub(super) fn passed_on(self) -> Self {
        match self.presence() {
            Verdict::No => Self::None,
            Verdict::Maybe => Self::Other(Value::UNTYPED),
            Verdict::Yes => Self::Other(Value::of(Type::instance(Name::PROC, &[]))),
        }
    }
}

impl Walker<'_> {
    pub(super) fn block_argument(&mut self, block: Option<NodeId>) -> BlockArgument {
        let Some(block) = block else { return BlockArgument::None };
        let Node::BlockPass(operand) = self.tree[block] else {
            return BlockArgument::Literal(block);
        };
        let Some(operand) = operand else { return BlockArgument::Other(Value::UNTYPED) };
        let value = self.eval(operand);
        match (value.ty.kind(), self.method_reference(operand)) {
            (Kind::Symbol(name), _) => BlockArgument::Symbol(operand, name),
            (_, Some((receiver, name))) => BlockArgument::Method(operand, receiver, name),
            _ => BlockArgument::Other(self.converted_to_proc(value)),
        }
    }

    /// The receiver and name of `receiver.method(:name)`, already evaluated.
    pub(super) fn method_reference(&self, node: NodeId) -> Option<(Value, Name)> {
        let call = self.tree.call(node)?;
        let ("method", &[name]) = (call.name()?.as_str(), &self.tree[call.arguments]) else {
            return None;
        };
        let Node::Symbol(name) = self.tree[name] else { return None };
        Some((call.receiver.map_or_else(|| self.read_self(), |it| self.values.get(it)), name))
    }
}
