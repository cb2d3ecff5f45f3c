//! Resolving what was collected, now that every name is known.

use rbkind_diagnostics::Diagnostic;
use rbkind_types::{Kind, Name, Type};
use rustc_hash::FxHashMap;

use super::builder::{PendingDefinition, PendingRegistration};
use super::{
    Body, Catalog, Constructor, Definition, Layer, Provenance, Registration, Registry,
    RegistryBuilder,
};
use crate::wording::counted;
use crate::{Names, Resolver, cycles};

impl RegistryBuilder {
    /// The registry, and the faults of the entries that were dropped or that clash.
    pub fn freeze(mut self, names: &dyn Names) -> (Registry, Vec<Diagnostic>) {
        let mut registry = Registry { settings: self.settings.clone(), ..Registry::default() };
        if !self.settings.enabled {
            registry.catalog.is_disabled = true;
            return (registry, Vec::new());
        }
        self.rank();
        registry.catalog.arities = self.registrations.iter().map(|it| (it.uri, it.arity)).collect();
        registry.catalog.unreadable = std::mem::take(&mut self.unreadable_uris);
        self.freeze_traits(names, &mut registry);
        self.freeze_impls(names, &mut registry);
        let Registry { catalog, constructors, .. } = &mut registry;
        for pending in std::mem::take(&mut self.registrations) {
            let uri = pending.uri;
            let constructor = constructors.entry(uri).or_insert_with(|| Constructor::new(uri));
            constructor.registrations.push(self.registration(pending, names, catalog));
        }
        for pending in std::mem::take(&mut self.definitions) {
            let uri = pending.uri;
            let registrations = constructors.get(&uri).map_or(&[][..], |it| &it.registrations);
            if let Some(definition) = self.definition(pending, registrations, names, catalog) {
                let constructor = constructors.entry(uri).or_insert_with(|| Constructor::new(uri));
                constructor.definitions.push(definition);
            }
        }
        mark_recursion(constructors);
        self.diagnostics.extend(registry.clashes());
        (registry, self.diagnostics)
    }

    /// Payloads are already checked against the arity, so a faulty bound costs only the bound.
    fn registration(
        &mut self,
        pending: PendingRegistration,
        names: &dyn Names,
        catalog: &Catalog,
    ) -> Registration {
        let PendingRegistration { uri, arity, variance, bound, provenance } = pending;
        let bound = bound.and_then(|bound| {
            let mut resolver = Resolver::new(names, catalog, bound.scope).inside(uri);
            let resolved = resolver.ty(&bound.value);
            resolver.finish_at(resolved, bound.location, &mut self.diagnostics)
        });
        Registration { arity, variance, bound: bound.unwrap_or(Type::UNTYPED), provenance }
    }

    fn definition(
        &mut self,
        pending: PendingDefinition,
        registrations: &[Registration],
        names: &dyn Names,
        catalog: &Catalog,
    ) -> Option<Definition> {
        let PendingDefinition { uri, params, params_location, body, is_alias, provenance } =
            pending;
        let meant = intended_registration(registrations, provenance);
        if let Some(&Registration { arity, .. }) = meant.filter(|it| it.arity != params.len()) {
            let count = counted(params.len(), "parameter");
            self.refuse(params_location, format!("{uri} has arity {arity}, but this has {count}"));
            return None;
        }
        let body = match body {
            None => Body::Callback(provenance.plugin?.id),
            Some(body) => {
                let resolver = Resolver::new(names, catalog, body.scope);
                let mut resolver = resolver.with_variables(params.iter().copied());
                if !is_alias {
                    resolver = resolver.inside(uri);
                }
                let resolved = resolver.ty(&body.value);

                // If another writer changes the arity, the audit says so; this one is blameless.
                let is_overruled = catalog.arities.get(&uri).is_some_and(|it| *it != params.len());
                if is_alias || is_overruled || provenance.layer == Layer::Builtin {
                    Body::Function(resolved)
                } else {
                    Body::Function(resolver.finish_at(
                        resolved,
                        body.location,
                        &mut self.diagnostics,
                    )?)
                }
            }
        };
        let is_parametric = matches!(body, Body::Function(body) if !has_term(body));
        Some(Definition { params, body, is_alias, provenance, is_parametric })
    }
}

/// The registration that a definition was written for: its writer's own, or the nearest below it.
fn intended_registration(all: &[Registration], writer: Provenance) -> Option<&Registration> {
    (all.iter().rfind(|it| it.provenance.source() == writer.source()))
        .or_else(|| all.iter().rfind(|it| it.provenance.layer <= writer.layer))
        .or(all.last())
}

fn has_term(ty: Type) -> bool {
    let mut found = false;
    if ty.has_reducible() {
        ty.walk(&mut |part| found |= matches!(part.kind(), Kind::Term(_)));
    }
    found
}

fn mark_recursion(constructors: &mut FxHashMap<Name, Constructor>) {
    let edges = constructors.iter().map(|(&uri, it)| (uri, it.applies())).collect();
    for uri in cycles(&edges).into_iter().flatten() {
        let Some(constructor) = constructors.get_mut(&uri) else { continue };
        constructor.is_lazy = constructor.definition().is_some_and(|definition| {
            let params: Vec<_> = definition.params.iter().copied().map(Type::var).collect();
            definition.is_alias
                || params.is_empty()
                || (definition.is_parametric
                    && definition.function().is_some_and(|it| nests(it, Type::app(uri, &params))))
        });
    }
}

/// Whether `inner` stands below the top of `body`.
pub(crate) fn nests(body: Type, inner: Type) -> bool {
    let mut found = false;
    for arm in body.guess().arms().iter().filter(|arm| **arm != inner && arm.has_reducible()) {
        arm.walk(&mut |part| found |= part == inner);
    }
    found
}
