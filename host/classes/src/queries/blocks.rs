//! Whether a method is given a block, as far as its callers' text shows.

use std::sync::OnceLock;

use rbkind_hooks::BlockGiven;
use rbkind_syntax::{Call, DefId, Node, NodeId, Param, ParamKind, Tree};
use rbkind_types::{Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Binding, ClassId, Source, TableId};
use crate::{Body, Environment, FileIndex, ScopeId, Site};

pub(super) type CallsWithBlocks = FxHashMap<Name, Calls>;

/// The calls of one method name that pass a block.
#[derive(Default)]
pub(super) struct Calls {
    sites: Vec<(FileIndex, NodeId)>,
    /// The methods that hand on their own block, if they have one, to a call of this name.
    forwarders: Vec<Name>,
    reach: OnceLock<BlockTargets>,
}

#[derive(Default)]
struct BlockTargets {
    bodies: FxHashSet<Body>,
    has_unknown_receiver: bool,
}

impl Environment {
    /// Whether the project calls this method with a block, or the method shows that it expects one.
    pub fn block_given(&self, body: Body) -> BlockGiven {
        let tree = self.model.tree(body.file);
        let name = tree[body.def].name;
        let index = self.indexes.calls_with_blocks.get_or_init(|| self.calls_with_blocks());
        let calls = index.get(&name);
        let reach = calls.map(|it| it.reach.get_or_init(|| self.reach(name, &it.sites)));
        if reach.is_some_and(|it| it.bodies.contains(&body)) || self.requires_a_block(body) {
            return BlockGiven::Sometimes;
        }
        let gets_a_block = |forwarder| index.get(forwarder).is_some_and(|it| !it.sites.is_empty());
        let asks = Some(Name::new("block_given?"));
        let is_possible = reach.is_some_and(|it| it.has_unknown_receiver)
            || calls.is_some_and(|it| it.forwarders.iter().any(gets_a_block))
            || tree[body.def].params.iter().any(|it| it.kind == ParamKind::Block)
            || tree.nodes_in(body.def).any(|(it, _)| tree.call(it).and_then(Call::name) == asks);
        if is_possible { BlockGiven::Perhaps } else { BlockGiven::Never }
    }

    fn requires_a_block(&self, body: Body) -> bool {
        let name = self.model.tree(body.file)[body.def].name;
        let signature = self.model.def_owner(body).and_then(|owner| {
            self.library().method(self.model[owner.class].name, owner.side, name)
        });
        let mut blocks = signature.iter().flat_map(|it| &it.overloads).map(|it| it.callable.block);
        blocks.any(|block| block.is_some_and(|it| it.required))
    }

    fn reach(&self, name: Name, sites: &[(FileIndex, NodeId)]) -> BlockTargets {
        let mut reach = BlockTargets::default();
        let receivers: FxHashSet<_> =
            sites.iter().map(|&(file, node)| self.receiver_table(file, node)).collect();
        reach.has_unknown_receiver = receivers.contains(&None);
        for receiver in receivers.into_iter().flatten() {
            let class = self.model[receiver.class].name;
            let found = self.method(class, receiver.side, name).found();
            for method in found.into_iter().chain(self.overriders(class, receiver.side, name)) {
                if let Source::Def(body) = method.source {
                    reach.bodies.insert(body);
                }
            }
        }
        reach
    }

    fn calls_with_blocks(&self) -> CallsWithBlocks {
        let mut calls = CallsWithBlocks::default();
        for file in self.model.file_indices().filter(|&file| !self.is_foreign(file)) {
            let tree = self.model.tree(file);
            for (node, _) in tree.nodes() {
                let Some((call, name)) = tree.call(node).and_then(|it| Some((it, it.name()?)))
                else {
                    continue;
                };
                if let Some(forwarder) = forwarder(tree, node, call) {
                    calls.entry(name).or_default().forwarders.push(forwarder);
                } else if call.block.is_some() {
                    calls.entry(name).or_default().sites.push((file, node));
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
        let def = def_around(self.model.tree(file), node)?;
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

fn def_around(tree: &Tree, node: NodeId) -> Option<DefId> {
    let encloses = |def: NodeId| def > node && tree.span(def).covers(tree.span(node));
    tree.defs().find(|&(_, def)| encloses(def)).map(|(def, _)| def)
}

/// The method around `call`, if the block that the call passes is that method's own.
fn forwarder(tree: &Tree, node: NodeId, call: &Call) -> Option<Name> {
    let forwards_all =
        || tree[call.arguments].last().is_some_and(|&it| tree[it] == Node::ForwardedArguments);
    let passed = match call.block.map(|it| tree[it]) {
        Some(Node::BlockPass(Some(operand))) => match tree[operand] {
            Node::Local(local) => Some(local),
            _ => return None,
        },
        Some(Node::BlockPass(None)) => None,
        None if forwards_all() => None,
        _ => return None,
    };
    let def = def_around(tree, node)?;
    let is_own = |param: &Param| param.kind == ParamKind::Block && param.local == passed;
    (passed.is_none() || tree[def].params.iter().any(is_own)).then_some(tree[def].name)
}
