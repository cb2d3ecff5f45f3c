//! Types through calls of methods that have no signature.
//!
//! There are three layers, and each asks only those before it, so that none adds to the cycles of
//! another:
//!
//! 1. A summary, for any call or for one [`invocation`]. It never depends on a method's callers.
//! 2. A [`survey`] of the calls in a body, from which its callees' parameters have their
//!    [`callers`]' types, or else [`guesses`]. So have the locals of [`templates`].
//! 3. The [`failures`] that one invocation must meet.
//!
//! Every limit is on depth, size or the number of call sites, never on what came first. So no
//! answer depends on the order of the work.

mod arguments;
mod callers;
mod construction;
mod conversions;
mod defaults;
mod failures;
mod guesses;
mod interner;
mod invocation;
mod likely_callers;
mod profile;
mod sites;
mod survey;
mod templates;
mod yields;

use std::sync::{Arc, OnceLock};

pub(crate) use arguments::Passed;
pub(crate) use construction::Construction;
pub use guesses::ParameterType;
pub(crate) use interner::Id;
pub(crate) use invocation::Invocation;
use rbkind_classes::{Body, Environment};
use rbkind_syntax::NodeId;
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use self::interner::Interner;
use self::likely_callers::Mentions;
use self::profile::{Profile, Profiles};
use self::sites::CallSites;
use self::survey::{Survey, SurveyKey};
use self::yields::Yields;
use crate::analysis::Task;
use crate::facts::Fact;
use crate::memo::{Memo, Search};
use crate::value::Value;
use crate::walk::Purpose;

/// How many calls back an inspection looks for a guess.
const GUESS_DEPTH: u8 = 2;

/// What the threads of one analysis share.
pub(crate) struct Tables {
    /// By file.
    profiles: Box<[Profiles]>,
    invocations: Interner<Invocation>,
    constructions: Interner<Construction>,
    sites: OnceLock<CallSites>,
    mentions: OnceLock<Mentions>,
    surveys: Memo<SurveyKey, Arc<Survey>>,
    failures: Memo<Id<Invocation>, Arc<[Fact]>>,
}

impl Tables {
    pub(crate) fn new(env: &Environment) -> Self {
        Self {
            profiles: (0..env.file_count()).map(|_| Profiles::new()).collect(),
            invocations: Interner::default(),
            constructions: Interner::default(),
            sites: OnceLock::new(),
            mentions: OnceLock::new(),
            surveys: Memo::default(),
            failures: Memo::default(),
        }
    }

    pub(crate) fn sites(&self, env: &Environment) -> &CallSites {
        self.sites.get_or_init(|| CallSites::gather(env))
    }
}

impl Task<'_> {
    fn profile(&self, body: Body) -> Profile {
        Profile::get(&self.analysis.passing.profiles[body.file.index()], self.analysis.env, body)
    }
}

/// One thread's searches through the [`Tables`].
pub(crate) struct Searches<'a> {
    surveys: Search<'a, SurveyKey, Arc<Survey>>,
    failures: Search<'a, Id<Invocation>, Arc<[Fact]>>,
}

impl<'a> Searches<'a> {
    pub(crate) fn new(tables: &'a Tables) -> Self {
        Self { surveys: Search::new(&tables.surveys), failures: Search::new(&tables.failures) }
    }
}

/// What one walk knows of the call that it is in, and has gathered for its callers and callees.
#[derive(Default)]
pub(crate) struct PassingState {
    /// The one call that the body is walked for.
    invocation: Option<Arc<Invocation>>,
    /// How many invocations enclose this walk.
    depth: u8,
    /// How many invocations it has asked about.
    requests: u8,
    /// How many calls back a guess may be sought. With 0, there are no guesses.
    pub guess_depth: u8,
    /// Whether the one call passes a guess.
    is_passed_a_guess: bool,
    yields: Yields,
    /// What the `super` calls of an `initialize` are given; `None` where that is not known.
    super_calls: Vec<Option<Id<Invocation>>>,
    survey: Survey,
    /// Set in a search for the failures of one invocation.
    last_certain_call: Option<NodeId>,
    /// Whether this is a template that has its locals from the calls that render it.
    is_rendered: bool,
    /// What those calls give each name that it has read.
    given_locals: FxHashMap<Name, Option<Value>>,
}

impl PassingState {
    pub(crate) fn for_purpose(purpose: Purpose) -> Self {
        Self {
            guess_depth: if purpose == Purpose::Inspect { GUESS_DEPTH } else { 0 },
            ..Self::default()
        }
    }

    /// Whether the walk has a use for guesses, which no check waits for.
    pub(crate) fn wants_guesses(&self) -> bool {
        self.guess_depth > 0 || self.is_passed_a_guess
    }
}

/// The number of nodes in a method.
fn size_of(env: &Environment, body: Body) -> usize {
    let tree = &env.file(body.file).tree;
    let first = tree.nodes_in(body.def).next();
    first.map_or(0, |(first, _)| tree.def_node(body.def).index() - first.index())
}
