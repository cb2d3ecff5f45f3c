//! Constructor variables: finding the `F` of `App[F, A]`, and the methods that its traits promise.

use std::borrow::Cow;

use rbkind_hkt::Impl;
use rbkind_signatures::{Origin, Overload, TypeParam};
use rbkind_syntax::NodeId;
use rbkind_types::{Ancestry, Kind, Name, Substitution, Type, Unifier};

use super::overloads::{Fit, OverloadSet};
use super::{Message, Target};
use crate::facts::{FactKind, Mismatch, Typed};
use crate::walk::Walker;

/// What each constructor variable of an overload stands for so far: `Box[_]`, `result[_, :down]`.
pub(crate) struct Constructors(Vec<(Name, Option<Type>)>);

impl Constructors {
    pub(super) fn of(overload: &Overload) -> Self {
        Self(
            overload
                .type_params
                .iter()
                .filter(|it| it.arity > 0)
                .map(|it| (it.name, None))
                .collect(),
        )
    }

    pub(super) fn bind_in(&self, solution: &mut Substitution) {
        for &(name, constructor) in &self.0 {
            solution.bind(name, constructor.unwrap_or(Type::UNTYPED));
        }
    }
}

/// A type taken apart as a constructor and its arguments.
struct Application {
    constructor: Type,
    arguments: Vec<Type>,
}

/// Replaces each `App[F, …]` by a variable of its own, which plain unification can solve.
fn with_placeholders(ty: Type, found: &mut Vec<(Name, Type)>) -> Type {
    match ty.kind() {
        Kind::Applied(head, _) if head.has_variable() => {
            let placeholder = Name::new(&format!("App#{}", found.len()));
            found.push((placeholder, ty));
            Type::var(placeholder)
        }
        _ if ty.has_variable() => ty.map_children(|child| with_placeholders(child, found)),
        _ => ty,
    }
}

impl<'a> Walker<'a> {
    /// Tells `fit` that `actual`, the type of `node`, arrives where `param` is declared.
    pub(super) fn pass(
        &mut self,
        overload_set: &OverloadSet<'_>,
        fit: &mut Fit<'a>,
        param: Type,
        actual: Type,
        node: Option<NodeId>,
    ) {
        let overload = &overload_set.overloads[fit.overload];
        let pattern = overload_set.instantiate(param);
        self.unify(overload, fit, pattern, actual, node);
    }

    fn unify(
        &mut self,
        overload: &Overload,
        fit: &mut Fit<'a>,
        pattern: Type,
        actual: Type,
        node: Option<NodeId>,
    ) {
        if fit.constructors.0.is_empty() {
            return fit.unifier.flows_in(pattern, actual);
        }
        let mut placeholders = Vec::new();
        let pattern = with_placeholders(pattern, &mut placeholders);
        fit.unifier.flows_in(pattern, actual);
        let mut places = Unifier::new(self.lattice, placeholders.iter().map(|&(name, _)| name));
        places.flows_in(pattern, actual);

        for (placeholder, applied) in placeholders {
            let (Kind::Applied(head, patterns), Some(found)) =
                (applied.kind(), places.solved(placeholder))
            else {
                continue;
            };
            let variable = overload.type_params.iter().find(|it| Type::var(it.name) == head);
            let application = variable.and_then(|it| self.bind_constructor(it, fit, found, node));
            for (index, &pattern) in patterns.iter().enumerate() {
                let unknown = if found.is_bot() { Type::BOT } else { Type::UNTYPED };
                let argument = application.as_ref().and_then(|it| it.get(index).copied());
                let actual = argument.unwrap_or(unknown);
                let bounds =
                    overload.type_params.iter().filter_map(|it| Some((it.name, it.bound?)));
                let expected = Substitution::from_iter(bounds).apply(pattern).forget_variables();
                if let Some(node) = node.filter(|_| !actual.is_bot())
                    && self.lattice.disjoint(actual, expected)
                {
                    self.record(FactKind::WrongApplication(Mismatch { node, expected, actual }));
                }
                self.unify(overload, fit, pattern, actual, node);
            }
        }
    }

    /// Gives the arguments that `found` applies the variable to.
    fn bind_constructor(
        &mut self,
        variable: &TypeParam,
        fit: &mut Fit<'_>,
        found: Type,
        node: Option<NodeId>,
    ) -> Option<Vec<Type>> {
        let found = self.lattice.expand(found);
        if found.is_dynamic() || found.is_bot() {
            return None;
        }
        let Some(Application { constructor, arguments }) = self
            .take_apart_application(variable, found)
            .or_else(|| self.take_apart_arms(variable, found))
        else {
            self.record_no_constructor(variable, found, node?);
            return None;
        };
        let (_, bound) = fit.constructors.0.iter_mut().find(|(name, _)| *name == variable.name)?;
        *bound = Some(match *bound {
            None => constructor,
            Some(earlier) => self.common_constructor(earlier, constructor).unwrap_or_else(|| {
                if let Some(node) = node.filter(|_| !earlier.is_dynamic()) {
                    let mismatch = Mismatch { node, expected: earlier, actual: constructor };
                    self.record(FactKind::RivalConstructor { variable: variable.name, mismatch });
                }
                Type::UNTYPED
            }),
        });
        Some(arguments)
    }

