//! Reading constants.

use std::iter::successors;

use rbkind_classes::{Constant, ConstantPlace, Site};
use rbkind_syntax::{ConstantScope, Node, NodeId, Tree};
use rbkind_types::{Kind, Name, Type};
use rustc_hash::FxHashSet;

use super::Walker;
use crate::call::is_trusted;
use crate::facts::{ConstantUse, FactKind};
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, Value};

/// A constant that is assigned in more places than this is left untyped.
const MAX_ASSIGNMENTS: usize = 8;

impl<'a> Walker<'a> {
    pub(super) fn read_constant(
        &mut self,
        node: NodeId,
        scope: ConstantScope,
        name: Name,
    ) -> Value {
        self.note_version_probe(name);
        let owner = match scope {
            ConstantScope::Within(owner) => Some(self.eval(owner)),
            _ => None,
        };
        // A module made at run time has no table of constants, but a plugin may know its
        // `const_get`.
        if let Some(module) = owner.filter(|it| matches!(it.ty.kind(), Kind::Instance(..))) {
            let name = Value::literal(Type::symbol(name));
            return self.send_quietly(node, module, Name::new("const_get"), &[name]);
        }
        let constant = self.resolve_constant(scope, name);
        if self.is_checking() {
            self.record_constant(node, scope, name, constant);
        }
        let value = match constant {
            Constant::Class(class) if owner.is_none() && self.may_be_shadowed(scope, class) => {
                Value::of(Type::singleton(class)).unverified()
            }
            Constant::Class(class) => Value::exact(Type::singleton(class)),
            Constant::Declared(ty, origin) if is_trusted(origin) => {
                Value::declared(self.reduce(ty, node))
            }
            // A library's literal is that of whichever release its signatures were written for.
            Constant::Declared(ty, _) => Value::of(ty.widen()),
            Constant::Assigned(sites) => self.assigned_constant(name, sites),
            Constant::Unknown | Constant::Absent
                if owner.is_none() && self.env.library().has_overrides_on(name) =>
            {
                Value::exact(Type::singleton(name))
            }
            Constant::Unknown | Constant::Absent => Value::UNTYPED,
        };
        // `self.class::NAME` may be a subclass's own.
        let may_be_overridden = owner.is_some_and(|owner| !owner.has(Evidence::EXACT));
        self.read_place(node, if may_be_overridden { value.unverified() } else { value })
    }

    /// A module that includes one out of sight may do so for its own `String` or `Array`.
    fn may_be_shadowed(&self, scope: ConstantScope, class: Name) -> bool {
        let owner = || self.env.scope_owner(self.context.scope);
        self.method.is_none()
            && matches!(scope, ConstantScope::Lexical)
            && matches!(
                class,
                Name::ARRAY
                    | Name::FLOAT
                    | Name::HASH
                    | Name::INTEGER
                    | Name::STRING
                    | Name::SYMBOL
            )
            && owner()
                .is_some_and(|(it, _)| self.env.is_module(it) && self.env.has_unseen_mixin(it))
    }

    /// The scope's own expression must have been evaluated.
    pub(crate) fn resolve_constant(&self, scope: ConstantScope, name: Name) -> Constant<'a> {
        self.constant_place(scope)
            .map_or(Constant::Unknown, |place| self.env.constant_at(place, name))
    }

    fn constant_place(&self, scope: ConstantScope) -> Option<ConstantPlace> {
        Some(match scope {
            ConstantScope::Lexical => ConstantPlace::Lexical(self.context.scope),
            ConstantScope::Root => ConstantPlace::Within(Name::OBJECT),
            ConstantScope::Within(owner) => match self.values.get(owner).ty.kind() {
                Kind::Singleton(class) => ConstantPlace::Within(class),
                _ => return None,
            },
        })
    }

    fn record_constant(
        &mut self,
        node: NodeId,
        scope: ConstantScope,
        name: Name,
        found: Constant<'_>,
    ) {
        // `self.class::NAME` may be a subclass's own.
        let is_exact = match scope {
            ConstantScope::Within(owner) => self.values.get(owner).has(Evidence::EXACT),
            ConstantScope::Lexical | ConstantScope::Root => true,
        };
        let place = self.constant_place(scope);
        if found == Constant::Absent || place.is_none() {
            if !self.env.library().has_overrides_on(name) {
                self.record(FactKind::AbsentConstant(ConstantUse {
                    node,
                    place: place.filter(|_| is_exact),
                    name,
                }));
            }
        } else if let Some(ConstantPlace::Within(class)) = place.filter(|_| is_exact)
            && self.env.is_private_constant(class, name)
        {
            self.record(FactKind::PrivateConstant { node, class, name });
        }
    }

    fn assigned_constant(&self, name: Name, sites: &[Site]) -> Value {
        if sites.is_empty() || sites.len() > MAX_ASSIGNMENTS {
            return Value::UNTYPED;
        }
        let values = sites.iter().map(|&site| {
            let value = self.task.value_at(site);
            // Constants' strings are not changed in practice, and plugins read queries from them.
            match value.ty.kind() {
                Kind::String(text) if !text.as_str().is_empty() => value.with(Evidence::FROZEN),
                Kind::Nil => Value::UNTYPED,
                _ if value.has(Evidence::FROZEN) && self.is_changed_inside(name, site) => {
                    value.without(Evidence::FROZEN).loosened()
                }
                _ => value.loosened(),
            }
        });
        let value = values.fold(Value::NEVER, |all, value| self.join(all, value));
        value.without(Evidence::LITERAL | Evidence::NIL_BY_FLOW | Evidence::LIKE_SELF)
    }

    /// Freezing is shallow. Only this file and the constant's own are searched for a change.
    fn is_changed_inside(&self, name: Name, site: Site) -> bool {
        let changes = |file| self.task.analysis.changed_constants(file).contains(&name);
        changes(site.file) || changes(self.file)
    }
}

/// The constants of which `tree` changes a part, as in `NAME[key] << item`.
pub(crate) fn changed_constants(tree: &Tree) -> FxHashSet<Name> {
    let picked_from = |&part: &NodeId| {
        let call = tree.call(part)?;
        call.receiver.filter(|_| {
            call.name().is_some_and(|it| MethodEffects::of(it).has(MethodEffects::PICKS))
        })
    };
    let changed = |(_, node)| {
        let receiver = match node {
            Node::Call(call) => {
                let mutates =
                    |name| name != Name::NOT && MethodEffects::of(name).has(MethodEffects::MUTATES);
                tree[call].receiver.filter(|_| tree[call].name().is_some_and(mutates))?
            }
            Node::Update { target, .. } => tree.call(target)?.receiver?,
            _ => return None,
        };
        match tree[successors(picked_from(&receiver), picked_from).last()?] {
            Node::Constant(_, name) => Some(name),
            _ => None,
        }
    };
    tree.nodes().filter_map(changed).collect()
}
