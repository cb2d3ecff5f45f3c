//! Best guesses, from those callers that are in sight. They prove nothing, so a check never waits
//! for one: only an inspection does, and a rule that already has a doubt.

use std::sync::Arc;

use rbkind_classes::{Body, FileIndex, Method, Source, Writer};
use rbkind_syntax::{NodeId, ParamKind};
use rbkind_types::{Kind, Name, Side, Type};

use super::GUESS_DEPTH;
use super::arguments::{Passed, guess_of, without_untyped};
use super::construction::RecordInitializer;
use super::likely_callers::MAX_SOURCES;
use super::sites::CallSite;
use super::survey::{SeenCall, Survey};
use crate::analysis::Task;
use crate::call::dispatch_class;
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Walker};

/// What is known of one parameter of a method without a signature.
#[derive(Clone, Copy, Debug)]
pub struct ParameterType {
    /// Unverified if it is a guess. It covers the default too.
    pub ty: Type,
    /// Whether it may be `nil` though `ty` leaves that out, as an element of an Array may.
    pub hides_nil: bool,
    /// Whether no call is in sight, or one passes a value of which nothing is known.
    pub is_partial: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Guess {
    ty: Type,
    is_partial: bool,
}

impl Guess {
    pub(super) fn passed(self) -> Passed {
        Passed { value: guess_of(self.ty), may_be_omitted: true }
    }
}

impl<'a> Task<'a> {
    pub(super) fn guessed_parameters(&'a self, body: Body, guess_depth: u8) -> Vec<Guess> {
        let env = self.analysis.env;
        let def = env.def(body);
        let (sites, has_more) = self.likely_callers(body);
        let is_partial = has_more || sites.is_empty();
        let mut guesses = vec![Guess { ty: Type::BOT, is_partial }; def.params.len()];
        let is_only_one = || env.vocabulary().usage(def.name).sole_definition() == Some(body);
        for (site, survey) in self.surveys(sites, guess_depth) {
            let calls = survey.calls.get(&site.node).into_iter().flatten();
            for call in calls {
                let receiver = call.receiver.guess();
                let is_unsure = receiver == Type::TOP;
                let reaches = is_unsure && is_only_one()
                    || receiver.arms().iter().any(|&arm| self.may_run(arm, body));
                for (guess, passed) in guesses.iter_mut().zip(self.bind_seen(body, call)) {
                    let ty = without_untyped(passed.value.ty.guess()).widen();
                    guess.is_partial |=
                        if reaches { ty.is_bot() && !passed.may_be_omitted } else { is_unsure };
                    if reaches {
                        guess.ty =
                            Value::of(guess.ty).join(Value::of(ty), env.lattice()).ty.guess();
                    }
                }
            }
        }
        guesses
    }

    fn surveys(
        &'a self,
        sites: Vec<CallSite>,
        guess_depth: u8,
    ) -> impl Iterator<Item = (CallSite, Arc<Survey>)> {
        sites.into_iter().filter_map(move |it| Some((it, self.survey_at(it, Some(guess_depth))?)))
    }

    /// Whether a call of its name on `arm`, or of `new` for an `initialize`, may run `body`.
    fn may_run(&self, arm: Type, body: Body) -> bool {
        let env = self.analysis.env;
        let name = env.def(body).name;
        let Some((class, side)) = dispatch_class(arm) else { return false };
        let side = if name == Name::INITIALIZE { Side::Instance } else { side };
        let is_it = |method: Method<'_>| method.source == Source::Def(body);
        self.method(class, side, name).found().is_some_and(is_it)
            || !self.is_abstract(class, side) && env.overriders(class, side, name).any(is_it)
    }

    /// The best guess at the receiver of the call at `node`.
    pub fn guessed_receiver(&'a self, file: FileIndex, node: NodeId) -> Option<Type> {
        let survey = self.survey_at(CallSite { file, node }, Some(GUESS_DEPTH))?;
        let guess = survey.calls.get(&node)?.last()?.receiver.guess();
        (guess != Type::TOP).then_some(guess)
    }

    /// What `body` returns, with what its callers pass filling in what it leaves untyped.
    pub fn likely_result(&'a self, body: Body) -> Type {
        let for_any_call = self.result_of(body).ty;
        if !for_any_call.has_dynamic() {
            return for_any_call;
        }
        let likely = Walker::new(self, body.file, Purpose::Inspect).walk_method(body, None).ty;
        let is_worse = likely == Type::UNTYPED || likely.is_bot();
        if is_worse { for_any_call } else { likely }
    }

    /// One for each parameter of `body`, as its callers tell. It takes no account of a signature.
    pub fn parameter_types(&'a self, body: Body) -> Vec<ParameterType> {
        let params = &self.analysis.env.def(body).params;
        let mut walker = Walker::new(self, body.file, Purpose::Survey);
        walker.enter_method(body);
        walker.passing.guess_depth = 1;
        let passed = self.parameters(body, GUESS_DEPTH).unwrap_or_default();
        let guesses = self.guessed_parameters(body, GUESS_DEPTH - 1);
        let types = params.iter().zip(passed).zip(guesses).map(|((param, passed), guess)| {
            let value = match param.kind {
                ParamKind::Block => Value::UNTYPED,
                _ => walker.passed_or_default(param, passed),
            };
            let is_partial = value.ty.is_dynamic() && guess.is_partial;
            ParameterType { ty: value.ty, hides_nil: value.has(Evidence::HIDDEN_NIL), is_partial }
        });
        types.collect()
    }
}

impl Walker<'_> {
    /// The join of what is known of the values that the class writes to `name`.
    pub(super) fn guessed_variable(&self, owner: Type, name: Name) -> Option<Value> {
        let depth = self.passing.guess_depth.checked_sub(1)?;
        let (class, side) = dispatch_class(owner).filter(|&(class, _)| class != Name::OBJECT)?;
        let mut guess = Type::BOT;
        for &writer in self.task.variable(class, side, name).writers.iter().take(MAX_SOURCES) {
            let Writer::Method(body) = writer else { continue };
            let Some(survey) = self.task.survey_of(body, depth) else { continue };
            let written = survey.writes.iter().filter(|(variable, _)| *variable == name);
            guess = self.join_guesses(guess, written.map(|&(_, ty)| ty));
        }
        Some(guess_of(guess))
    }

    /// The join of what the constructions in sight give one member of a Struct or a Data.
    pub(super) fn guessed_member(
        &self,
        class: Name,
        initializer: Method<'_>,
        member: Name,
    ) -> Option<Value> {
        let depth = self.passing.guess_depth.checked_sub(1)?;
        let record = RecordInitializer::of(initializer)?;
        let mut sites = self.task.constructions(class, self.file);
        sites.truncate(MAX_SOURCES);
        let mut guess = Type::BOT;
        for (site, survey) in self.task.surveys(sites, depth) {
            let makes_it = |call: &&SeenCall| call.receiver.kind() == Kind::Singleton(class);
            let calls = survey.calls.get(&site.node).into_iter().flatten().filter(makes_it);
            let given =
                calls.filter_map(|it| record.members(&it.arguments).find(|it| it.0 == member)?.1);
            guess = self.join_guesses(guess, given.map(|it| it.ty));
        }
        Some(guess_of(guess))
    }

    fn join_guesses(&self, first: Type, others: impl Iterator<Item = Type>) -> Type {
        others.fold(first, |all, ty| {
            let held = Value::of(without_untyped(ty.guess())).loosened().ty.widen();
            self.join(Value::of(all), Value::of(held)).ty.guess()
        })
    }
}
