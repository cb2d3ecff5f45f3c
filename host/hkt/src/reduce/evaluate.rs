//! The walk over a type, and entering definitions.

use rbkind_types::{Kind, Name, Substitution, Term, Type};

use super::{Event, Limit, Reducer, ReducerOracle};
use crate::registry::nests;
use crate::{Body, Definition, with_stack};

/// Handling a large argument takes as long as many tests.
const NODES_A_STEP: u32 = 32;

/// Normalising an argument only helps to meet it again, and a growing one would pay at each step.
const MAX_NORMALISED_ARGUMENT: u32 = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The whole type, or an arm of it.
    Top,
    /// Inside a constructor, where a recursive type stays folded.
    Nested,
    /// Nested in the body of a recursive type, where every name for a type stays folded: a
    /// schema has more of them than there is fuel.
    NestedInData,
    /// The top of the body of a recursive type.
    TopOfData,
}

impl Place {
    fn inner(self) -> Self {
        match self {
            Self::Top | Self::Nested => Self::Nested,
            Self::TopOfData | Self::NestedInData => Self::NestedInData,
        }
    }

    fn is_top(self) -> bool {
        matches!(self, Self::Top | Self::TopOfData)
    }
}

/// A bare self-reference in a union adds nothing.
pub(super) fn without_arm(ty: Type, unwanted: Type) -> Type {
    let rest = ty.guess().filter_arms(|arm| arm != unwanted);
    if ty.is_dynamic() { Type::dynamic(rest) } else { rest }
}

/// Whether a union has so many applications that its recursive ones stay folded even at the top.
/// A schema's union of all its types would take more fuel, and more room, than there is.
fn is_wide(union: Type) -> bool {
    const MAX_OPENED_ARMS: usize = 16;
    union.arms().iter().filter(|arm| matches!(arm.kind(), Kind::App(..))).count() > MAX_OPENED_ARMS
}

fn is_oversized(ty: Type) -> bool {
    ty.size() > Limit::MAX_SIZE || ty.depth() > Limit::MAX_DEPTH
}

