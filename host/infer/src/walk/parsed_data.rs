//! Parsed data that is changed in place, after which it may hold anything, at any depth.

use std::ops::Range;

use rbkind_classes::Body;
use rbkind_hkt::Layer;
use rbkind_syntax::{Call, LocalId, Node, NodeId, Tree};
use rbkind_types::{Kind, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Walker;
use crate::flow::{Place, Root};
use crate::method_effects::MethodEffects;
use crate::subtree::subtree;
use crate::value::{Evidence, Value};

/// What one file changes in place, itself or some part of it, whatever the flow.
#[derive(Default)]
pub(crate) struct InPlaceChanges {
    /// Constants, readers, and variables without their sigils.
    names: FxHashSet<Name>,
    locals: FxHashSet<LocalId>,
}

/// Whether a method of this name may put something new into its receiver.
pub(crate) fn may_store(name: Name) -> bool {
    let effects = MethodEffects::of(name);
    effects.has(MethodEffects::MUTATES)
        && !effects.has(MethodEffects::REMOVES_OR_REORDERS)
        && name != Name::NOT
}

/// `data["seen"] = true` leaves data as it might have been parsed.
fn stores_plain_value(tree: &Tree, call: &Call) -> bool {
    call.name() == Some(Name::INDEX_ASSIGN)
        && matches!(tree[call.arguments], [key, value]
            if tree[key].is_literal() && tree[value].is_literal() && !matches!(tree[value], Node::Symbol(_)))
}

fn without_sigil(variable: Name) -> Name {
    Name::new(variable.as_str().trim_start_matches(['@', '$']))
}

impl InPlaceChanges {
    /// Follows each receiver that is changed back to where it came from.
    pub(crate) fn of(tree: &Tree) -> Self {
        let mut origins = FxHashMap::<LocalId, Vec<NodeId>>::default();
        let mut arguments = FxHashMap::<Name, Vec<NodeId>>::default();
        let mut pending = Vec::new();
        for (_, node) in tree.nodes() {
            let mut note = |targets: &mut dyn Iterator<Item = NodeId>, origin| {
                for target in targets {
                    if let Node::Local(local) = tree[target] {
                        origins.entry(local).or_default().push(origin);
                    }
                }
            };
            match node {
                Node::Assign { target, value }
                | Node::Update { target, value, .. }
                | Node::For { target, collection: value, .. } => {
                    pending.extend(tree.call(target).and_then(|it| it.receiver));
                    note(&mut subtree(tree, target), value);
                }
                Node::Call(call) => {
                    let call = &tree[call];
                    pending.extend(call.receiver.filter(|_| {
                        call.name().is_some_and(may_store) && !stores_plain_value(tree, call)
                    }));
                    arguments
                        .entry(call.name().unwrap_or(Name::CALL))
                        .or_default()
                        .extend(&tree[call.arguments]);
                    let params = call
                        .block
                        .and_then(|it| tree.closure(it))
                        .into_iter()
                        .flat_map(|it| &it.params);
                    for local in params.filter_map(|it| it.local) {
                        origins.entry(local).or_default().extend(call.receiver);
                    }
                }
                _ => {}
            }
        }
        // A parameter comes from the arguments of the calls that have its method's name.
        let mut methods = FxHashMap::default();
        for (def, _) in tree.defs() {
            methods
                .extend(tree[def].params.iter().filter_map(|it| Some((it.local?, tree[def].name))));
        }
        let mut changes = Self::default();
        while let Some(node) = pending.pop() {
            match tree[node] {
                Node::Local(local) if changes.locals.insert(local) => {
                    pending.extend(origins.remove(&local).into_iter().flatten());
                    pending.extend(
                        methods
                            .get(&local)
                            .and_then(|it| arguments.remove(it))
                            .into_iter()
                            .flatten(),
                    );
                }
                Node::InstanceVariable(name)
                | Node::ClassVariable(name)
                | Node::Global(name)
                | Node::Constant(_, name) => {
                    changes.names.insert(without_sigil(name));
                }
                Node::Call(call) => {
                    changes
                        .names
                        .extend(tree[call].name().filter(|_| tree[call].arguments.is_empty()));
                    pending.extend(tree[call].receiver);
                }
                Node::Or(left, right) | Node::And(left, right) => pending.extend([left, right]),
                Node::Assign { target, .. } | Node::Update { target, .. } => pending.push(target),
                Node::Sequence(statements) => pending.extend(tree[statements].last()),
                _ => {}
            }
        }
        changes
    }
}

impl Walker<'_> {
    /// Whether some part of `value` is of a builtin constructor, which no signature stands behind.
    pub(crate) fn holds_parsed_data(&self, value: Value) -> bool {
        if !value.ty.has_reducible() || value.ty.is_dynamic() || value.has(Evidence::DECLARED) {
            return false;
        }
        let registry = self.env.library().registry();
        let mut is_parsed = false;
        value.ty.walk(&mut |part| {
            is_parsed |= matches!(part.kind(), Kind::App(uri, _)
                if registry.registration(uri).is_some_and(|it| it.provenance.layer == Layer::Builtin));
        });
        is_parsed
    }

    /// Whether `node` reads something that outlives the method, and that this file changes.
    pub(super) fn is_changed_in_file(&self, node: NodeId) -> bool {
        let name = match self.tree[node] {
            Node::InstanceVariable(name) | Node::Constant(_, name) => Some(without_sigil(name)),
            Node::Call(call) => {
                let call = &self.tree[call];
                let is_on_data =
                    call.receiver.is_some_and(|it| self.holds_parsed_data(self.values.get(it)));
                call.name().filter(|_| !is_on_data && call.arguments.is_empty())
            }
            _ => None,
        };
        name.is_some_and(|it| self.task.analysis.in_place_changes(self.file).names.contains(&it))
    }

    /// Whether a method changes, in place, something that it is given.
    pub(crate) fn changes_its_arguments(&self, body: Body) -> bool {
        let changed = &self.task.analysis.in_place_changes(body.file).locals;
        self.env.def(body).params.iter().filter_map(|it| it.local).any(|it| changed.contains(&it))
    }

    /// Ends what was known of the parsed data among `reads`, and of all that shares a part with it.
    pub(crate) fn doubt_parsed_data(&mut self, reads: Range<usize>) {
        for index in reads {
            let node = self.reads.nodes(index..index + 1)[0];
            let Node::Local(local) = self.tree[node] else { continue };
            if !self.holds_parsed_data(self.values.get(node)) {
                continue;
            }
            for member in self.reads.aliases_of(local) {
                if let Some(value) =
                    self.flow.local(member).filter(|&it| self.holds_parsed_data(it))
                {
                    self.flow.forget(&Place::new(Root::Local(member)));
                    self.change_local(member, value.unverified());
                }
            }
        }
    }
}
