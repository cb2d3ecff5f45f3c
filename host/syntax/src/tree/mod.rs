//! The compact tree: flat tables of small nodes that refer to each other by id.

mod node;
mod parts;

use std::num::NonZeroU32;
use std::ops::Index;

pub use node::{Callee, ConstantScope, Interpolation, Jump, Node, Pattern};
pub use parts::{
    Arm, Begin, Block, Call, CallFlags, Def, Namespace, NamespaceKind, Param, ParamKind, Rescue,
};
use rbkind_diagnostics::Span;

/// One file's code. Children are added before their parents, so a node's id is above theirs.
#[derive(Debug, Default)]
pub struct Tree {
    pub(crate) nodes: Vec<Node>,
    pub(crate) spans: Vec<Span>,
    pub(crate) lists: Vec<NodeId>,
    pub(crate) calls: Vec<Call>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) defs: Vec<Def>,
    pub(crate) namespaces: Vec<Namespace>,
    pub(crate) begins: Vec<Begin>,
    pub(crate) arms: Vec<Arm>,
    pub(crate) local_names: Vec<rbkind_types::Name>,
    pub(crate) root: Option<NodeId>,
}

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $table:ident: $item:ty,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct List {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

/// The consecutive arms of a `case`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

    pub fn span(&self, node: NodeId) -> Span {
        self.spans[node.index()]
    }
}
