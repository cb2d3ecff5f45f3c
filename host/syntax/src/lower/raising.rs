//! Whether a method does nothing but give up.

use rbkind_types::Name;

use crate::{DefId, Jump, Node, NodeId, Tree};

pub(super) fn never_returns(tree: &Tree, def: DefId) -> bool {
    always_raises(tree, tree[def].body)
        && !tree.nodes_in(def).any(|(_, node)| matches!(node, Node::Jump(Jump::Return, _)))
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
