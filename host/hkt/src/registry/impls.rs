//! Impls: the claim that a constructor has a trait's methods, and its proof.

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_types::{Kind, Lattice, Member, Name, Substitution, Type};

use super::{Provenance, Registry, RegistryBuilder, Trait};
use crate::wording::plainly;
use crate::{Expr, INVALID_IMPL, Names, Overload, TypeParam, Word, Written};

#[derive(Clone, Debug)]
pub struct Impl {
    pub trait_name: Name,
    /// `Box[_]` or `result[_, E]`: a wildcard for each of the trait's arguments.
    pub constructor: Type,
    pub location: Location,
    pub provenance: Provenance,
}

pub(super) struct PendingImpl {
    pub(super) trait_name: Written<Word>,
    pub(super) constructor: Written<Expr>,
    pub(super) provenance: Provenance,
}

impl Impl {
    /// The class or URI.
    pub fn head(&self) -> Name {
        match self.constructor.kind() {
            Kind::App(name, _) | Kind::Instance(name, _) => name,
            _ => Name::OBJECT,
        }
    }
}

impl RegistryBuilder {
    pub(super) fn freeze_impls(&mut self, names: &dyn Names, registry: &mut Registry) {
        for PendingImpl { trait_name, constructor, provenance } in std::mem::take(&mut self.impls) {
            let mut resolver = registry.resolver(names, trait_name.scope);
            let found = resolver.find_trait(&trait_name.value.into());
            let found = resolver.finish_at(found, trait_name.location, &mut self.diagnostics);
            let Some((trait_name, arity)) = found.flatten() else { continue };

            let mut resolver = registry.resolver(names, constructor.scope);
            let resolved = resolver.constructor(&constructor.value, trait_name, arity);
            let resolved =
                resolver.finish_at(resolved, constructor.location, &mut self.diagnostics);
            if let Some(constructor) = resolved {
                let location = provenance.location;
                registry.impls.push(Impl { trait_name, constructor, location, provenance });
            }
        }
        registry.impls.reverse();
    }
}

impl Registry {
    /// The first method of the trait, or of a parent, that the constructor lacks or has with the
    /// wrong type.
    pub fn check_impl(&self, claim: &Impl, lattice: Lattice<'_>) -> Option<Diagnostic> {
        let fault = self.lineage(claim.trait_name).find_map(|owner| {
            let mut methods = owner.methods.iter();
            methods.find_map(|(name, wanted)| method_fault(claim, owner, *name, wanted, lattice))
        })?;
        let message =
            format!("{} is not a valid {}: {}", claim.head(), claim.trait_name, plainly(fault));
        Some(Diagnostic::new(&INVALID_IMPL, claim.location, message))
    }
}

fn method_fault(
    claim: &Impl,
    owner: &Trait,
    name: Name,
    wanted: &Overload,
    lattice: Lattice<'_>,
) -> Option<String> {
    let constructor = claim.constructor.forget_variables();
    let arguments: Vec<_> = owner.arguments.iter().map(|&it| Type::opaque(it, Type::TOP)).collect();
    let mut bindings = Substitution::zip(owner.arguments.iter().copied(), &arguments);
    bindings.bind(owner.constructor, constructor);
    let wanted = wanted.substituted(&bindings);
    let whole = Type::applied(constructor, &arguments);
    // A method need not be generic, if it works for any type in the place of each variable.
    let fixed = |it: &TypeParam| (it.name, Type::opaque(it.name, it.bound.unwrap_or(Type::TOP)));
    let fixed: Substitution = wanted.type_params.iter().map(fixed).collect();
    let wanted_type = fixed.apply(Type::proc(wanted.callable)).on_receiver(whole);

    lattice.expand(whole).arms().iter().find_map(|&arm| {
        let receiver = if matches!(arm.kind(), Kind::Opaque(..)) { Type::OBJECT } else { arm };
        let subject = if arm == whole { "it".to_owned() } else { arm.to_string() };
        receiver.class()?;
        match lattice.hierarchy.member(receiver.nominal(), name) {
            Member::Missing => Some(format!("{subject} lacks `def {name}: {wanted}`")),
            Member::Typed(offered)
                if !wanted.callable.params.unchecked
                    && offered.iter().all(|&it| lattice.subtype(it, wanted_type).is_no()) =>
            {
                let shown: Vec<_> = offered
                    .iter()
                    .filter_map(|&it| Overload::from_type(it))
                    .map(|it| format!("`{it}`"))
                    .collect();
                let shown = shown.join(" or ");
                Some(format!("`{name}` must be `{wanted}`, but {subject} has {shown}"))
            }
            Member::Typed(_) | Member::Untyped => None,
        }
    })
}
