//! What one file changes in place, itself or some part of it, whatever the flow.

use rbkind_syntax::{Call, LocalId, Node, NodeId, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::method_effects::MethodEffects;
use crate::subtree::subtree;

#[derive(Default)]
pub(crate) struct InPlaceChanges {
    /// Constants, readers, and variables without their sigils.
    names: FxHashSet<Name>,
    /// Each with the node at which it is first changed.
    locals: FxHashMap<LocalId, NodeId>,
}

/// Whether a method of this name may put something new into its receiver.
pub(crate) fn may_store(name: Name) -> bool {
    let effects = MethodEffects::of(name);
    effects.has(MethodEffects::MUTATES)
        && !effects.has(MethodEffects::REMOVES_OR_REORDERS)
        && name != Name::NOT
}

/// An expression, with the node at which its object is changed or handed on.
type Change = (NodeId, NodeId);

/// Where the objects in a file's locals come from.
#[derive(Default)]
struct Origins {
    assigned: FxHashMap<LocalId, Vec<NodeId>>,
    /// The method that a parameter is of: `call`, for a lambda's.
    methods: FxHashMap<LocalId, Name>,
    /// By the name of the method that they are passed to.
    arguments: FxHashMap<Name, Vec<Change>>,
}

impl InPlaceChanges {
    /// Follows each receiver that is changed back to where it came from.
    pub(crate) fn of(tree: &Tree) -> Self {
        let (mut origins, mut pending) = (Origins::default(), Vec::new());
        tree.nodes().for_each(|(at, _)| origins.read(tree, at, &mut pending));
        let mut changes = Self::default();
        // The earliest change is followed first.
        pending.reverse();
        while let Some((node, at)) = pending.pop() {
            let mut follow = |source: NodeId| pending.push((source, at));
            match tree[node] {
                Node::Local(local) if changes.of_local(local).is_none_or(|first| at < first) => {
                    changes.locals.insert(local, at);
                    origins.assigned.get(&local).into_iter().flatten().copied().for_each(follow);
                    let method = origins.methods.get(&local);
                    pending.extend(
                        method.and_then(|it| origins.arguments.remove(it)).into_iter().flatten(),
                    );
                }
                Node::InstanceVariable(name)
                | Node::ClassVariable(name)
                | Node::Global(name)
                | Node::Constant(_, name) => {
                    changes.names.insert(without_sigil(name));
                }
                Node::Call(call) => {
                    let call = &tree[call];
                    changes.names.extend(call.name().filter(|_| call.arguments.is_empty()));
                    call.receiver.into_iter().for_each(follow);
                }
                Node::Assign { target, .. } | Node::Update { target, .. } => follow(target),
                Node::Or(..)
                | Node::And(..)
                | Node::If { .. }
                | Node::Sequence(_)
                | Node::Array(_)
                | Node::Hash(_)
                | Node::Keywords(_)
                | Node::Pair { .. } => {
                    tree.for_each_child(node, follow);
                }
                _ => {}
            }
        }
        changes
    }

    /// Whether a constant, a reader or a variable of this name is changed.
    pub(crate) fn has_name(&self, name: Name) -> bool {
        self.names.contains(&without_sigil(name))
    }

    pub(crate) fn of_local(&self, local: LocalId) -> Option<NodeId> {
        self.locals.get(&local).copied()
    }
}

impl Origins {
    fn read(&mut self, tree: &Tree, at: NodeId, changes: &mut Vec<Change>) {
        match tree[at] {
            Node::Assign { target, value }
            | Node::Update { target, value, .. }
            | Node::For { target, collection: value, .. } => {
                if let Some(writer) = tree.call(target) {
                    return changes.extend(writer.receiver.map(|it| (it, at)));
                }
                for part in subtree(tree, target) {
                    match tree[part] {
                        Node::Local(local) => self.assigned.entry(local).or_default().push(value),
                        _ => changes
                            .extend(tree.call(part).and_then(|it| it.receiver).map(|it| (it, at))),
                    }
                }
            }
            Node::Call(call) => self.read_call(tree, at, &tree[call], changes),
            // The block is out of sight, and is there to work on what it is given.
            Node::Yield(arguments) => changes.extend(tree[arguments].iter().map(|&it| (it, at))),
            Node::Def(def) => {
                let params = tree[def].params.iter().filter_map(|it| it.local);
                self.methods.extend(params.map(|it| (it, tree[def].name)));
            }
            Node::Lambda(block) => {
                let params = tree[block].params.iter().filter_map(|it| it.local);
                self.methods.extend(params.map(|it| (it, Name::CALL)));
            }
            _ => {}
        }
    }

    fn read_call(&mut self, tree: &Tree, at: NodeId, call: &Call, changes: &mut Vec<Change>) {
        let Some(name) = call.name() else { return };
        let receiver = call.receiver.map(|it| (it, at));
        changes.extend(receiver.filter(|_| may_store(name) && !stores_plain_value(tree, call)));
        self.arguments
            .entry(name)
            .or_default()
            .extend(tree[call.arguments].iter().map(|&it| (it, at)));
        let Some(block) = call.block else { return };
        for local in tree.closure(block).iter().flat_map(|it| &it.params).filter_map(|it| it.local)
        {
            match call.receiver {
                Some(receiver) => self.assigned.entry(local).or_default().push(receiver),
                None => _ = self.methods.insert(local, Name::CALL),
            }
        }
        // `&method(:name)` passes the receiver's elements to that method, and `&block` to a closure.
        if let Node::BlockPass(Some(function)) = tree[block]
            && !tree[function].is_literal()
        {
            let method =
                tree.call(function).and_then(|it| tree.literal_name(*tree[it.arguments].first()?));
            self.arguments.entry(method.unwrap_or(Name::CALL)).or_default().extend(receiver);
        }
    }
}

/// `data["seen"] = true` leaves data as it might have been parsed.
fn stores_plain_value(tree: &Tree, call: &Call) -> bool {
    let is_plain = |node: Node| node.is_literal() && !matches!(node, Node::Symbol(_));
    call.name() == Some(Name::INDEX_ASSIGN)
        && matches!(tree[call.arguments], [key, value] if tree[key].is_literal() && is_plain(tree[value]))
}

fn without_sigil(variable: Name) -> Name {
    Name::new(variable.as_str().trim_start_matches(['@', '$']))
}
