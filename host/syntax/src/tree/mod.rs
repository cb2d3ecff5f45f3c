//! The compact tree: flat tables of small nodes that refer to each other by id.

mod children;
mod node;
mod parts;

use std::num::NonZeroU32;
use std::ops::Index;

pub use node::{Callee, ConstantScope, Interpolation, Jump, Node, Pattern};
pub use parts::{
    Arm, Begin, Block, Call, CallFlags, Def, Namespace, NamespaceKind, Param, ParamKind, Rescue,
};
use rbkind_diagnostics::Span;
use serde::{Deserialize, Serialize};

const MAX_NESTED_DEFS: usize = 64;

/// One file's code. Children are added before their parents, so a node's id is above theirs.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Tree {
    pub(crate) nodes: Vec<Node>,
    pub(crate) spans: Vec<Span>,
    pub(crate) lists: Vec<NodeId>,
    pub(crate) calls: Vec<Call>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) defs: Vec<Def>,
    /// For each def, the first node inside it and its own node.
    pub(crate) def_extents: Vec<(NodeId, NodeId)>,
    pub(crate) namespaces: Vec<Namespace>,
    pub(crate) begins: Vec<Begin>,
    pub(crate) arms: Vec<Arm>,
    pub(crate) local_names: Vec<rbkind_types::Name>,
    pub(crate) root: Option<NodeId>,
}

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $table:ident: $item:ty,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
        pub struct $id(NonZeroU32);

        impl $id {
            pub(crate) fn at(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl Index<$id> for Tree {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    NodeId => nodes: Node,
    CallId => calls: Call,
    BlockId => blocks: Block,
    DefId => defs: Def,
    NamespaceId => namespaces: Namespace,
    BeginId => begins: Begin,
    /// One local variable, unique in its file. A block's own variable is not the one it shadows.
    LocalId => local_names: rbkind_types::Name,
}

/// Consecutive children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct List {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

/// The consecutive arms of a `case`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Arms(pub(crate) List);

impl Index<List> for Tree {
    type Output = [NodeId];

    fn index(&self, list: List) -> &[NodeId] {
        &self.lists[list.start as usize..][..list.len as usize]
    }
}

impl Index<Arms> for Tree {
    type Output = [Arm];

    fn index(&self, Arms(list): Arms) -> &[Arm] {
        &self.arms[list.start as usize..][..list.len as usize]
    }
}

impl Tree {
    /// The file's top-level code; `None` if it has none.
    pub fn root(&self) -> Option<NodeId> {
        self.root
    }

    /// The parameters and body of a `Block` or `Lambda` node.
    pub fn closure(&self, node: NodeId) -> Option<&Block> {
        match self[node] {
            Node::Block(block) | Node::Lambda(block) => Some(&self[block]),
            _ => None,
        }
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.spans[node.index()]
    }

    pub fn local_count(&self) -> usize {
        self.local_names.len()
    }

    pub fn local_names(&self) -> &[rbkind_types::Name] {
        &self.local_names
    }

    /// Every local variable with its name.
    pub fn locals(&self) -> impl Iterator<Item = (LocalId, rbkind_types::Name)> + '_ {
        self.local_names.iter().enumerate().map(|(index, &name)| (LocalId::at(index), name))
    }

    /// Every node, children before their parents.
    pub fn nodes(
        &self,
    ) -> impl DoubleEndedIterator<Item = (NodeId, Node)> + ExactSizeIterator + '_ {
        self.nodes.iter().enumerate().map(|(index, &node)| (NodeId::at(index), node))
    }

    /// Every call, in the order in which they end.
    pub fn calls(&self) -> std::slice::Iter<'_, Call> {
        self.calls.iter()
    }

    /// Every `def` with its node, in the order in which they end.
    pub fn defs(&self) -> impl ExactSizeIterator<Item = (DefId, NodeId)> + '_ {
        self.def_extents.iter().enumerate().map(|(index, &(_, node))| (DefId::at(index), node))
    }

    pub fn def_node(&self, def: DefId) -> NodeId {
        self.def_extents[def.index()].1
    }

    /// The innermost def that `node` is inside.
    pub fn def_around(&self, node: NodeId) -> Option<DefId> {
        let ended = self.def_extents.partition_point(|&(_, own)| own <= node);
        // Defs are hardly ever nested, so one that is far on does not reach back to here.
        let mut later = self.def_extents[ended..].iter().take(MAX_NESTED_DEFS);
        later.position(|&(first, _)| first <= node).map(|it| DefId::at(ended + it))
    }

    /// The nodes of a def's parameters and body, at any depth, children before their parents.
    pub fn nodes_in(&self, def: DefId) -> impl DoubleEndedIterator<Item = (NodeId, Node)> + '_ {
        let (first, own) = self.def_extents[def.index()];
        (first.index()..own.index()).map(|index| (NodeId::at(index), self.nodes[index]))
    }

    /// The nodes of a block's parameters and body, at any depth.
    pub fn nodes_in_block(&self, block: BlockId) -> &[Node] {
        let extent = &self[block].extent;
        &self.nodes[extent.start as usize..extent.end as usize]
    }

    /// The call that `node` is, if it is one.
    pub fn call(&self, node: NodeId) -> Option<&Call> {
        if let Node::Call(call) = self[node] { Some(&self[call]) } else { None }
    }

    /// The text of a String or Symbol literal.
    pub fn literal_name(&self, node: NodeId) -> Option<rbkind_types::Name> {
        if let Node::String(name) | Node::Symbol(name) = self[node] { Some(name) } else { None }
    }
}

impl List {
    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}