    /// One constructor that covers both, by joining the arguments that they hold fixed.
    fn common_constructor(&self, left: Type, right: Type) -> Option<Type> {
        let is_same = match (left.kind(), right.kind()) {
            (Kind::Instance(a, _), Kind::Instance(b, _)) | (Kind::App(a, _), Kind::App(b, _)) => {
                a == b
            }
            (Kind::Union(_), _) | (_, Kind::Union(_)) => {
                let pairs =
                    left.arms().iter().flat_map(|&a| right.arms().iter().map(move |&b| (a, b)));
                let shared = Type::union(pairs.filter_map(|(a, b)| self.common_constructor(a, b)));
                return (!shared.is_bot()).then_some(shared);
            }
            _ => return (left == right).then_some(left),
        };
        let mut index = 0;
        is_same.then(|| {
            left.map_children(|own| {
                index += 1;
                if own == Type::WILDCARD {
                    own
                } else {
                    self.lattice.join(own, right.argument(index - 1))
                }
            })
        })
    }

    /// A union of several constructors is one of them, each with its own impls.
    fn take_apart_arms(&self, variable: &TypeParam, found: Type) -> Option<Application> {
        let parts = found.arms().iter().map(|&arm| self.take_apart_application(variable, arm));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let argument = |index| {
            self.lattice.join_all(parts.iter().flat_map(|it| it.arguments.get(index)).copied())
        };
        Some(Application {
            constructor: Type::union(parts.iter().map(|it| it.constructor)),
            arguments: (0..variable.arity).map(argument).collect(),
        })
    }

    fn take_apart_application(&self, variable: &TypeParam, found: Type) -> Option<Application> {
        let registry = self.env.library().registry();
        if let Kind::Applied(head, arguments) = found.kind() {
            let promised = self.traits_of(head);
            let is_promised = |wanted: &Name| {
                promised.iter().any(|&own| registry.lineage(own).any(|it| it.name == *wanted))
            };
            return (variable.traits.iter().all(is_promised))
                .then(|| Application { constructor: head, arguments: arguments.to_vec() });
        }
        let Some((&first, others)) = variable.traits.split_first() else {
            return unconstrained_application(variable.arity, found.nominal());
        };
        let has_all = |it: &Impl| {
            others.iter().all(|&other| registry.impls(other).any(|same| same.head() == it.head()))
        };
        registry
            .impls(first)
            .filter(|it| has_all(it))
            .find_map(|it| self.match_impl(it, variable.arity, found))
    }

    fn match_impl(&self, implementation: &Impl, arity: usize, found: Type) -> Option<Application> {
        let slots: Vec<Name> = (0..arity).map(|index| Name::new(&format!("_{index}"))).collect();
        let slot_types: Vec<Type> = slots.iter().copied().map(Type::var).collect();
        let template = Type::applied(implementation.constructor, &slot_types);
        let belongs = self.lattice.subtype(found, self.lattice.expand(template.forget_variables()));
        let is_related =
            !belongs.is_no() && !self.lattice.disjoint(found, template.forget_variables());
        if !is_related || found.arms().iter().any(|arm| !self.is_known_to_be(*arm, template)) {
            return None;
        }
        let mut unifier = Unifier::new(self.lattice, template.free_variables());
        unifier.flows_in(template, found);
        let solution = unifier.solution();
        Some(Application {
            constructor: solution.apply(implementation.constructor),
            arguments: slot_types.iter().map(|&slot| solution.apply(slot)).collect(),
        })
    }

    /// A class with unseen ancestors might be anything, which is no reason to pick an impl for it.
    fn is_known_to_be(&self, arm: Type, template: Type) -> bool {
        self.lattice.expand(template.forget_variables()).guess().arms().iter().any(|wanted| {
            match wanted.kind() {
                Kind::Instance(class, _) => {
                    self.lattice.subtype(arm, Type::instance(class, &[])).is_yes()
                }
                _ => true,
            }
        })
    }

    fn record_no_constructor(&mut self, variable: &TypeParam, found: Type, node: NodeId) {
        let may_be_anything = |arm: &Type| {
            self.lattice.view_as(*arm, Name::METHOD) == Ancestry::Unknown
                && !matches!(arm.kind(), Kind::Applied(..))
        };
        if !found.arms().iter().any(may_be_anything) {
            let found = Typed { node, ty: found };
            self.record(FactKind::NoConstructor { variable: variable.clone(), found });
        }
    }

    /// The traits that the enclosing method's signature promises of a constructor variable.
    fn traits_of(&self, head: Type) -> &'a [Name] {
        let Kind::Opaque(name, _) = head.kind() else { return &[] };
        let overloads = self.method.as_ref().map_or(&[][..], |method| method.overloads);
        let mut params = overloads.iter().flat_map(|overload| &overload.type_params);
        params.find(|param| param.name == name).map_or(&[], |param| &param.traits)
    }

    pub(super) fn trait_method(&mut self, arm: Type, message: &Message) -> Option<Target<'a>> {
        let Kind::Applied(head, arguments) = arm.kind() else { return None };
        let registry = self.env.library().registry();
        let (owner, overload) =
            self.traits_of(head).iter().find_map(|&it| registry.trait_method(it, message.name))?;
        let mut overload_set =
            OverloadSet::new(Cow::Borrowed(std::slice::from_ref(overload)), arm, Origin::Project);
        overload_set.bindings = Substitution::zip(owner.arguments.iter().copied(), arguments);
        overload_set.bindings.bind(owner.constructor, head);
        Some(Target::new(arm, self.select(overload_set, message)))
    }
}

/// With no trait to say otherwise, a constructor varies in its first arguments.
fn unconstrained_application(arity: usize, found: Type) -> Option<Application> {
    let (Kind::Instance(_, all) | Kind::App(_, all)) = found.kind() else { return None };
    let mut index = 0;
    let constructor = found.map_children(|own| {
        index += 1;
        if index <= arity { Type::WILDCARD } else { own }
    });
    Some(Application { constructor, arguments: all.get(..arity)?.to_vec() })
}
