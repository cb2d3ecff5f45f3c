//! Traits: the methods that a family of constructors shares.

use std::collections::BTreeMap;

use rbkind_diagnostics::Span;
use rbkind_hooks::TraitDeclaration;
use rbkind_types::{Kind, Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layer, Provenance, Registry, RegistryBuilder};
use crate::wording::counted;
use crate::{
    ARITY_MISMATCH, Expr, ExprKind, MethodExpr, Names, Overload, PayloadError, Scope, Word,
    Written, cycles,
};

#[derive(Clone, Debug)]
pub struct Trait {
    pub name: Name,
    pub arity: usize,
    /// The `F` of `self=App[F, A]`.
    pub constructor: Name,
    /// The `A` of `self=App[F, A]`, and any after it.
    pub arguments: Vec<Name>,
    pub parent: Option<Name>,
    /// A method with several overloads is listed once for each.
    pub methods: Vec<(Name, Overload)>,
    pub provenance: Provenance,
}

pub(super) struct PendingTrait {
    pub(super) name: Name,
    pub(super) self_type: Written<Expr>,
    pub(super) extends: Option<Written<Word>>,
    pub(super) methods: Vec<(Name, Written<Vec<MethodExpr>>)>,
    pub(super) provenance: Provenance,
}

/// `F` and `[A, B]` from `App[F, A, B]`, if they are distinct variables.
fn variables_of(self_type: &Expr) -> Option<(Name, Vec<Name>)> {
    let variable = |ty: &Type| if let Kind::Var(name) = ty.kind() { Some(name) } else { None };
    let names: Vec<Name> = match &self_type.kind {
        ExprKind::App(head, arguments) => {
            [&**head].into_iter().chain(arguments).map(Expr::bare_name).collect::<Option<_>>()?
        }
        ExprKind::Known(ty) => match ty.kind() {
            Kind::Applied(head, arguments) => {
                [head].iter().chain(arguments).map(variable).collect::<Option<_>>()?
            }
            _ => return None,
        },
        _ => return None,
    };
    let is_new = |index: usize| !names[..index].contains(&names[index]);
    let is_valid = names.len() > 1
        && names.iter().all(|name| !name.as_str().contains("::"))
        && (0..names.len()).all(is_new);
    is_valid.then(|| (names[0], names[1..].to_vec()))
}

impl RegistryBuilder {
    pub(super) fn add_overlay_trait(&mut self, declared: &TraitDeclaration, at: Provenance) {
        let location = declared.location;
        let Some(self_type) = self.accept(Written::from_payload(&declared.self_type, location))
        else {
            return;
        };
        let methods = declared.methods.iter().filter_map(|(name, payload)| {
            Some((*name, self.accept(Written::from_method_payload(payload, location))?))
        });
        let methods = methods.collect();
        let extends = declared.extends.map(|name| Written {
            value: Word { name, span: Span::default() },
            scope: Scope::TOP,
            location,
        });
        let name = declared.name;
        self.traits.push(PendingTrait { name, self_type, extends, methods, provenance: at });
    }

    pub(super) fn freeze_traits(&mut self, names: &dyn Names, registry: &mut Registry) {
        let mut winners = BTreeMap::new();
        for pending in std::mem::take(&mut self.traits) {
            let PendingTrait { name, ref self_type, provenance, .. } = pending;
            registry.catalog.traits.entry(name).or_insert(None);
            let Some((constructor, arguments)) = variables_of(&self_type.value) else {
                let message = "`self` must apply one variable to others, as in `App[F, A]`";
                let error = PayloadError::invalid(self_type.value.span, message);
                self.diagnostics.push(error.at(self_type.location));
                continue;
            };
            let (arity, methods) = (arguments.len(), Vec::new());
            let parent = pending.extends.as_ref().map(|parent| parent.value.name);
            let header = Trait { name, arity, constructor, arguments, parent, methods, provenance };
            registry.catalog.traits.insert(name, Some(arity));
            registry.traits.insert(name, header);
            winners.insert(name, pending);
        }
        for name in std::mem::take(&mut self.unreadable_traits) {
            winners.remove(&name);
            drop_trait(registry, name);
        }
        let parents = registry.traits().map(|it| (it.name, Vec::from_iter(it.parent))).collect();
        // A cycle is cut at its first member, which leaves the others orphans.
        let cuts: FxHashSet<Name> =
            cycles(&parents).into_iter().filter_map(|it| it.into_iter().min()).collect();
        for pending in winners.values() {
            self.check_parent(pending, &cuts, names, registry);
        }
        drop_orphans(registry);
        for pending in winners.values() {
            let methods = self.trait_methods(pending, names, registry);
            registry.traits.entry(pending.name).and_modify(|it| it.methods = methods);
        }
    }

