//! What a method's text alone says of how it uses what it is given.

use std::sync::OnceLock;

use rbkind_classes::{Body, Environment};
use rbkind_syntax::{DefId, Jump, Node, NodeId, ParamKind, Tree};

/// The profiles of one file's methods, each made on first use.
pub(super) type Profiles = OnceLock<Box<[OnceLock<Profile>]>>;

#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub uses_block: bool,
    /// A bit for each of the first parameters: whether a call that is sure to be made has it as
    /// its receiver or an argument.
    surely_used: u32,
}

impl Profile {
    pub(super) fn get(profiles: &Profiles, env: &Environment, body: Body) -> Self {
        let tree = &env.file(body.file).tree;
        let all = profiles.get_or_init(|| tree.defs().map(|_| OnceLock::new()).collect());
        *all[body.def.index()].get_or_init(|| Self::of(tree, body.def))
    }

    fn of(tree: &Tree, def: DefId) -> Self {
        let params = &tree[def].params;
        let uses_block = params.last().is_some_and(|it| it.kind == ParamKind::Block)
            || tree.nodes_in(def).any(|(_, node)| matches!(node, Node::Yield(_)));
        let mut surely_used = 0;
        for call in certain_calls(tree, def).into_iter().filter_map(|it| tree.call(it)) {
            for &operand in call.receiver.iter().chain(&tree[call.arguments]) {
                let Node::Local(local) = tree[operand] else { continue };
                let index = params.iter().position(|it| it.local == Some(local));
                surely_used |= index.and_then(|it| 1_u32.checked_shl(it as u32)).unwrap_or(0);
            }
        }
        Self { uses_block, surely_used }
    }

    pub(super) fn surely_uses_any(self) -> bool {
        self.surely_used != 0
    }

    pub(super) fn surely_uses(self, index: usize) -> bool {
        self.surely_used.checked_shr(index as u32).is_some_and(|it| it & 1 == 1)
    }
}

/// The calls that a method makes whenever it runs, unless something raises first.
pub(super) fn certain_calls(tree: &Tree, def: DefId) -> Vec<NodeId> {
    let first_return = tree.nodes_in(def).find(|(_, it)| matches!(it, Node::Jump(Jump::Return, _)));
    let limit = first_return.map_or(tree.def_node(def), |(node, _)| node);
    let (mut calls, mut pending) = (Vec::new(), Vec::from_iter(tree[def].body));
    while let Some(node) = pending.pop() {
        match tree[node] {
            Node::Case { subject, .. } => pending.extend(subject),
            Node::Call(_) if node < limit => calls.push(node),
            _ => {}
        }
        tree.for_each_certain_child(node, |child| pending.push(child));
    }
    calls
}
