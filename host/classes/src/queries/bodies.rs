//! What can be told about one method from its text and from its callers'.

use rbkind_hooks::BlockGiven;
use rbkind_syntax::{Call, Jump, Node, NodeId, Tree};
use rbkind_types::{Name, Side};
use rustc_hash::FxHashMap;

use crate::model::{Binding, ClassId, Source, TableId};
use crate::{Body, Environment, FileIndex, ScopeId, Site};

pub(super) type CallsWithBlocks = FxHashMap<Name, Vec<(FileIndex, NodeId)>>;

impl Environment {
    /// Whether it has no `return`, and always ends in `raise`, `fail`, `abort` or `exit`.
    pub fn never_returns(&self, body: Body) -> bool {
        let tree = self.model.tree(body.file);
        always_raises(tree, tree[body.def].body)
            && !tree.nodes_in(body.def).any(|(_, node)| matches!(node, Node::Jump(Jump::Return, _)))
    }

    /// Whether the project calls this method with a block.
    pub fn block_given(&self, body: Body) -> BlockGiven {
        let name = self.model.tree(body.file)[body.def].name;
        let calls = self.indexes.calls_with_blocks.get_or_init(|| self.calls_with_blocks());
        let mut verdict = BlockGiven::Never;
        for &(file, node) in calls.get(&name).into_iter().flatten() {
            let Some(receiver) = self.receiver_table(file, node) else {
                verdict = BlockGiven::Perhaps;
                continue;
            };
            let class = self.model[receiver.class].name;
            let mut reached = self
                .method(class, receiver.side, name)
                .found()
                .into_iter()
                .chain(self.overriders(class, receiver.side, name));
            if reached.any(|method| method.source == Source::Def(body)) {
                return BlockGiven::Sometimes;
            }
        }
        verdict
    }

    fn calls_with_blocks(&self) -> CallsWithBlocks {
        let mut calls = CallsWithBlocks::default();
        for file in self.model.file_indices() {
            let tree = self.model.tree(file);
            for (node, _) in tree.nodes() {
                if let Some(name) =
                    tree.call(node).filter(|call| call.block.is_some()).and_then(Call::name)
                {
                    calls.entry(name).or_default().push((file, node));
                }
            }
        }
        calls
    }

    /// The table that answers a call on `self`, a class, `Class.new(…)` or a local that holds one.
    fn receiver_table(&self, file: FileIndex, call: NodeId) -> Option<TableId> {
        let tree = self.model.tree(file);
        let receiver = tree.call(call)?.receiver.filter(|&it| tree[it] != Node::SelfRef);
        let Some(mut receiver) = receiver else { return self.self_at(file, call) };
        if let local @ Node::Local(_) = tree[receiver] {
            let mut values = tree.nodes().filter_map(|(_, node)| match node {
                Node::Assign { target, value } if tree[target] == local => Some(value),
                _ => None,
            });
            receiver = values.next().filter(|_| values.next().is_none())?;
        }
        match tree.call(receiver) {
            Some(made) if made.name() == Some(Name::NEW) => match made.receiver {
                Some(class) => self.class_at(file, class).map(ClassId::instance),
                None => self
                    .self_at(file, call)
                    .filter(|it| it.side == Side::Singleton)
                    .map(|it| it.class.instance()),
            },
            _ => self.class_at(file, receiver).map(ClassId::singleton),
        }
    }

    fn self_at(&self, file: FileIndex, node: NodeId) -> Option<TableId> {
        let tree = self.model.tree(file);
        let (def, _) =
            tree.defs().find(|&(_, def)| def > node && tree.span(def).covers(tree.span(node)))?;
        self.model.def_owner(Body { file, def })
    }

    fn class_at(&self, file: FileIndex, node: NodeId) -> Option<ClassId> {
        let tree = self.model.tree(file);
        let namespaces = self.file(file).declarations.namespaces.iter().map(|nested| nested.item);
        let innermost = namespaces.rev().find(|&it| tree.span(it).covers(tree.span(node)));
        let scope = innermost.and_then(|it| self.body_scope(file, it)).unwrap_or(ScopeId::TOP);
        let search = self.model.search_constants();
        if let Some(&Binding::Class(class)) = search.at(Site { file, node, scope }) {
            Some(class)
        } else {
            None
        }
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
