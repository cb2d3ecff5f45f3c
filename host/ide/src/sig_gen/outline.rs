//! The classes of one file, with the members that have no signature yet.

use rbkind_classes::{Body, Constant, Environment, FileIndex, Lookup, Method, ScopeId, Source};
use rbkind_project::Session;
use rbkind_signatures::Origin;
use rbkind_syntax::{Call, ConstantScope, DefId, Node, NodeId, Tree};
use rbkind_types::{Name, Side, Type, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};

use super::method;
use crate::definition;

#[derive(Clone)]
pub(super) struct Declaration {
    pub(super) class: Name,
    pub(super) superclass: Option<Name>,
    /// Each with its keyword: `include`, `extend` or `prepend`.
    pub(super) mixins: Vec<(Name, Name)>,
    pub(super) members: Vec<Member>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) name: Name,
    pub(super) kind: MemberKind,
    pub(super) side: Side,
    pub(super) is_private: bool,
    /// A method's result.
    pub(super) ty: Type,
}

#[derive(Clone)]
pub(super) enum MemberKind {
    Constant,
    /// With its keyword, such as `attr_reader`.
    Attribute(Name),
    /// With the type of each parameter.
    Method(Body, Vec<Type>),
}

pub(super) fn of(session: &Session, file: FileIndex) -> Vec<Declaration> {
    let environment = session.project.environment();
    let source = environment.file(file);
    let inspection = &session.analysis().inspect(file);
    let tree = &source.tree;
    let (found, positions, added) = Default::default();
    let mut outline =
        Outline { session, environment, file, tree, inspection, found, positions, added };
    if let Some(root) = tree.root().filter(|_| !source.has_errors()) {
        outline.visit(root, ScopeId::TOP);
    }
    outline.found
}

struct Outline<'a> {
    session: &'a Session<'a>,
    environment: &'a Environment,
    file: FileIndex,
    tree: &'a Tree,
    inspection: &'a rbkind_infer::Inspection,
    found: Vec<Declaration>,
    /// Where each class is in `found`.
    positions: FxHashMap<Name, usize>,
    /// The class, side and name of each member so far.
    added: FxHashSet<(Name, Side, Name)>,
}

impl<'a> Outline<'a> {
    fn visit(&mut self, node: NodeId, outer: ScopeId) {
        let tree = self.tree;
        let mut scope = outer;
        match tree[node] {
            Node::Def(def) => return self.add_method(def),
            Node::Namespace(_) | Node::Block(_) => {
                let Some(inner) = self.environment.body_scope(self.file, node) else { return };
                scope = inner;
                let superclass = match tree[node] {
                    Node::Namespace(it) => {
                        tree[it].superclass.and_then(|it| self.class_named(it, outer))
                    }
                    _ => None,
                };
                let superclass = superclass.filter(|&it| !self.environment.is_module(it));
                let owner = self.environment.scope_owner(scope);
                if let Some(declaration) = owner.and_then(|(class, _)| self.declaration(class)) {
                    declaration.superclass = declaration.superclass.or(superclass);
                }
            }
            Node::Assign { target, value } => self.add_constant(target, value, scope),
            Node::Call(call) if tree[call].receiver.is_none() => self.add_macro(&tree[call], scope),
            _ => {}
        }
        tree.for_each_child(node, |child| self.visit(child, scope));
    }

    /// `None` for a class of Ruby's or a gem's, and for one whose name RBS cannot spell.
    fn declaration(&mut self, class: Name) -> Option<&mut Declaration> {
        let declared = self.environment.library().class(class);
        if declared.is_some_and(|it| it.origin != Origin::Project) || !method::is_constant(class) {
            return None;
        }
        let position = *self.positions.entry(class).or_insert_with(|| {
            let (mixins, members) = (Vec::new(), Vec::new());
            self.found.push(Declaration { class, superclass: None, mixins, members });
            self.found.len() - 1
        });
        Some(&mut self.found[position])
    }

    fn add(&mut self, class: Name, member: Member) {
        if self.added.insert((class, member.side, member.name))
            && let Some(declaration) = self.declaration(class)
        {
            declaration.members.push(member);
        }
    }

