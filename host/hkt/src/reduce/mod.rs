//! Evaluating applications and the terms in their bodies.

mod conditional;
mod evaluate;
mod explanation;
mod indexed;
mod memo;
mod pattern;
mod view;

use std::cell::RefCell;
use std::fmt;

use rbkind_hooks::{Oracle, Plugins, Program, Query, Reply};
use rbkind_types::{Hierarchy, Kind, Lattice, Name, Substitution, Type, Verdict};
use rustc_hash::FxHashMap;

use crate::Registry;
use crate::wording::plainly;
use evaluate::Place;
pub use explanation::{Event, Explanation, Step};
pub use memo::Memo;

/// Reduces the types of one call site, on one tank of fuel.
pub struct Reducer<'a> {
    registry: &'a Registry,
    hierarchy: &'a dyn Hierarchy,
    plugins: &'a dyn Plugins,
    memo: Option<&'a Memo>,
    program: Option<&'a dyn Program>,
    /// Subtyping calls back to unfold, through a shared reference.
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    /// Every application entered so far, each for a unit of fuel.
    entered: Vec<Type>,
    /// The applications being evaluated, each with its depth.
    under_way: FxHashMap<Type, usize>,
    /// The depth of the outermost application that the current one has met again.
    outermost_met: Option<usize>,
    steps: u32,
    is_normalising: bool,
    /// The limit that is unwinding the outermost application.
    unwinding: Option<Limit>,
    exhausted: Option<(Name, Limit)>,
    /// The finished steps of each open level, if an explanation is wanted.
    trace: Option<Vec<Vec<Step>>>,
}

/// What a reduction can run out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Fuel(u32),
    Size,
    Steps,
}

impl Limit {
    /// The most nodes in an application or its result.
    pub const MAX_SIZE: u32 = 20_000;
    /// The deepest that an application or its result may nest.
    pub const MAX_DEPTH: u16 = 200;
    /// The most tests, matches and unfoldings at one call site, which cost no fuel.
    pub const MAX_STEPS: u32 = 50_000;
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fuel(fuel) => write!(f, "ran out of fuel ({fuel} units)"),
            Self::Size => {
                write!(f, "grew past {} nodes or {} levels", Self::MAX_SIZE, Self::MAX_DEPTH)
            }
            Self::Steps => write!(f, "took more than {} steps", Self::MAX_STEPS),
        }
    }
}

impl<'a> Reducer<'a> {
    pub fn new(
        registry: &'a Registry,
        hierarchy: &'a dyn Hierarchy,
        plugins: &'a dyn Plugins,
    ) -> Self {
        Self { registry, hierarchy, plugins, memo: None, program: None, state: RefCell::default() }
    }

    /// Shares results with other reducers. A memo must serve one hierarchy only, so whatever owns
    /// the hierarchy should own the memo.
    pub fn memoised(self, memo: &'a Memo) -> Self {
        Self { memo: Some(memo), ..self }
    }

    /// Lets body callbacks ask about classes.
    pub fn within(self, program: &'a dyn Program) -> Self {
        Self { program: Some(program), ..self }
    }

    /// Records each step for [`Reducer::explanation`].
    pub fn explained(mut self) -> Self {
        self.state.get_mut().trace = Some(vec![Vec::new()]);
        self
    }

    /// Evaluates `ty` and normalises it. A recursive type is unfolded at the top and stays folded
    /// below, so reducing the result again changes nothing.
    pub fn reduce(&mut self, ty: Type) -> Type {
        self.reduced(ty)
    }

    fn reduced(&self, ty: Type) -> Type {
        let reduced = self.evaluate(ty, &Substitution::default(), Place::Top);
        self.normalized(reduced)
    }

    /// Tidies the unions in `ty`. That is no part of the user's reduction, so it spends no fuel.
    fn normalized(&self, ty: Type) -> Type {
        self.state.borrow_mut().is_normalising = true;
        let normal = self.lattice().normalize(ty);
        self.state.borrow_mut().is_normalising = false;
        normal
    }

    /// One step of an application, as [`Hierarchy::unfold`] needs it.
    pub fn unfold_application(&self, application: Type) -> Option<Type> {
        let Kind::App(uri, arguments) = application.kind() else { return None };
        let Some(constructor) = self.registry.constructor(uri) else { return Some(Type::UNTYPED) };
        let definition = constructor.definition().filter(|it| it.is_parametric);
        let opened = match definition.and_then(|it| Some((it, it.function()?))) {
            Some((definition, body)) if constructor.is_lazy || !body.has_reducible() => {
                evaluate::without_arm(definition.bindings(arguments).apply(body), application)
            }
            _ if self.state.borrow().is_normalising => return None,
            _ => self.evaluate(application, &Substitution::default(), Place::Top),
        };
        let is_stuck = matches!(opened.kind(), Kind::App(same, _) if same == uri);
        (!is_stuck).then_some(opened)
    }

