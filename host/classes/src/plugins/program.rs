//! Answering a guest's queries about classes, constants and methods.

use rbkind_hooks::{ClassInfo, MethodInfo, Program, Query, Reply, Statement, SyntaxTree};
use rbkind_syntax::{ConstantScope, Node, ParamKind};
use rbkind_types::{BlockParam, Callable, Kind, Name, Params, Side, Type, Visibility};

use super::signatures::overloads_of;
use crate::model::{Binding, ClassId, Model, OpenReason, Source};
use crate::{Environment, Lookup, Method, ScopeId, Site};

impl Program for Environment {
    fn answer(&self, query: Query) -> Reply {
        let class = |name| self.model.class_named(name);
        let reply = match query {
            Query::Constant { path, scope } => self.model.resolve_path(path.as_str(), scope),
            Query::Class(name) => class(name).map(|it| Reply::Class(self.class_info(it))),
            Query::Facts { plugin, class, key } => {
                Some(Reply::Facts(self.facts(plugin, class).filter(|it| it.key == key).collect()))
            }
            Query::Statements { plugin, class: name } => {
                class(name).map(|it| Reply::Statements(self.statements(it, plugin)))
            }
            Query::Method { receiver, name } => self.method_reply(receiver, name),
            Query::Result { .. } => None,
            Query::Undeclared(ty) => self.undeclared(ty).map(Reply::Name),
        };
        reply.unwrap_or(Reply::Unknown)
    }
}

impl Environment {
    pub(super) fn class_info(&self, class: ClassId) -> ClassInfo {
        let model = &self.model;
        let (name, chain) = (model[class].name, model.chain(class.instance()));
        let mut written = model[class].written_ancestors.iter();
        let superclass =
            model[class].superclass().filter(|&it| !it.is_unseen() && !model[it].is_anonymous);
        let ancestors = chain.iter().flat_map(|link| model.names_for(link.table.class));
        let undescribed = model.before_described(chain).unwrap_or(chain);
        let mut own = undescribed.iter().filter(|link| !link.is_universal);
        let home = model[class].bodies.iter().min_by_key(|site| model.is_foreign(site));
        let name_of = |site: &Site| match model.tree(site.file)[site.node] {
            Node::Namespace(it) => model.location(site.file, model.tree(site.file)[it].path),
            _ => model.location(site.file, site.node),
        };
        ClassInfo {
            name,
            is_module: model[class].is_module,
            is_open: own.any(|link| model[link.table].open_reason != OpenReason::None)
                || model.catches_all(undescribed),
            superclass: (superclass.map(|it| model[it].name))
                .or_else(|| written.find(|it| it.is_superclass).map(|it| it.name)),
            ancestors: ancestors.filter(|&it| it != name).collect(),
            location: home.map(name_of),
        }
    }

    pub(super) fn statements(&self, class: ClassId, plugin: Name) -> Vec<Statement> {
        let collected = self.model.plugins.statements.get(&(class, plugin)).into_iter().flatten();
        let with_tree = |(declaration, site): &(_, Site)| Statement {
            declaration: Clone::clone(declaration),
            tree: self.model.excerpt(*site),
        };
        collected.map(with_tree).chain(self.collected_definitions(class, plugin)).collect()
    }

    /// The code at `site`, as a plugin sees it.
    pub fn excerpt(&self, site: Site) -> SyntaxTree {
        self.model.excerpt(site)
    }

    fn method_reply(&self, receiver: Type, name: Name) -> Option<Reply> {
        let (class, side) = match receiver.kind() {
            Kind::Singleton(class) => (class, Side::Singleton),
            _ => (receiver.class()?, Side::Instance),
        };
        match self.method(class, side, name) {
            Lookup::Found(method) => Some(Reply::Method(MethodInfo {
                owner: method.owner,
                overloads: self
                    .overload_types(method)
                    .iter()
                    .map(|it| it.on_receiver(receiver))
                    .collect(),
                is_def: matches!(method.source, Source::Def(_)),
                is_public: method.visibility == Visibility::Public,
                location: self.method_location(method),
            })),
            Lookup::Missing => Some(Reply::Missing),
            Lookup::Unproved(_) | Lookup::Open => {
                self.is_left_to_described(class, side, name).then_some(Reply::Missing)
            }
        }
    }

