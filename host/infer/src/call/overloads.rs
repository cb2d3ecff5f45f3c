//! Choosing among a method's overloads.

use std::borrow::Cow;

use rbkind_signatures::{MethodSignature, Origin, Overload, TypeParam};
use rbkind_types::{Kind, Name, Substitution, Type, Unifier, Verdict};
use smallvec::SmallVec;

use super::arguments::{Alignment, Argument};
use super::constructor_variables::Constructors;
use super::{ArityProblem, Message, Plan, Refusal, is_trusted};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// A method's overloads, as one receiver has them.
#[derive(Clone)]
pub(crate) struct OverloadSet<'a> {
    pub overloads: Cow<'a, [Overload]>,
    pub signature: Option<&'a MethodSignature>,
    pub origin: Origin,
    /// What `self` means.
    pub receiver: Type,
    /// What the owner's type parameters stand for.
    pub bindings: Substitution,
    /// For `new`, the class's type parameters, which the arguments decide.
    pub class_variables: Vec<Name>,
}

/// The overloads that may take a call.
pub(crate) struct Selection<'a> {
    pub overload_set: OverloadSet<'a>,
    pub fits: SmallVec<[Fit<'a>; 1]>,
}

pub(crate) struct Fit<'a> {
    pub overload: usize,
    pub alignment: Alignment,
    pub unifier: Unifier<'a>,
    pub constructors: Constructors,
    /// Whether the block's result says more than any signature vouches for.
    pub has_undeclared_block_detail: bool,
}

impl<'a> OverloadSet<'a> {
    pub(super) fn new(overloads: Cow<'a, [Overload]>, receiver: Type, origin: Origin) -> Self {
        let bindings = Substitution::default();
        Self { overloads, signature: None, origin, receiver, bindings, class_variables: Vec::new() }
    }

    pub(super) fn of_signature(
        signature: &'a MethodSignature,
        receiver: Type,
        bindings: Substitution,
    ) -> Self {
        let overload_set =
            Self::new(Cow::Borrowed(&signature.overloads), receiver, signature.origin);
        Self { signature: Some(signature), bindings, ..overload_set }
    }

    pub(super) fn solving_also(self, class_variables: Vec<Name>) -> Self {
        Self { class_variables, ..self }
    }

    /// `ty` on this receiver. The overload's own variables stay.
    pub(super) fn instantiate(&self, ty: Type) -> Type {
        let ty = self.bindings.apply(ty);
        // What a method does to a literal gives no more than its class.
        let is_plain =
            matches!(self.receiver.kind(), Kind::Instance(..) | Kind::Nil | Kind::Bool(_));
        ty.on_receiver(if is_plain || !ty.has_contextual() {
            self.receiver
        } else {
            self.receiver.nominal()
        })
    }
}

impl Fit<'_> {
    /// `ty` with all that is known of the overload's variables so far.
    pub(super) fn solve(&self, overload_set: &OverloadSet<'_>, ty: Type) -> Type {
        let ty = overload_set.instantiate(ty);
        if !ty.has_variable() {
            return ty;
        }
        let mut solution = self.unifier.solution();
        self.constructors.bind_in(&mut solution);
        solution.apply(ty).forget_variables()
    }
}

/// How an overload takes to the presence or absence of a block.
fn suits_block(overload: &Overload, has_block: Verdict) -> Verdict {
    match overload.callable.block {
        Some(block) if block.required => has_block,
        Some(_) => Verdict::Yes,
        None => !has_block,
    }
}

