//! Whether a method cannot do without a block.

use crate::{Call, DefId, Jump, Node, NodeId, ParamKind, Tree};

pub(super) fn always_yields(tree: &Tree, def: DefId) -> bool {
    let Some((first_yield, _)) = tree.nodes_in(def).find(|(_, it)| matches!(it, Node::Yield(_)))
    else {
        return false;
    };
    let may_do_without = |(id, node): (NodeId, Node)| match node {
        Node::Jump(Jump::Return, _) => id < first_yield,
        Node::Defined(_) => true,
        _ => tree.call(id).and_then(Call::name).is_some_and(|it| it.as_str() == "block_given?"),
    };
    !tree[def].params.iter().any(|it| it.kind == ParamKind::Block)
        && !tree.nodes_in(def).any(may_do_without)
        && tree[def].body.is_some_and(|body| reaches(tree, body, first_yield))
}

/// Whether `target` is evaluated whenever `node` is, unless something raises first.
fn reaches(tree: &Tree, node: NodeId, target: NodeId) -> bool {
    if node <= target {
        return node == target;
    }
    let mut is_reached = false;
    tree.for_each_certain_child(node, |it| is_reached = is_reached || reaches(tree, it, target));
    is_reached
}
