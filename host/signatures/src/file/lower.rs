//! The RBS parser's declarations and members, as [`Contents`].

use rbkind_diagnostics::{Diagnostic, FileId, Span};
use rbkind_hkt::{Directive, INVALID_DIRECTIVE, parse_directive};
use rbkind_types::{Name, Side, Visibility};
use ruby_rbs::node::{
    AliasKind, AttrIvarName, AttributeKind, AttributeVisibility, MethodDefinitionKind,
    MethodDefinitionNode, MethodDefinitionVisibility, Node, NodeList, RBSLocationRange,
    SignatureNode, TypeNameNode,
};

use super::ast::{
    Annotation, ClassAlias, Constant, Contents, Method, MethodBody, Owner, OwnerKind, Relation,
    RelationKind, TOP_LEVEL, TypeAlias, Use, Variable, WrittenOverload,
};
use super::lower_types::{method, params, path, prefix, symbol, ty, types};
use super::parser::Fault;
use super::scan::Code;

/// Ruby makes these private wherever they are defined.
const ALWAYS_PRIVATE: &[&str] =
    &["initialize", "initialize_clone", "initialize_copy", "initialize_dup", "respond_to_missing?"];

/// How many `use` clauses a file may have. Each name in it is tried against them all.
const MAX_USES: usize = 200;

pub(super) fn lower(
    file: FileId,
    code: &Code,
    signature: &SignatureNode<'_>,
) -> Result<Contents, Fault> {
    let mut lowering = Lowering { file, code, contents: Contents::default(), namespace: TOP_LEVEL };
    for directive in signature.directives().iter() {
        if let Node::Use(it) = directive {
            lowering.contents.uses.extend(it.clauses().iter().filter_map(use_clause));
            if lowering.contents.uses.len() > MAX_USES {
                let message = format!("this file has more than {MAX_USES} `use` clauses");
                return Err(Fault { span: lowering.span(&it.location()), message });
            }
        }
    }
    signature.declarations().iter().for_each(|node| lowering.declaration(&node));
    Ok(lowering.contents)
}

fn use_clause(clause: Node<'_>) -> Option<Use> {
    let absolute = |path: &str| Name::new(path.trim_matches(':'));
    match clause {
        Node::UseSingleClause(it) => Some(Use::Single {
            short: symbol(&it.new_name().unwrap_or_else(|| it.type_name().name())),
            full: absolute(path(&it.type_name()).as_str()),
        }),
        Node::UseWildcardClause(it) => Some(Use::Wildcard(absolute(&prefix(&it.namespace())))),
        _ => None,
    }
}

/// What an annotation stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Owner,
    Method,
    Other,
}

struct Lowering<'a> {
    file: FileId,
    code: &'a Code,
    contents: Contents,
    namespace: u32,
}

/// The parts that the three kinds of attribute have in common, though their nodes share no trait.
macro_rules! attribute {
    ($lowering:ident, $node:ident, $section:ident, $($body:ident $suffix:literal),+) => {{
        let side = match $node.kind() {
            AttributeKind::Instance => Side::Instance,
            AttributeKind::Singleton => Side::Singleton,
        };
        let visibility = match $node.visibility() {
            AttributeVisibility::Private => Visibility::Private,
            AttributeVisibility::Unspecified if side == Side::Instance => $section,
            _ => Visibility::Public,
        };
        let (name, ty) = (symbol(&$node.name()), ty(&$node.type_()));
        let span = $lowering.span(&$node.name_location());
        let mut annotations = $lowering.annotations(&$node.annotations(), Target::Method);
        // Directives go to the first method: an accessor's reader.
        $($lowering.add_method(Method {
            name: Name::new(&format!("{name}{}", $suffix)),
            side,
            visibility,
            span,
            body: MethodBody::$body(ty.clone()),
            annotations: std::mem::take(&mut annotations),
        });)+
        let variable = match $node.ivar_name() {
            AttrIvarName::Unspecified => Some(Name::new(&format!("@{name}"))),
            AttrIvarName::Name(_) => {
                $node.ivar_name_location().map(|it| Name::new($lowering.text(&it)))
            }
            AttrIvarName::Empty => None,
        };
        if let Some(name) = variable {
            $lowering.add_variable(Variable { name, side, ty, is_implied: true });
        }
    }};
}