impl<'a> Walker<'a> {
    /// Takes the overloads that may accept the call, up to the first that surely does.
    pub(super) fn select(&mut self, overload_set: OverloadSet<'a>, message: &Message) -> Plan<'a> {
        let has_block = message.block.presence();
        let mut fits = SmallVec::<[Fit<'a>; 1]>::new();
        let mut regardless_of_block = None;
        let mut refusal: Option<Refusal> = None;
        for (index, overload) in overload_set.overloads.iter().enumerate() {
            let verdict =
                message.arguments.align(&overload.callable.params).map_err(Refusal::Arity);
            let verdict = verdict
                .and_then(|it| Ok((self.accepts(&overload_set, overload, &it, message)?, it)));
            match (verdict, suits_block(overload, has_block)) {
                (Err(found), _) => refusal = Some(more_telling(refusal, found)),
                (Ok((_, alignment)), Verdict::No) => {
                    regardless_of_block.get_or_insert((index, alignment));
                }
                (Ok((verdict, alignment)), suits) => {
                    let is_sure =
                        verdict.is_yes() && suits.is_yes() && !message.arguments.has_splat;
                    let (index, alignment) = match is_sure {
                        true => self.most_specific(&overload_set, (index, alignment), message),
                        false => (index, alignment),
                    };
                    fits.push(self.fit(&overload_set, index, alignment, message));
                    if is_sure {
                        break;
                    }
                }
            }
        }
        // Ruby lets a method ignore a block, so a project's plain overload still takes the call.
        let ignores_block =
            fits.is_empty() && has_block.is_yes() && is_trusted(overload_set.origin);
        if let Some((index, alignment)) = regardless_of_block.take_if(|_| ignores_block) {
            fits.push(self.fit(&overload_set, index, alignment, message));
        }
        if !fits.is_empty() {
            return Plan::Signature(Box::new(Selection { overload_set, fits }));
        }
        match refusal.filter(|_| regardless_of_block.is_none()) {
            Some(refusal) => {
                let errata = overload_set.signature.map_or(&[][..], |it| &it.errata);
                if errata.is_empty() {
                    return Plan::Refused(refusal);
                }
                let retry = OverloadSet {
                    overloads: Cow::Borrowed(errata),
                    signature: None,
                    ..overload_set
                };
                match self.select(retry, message) {
                    Plan::Refused(_) => Plan::Refused(refusal),
                    plan => plan,
                }
            }
            None => Plan::Unknown,
        }
    }

    /// `best`, or a later overload of the project's that surely accepts the call too, and asks more.
    fn most_specific(
        &self,
        overload_set: &OverloadSet<'_>,
        mut best: (usize, Alignment),
        message: &Message,
    ) -> (usize, Alignment) {
        let overloads = &overload_set.overloads;
        let later = overloads.iter().enumerate().skip(best.0 + 1);
        for (index, overload) in later.take_while(|_| overload_set.origin == Origin::Project) {
            if suits_block(overload, message.block.presence()).is_yes()
                && let Ok(alignment) = message.arguments.align(&overload.callable.params)
                && let Ok(Verdict::Yes) = self.accepts(overload_set, overload, &alignment, message)
                && self.is_more_specific(
                    overload_set,
                    (overload, &alignment),
                    (&overloads[best.0], &best.1),
                )
            {
                best = (index, alignment);
            }
        }
        best
    }

    fn accepts(
        &self,
        overload_set: &OverloadSet<'_>,
        overload: &Overload,
        alignment: &Alignment,
        message: &Message,
    ) -> Result<Verdict, Refusal> {
        let mut verdict = Verdict::Yes;
        for &(param, slot) in alignment {
            let Some(argument) = message.arguments.get(slot) else { continue };
            let actual = argument.value.ty;
            let expected = self.widest(overload_set, overload, overload_set.instantiate(param));
            if expected.guess() == Type::TOP {
                continue;
            }
            let fits = self.lattice.subtype(actual, expected);
            if fits.is_no() && self.is_refused(overload_set, overload, param, argument, message) {
                return Err(Refusal::Mismatch { argument: argument.node, actual, expected });
            }
            verdict = verdict.min(fits.max(Verdict::Maybe));
        }
        self.conflict(overload_set, overload, alignment, message).map_or(Ok(verdict), Err)
    }

    /// `ty` with each of the overload's variables as its bound.
    pub(super) fn widest(
        &self,
        overload_set: &OverloadSet<'_>,
        overload: &Overload,
        ty: Type,
    ) -> Type {
        let ty = if ty.has_variable() {
            let widest = |param: &TypeParam| match param.bound {
                Some(bound) => overload_set.instantiate(bound).forget_variables(),
                None if param.arity > 0 => Type::UNTYPED,
                None => Type::TOP,
            };
            let mut bounds: Substitution =
                overload.type_params.iter().map(|it| (it.name, widest(it))).collect();
            let made =
                overload_set.receiver.class().filter(|_| !overload_set.class_variables.is_empty());
            for param in made
                .and_then(|it| self.env.library().class(it))
                .iter()
                .flat_map(|it| &it.type_params)
            {
                param
                    .bound
                    .into_iter()
                    .for_each(|it| bounds.bind(param.name, it.forget_variables()));
            }
            bounds.apply(ty).forget_variables()
        } else {
            ty
        };
        if ty.has_reducible() { self.env.reducer().reduce(ty) } else { ty }
    }

    fn is_refused(
        &self,
        overload_set: &OverloadSet<'_>,
        overload: &Overload,
        param: Type,
        argument: &Argument,
        message: &Message,
    ) -> bool {
        // Ruby's own collections take anything, whatever they happen to hold so far.
        let param = if is_trusted(overload_set.origin) {
            let widened = |(name, ty): (Name, Type)| (name, as_first_of_many(ty));
            match message.receiver.has(Evidence::INFERRED_ARGUMENTS) {
                true => overload_set.instantiate(
                    Substitution::from_iter(overload_set.bindings.iter().map(widened)).apply(param),
                ),
                false => overload_set.instantiate(param),
            }
        } else {
            let unconstrained =
                Substitution::zip(overload_set.bindings.iter().map(|(name, _)| name), &[]);
            unconstrained.apply(param).on_receiver(overload_set.receiver.widen())
        };
        let wants_function =
            param.arms().iter().any(|it| matches!(it.kind(), Kind::Proc(_) | Kind::Forall(..)));
        if wants_function && argument.value.ty.class() == Some(Name::METHOD) {
            return false;
        }
        let (actual, expected) = (argument.value.ty, self.widest(overload_set, overload, param));
        !argument.value.is_unproved_nil()
            && (self.lattice.disjoint(actual, expected)
                || overload_set.origin == Origin::Project
                    && (self.has_wrong_payload(actual, expected)
                        || self.breaks_variance(argument.value, param.forget_variables())))
    }

    fn fit(
        &mut self,
        overload_set: &OverloadSet<'a>,
        index: usize,
        alignment: Alignment,
        message: &Message,
    ) -> Fit<'a> {
        let overload = &overload_set.overloads[index];
        let own = overload.type_params.iter().filter(|it| it.arity == 0).map(|it| it.name);
        let unifier =
            Unifier::new(self.lattice, own.chain(overload_set.class_variables.iter().copied()));
        let constructors = Constructors::of(overload);
        let mut fit = Fit {
            overload: index,
            alignment,
            unifier,
            constructors,
            has_undeclared_block_detail: false,
        };
        if overload.type_params.is_empty() && overload_set.class_variables.is_empty() {
            return fit;
        }
        for (param, slot) in fit.alignment.clone() {
            let Some(argument) = message.arguments.get(slot).filter(|it| !it.is_pending) else {
                continue;
            };
            // A function is passed later, once the other arguments have said what it is given.
            if argument.node.is_some() && self.wanted_function(param).is_some() {
                continue;
            }
            // A block can change an argument that it is handed, as `each_with_object` shows.
            let is_handed_on = message.may_have_block() && !is_trusted(overload_set.origin);
            let value = if is_handed_on { argument.value.loosened() } else { argument.value };
            self.pass(overload_set, &mut fit, param, value.ty, argument.node);
        }
        if message.arguments.has_splat || message.arguments.has_hidden_keywords {
            for param in overload.callable.params.types() {
                let is_placed = fit.alignment.iter().any(|&(it, _)| it == param);
                if !is_placed || overload.callable.params.rest == Some(param) {
                    fit.unifier.flows_in(overload_set.instantiate(param), Type::UNTYPED);
                }
            }
        }
        fit
    }
}

/// The type argument of an object that starts out with a `ty`, and will come to hold more.
pub(super) fn as_first_of_many(ty: Type) -> Type {
    if ty.is_bot() || ty == Type::NIL { Type::UNTYPED } else { Value::of(ty).loosened().ty.widen() }
}

/// A wrong type says more than a wrong count, since that overload came closer.
fn more_telling(earlier: Option<Refusal>, later: Refusal) -> Refusal {
    /// No message shows more, and each merge sorts them all.
    const MAX_EXPECTED_ARMS: usize = 128;
    match (earlier, later) {
        (
            Some(Refusal::Arity(ArityProblem::Count { given, min, max })),
            Refusal::Arity(ArityProblem::Count { min: other_min, max: other_max, .. }),
        ) => {
            let max = max.zip(other_max).map(|(a, b)| a.max(b));
            Refusal::Arity(ArityProblem::Count { given, min: min.min(other_min), max })
        }
        (
            Some(Refusal::Mismatch { argument, actual, expected }),
            Refusal::Mismatch { argument: same, expected: other, .. },
        ) if argument == same && expected.arms().len() < MAX_EXPECTED_ARMS => {
            Refusal::Mismatch { argument, actual, expected: expected.or(other) }
        }
        (None | Some(Refusal::Arity(ArityProblem::Count { .. })), later)
        | (Some(Refusal::Arity(_)), later @ Refusal::Mismatch { .. }) => later,
        (Some(earlier), _) => earlier,
    }
}
