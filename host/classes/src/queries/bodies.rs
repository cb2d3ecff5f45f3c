//! What can be told about one method from its text.

use rbkind_syntax::{Jump, Node, NodeId, Tree};
use rbkind_types::Name;

use crate::{Body, Environment};

impl Environment {
    /// Whether it has no `return`, and always ends in `raise`, `fail`, `abort` or `exit`.
    pub fn never_returns(&self, body: Body) -> bool {
        let tree = self.model.tree(body.file);
        always_raises(tree, tree[body.def].body)
            && !tree.nodes_in(body.def).any(|(_, node)| matches!(node, Node::Jump(Jump::Return, _)))
    }
}

fn always_raises(tree: &Tree, node: Option<NodeId>) -> bool {
    match node.map(|node| tree[node]) {
        Some(Node::Sequence(statements)) => always_raises(tree, tree[statements].last().copied()),
        Some(Node::If { then, otherwise, .. }) => {
            always_raises(tree, then) && always_raises(tree, otherwise)
        }
        Some(Node::Case { arms, .. } | Node::CaseIn { arms, .. }) => {
            tree[arms].last().is_some_and(|last| last.tests.is_empty())
                && tree[arms].iter().all(|arm| always_raises(tree, arm.body))
        }
        Some(Node::Begin(begin)) => {
            let begin = &tree[begin];
            always_raises(tree, begin.body)
                && begin.rescues.iter().all(|it| always_raises(tree, it.body))
        }
        Some(Node::Call(call)) => {
            let call = &tree[call];
            let is_kernel =
                call.receiver.is_none_or(|it| matches!(tree[it], Node::Constant(_, Name::KERNEL)));
            is_kernel
                && call.name().is_some_and(|it| {
                    matches!(it.as_str(), "raise" | "fail" | "abort" | "exit" | "exit!")
                })
        }
        _ => false,
    }
}
