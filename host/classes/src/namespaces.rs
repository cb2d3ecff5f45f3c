//! Gives every class, module and constant of the project its full name.

use rbkind_syntax::{ConstantScope, ConstantWrite, Factory, NamespaceKind, Node, NodeId};
use rbkind_types::Name;

use crate::model::{Binding, ClassId, Model, OpenReason};
use crate::{FileIndex, ScopeId, Site};

/// Real code settles in two or three rounds; the cap keeps a contrived chain linear.
const MAX_ROUNDS: usize = 16;

/// A definition that waits for the namespace it goes in.
#[derive(Clone, Copy)]
struct Pending {
    file: FileIndex,
    outer: ScopeId,
    item: Item,
}

#[derive(Clone, Copy)]
enum Item {
    Namespace(NodeId, ScopeId),
    Constant(ConstantWrite),
}

/// How hard a round tries to place `class A::B`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PlacementPass {
    /// Not at all, since `A` may yet turn up nearer.
    Unqualified,
    Resolved,
    /// A namespace that nothing declares is taken to exist.
    Implied,
}

pub(crate) fn declare(model: &mut Model, files: impl IntoIterator<Item = FileIndex>) {
    let mut pending = Vec::new();
    for file in files {
        let (entry, declarations) = (&model[file], &model[file].source.declarations);
        pending.extend((0..).zip(&declarations.namespaces).map(|(index, nested)| Pending {
            file,
            outer: entry.scope(nested.namespace),
            item: Item::Namespace(nested.item, entry.scope(Some(index))),
        }));
        pending.extend(declarations.constants.iter().map(|nested| Pending {
            file,
            outer: entry.scope(nested.namespace),
            item: Item::Constant(nested.item),
        }));
    }

    let mut is_placed = vec![false; model.scopes.len()];
    is_placed[ScopeId::TOP.index()] = true;
    let mut naming = NamespaceResolver { model, is_placed };
    pending.retain(|&it| !naming.place(it, PlacementPass::Unqualified));
    for _ in 0..MAX_ROUNDS {
        let before = pending.len();
        pending.retain(|&it| !naming.place(it, PlacementPass::Resolved));
        if pending.len() == before {
            break;
        }
    }
    for it in pending {
        naming.place(it, PlacementPass::Implied);
    }
    // The project reopens a gem's class after the gem has made it.
    let Model { classes, files, .. } = model;
    for class in classes {
        class.bodies.sort_unstable_by_key(|&site| (!files[site.file.index()].is_foreign, site));
    }
}

struct NamespaceResolver<'a> {
    model: &'a mut Model,
    is_placed: Vec<bool>,
}