    /// The URI whose application did not finish, and gave its bound instead.
    pub fn exhausted(&self) -> Option<Name> {
        self.state.borrow().exhausted.map(|(uri, _)| uri)
    }

    /// The message for `hkt.budget-exhausted`, if an application did not finish.
    pub fn exhaustion_message(&self) -> Option<String> {
        let (uri, limit) = self.state.borrow().exhausted?;
        let bound = plainly(self.registry.bound(uri));
        Some(format!("reducing {uri} {limit}, so the result is its bound, {bound}"))
    }

    pub fn fuel_left(&self) -> u32 {
        self.registry.settings().fuel.saturating_sub(self.state.borrow().entered.len() as u32)
    }

    /// The URIs whose definitions were entered, sorted.
    pub fn uris_used(&self) -> Vec<Name> {
        let uri = |it: &Type| if let Kind::App(uri, _) = it.kind() { Some(uri) } else { None };
        let mut uris: Vec<_> = self.state.borrow().entered.iter().filter_map(uri).collect();
        uris.sort_unstable();
        uris.dedup();
        uris
    }

    /// Empty unless this reducer is [`Reducer::explained`].
    pub fn explanation(&self) -> Explanation {
        let state = self.state.borrow();
        let steps = state.trace.as_ref().and_then(|levels| levels.first()).cloned();
        let fuel = self.registry.settings().fuel;
        Explanation { steps: steps.unwrap_or_default(), fuel, fuel_left: self.fuel_left() }
    }

    fn lattice(&self) -> Lattice<'_> {
        Lattice::new(self)
    }

    /// Counts one step. `false` once a limit is reached, when no more work should be done.
    fn may_step(&self) -> bool {
        self.may_take(1)
    }

    fn may_take(&self, steps: u32) -> bool {
        let mut state = self.state.borrow_mut();
        state.steps = state.steps.saturating_add(steps);
        let is_over = state.steps > Limit::MAX_STEPS;
        // Outside any application, there is no bound to unwind to.
        if is_over && !state.under_way.is_empty() {
            state.unwinding.get_or_insert(Limit::Steps);
        }
        !is_over && state.unwinding.is_none()
    }

    /// Runs `work`, and records it as one step with the steps that it takes as children.
    fn traced(&self, work: impl FnOnce() -> Type, event: impl FnOnce() -> Event) -> Type {
        if let Some(levels) = &mut self.state.borrow_mut().trace {
            levels.push(Vec::new());
        }
        let result = work();
        let children = self.state.borrow_mut().trace.as_mut().and_then(Vec::pop);
        if let Some(children) = children {
            let event = event();
            let mut state = self.state.borrow_mut();
            let is_cut_short = state.unwinding.is_some();
            // A chain of failed tests reads better as a list than as a staircase.
            let has_failed = matches!(event, Event::Test { verdict: Verdict::No, .. });
            let (children, siblings) =
                if has_failed { (Vec::new(), children) } else { (children, Vec::new()) };
            let step = Step { event, result: (!is_cut_short).then_some(result), children };
            if let Some(level) = state.trace.as_mut().and_then(|levels| levels.last_mut()) {
                level.push(step);
                level.extend(siblings);
            }
        }
        result
    }
}

impl Oracle for Reducer<'_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        ReducerOracle(self).subtype(sub, sup)
    }

    fn reduce(&mut self, ty: Type) -> Type {
        ReducerOracle(self).reduce(ty)
    }
}

/// The oracle of a callback that runs in the middle of a reduction.
struct ReducerOracle<'r, 'a>(&'r Reducer<'a>);

impl Oracle for ReducerOracle<'_, '_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        self.0.lattice().subtype(sub, sup)
    }

    fn reduce(&mut self, ty: Type) -> Type {
        let reduced = self.0.reduced(ty);
        let has_alias =
            reduced.guess().arms().iter().any(|arm| matches!(arm.kind(), Kind::Alias(..)));
        if has_alias { self.0.lattice().expand(reduced) } else { reduced }
    }

    fn ask(&mut self, query: Query) -> Reply {
        self.0.program.map_or(Reply::Unknown, |program| program.answer(query))
    }
}