    fn add_method(&mut self, def: DefId) {
        let Some((class, _)) = self.environment.def_context(self.file, def).owner else { return };
        let (body, name) = (Body { file: self.file, def }, self.tree[def].name);
        // `module_function` puts one body on both sides.
        for side in [Side::Singleton, Side::Instance] {
            let is_this = |it: &Method| matches!(it.source, Source::Def(found) if found == body);
            let Some(found) = self.undeclared(class, side, name).filter(is_this) else { continue };
            // Subclasses would be held to the result of the method that they override.
            let is_final = self.environment.overriders(class, side, name).next().is_none();
            let result = self.session.analysis().result_of(body);
            let ty =
                if is_final { method::declarable(self.environment, result) } else { Type::UNTYPED };
            let task = self.session.analysis().task(&|_| None);
            let declarable = |it| {
                if is_final {
                    method::declarable_parameter(self.environment, it)
                } else {
                    Type::UNTYPED
                }
            };
            let kind = MemberKind::Method(
                body,
                task.parameter_types(body).into_iter().map(declarable).collect(),
            );
            let is_private = found.visibility == Visibility::Private && name != Name::INITIALIZE;
            self.add(class, Member { name, kind, side, is_private, ty });
        }
    }

    fn undeclared(&self, class: Name, side: Side, name: Name) -> Option<Method<'a>> {
        let Lookup::Found(found) = self.environment.method(class, side, name) else { return None };
        ((found.owner, found.side) == (class, side) && found.signature.is_none()).then_some(found)
    }

    fn add_constant(&mut self, target: NodeId, value: NodeId, scope: ScopeId) {
        let Node::Constant(ConstantScope::Lexical, name) = self.tree[target] else { return };
        let Some((class, Side::Instance)) = self.environment.scope_owner(scope) else { return };
        match self.environment.constant_in(class, name) {
            Constant::Assigned([_]) if method::is_constant(name) => {
                let inferred = self.inspection.type_of(value).unwrap_or(Type::UNTYPED);
                let ty = method::declarable(self.environment, inferred);
                let (kind, side) = (MemberKind::Constant, Side::Instance);
                self.add(class, Member { name, kind, side, is_private: false, ty });
            }
            _ => {}
        }
    }

    fn add_macro(&mut self, call: &Call, scope: ScopeId) {
        let (Some(keyword), Some((class, side))) =
            (call.name(), self.environment.scope_owner(scope))
        else {
            return;
        };
        for &argument in &self.tree[call.arguments] {
            match (keyword.as_str(), self.tree[argument]) {
                ("attr_reader" | "attr_writer" | "attr_accessor", Node::Symbol(name)) => {
                    self.add_attribute(class, side, keyword, name);
                }
                ("include" | "extend" | "prepend", _) if side == Side::Instance => {
                    if let Some(module) = self.class_named(argument, scope)
                        && self.environment.is_module(module)
                        && let Some(declaration) = self.declaration(class)
                    {
                        declaration.mixins.push((keyword, module));
                    }
                }
                _ => {}
            }
        }
    }

    fn add_attribute(&mut self, class: Name, side: Side, keyword: Name, name: Name) {
        let is_attribute = |it: &Method| matches!(it.source, Source::Reader(_) | Source::Writer(_));
        let find = |name| self.undeclared(class, side, name).filter(is_attribute);
        let reader = find(name).filter(|_| keyword.as_str() != "attr_writer");
        let writer =
            find(Name::new(&format!("{name}="))).filter(|_| keyword.as_str() != "attr_reader");
        let (keyword, found) = match (reader, writer) {
            (Some(found), Some(_)) => ("attr_accessor", found),
            (Some(found), None) => ("attr_reader", found),
            (None, Some(found)) => ("attr_writer", found),
            (None, None) => return,
        };
        let kind = MemberKind::Attribute(Name::new(keyword));
        let is_private = found.visibility == Visibility::Private;
        self.add(class, Member { name, kind, side, is_private, ty: Type::UNTYPED });
    }

    fn class_named(&self, node: NodeId, scope: ScopeId) -> Option<Name> {
        definition::class_named(self.environment, self.tree, node, scope)
            .filter(|&it| method::is_constant(it))
    }
}