impl NamespaceResolver<'_> {
    /// Whether it has found its place.
    fn place(&mut self, Pending { file, outer, item }: Pending, pass: PlacementPass) -> bool {
        if !self.is_placed[outer.index()] {
            return false;
        }
        let site = |node| Site { file, node, scope: outer };
        match item {
            Item::Namespace(node, scope) => self.place_namespace(site(node), scope, pass),
            Item::Constant(ConstantWrite { target, value }) => {
                let Some((container, name)) = self.split(site(target), pass) else {
                    return false;
                };
                self.assign(container, name, value.map(site));
                true
            }
        }
    }

    fn place_namespace(&mut self, site: Site, scope: ScopeId, pass: PlacementPass) -> bool {
        let tree = self.model.tree(site.file);
        let Node::Namespace(id) = tree[site.node] else { return true };
        let namespace = tree[id];
        if namespace.kind != NamespaceKind::SingletonClass {
            let is_module = namespace.kind == NamespaceKind::Module;
            let class = match self.split(Site { node: namespace.path, ..site }, pass) {
                Some((container, name)) => self.open(container, name, is_module),
                None if pass == PlacementPass::Implied => self.model.add_anonymous(is_module),
                None => return false,
            };
            self.add_body(class, site, is_module);
            self.model[scope].namespace = Some(class);
            self.model[scope].owner = Some(class.instance());
        }
        self.is_placed[scope.index()] = true;
        true
    }

    fn add_body(&mut self, id: ClassId, site: Site, is_module: bool) {
        let class = &mut self.model[id];
        // It may have been implied, as a module, before this declaration was reached.
        let is_other_kind = class.origin.is_none() && class.is_module != is_module;
        let was_mistaken = is_other_kind && class.bodies.is_empty();
        class.bodies.push(site);
        if is_other_kind && !was_mistaken {
            // A class and a module take turns under one name, as in tests that remove each.
            class.open(OpenReason::Unseen);
        }
        if was_mistaken {
            class.is_module = is_module;
            self.model.set_superclass(id, (!is_module).then_some(ClassId::OBJECT));
        }
    }

    /// The namespace that a constant's path leads to, and the constant's own name.
    fn split(&mut self, path: Site, pass: PlacementPass) -> Option<(ClassId, Name)> {
        let Node::Constant(scope, name) = self.model.tree(path.file)[path.node] else {
            return None;
        };
        let container = match scope {
            ConstantScope::Lexical => self.innermost(path.scope),
            ConstantScope::Root => ClassId::OBJECT,
            ConstantScope::Within(_) if pass == PlacementPass::Unqualified => return None,
            ConstantScope::Within(node) => self.container(Site { node, ..path }, pass)?,
        };
        Some((container, name))
    }

    fn innermost(&self, scope: ScopeId) -> ClassId {
        self.model.nesting(scope).next().unwrap_or(ClassId::OBJECT)
    }

    fn container(&mut self, path: Site, pass: PlacementPass) -> Option<ClassId> {
        let model = &*self.model;
        let search = model.search_constants();
        if let Some(&Binding::Class(class)) = search.at(path) {
            return Some(class);
        }
        let (container, name) = match model.tree(path.file)[path.node] {
            Node::SelfRef => return Some(self.innermost(path.scope)),
            _ if pass != PlacementPass::Implied => return None,
            Node::Constant(ConstantScope::Lexical, name) => (ClassId::OBJECT, name),
            _ => self.split(path, pass)?,
        };
        Some(self.open(container, name, true))
    }

    /// The class that `class container::name` opens, which is made if it is new.
    fn open(&mut self, container: ClassId, name: Name, is_module: bool) -> ClassId {
        let model = &*self.model;
        let search = model.search_constants();
        let earlier = model.constants.get(&(container, name)).map(|it| search.follow(it, 0));
        let was_assigned = match earlier {
            Some(&Binding::Class(class)) => return class,
            Some(Binding::Assigned(_) | Binding::Unknown) => true,
            Some(Binding::Declared(..)) | None => false,
        };
        let class = self.model.intern_class(self.model[container].name.child(name), is_module);
        self.model[class].container = container;
        self.model.constants.insert((container, name), Binding::Class(class));
        if was_assigned {
            self.model[class].open(OpenReason::Unseen);
        }
        class
    }

    fn assign(&mut self, container: ClassId, name: Name, value: Option<Site>) {
        if let Some(site) = value
            && let Some(factory) = Factory::at(self.model.tree(site.file), site.node)
        {
            let is_module = factory == Factory::Module;
            let class = self.open(container, name, is_module);
            return self.add_body(class, site, is_module);
        }
        let binding = self.model.constants.entry((container, name));
        match (binding.or_insert(Binding::Assigned(Vec::new())), value) {
            (Binding::Assigned(sites) | Binding::Declared(_, sites), Some(site)) => {
                sites.push(site)
            }
            (binding @ Binding::Assigned(_), None) => *binding = Binding::Unknown,
            // A class body reopens whatever this value is.
            (&mut Binding::Class(class), _)
                if !self.model.classes[class.index()].is_from_library() =>
            {
                self.model[class].open(OpenReason::Unseen);
            }
            _ => {}
        }
    }
}
