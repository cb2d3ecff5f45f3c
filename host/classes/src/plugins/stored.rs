//! Attributes that a plugin says hold whatever the project assigns to them on their class.
//!
//! Each is read as an instance variable that no code can name, and whose writers are the methods
//! that make such an assignment.

use rbkind_syntax::{Call, CallFlags, Node, NodeId, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ClassId, Model};
use crate::{Body, Environment, FileIndex, InstanceVariable, Writer};

#[derive(Default)]
pub(crate) struct StoredWrites {
    variables: FxHashMap<Name, InstanceVariable>,
    /// The variable that each assignment writes.
    assignments: FxHashMap<(FileIndex, NodeId), Name>,
}

impl Model {
    /// Gives the variable that stands for the attribute.
    pub(super) fn add_stored(&mut self, class: ClassId, attribute: Name) -> Name {
        let variable = Name::new(&format!("@{}.{attribute}", self[class].name));
        self.plugins.stored.insert(variable, (class, attribute));
        variable
    }
}

impl Environment {
    pub(crate) fn stored_variable(&self, name: Name) -> Option<InstanceVariable> {
        self.model.plugins.stored.get(&name)?;
        Some(self.stored_writes().variables.get(&name).cloned().unwrap_or_default())
    }

    /// The variable of the stored attribute that the call at `node` assigns.
    pub fn stored_by(&self, file: FileIndex, node: NodeId) -> Option<Name> {
        if self.model.plugins.stored.is_empty() {
            return None;
        }
        self.stored_writes().assignments.get(&(file, node)).copied()
    }

    fn stored_writes(&self) -> &StoredWrites {
        self.indexes.stored_writes.get_or_init(|| {
            let (model, mut writes) = (&self.model, StoredWrites::default());
            let classes = FxHashSet::from_iter(model.plugins.stored.values().map(|it| it.0));
            // Tests assign doubles.
            let is_program = |&it: &FileIndex| !self.is_foreign(it) && !self.file(it).id.is_test();
            for class in classes {
                let short_name = Name::new(model[class].short_name());
                for file in model.file_indices().filter(is_program) {
                    Search { env: self, class, short_name, file }.add_to(&mut writes);
                }
            }
            writes
        })
    }
}

/// A search of one file for writes to the attributes of one class.
struct Search<'a> {
    env: &'a Environment,
    class: ClassId,
    short_name: Name,
    file: FileIndex,
}

impl Search<'_> {
    fn tree(&self) -> &Tree {
        self.env.model.tree(self.file)
    }

    fn add_to(&self, writes: &mut StoredWrites) {
        let (model, tree) = (&self.env.model, self.tree());
        let is_home = model[self.class].bodies.iter().any(|site| site.file == self.file);
        if !is_home && !tree.nodes().any(|(node, _)| self.is_class(node)) {
            return;
        }
        let own = model.plugins.stored.iter().filter(|(_, it)| it.0 == self.class);
        for (&name, &(_, attribute)) in own {
            let variable = writes.variables.entry(name).or_default();
            let call_at = |node| tree.call(node).filter(|it| self.is_on_class(it, is_home));
            let names_it = |call: &Call| {
                call.name()
                    .is_some_and(|it| it.as_str().trim_end_matches('=') == attribute.as_str())
            };
            let is_target = |&node: &NodeId| call_at(node).is_some_and(names_it);
            for (node, kind) in tree.nodes() {
                match (kind, call_at(node)) {
                    (Node::Update { target, .. }, _) => variable.is_opaque |= is_target(&target),
                    (Node::Destructure(all), _) => {
                        variable.is_opaque |= tree[all].iter().any(is_target)
                    }
                    (_, Some(call))
                        if call.flags.contains(CallFlags::ASSIGNMENT) && names_it(call) =>
                    {
                        let body = tree.def_around(node).map(|def| Body { file: self.file, def });
                        let writer = body.map(Writer::Method).or_else(|| self.as_script());
                        variable.writers.extend(writer);
                        variable.is_opaque |= writer.is_none();
                        writes.assignments.insert((self.file, node), name);
                    }
                    (_, Some(call)) => variable.is_opaque |= self.may_set(call, attribute),
                    _ => {}
                }
            }
            variable.writers.dedup();
        }
    }

    fn as_script(&self) -> Option<Writer> {
        let has_class = self.tree().nodes().any(|(_, node)| matches!(node, Node::Namespace(_)));
        (!has_class && self.env.template(self.file).is_none()).then_some(Writer::Script(self.file))
    }

    /// A namesake of the class counts too, which can only add to a type.
    fn is_class(&self, node: NodeId) -> bool {
        matches!(self.tree()[node], Node::Constant(_, name) if name == self.short_name)
    }

    /// Whether the call is on the class, or on what `Class.instance` gives.
    fn is_on_class(&self, call: &Call, is_home: bool) -> bool {
        let tree = self.tree();
        match call.receiver.filter(|&it| tree[it] != Node::SelfRef) {
            Some(receiver) => {
                let instance = tree
                    .call(receiver)
                    .filter(|it| it.name().is_some_and(|it| it.as_str() == "instance"));
                self.is_class(instance.and_then(|it| it.receiver).unwrap_or(receiver))
            }
            None => is_home,
        }
    }

    /// As `Class.set(attribute: value)` and `Class.send(name, value)` do.
    fn may_set(&self, call: &Call, attribute: Name) -> bool {
        let tree = self.tree();
        let may_name_it = |&entry: &NodeId| match tree[entry] {
            Node::Pair { key, .. } => tree.literal_name(key).is_none_or(|it| it == attribute),
            _ => true,
        };
        let takes_unknowns = call.receiver.is_some() && !call.flags.contains(CallFlags::ASSIGNMENT);
        tree[call.arguments].iter().any(|&argument| match tree[argument] {
            Node::Keywords(entries) | Node::Hash(entries) => tree[entries].iter().any(may_name_it),
            _ => takes_unknowns,
        })
    }
}
