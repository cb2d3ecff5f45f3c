//! The one walk that fills [`Declarations`].

use rbkind_types::{Name, Visibility};
use rustc_hash::FxHashSet;

use super::{
    ConstantWrite, Declarations, Factory, NamespaceIndex, Nested, Reflection, VariableWrite,
    WrittenObject, is_mutator,
};
use crate::{Call, ConstantScope, DefId, Namespace, NamespaceKind, Node, NodeId, Tree};

/// How many enclosing namespaces are tried as the home of `A` in `class A::B`.
const MAX_CANDIDATES: usize = 8;

impl Declarations {
    pub(crate) fn gather(tree: &Tree) -> Self {
        let found = Self { def_namespaces: vec![None; tree.defs().len()], ..Self::default() };
        let mut walk = Walk {
            tree,
            found,
            nesting: vec![Name::OBJECT],
            paths_seen: FxHashSet::default(),
            class_method: Name::new("class"),
        };
        if let Some(root) = tree.root() {
            walk.visit(root, Place { namespace: None, def: None, object: WrittenObject::This });
        }
        walk.found.near_calls.shrink_to_fit();
        walk.found
    }
}

struct Walk<'a> {
    tree: &'a Tree,
    found: Declarations,
    nesting: Vec<Name>,
    paths_seen: FxHashSet<(Name, Name)>,
    /// The name of `Kernel#class`, interned once.
    class_method: Name,
}

#[derive(Clone, Copy)]
struct Place {
    namespace: Option<NamespaceIndex>,
    def: Option<DefId>,
    object: WrittenObject,
}

impl Place {
    fn around<T>(self, item: T) -> Nested<T> {
        Nested { item, namespace: self.namespace }
    }
}