    fn overload_types(&self, method: Method<'_>) -> Vec<Type> {
        let plain = |callable: &Callable| Type::proc(callable).forget_variables();
        let untyped = |params| Callable::new(params, Type::UNTYPED);
        if let Some(signature) = method.signature {
            return signature.overloads.iter().map(|it| plain(it.callable)).collect();
        }
        match method.source {
            Source::Added(ty) => overloads_of(ty).map(|it| plain(it.callable)).collect(),
            Source::Def(body) if let Some(given) = self.given_signature(body) => {
                given.iter().map(|it| plain(it.callable)).collect()
            }
            Source::Def(body) => {
                let params = &self.def(body).params;
                let takes_block = params
                    .iter()
                    .any(|it| matches!(it.kind, ParamKind::Block | ParamKind::Forwarding));
                let block =
                    takes_block.then_some(BlockParam { ty: Type::UNTYPED, required: false });
                vec![plain(&Callable {
                    block,
                    ..untyped(self.model.tree(body.file).accepted_calls(params))
                })]
            }
            Source::Reader(_) => vec![plain(&untyped(Params::default()))],
            Source::Writer(_) => vec![plain(&untyped(Params::positional(vec![Type::UNTYPED])))],
            _ => Vec::new(),
        }
    }

    fn undeclared(&self, ty: Type) -> Option<Name> {
        let mut first = None;
        ty.walk(&mut |part| {
            first = first.or(match part.kind() {
                Kind::Instance(class, _) | Kind::Singleton(class) if !self.is_known(class) => {
                    Some(class)
                }
                Kind::App(uri, _) if self.library().registry().registration(uri).is_none() => {
                    Some(uri)
                }
                _ => None,
            });
        });
        first
    }
}

impl Model {
    pub(crate) fn excerpt(&self, site: Site) -> SyntaxTree {
        self[site.file].source.excerpt(site.node, &|node| self.full_name(Site { node, ..site }))
    }

    /// Of the class or the value that the constant at `site` stands for.
    pub(crate) fn full_name(&self, site: Site) -> Option<Name> {
        let Node::Constant(scope, name) = self.tree(site.file)[site.node] else { return None };
        let search = self.search_constants();
        let binding = search.at(site)?;
        let container = match scope {
            ConstantScope::Lexical => self.container_of(binding, name, site.scope),
            ConstantScope::Root => ClassId::OBJECT,
            ConstantScope::Within(node) => as_class(search.at(Site { node, ..site })?)?,
        };
        self.name_of(binding, container, name)
    }

    fn container_of(&self, binding: &Binding, name: Name, scope: ScopeId) -> ClassId {
        let search = self.search_constants();
        let holds = |&class: &ClassId| {
            search.within(class, name).is_some_and(|it| std::ptr::eq(it, binding))
        };
        self.nesting(scope).find(holds).unwrap_or(ClassId::OBJECT)
    }

    fn name_of(&self, binding: &Binding, container: ClassId, name: Name) -> Option<Name> {
        match *binding {
            Binding::Class(class) => Some(self[class].name),
            Binding::Declared(full_name, _) => Some(full_name),
            Binding::Assigned(_) => Some(self[container].name.child(name)),
            Binding::Unknown => None,
        }
    }

    fn resolve_path(&self, path: &str, class: Option<Name>) -> Option<Reply> {
        let body = class
            .filter(|_| !path.starts_with("::"))
            .and_then(|it| self[self.class_named(it)?].bodies.last());
        let scope = body.map_or(ScopeId::TOP, |it| {
            *self.body_scopes.get(&(it.file, it.node)).unwrap_or(&it.scope)
        });
        let search = self.search_constants();
        let mut names = path.trim_start_matches("::").split("::").map(Name::new);
        let mut name = names.next()?;
        let mut binding = search.follow(search.lexical(scope, name)?, 0);
        let mut container = self.container_of(binding, name, scope);
        for inner in names {
            (container, name) = (as_class(binding)?, inner);
            binding = search.follow(search.within(container, name)?, 0);
        }
        let full_name = self.name_of(binding, container, name)?;
        match (binding, binding.sites()) {
            (Binding::Class(_), _) => Some(Reply::Name(full_name)),
            (_, &[site]) => Some(Reply::Value(full_name, self.excerpt(site))),
            _ => None,
        }
    }
}

fn as_class(binding: &Binding) -> Option<ClassId> {
    if let Binding::Class(class) = *binding { Some(class) } else { None }
}