impl Reducer<'_> {
    /// `bindings` hold types that are reduced already.
    pub(super) fn evaluate(&self, ty: Type, bindings: &Substitution, place: Place) -> Type {
        let may_open = place.is_top() && ty.has_variable();
        if !ty.has_reducible() && !may_open {
            return bindings.apply(ty);
        }
        let nothing = Substitution::default();
        match ty.kind() {
            Kind::Var(name) => bindings.get(name).map_or(ty, |value| self.opened(value)),
            Kind::Union(_) | Kind::Dynamic(_) => {
                let place = if is_wide(ty) { place.inner() } else { place };
                ty.map_children(|part| self.evaluate(part, bindings, place))
            }
            Kind::App(uri, arguments) => {
                let argument = |&it: &Type| self.evaluate(it, bindings, Place::Nested);
                let arguments: Vec<_> = arguments.iter().map(argument).collect();
                self.apply(uri, &arguments, place)
            }
            Kind::Applied(head, arguments) if bindings.apply(head) != head => {
                let argument = |&it: &Type| self.evaluate(it, bindings, Place::Nested);
                let arguments: Vec<_> = arguments.iter().map(argument).collect();
                self.evaluate(Type::applied(bindings.apply(head), &arguments), &nothing, place)
            }
            // Substitution knows how to avoid capture.
            Kind::Forall(..) => (bindings.apply(ty))
                .map_children(|part| self.evaluate(part, &nothing, place.inner())),
            Kind::Term(Term::Conditional(conditional)) => {
                self.conditional(conditional, bindings, place)
            }
            Kind::Term(Term::Indexed(container, key)) => {
                let [container, key] =
                    [container, key].map(|part| self.evaluate(part, bindings, Place::Top));
                let value = self.indexed(container, key);
                if place.is_top() { self.opened(value) } else { value }
            }
            Kind::Tuple(items) => self.tuple(items, bindings, place.inner()),
            Kind::Difference(base, removed) => {
                let [base, removed] = [base, removed].map(|it| self.evaluate(it, bindings, place));
                base.map_arms(|arm| self.without(arm, removed))
            }
            _ => ty.map_children(|part| self.evaluate(part, bindings, place.inner())),
        }
    }

    fn without(&self, arm: Type, removed: Type) -> Type {
        if self.lattice().subtype(arm, removed).is_yes() {
            Type::BOT
        } else if self.lattice().disjoint(arm, removed) {
            arm
        } else {
            Type::difference(arm, removed)
        }
    }

    /// A reduced type that has come to the top, where its folded arms open.
    pub(super) fn opened(&self, reduced: Type) -> Type {
        match reduced.kind() {
            _ if !reduced.has_reducible() || is_wide(reduced) => reduced,
            Kind::App(uri, arguments) => self.apply(uri, arguments, Place::Top),
            Kind::Union(_) | Kind::Dynamic(_) => reduced.map_children(|arm| self.opened(arm)),
            _ => reduced,
        }
    }

    /// `[A, *R]` splices a tuple in. With anything else for `R`, the length is not known.
    fn tuple(&self, written: &[Type], bindings: &Substitution, place: Place) -> Type {
        let (mut items, mut is_exact) = (Vec::new(), true);
        for &item in written {
            let Kind::Term(Term::Rest(rest)) = item.kind() else {
                items.push(self.evaluate(item, bindings, place));
                continue;
            };
            let rest = self.evaluate(rest, bindings, Place::Top);
            if let Kind::Tuple(spliced) = rest.kind() {
                items.extend_from_slice(spliced);
            } else {
                items.push(self.lattice().expand(rest).map_arms(|arm| self.element(arm)));
                is_exact = false;
            }
        }
        if is_exact { Type::tuple(&items) } else { Type::array(Type::union(items)) }
    }

    fn apply(&self, uri: Name, arguments: &[Type], place: Place) -> Type {
        let nodes: u32 = arguments.iter().map(|argument| argument.size()).sum();
        if !self.may_take(1 + nodes / NODES_A_STEP) {
            return Type::UNTYPED;
        }
        let is_untidy = |it: Type| it.has_union() && it.size() <= MAX_NORMALISED_ARGUMENT;
        let normal = |&it: &Type| if is_untidy(it) { self.normalized(it) } else { it };
        let arguments: Vec<_> = arguments.iter().map(normal).collect();
        let application = Type::app(uri, &arguments);
        let note =
            |result: Type, event: fn(Type) -> Event| self.traced(|| result, || event(application));
        let constructor = self.registry.constructor(uri);
        let arity = constructor.and_then(|it| it.registration()).map(|it| it.arity);
        let Some(constructor) = constructor.filter(|_| arity == Some(arguments.len())) else {
            return note(Type::UNTYPED, Event::Unknown);
        };
        let Some(definition) = constructor.definition() else {
            return note(application, Event::Undefined);
        };
        let is_name = place == Place::NestedInData && arguments.is_empty();
        if (constructor.is_lazy && !place.is_top()) || is_name {
            return note(application, Event::Folded);
        }
        let awaits_arguments = arguments.contains(&Type::WILDCARD)
            || (!definition.is_parametric && !application.free_variables().is_empty());
        if awaits_arguments || self.is_reentered(application) {
            return note(application, Event::Folded);
        }
        let body_place = if constructor.is_lazy { Place::TopOfData } else { Place::Top };
        let body = || self.body(uri, definition, &arguments, body_place);
        let result = self.entered(uri, application, body);
        if !place.is_top() && nests(result, application) { application } else { result }
    }

    fn is_reentered(&self, application: Type) -> bool {
        let mut state = self.state.borrow_mut();
        let Some(&depth) = state.under_way.get(&application) else { return false };
        state.outermost_met = Some(state.outermost_met.map_or(depth, |met| met.min(depth)));
        true
    }

    /// Runs `body` for a unit of fuel. A limit unwinds to the outermost application, whose bound
    /// is the result: carrying on with an inner bound would let tests pick wrong branches.
    fn entered(&self, uri: Name, application: Type, body: impl FnOnce() -> Type) -> Type {
        let fuel_left = self.fuel_left().saturating_sub(1);
        let is_outermost = self.state.borrow().under_way.is_empty();
        let work = || {
            let result = self.recall(application).unwrap_or_else(|| self.run(application, body));
            let mut state = self.state.borrow_mut();
            let Some(limit) = state.unwinding.take_if(|_| is_outermost) else { return result };
            state.exhausted.get_or_insert((uri, limit));
            drop(state);
            self.traced(|| self.registry.bound(uri), || Event::Exhausted(limit))
        };
        self.traced(work, || Event::Application { application, fuel_left })
    }

    fn run(&self, application: Type, body: impl FnOnce() -> Type) -> Type {
        let has_fuel = self.fuel_left() > 0;
        let mut state = self.state.borrow_mut();
        if !has_fuel {
            state.unwinding.get_or_insert(Limit::Fuel(self.registry.settings().fuel));
        } else if is_oversized(application) || application.is_dynamic() {
            state.unwinding.get_or_insert(Limit::Size);
        }
        if state.unwinding.is_some() {
            return Type::UNTYPED;
        }
        let (depth, start) = (state.under_way.len(), state.mark());
        let met_before = state.outermost_met.take();
        state.under_way.insert(application, depth);
        state.entered.push(application);

        drop(state);

        let result = without_arm(with_stack(body), application);

        let mut state = self.state.borrow_mut();
        state.under_way.remove(&application);
        if is_oversized(result) {
            state.unwinding.get_or_insert(Limit::Size);
        }
        let met_outside = state.outermost_met.filter(|&met| met < depth);
        if met_outside.is_none() && state.unwinding.is_none() {
            self.remember(application, result, start, &state);
        }
        state.outermost_met = met_before.into_iter().chain(met_outside).min();
        result
    }

    fn body(&self, uri: Name, definition: &Definition, arguments: &[Type], place: Place) -> Type {
        match definition.body {
            Body::Function(body) => self.evaluate(body, &definition.bindings(arguments), place),
            Body::Callback(plugin) => {
                let arguments: Vec<_> = arguments.iter().map(|&it| self.opened(it)).collect();
                match self.plugins.body(plugin, uri, &arguments, &mut ReducerOracle(self)) {
                    Some(result) => {
                        self.evaluate(result, &Substitution::default(), Place::TopOfData)
                    }
                    None => self.traced(|| self.registry.bound(uri), || Event::Failed(plugin)),
                }
            }
        }
    }
}