impl Walk<'_> {
    fn visit(&mut self, node: NodeId, mut place: Place) {
        let tree = self.tree;
        match tree[node] {
            Node::Call(call) => return self.call(node, &tree[call], place),
            Node::Namespace(id) => return self.namespace(node, tree[id], place),
            Node::Def(def) => {
                self.note_reflection(place);
                self.found.def_namespaces[def.index()] = place.namespace;
                place = Place { def: Some(def), object: WrittenObject::This, ..place };
            }
            Node::Alias { .. } => self.note_reflection(place),
            Node::Block(_) | Node::Lambda(_)
                if place.def.is_none() && place.object == WrittenObject::This =>
            {
                place.object = WrittenObject::BlockSelf;
            }
            Node::Assign { target, value } | Node::Update { target, value, .. } => {
                self.write(node, target, Some(value), place);
            }
            Node::For { target, .. } => self.write(node, target, None, place),
            Node::Begin(begin) => {
                for target in tree[begin].rescues.iter().filter_map(|rescue| rescue.target) {
                    self.write(node, target, None, place);
                }
            }
            Node::Constant(ConstantScope::Within(parent), second) => {
                if let Node::Constant(ConstantScope::Lexical | ConstantScope::Root, first) =
                    tree[parent]
                    && self.paths_seen.insert((first, second))
                {
                    self.found.constant_paths.push((first, second));
                }
            }
            _ => {}
        }
        tree.for_each_child(node, |child| self.visit(child, place));
    }

    fn namespace(&mut self, node: NodeId, namespace: Namespace, place: Place) {
        self.visit(namespace.path, place);
        namespace.superclass.into_iter().for_each(|superclass| self.visit(superclass, place));

        let index = self.found.namespaces.len() as NamespaceIndex;
        self.found.namespaces.push(place.around(node));
        let depth = self.nesting.len();
        if namespace.kind != NamespaceKind::SingletonClass {
            let class = self.name_class(namespace.path);
            self.nesting.extend(class);
        }
        let inside = Place { namespace: Some(index), object: WrittenObject::This, ..place };
        namespace.body.into_iter().for_each(|body| self.visit(body, inside));
        self.nesting.truncate(depth);
    }

    /// Gives the innermost candidate.
    fn name_class(&mut self, path: NodeId) -> Option<Name> {
        let is_qualified = matches!(self.tree[path], Node::Constant(ConstantScope::Within(_), _));
        let first =
            self.nesting.len().saturating_sub(if is_qualified { MAX_CANDIDATES } else { 1 });
        for &outer in &self.nesting[first..] {
            self.found.classes.push(full_name(self.tree, path, outer)?);
        }
        self.found.classes.last().copied()
    }

    fn write(&mut self, node: NodeId, target: NodeId, value: Option<NodeId>, place: Place) {
        let tree = self.tree;
        match tree[target] {
            Node::InstanceVariable(_) => {
                let Place { def, object, .. } = place;
                let write = VariableWrite { variable: target, node, def, object };
                self.found.variable_writes.push(place.around(write));
            }
            Node::Constant(..) => {
                if value.is_some_and(|value| Factory::at(tree, value).is_some()) {
                    self.name_class(target);
                }
                // The old value takes part in `A += b`, so `b` is not the constant's value.
                let value = value.filter(|_| match tree[node] {
                    Node::Update { operator, .. } => operator.as_str() == "||",
                    _ => true,
                });
                self.found.constants.push(place.around(ConstantWrite { target, value }));
            }
            Node::Destructure(_) | Node::Splat(_) => {
                tree.for_each_child(target, |inner| self.write(node, inner, None, place));
            }
            _ => {}
        }
    }

    fn call(&mut self, node: NodeId, call: &Call, place: Place) {
        let tree = self.tree;
        let mut arguments = &tree[call.arguments];
        let mut name = call.name().or_else(|| place.def.map(|def| tree[def].name));
        let mut reflection = call.name().and_then(Reflection::of);
        if reflection == Some(Reflection::Send)
            && let Some((&first, rest)) = arguments.split_first()
        {
            (name, arguments) = (tree.literal_name(first), rest);
            reflection = name.and_then(Reflection::of);
        }

        let mut in_block = place;
        match reflection {
            Some(Reflection::InstanceVariableSet) => {
                if let Some(&variable) = arguments.first() {
                    let object = if self.is_self(call.receiver) {
                        place.object
                    } else {
                        WrittenObject::Other
                    };
                    let write = VariableWrite { variable, node, def: place.def, object };
                    self.found.variable_writes.push(place.around(write));
                }
            }
            Some(reflection) => {
                if self.changes_a_class(reflection, call, arguments) {
                    self.note_reflection(place);
                }
                if (place.def.is_some() && rebinds_self(reflection)) || !self.is_self(call.receiver)
                {
                    in_block.object = WrittenObject::Other;
                }
            }
            None => {
                if let (Some(def), Some(name)) = (place.def, name)
                    && self.is_near(def, call, arguments)
                {
                    self.found.near_calls.push((def, name));
                }
            }
        }
        if let Some(receiver) = call.receiver {
            if let Node::Constant(_, variable) | Node::InstanceVariable(variable) = tree[receiver]
                && name.is_some_and(is_mutator)
            {
                self.found.mutated.push(variable);
            }
            self.visit(receiver, place);
        }
        tree[call.arguments].iter().for_each(|&argument| self.visit(argument, place));
        call.block.into_iter().for_each(|block| self.visit(block, in_block));
    }

    /// Tells reflection from its namesakes, such as `String#prepend`.
    fn changes_a_class(&self, reflection: Reflection, call: &Call, arguments: &[NodeId]) -> bool {
        let tree = self.tree;
        let has_literal_block =
            call.block.is_some_and(|block| matches!(tree[block], Node::Block(_)));
        match reflection {
            Reflection::Send | Reflection::Autoload | Reflection::ConstantVisibility(_) => false,
            Reflection::Visibility(visibility) => {
                visibility == Visibility::Public && !arguments.is_empty()
            }
            Reflection::InstanceEval | Reflection::ClassEval => !has_literal_block,
            _ => arguments.first().is_some_and(|&first| {
                let is_text = matches!(tree[first], Node::String(_) | Node::Interpolated(..));
                !(is_text && reflection == Reflection::Prepend)
            }),
        }
    }

    fn is_self(&self, receiver: Option<NodeId>) -> bool {
        receiver.is_none_or(|receiver| self.tree[receiver] == Node::SelfRef)
    }

    fn is_near(&self, def: DefId, call: &Call, arguments: &[NodeId]) -> bool {
        let tree = self.tree;
        let Some(receiver) = call.receiver else { return true };
        let is_near_receiver = match tree[receiver] {
            Node::SelfRef | Node::Constant(..) => true,
            Node::Call(inner) => tree[inner].name() == Some(self.class_method),
            Node::Local(local) => {
                tree[def].params.first().is_some_and(|it| it.local == Some(local))
            }
            _ => false,
        };
        is_near_receiver || arguments.iter().any(|&argument| tree[argument] == Node::SelfRef)
    }

    fn note_reflection(&mut self, place: Place) {
        if let Some(def) = place.def
            && self.found.reflective_defs.last() != Some(&def)
        {
            self.found.reflective_defs.push(def);
        }
    }
}

fn rebinds_self(reflection: Reflection) -> bool {
    matches!(
        reflection,
        Reflection::ClassEval
            | Reflection::InstanceEval
            | Reflection::DefineMethod
            | Reflection::DefineSingletonMethod
    )
}

fn full_name(tree: &Tree, path: NodeId, outer: Name) -> Option<Name> {
    let Node::Constant(scope, name) = tree[path] else { return None };
    Some(match scope {
        ConstantScope::Lexical => outer.child(name),
        ConstantScope::Root => name,
        ConstantScope::Within(parent) => full_name(tree, parent, outer)?.child(name),
    })
}
