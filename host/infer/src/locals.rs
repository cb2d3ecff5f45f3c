//! How each local variable of a file is used, whatever the flow.

use rbkind_syntax::{LocalId, Node, NodeId, Pattern, Tree};

pub(crate) struct LocalUsage {
    locals: Box<[Usage]>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    /// Its `Local` nodes, less those that are only written to.
    reads: i32,
    writes: u32,
    last_write: Option<NodeId>,
    last_mention: Option<NodeId>,
    /// The first closure that reads it from outside.
    first_capture: Option<NodeId>,
}

impl LocalUsage {
    pub(crate) fn of(tree: &Tree) -> Self {
        let mut locals = vec![Usage::default(); tree.local_count()].into_boxed_slice();
        for (id, node) in tree.nodes() {
            let mut write = |target: NodeId, reads: i32| {
                if let Node::Local(local) = tree[target] {
                    locals[local.index()].reads += reads;
                    locals[local.index()].writes += 1;
                    locals[local.index()].last_write = Some(id);
                }
            };
            match node {
                Node::Assign { target, .. } => write(target, -1),
                Node::Update { target, .. } => write(target, 0),
                Node::Destructure(targets) => tree[targets].iter().for_each(|&it| write(it, -1)),
                Node::Pattern(Pattern::Bind(local, _)) => {
                    locals[local.index()].last_write = Some(id)
                }
                Node::Local(local) => {
                    locals[local.index()].reads += 1;
                    locals[local.index()].last_mention = Some(id);
                }
                Node::Block(block) | Node::Lambda(block) => {
                    for local in &tree[block].reads {
                        locals[local.index()].first_capture.get_or_insert(id);
                    }
                }
                _ => {}
            }
        }
        Self { locals }
    }

    pub(crate) fn is_read(&self, local: LocalId) -> bool {
        self.locals[local.index()].reads > 0
    }

    pub(crate) fn is_captured_before(&self, local: LocalId, node: NodeId) -> bool {
        self.locals[local.index()].first_capture.is_some_and(|closure| closure < node)
    }

    pub(crate) fn last_mention(&self, local: LocalId) -> Option<NodeId> {
        self.locals[local.index()].last_mention
    }

    pub(crate) fn only_write(&self, local: LocalId) -> Option<NodeId> {
        let usage = self.locals[local.index()];
        usage.last_write.filter(|_| usage.writes == 1)
    }

    pub(crate) fn last_write(&self, local: LocalId) -> Option<NodeId> {
        self.locals[local.index()].last_write
    }
}
