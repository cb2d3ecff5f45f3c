//! Searching part of a tree.

use rbkind_syntax::{NodeId, Tree};

/// `root` and every node below it, in no particular order.
pub(crate) fn subtree(tree: &Tree, root: NodeId) -> impl Iterator<Item = NodeId> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        tree.for_each_child(node, |child| pending.push(child));
        Some(node)
    })
}
