//! A block over a tuple, which gives a tuple.

use rbkind_syntax::{Jump, Node};
use rbkind_types::{Kind, Type};

use crate::call::{BlockArgument, Message};
use crate::value::Value;
use crate::walk::{BlockSelf, ClosureRun, Purpose, Timing, Usage, Walker};

/// The block is walked once for each element, so there may be only this many.
const MAX_ELEMENTS: usize = 8;
const MAX_BLOCK_NODES: usize = 64;

impl Walker<'_> {
    /// The result of `map` on `arm`, element by element. The block has been walked for them all
    /// together, which is the walk whose facts and effects count.
    pub(super) fn mapped_tuple(&mut self, arm: Type, message: &Message) -> Option<Value> {
        let Kind::Tuple(items @ [_, ..]) = arm.kind() else { return None };
        let is_affordable = items.len() <= MAX_ELEMENTS && !self.control.is_trying_a_function;
        if message.usage == Usage::Effect || !is_affordable || self.budget.is_spent() {
            return None;
        }
        let (flow, purpose) = (self.flow.clone(), self.purpose);
        (self.purpose, self.control.is_trying_a_function) = (Purpose::Summarise, true);
        let results = items.iter().map(|&item| {
            let result = self.result_for_element(message, message.receiver.part(item));
            self.flow = flow.clone();
            result.filter(|it| !it.is_dynamic() && !it.is_bot())
        });
        let results: Option<Vec<Type>> = results.collect();
        (self.purpose, self.control.is_trying_a_function) = (purpose, false);
        Some(Value::exact(Type::tuple(&results?)))
    }

    fn result_for_element(&mut self, message: &Message, element: Value) -> Option<Type> {
        let node = match message.block {
            BlockArgument::Literal(node) => node,
            BlockArgument::Symbol(node, name) => {
                return Some(self.send_quietly(node, element, name, &[]).ty);
            }
            _ => return None,
        };
        let Node::Block(block) = self.tree[node] else { return None };
        let inside = self.tree.nodes_in_block(block);
        let leaves = |it: &Node| matches!(it, Node::Jump(jump, _) if *jump != Jump::Next);
        if inside.len() > MAX_BLOCK_NODES || inside.iter().any(leaves) {
            return None;
        }
        let plain = self.plain_run(Timing::DuringCall, BlockSelf::Same, Usage::Value);
        let run = ClosureRun { arguments: Some(&[element]), ..plain };
        Some(self.run_closure(node, &self.tree[block], &run).result.ty)
    }
}