    /// Drops the trait if its parent is unknown or of another arity, or if a cycle is cut at it.
    fn check_parent(
        &mut self,
        pending: &PendingTrait,
        cuts: &FxHashSet<Name>,
        names: &dyn Names,
        registry: &mut Registry,
    ) {
        let (name, Some(extends)) = (pending.name, &pending.extends) else { return };
        let mut resolver = registry.resolver(names, extends.scope);
        let parent = resolver.find_trait(&extends.value.into());
        let parent = resolver.finish_at(parent, extends.location, &mut self.diagnostics).flatten();
        let own_arity = registry.traits[&name].arity;
        let span = extends.value.span;
        let fault = match parent {
            None => None,
            Some(_) if cuts.contains(&name) => {
                let others = registry.lineage(name).skip(1).take_while(|it| it.name != name);
                let others: String = others.map(|it| format!("{} extends ", it.name)).collect();
                let message = format!("these traits form a cycle: {name} extends {others}{name}");
                Some(PayloadError::invalid(span, message))
            }
            Some((parent, arity)) if arity != own_arity => {
                let own = counted(own_arity, "argument");
                let message = format!("{name} takes {own}, but its parent {parent} takes {arity}");
                Some(PayloadError { rule: &ARITY_MISMATCH, span, message })
            }
            _ => return,
        };
        if pending.provenance.layer == Layer::Builtin {
            // The project has replaced its parent with a trait that it does not fit.
            registry.traits.entry(name).and_modify(|it| it.parent = None);
            return;
        }
        self.diagnostics.extend(fault.map(|fault| fault.at(extends.location)));
        drop_trait(registry, name);
    }

    fn trait_methods(
        &mut self,
        pending: &PendingTrait,
        names: &dyn Names,
        registry: &Registry,
    ) -> Vec<(Name, Overload)> {
        let Some(header) = registry.find_trait(pending.name) else { return Vec::new() };
        let mut methods = Vec::new();
        for (name, written) in &pending.methods {
            let mut resolver = (registry.resolver(names, written.scope))
                .with_variables([header.constructor].iter().chain(&header.arguments).copied())
                .with_arity(header.constructor, header.arity);
            let overloads: Vec<_> = written.value.iter().map(|it| resolver.overload(it)).collect();
            let overloads = resolver.finish_at(overloads, written.location, &mut self.diagnostics);
            let overloads = overloads.unwrap_or_else(|| vec![Overload::untyped()]);
            methods.extend(overloads.into_iter().map(|overload| (*name, overload)));
        }
        methods
    }
}

fn drop_trait(registry: &mut Registry, name: Name) {
    registry.traits.remove(&name);
    registry.catalog.traits.insert(name, None);
}

/// Drops, without a word, the traits that descend from a dropped one.
fn drop_orphans(registry: &mut Registry) {
    let mut children = FxHashMap::<Name, Vec<Name>>::default();
    for child in registry.traits() {
        if let Some(parent) = child.parent {
            children.entry(parent).or_default().push(child.name);
        }
    }
    let mut dropped: Vec<Name> =
        children.keys().copied().filter(|&it| registry.find_trait(it).is_none()).collect();
    while let Some(parent) = dropped.pop() {
        for orphan in children.remove(&parent).unwrap_or_default() {
            drop_trait(registry, orphan);
            dropped.push(orphan);
        }
    }
}