impl Lowering<'_> {
    fn span(&self, range: &RBSLocationRange) -> Span {
        self.code.span(range.start().max(0) as usize, range.end().max(0) as usize)
    }

    fn text(&self, range: &RBSLocationRange) -> &str {
        self.code.text.get(range.start() as usize..range.end() as usize).unwrap_or_default()
    }

    fn declared(&self, name: &TypeNameNode<'_>) -> (Name, Span) {
        (self.contents.declared_name(self.namespace, path(name)), self.span(&name.location()))
    }

    fn owner(&mut self) -> Option<&mut Owner> {
        self.contents.owners.get_mut(self.namespace as usize)
    }

    fn add_method(&mut self, method: Method) {
        if let Some(owner) = self.owner() {
            owner.methods.push(method);
        }
    }

    fn add_variable(&mut self, variable: Variable) {
        if let Some(owner) = self.owner() {
            owner.variables.push(variable);
        }
    }

    fn add_constant(&mut self, name: Name, span: Span, node: &Node<'_>) {
        self.contents.constants.push(Constant {
            name,
            span,
            namespace: self.namespace,
            ty: ty(node),
        });
    }

    fn add_relation(&mut self, kind: RelationKind, name: &TypeNameNode<'_>, args: &NodeList<'_>) {
        let span = self.span(&name.location());
        if let Some(owner) = self.owner() {
            owner.relations.push(Relation { kind, path: path(name), arguments: types(args), span });
        }
    }

    fn declaration(&mut self, node: &Node<'_>) {
        let namespace = self.namespace;
        let annotations = match node {
            Node::Class(it) => {
                self.open(OwnerKind::Class, &it.name(), &it.type_params(), &it.annotations());
                if let Some(parent) = it.super_class() {
                    self.add_relation(RelationKind::Superclass, &parent.name(), &parent.args());
                }
                return self.members(&it.members(), namespace);
            }
            Node::Module(it) => {
                self.open(OwnerKind::Module, &it.name(), &it.type_params(), &it.annotations());
                for self_type in it.self_types().iter() {
                    if let Node::ModuleSelf(it) = self_type {
                        self.add_relation(RelationKind::SelfType, &it.name(), &it.args());
                    }
                }
                return self.members(&it.members(), namespace);
            }
            Node::Interface(it) => {
                self.open(OwnerKind::Interface, &it.name(), &it.type_params(), &it.annotations());
                return self.members(&it.members(), namespace);
            }
            Node::TypeAlias(it) => {
                let (name, span) = self.declared(&it.name());
                let (params, body) = (params(&it.type_params()), ty(&it.type_()));
                self.contents.aliases.push(TypeAlias { name, span, namespace, params, body });
                it.annotations()
            }
            Node::Constant(it) => {
                let (name, span) = self.declared(&it.name());
                self.add_constant(name, span, &it.type_());
                it.annotations()
            }
            Node::Global(it) => {
                let (name, span) = (symbol(&it.name()), self.span(&it.name_location()));
                self.add_constant(name, span, &it.type_());
                it.annotations()
            }
            Node::ClassAlias(it) => {
                self.class_alias(&it.new_name(), &it.old_name());
                it.annotations()
            }
            Node::ModuleAlias(it) => {
                self.class_alias(&it.new_name(), &it.old_name());
                it.annotations()
            }
            _ => return,
        };
        self.annotations(&annotations, Target::Other);
    }

    fn class_alias(&mut self, new: &TypeNameNode<'_>, old: &TypeNameNode<'_>) {
        let ((name, span), namespace) = (self.declared(new), self.namespace);
        self.contents.class_aliases.push(ClassAlias { name, span, namespace, target: path(old) });
    }

    /// Declares an owner and enters its namespace.
    fn open(
        &mut self,
        kind: OwnerKind,
        name: &TypeNameNode<'_>,
        type_params: &NodeList<'_>,
        annotations: &NodeList<'_>,
    ) {
        let (name, span) = self.declared(name);
        let owner = Owner::new(kind, name, span, self.namespace);
        self.namespace = self.contents.owners.len() as u32;
        let annotations = self.annotations(annotations, Target::Owner);
        self.contents.owners.push(Owner { params: params(type_params), annotations, ..owner });
    }

    /// Lowers the open owner's members, and returns to the namespace `outer`.
    fn members(&mut self, members: &NodeList<'_>, outer: u32) {
        let mut section = Visibility::Public;
        for member in members.iter() {
            match &member {
                Node::Public(_) => section = Visibility::Public,
                Node::Private(_) => section = Visibility::Private,
                Node::MethodDefinition(it) => self.definition(it, section),
                Node::AttrReader(it) => attribute!(self, it, section, Reader ""),
                Node::AttrWriter(it) => attribute!(self, it, section, Writer "="),
                Node::AttrAccessor(it) => attribute!(self, it, section, Reader "", Writer "="),
                Node::Alias(it) => {
                    let alias = Method {
                        name: symbol(&it.new_name()),
                        side: match it.kind() {
                            AliasKind::Instance => Side::Instance,
                            AliasKind::Singleton => Side::Singleton,
                        },
                        visibility: Visibility::Public,
                        span: self.span(&it.new_name_location()),
                        body: MethodBody::Alias(symbol(&it.old_name())),
                        annotations: self.annotations(&it.annotations(), Target::Method),
                    };
                    self.add_method(alias);
                }
                _ => self.other_member(&member),
            }
        }
        self.namespace = outer;
    }

    fn other_member(&mut self, member: &Node<'_>) {
        let variable = |name, side, node| Variable {
            name: symbol(&name),
            side,
            ty: ty(&node),
            is_implied: false,
        };
        let (kind, name, args, annotations) = match member {
            Node::Include(it) => (RelationKind::Include, it.name(), it.args(), it.annotations()),
            Node::Prepend(it) => (RelationKind::Prepend, it.name(), it.args(), it.annotations()),
            Node::Extend(it) => (RelationKind::Extend, it.name(), it.args(), it.annotations()),
            Node::InstanceVariable(it) => {
                return self.add_variable(variable(it.name(), Side::Instance, it.type_()));
            }
            Node::ClassVariable(it) => {
                return self.add_variable(variable(it.name(), Side::Instance, it.type_()));
            }
            Node::ClassInstanceVariable(it) => {
                return self.add_variable(variable(it.name(), Side::Singleton, it.type_()));
            }
            _ => return self.declaration(member),
        };
        self.add_relation(kind, &name, &args);
        self.annotations(&annotations, Target::Other);
    }

    fn definition(&mut self, node: &MethodDefinitionNode<'_>, section: Visibility) {
        let (name, shared) = (symbol(&node.name()), node.annotations());
        let mut overloads = Vec::new();
        for overload in node.overloads().iter() {
            if let Node::MethodDefinitionOverload(overload) = overload
                && let Node::MethodType(method_type) = overload.method_type()
            {
                let own = overload.annotations();
                overloads.push(WrittenOverload {
                    ty: method(&method_type),
                    annotations: self.annotations(&own, Target::Method),
                    implicitly_returns_nil: shared.iter().chain(own.iter()).any(is_implicit_nil),
                });
            }
        }
        let visibility = |unspecified| match node.visibility() {
            MethodDefinitionVisibility::Unspecified => unspecified,
            MethodDefinitionVisibility::Public => Visibility::Public,
            MethodDefinitionVisibility::Private => Visibility::Private,
        };
        let is_private = ALWAYS_PRIVATE.contains(&name.as_str());
        let method = Method {
            name,
            side: Side::Instance,
            visibility: if is_private { Visibility::Private } else { visibility(section) },
            span: self.span(&node.name_location()),
            body: MethodBody::Overloads { overloads, adds: node.overloading() },
            annotations: self.annotations(&shared, Target::Method),
        };
        let singleton =
            |it| Method { side: Side::Singleton, visibility: visibility(Visibility::Public), ..it };
        match node.kind() {
            MethodDefinitionKind::Instance => self.add_method(method),
            MethodDefinitionKind::Singleton => self.add_method(singleton(method)),
            MethodDefinitionKind::SingletonInstance => {
                self.add_method(singleton(method.clone()));
                self.add_method(Method { visibility: Visibility::Private, ..method });
            }
        }
    }

    /// The directives that are about `target`. Those for the registry go to the file's own list.
    fn annotations(&mut self, list: &NodeList<'_>, target: Target) -> Vec<Annotation> {
        let mut own = Vec::new();
        for node in list.iter() {
            let (text, whole) = (self.text(&node.location()), self.span(&node.location()));
            let Some(text) = text.get("%a{".len()..text.len().saturating_sub(1)) else { continue };
            let payload = Span { start: whole.start + "%a{".len() as u32, end: whole.end - 1 };
            let directive = match parse_directive(text) {
                None => continue,
                Some(Ok(directive)) => directive,
                Some(Err(error)) => {
                    self.contents.diagnostics.push(error.at(self.file.at(payload)));
                    continue;
                }
            };
            let belongs_on = match directive {
                Directive::Trait { .. } | Directive::ConformsTo(_) | Directive::Variant => {
                    Target::Owner
                }
                _ if directive.is_for_registry() => target,
                _ => Target::Method,
            };
            let annotation = Annotation { directive, payload };
            if belongs_on != target {
                let message = match belongs_on {
                    Target::Method => "this directive belongs above a method",
                    _ => "this directive belongs above a class, module or interface",
                };
                let misplaced = Diagnostic::new(&INVALID_DIRECTIVE, self.file.at(payload), message);
                self.contents.diagnostics.push(misplaced);
            } else if annotation.directive.is_for_registry() {
                self.contents.registry_directives.push((self.namespace, annotation));
            } else {
                own.push(annotation);
            }
        }
        own
    }
}

fn is_implicit_nil(node: Node<'_>) -> bool {
    matches!(node, Node::Annotation(it) if it.string().as_bytes() == b"implicitly-returns-nil")
}
