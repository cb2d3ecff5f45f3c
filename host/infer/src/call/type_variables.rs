//! What generic parameters ask of a call beyond each argument's own type.

use rbkind_signatures::{Origin, Overload};
use rbkind_types::{Kind, Name, Substitution, Term, Type, Unifier, Variance};

use super::arguments::{Alignment, Slot};
use super::overloads::{Fit, OverloadSet};
use super::{Argument, Message, Refusal, is_trusted};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// Whether a signature states its type arguments, so that no wider ones could be meant.
fn has_fixed_arguments(value: Value) -> bool {
    value.has(Evidence::DECLARED) && !value.has(Evidence::INFERRED_ARGUMENTS)
}

impl Walker<'_> {
    /// Whether `argument` is kept out of `expected` by the variance that a project or plugin declares.
    pub(super) fn breaks_variance(&self, argument: Value, expected: Type) -> bool {
        has_fixed_arguments(argument)
            && self.lattice.breaks_variance(argument.ty, expected)
            && self.has_trusted_variance(expected)
    }

    /// Libraries leave variance out where they mean none.
    fn has_trusted_variance(&self, ty: Type) -> bool {
        let mut is_meant = true;
        ty.walk(&mut |part| {
            if let Kind::Instance(class, [_, ..]) = part.kind()
                && self.lattice.hierarchy.variance(class, 0) != Variance::Out
            {
                is_meant &= self.env.library().class(class).is_some_and(|it| is_trusted(it.origin));
            }
        });
        is_meant
    }

    /// The first argument that cannot be what the others have fixed a type variable as.
    pub(super) fn conflict(
        &self,
        overload_set: &OverloadSet<'_>,
        overload: &Overload,
        alignment: &Alignment,
        message: &Message,
    ) -> Option<Refusal> {
        if overload.type_params.is_empty() || overload_set.origin != Origin::Project {
            return None;
        }
        let given = |&(param, slot): &(Type, Slot)| {
            Some((overload_set.instantiate(param), message.arguments.get(slot)?))
        };
        let generic = || alignment.iter().filter_map(given).filter(|it| it.0.has_variable());
        let names = || overload.type_params.iter().filter(|it| it.arity == 0).map(|it| it.name);
        let mut unifier = Unifier::new(self.lattice, names());
        for (param, Argument { value, .. }) in generic() {
            let is_one_thing = self.lattice.expand(value.ty).arms().len() == 1;
            if has_fixed_arguments(*value) && is_one_thing && self.has_trusted_variance(param) {
                unifier.flows_in(param, value.ty);
            }
        }
        let ceilings: Substitution =
            names().filter_map(|name| Some((name, unifier.ceiling(name)?))).collect();
        generic().find_map(|(param, argument)| {
            let (actual, expected) = (argument.value.ty, ceilings.apply(param));
            let expected = Some(expected).filter(|&it| it != param)?.forget_variables();
            let is_apart = self.lattice.disjoint(actual, expected)
                && !argument.value.is_unproved_nil()
                || self.breaks_variance(argument.value, expected);
            is_apart.then_some(Refusal::Mismatch { argument: argument.node, actual, expected })
        })
    }

    /// Whether `other` asks no less of any argument than `own` does, and more of one.
    pub(super) fn is_more_specific(
        &self,
        overload_set: &OverloadSet<'_>,
        (other, other_alignment): (&Overload, &Alignment),
        (own, own_alignment): (&Overload, &Alignment),
    ) -> bool {
        let asked = |overload, alignment: &Alignment| {
            let widest = |&(param, slot): &(Type, Slot)| {
                (slot, self.widest(overload_set, overload, overload_set.instantiate(param)).guess())
            };
            Vec::from_iter(alignment.iter().map(widest))
        };
        let (narrow, wide) = (asked(other, other_alignment), asked(own, own_alignment));
        let is_within = |inner: &[(Slot, Type)], outer: &[(Slot, Type)]| {
            outer.iter().all(|&(slot, outer)| {
                let inner = inner.iter().find(|it| it.0 == slot);
                inner.is_some_and(|it| self.lattice.subtype(it.1, outer).is_yes())
            })
        };
        is_within(&narrow, &wide) && !is_within(&wide, &narrow)
    }

    /// A variable that types a rest parameter reaches a type function as the tuple of its
    /// arguments. Anywhere else in `result` it is their union, as in RBS.
    pub(super) fn with_rest_as_tuple(
        &self,
        result: Type,
        overload: &Overload,
        fit: &Fit<'_>,
        message: &Message,
    ) -> Type {
        let params = &overload.callable.params;
        let Some(rest) = params.rest.filter(|_| result.has_reducible()) else { return result };
        let Kind::Var(name) = rest.kind() else { return result };
        let mut uses = params.types().filter(|it| it.free_variables().contains(&name));
        if uses.nth(1).is_some() || !overload.type_params.iter().any(|it| it.name == name) {
            return result;
        }
        let gathered = fit.alignment.iter().filter(|&&(param, _)| param == rest);
        let items = gathered.filter_map(|&(_, slot)| Some(message.arguments.get(slot)?.value.ty));
        let tuple = match message.arguments.has_splat {
            true => Type::UNTYPED,
            false => Type::tuple(&items.collect::<Vec<_>>()),
        };
        self.in_type_functions(result, name, tuple)
    }

    fn in_type_functions(&self, ty: Type, name: Name, value: Type) -> Type {
        let registry = self.env.library().registry();
        let inspects_arguments = match ty.kind() {
            Kind::App(uri, _) => registry.definition(uri).is_some_and(|it| !it.is_parametric),
            kind => matches!(kind, Kind::Term(Term::Conditional(_) | Term::Rest(_))),
        };
        if inspects_arguments {
            Substitution::zip([name], &[value]).apply(ty)
        } else {
            ty.map_children(|part| self.in_type_functions(part, name, value))
        }
    }
}
