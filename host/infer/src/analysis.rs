//! The crate's entry point.

use std::sync::{Arc, OnceLock};

use rbkind_classes::{Body, Environment, FileIndex, Lookup};
use rbkind_diagnostics::{FileId, LineIndex, Location};
use rbkind_hooks::{ARGUMENT, STATEMENT};
use rbkind_syntax::{CallFlags, NodeId};
use rbkind_types::{Callable, Name, Side, Type, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::call::dispatch_class;
use crate::changes::InPlaceChanges;
use crate::facts::Fact;
use crate::inspection::Inspection;
use crate::locals::LocalUsage;
use crate::lookups::{Lookups, Spares};
use crate::memo::{Memo, Search};
use crate::passing;
use crate::summary::{Summary, SummaryKey};
use crate::value::Value;
use crate::walk::{Purpose, Walker, changed_constants};

/// Gives a file's text, which is needed only to place a finding inside a string.
pub type SourceText<'a> = &'a dyn Fn(FileId) -> Option<Arc<str>>;

/// Inference over one environment. Any number of threads may check files through it at once, and
/// share what each has inferred.
pub struct Analysis<'a> {
    pub env: &'a Environment,
    summaries: Memo<SummaryKey, Arc<Summary>>,
    scans: Box<[TreeScans]>,
    spares: Spares,
    pub(crate) passing: passing::Tables,
    /// Whether some plugin wants to see the values that statements drop.
    pub(crate) watches_statements: bool,
    /// Whether one wants to see the values of some class where they are arguments.
    pub(crate) watches_arguments: bool,
}

/// What has been gathered from one file's whole tree, each part on first use.
#[derive(Default)]
struct TreeScans {
    local_usage: OnceLock<LocalUsage>,
    in_place_changes: OnceLock<InPlaceChanges>,
    changed_constants: OnceLock<FxHashSet<Name>>,
    /// With the method that is called on each, but for those before a `&.`.
    receivers: OnceLock<FxHashMap<NodeId, Option<Name>>>,
    is_test: OnceLock<bool>,
}

/// One thread's work on an [`Analysis`].
pub struct Task<'a> {
    pub analysis: &'a Analysis<'a>,
    pub(crate) summaries: Search<'a, SummaryKey, Arc<Summary>>,
    pub(crate) passing: passing::Searches<'a>,
    pub(crate) text: SourceText<'a>,
    pub(crate) lookups: Lookups<'a>,
    /// Whether an inspection seeks guesses inside methods, which takes a survey of their callers.
    pub(crate) guesses_in_methods: bool,
}

impl<'a> Task<'a> {
    /// What inference finds worth a rule's attention in one file. A fact may lie in another file,
    /// such as in a method that this one passes as a function.
    pub fn facts(&'a self, file: FileIndex) -> Vec<Fact> {
        Walker::walk_file(self, file, Purpose::Check).facts
    }

    /// What a method returns, by its body, when it is called as `callable` says.
    pub fn result_when_called_as(&'a self, body: Body, callable: &Callable) -> Type {
        Walker::new(self, body.file, Purpose::Summarise).walk_method(body, Some(callable)).ty
    }

    /// What a method returns, by its body.
    pub fn result_of(&'a self, body: Body) -> Value {
        self.method_summary(body).map_or(Value::UNTYPED, |it| it.result)
    }

    pub fn line_of(&self, location: Location) -> Option<u32> {
        Some(LineIndex::new(&(self.text)(location.file)?).position(location.span.start).line)
    }

    /// Whether no value of `arm` has the method.
    pub fn lacks_method(&self, arm: Type, name: Name) -> bool {
        dispatch_class(arm).is_some_and(|(class, side)| {
            !self.is_abstract(class, side)
                && matches!(self.method(class, side, name), Lookup::Missing | Lookup::Unproved(_))
                && !self.analysis.env.descendant_may_have(class, side, name)
        })
    }

    /// Whether `node` is the receiver of a call that `nil` would fail.
    pub(crate) fn is_receiver(&self, file: FileIndex, node: NodeId) -> bool {
        let suits_nil = |name| {
            let method = self.method(Name::NIL_CLASS, Side::Instance, name).found();
            method.is_some_and(|it| it.visibility == Visibility::Public)
        };
        self.analysis.receivers(file).get(&node).is_some_and(|name| !name.is_some_and(suits_nil))
    }

    /// Whether its values may be of any class at all.
    pub(crate) fn is_abstract(&self, class: Name, side: Side) -> bool {
        side == Side::Instance
            && (matches!(class, Name::OBJECT | Name::BASIC_OBJECT | Name::CLASS | Name::MODULE)
                || self.analysis.env.is_module(class))
    }
}

impl<'a> Analysis<'a> {
    pub fn new(env: &'a Environment) -> Self {
        let scans = (0..env.file_count()).map(|_| TreeScans::default()).collect();
        let watches_statements = !env.library().overrides(Name::new(STATEMENT)).is_empty();
        let watches_arguments = !env.library().overrides(Name::new(ARGUMENT)).is_empty();
        Self {
            env,
            summaries: Memo::default(),
            passing: passing::Tables::new(env),
            scans,
            spares: Spares::default(),
            watches_statements,
            watches_arguments,
        }
    }

    /// Whether a check infers the result of a call on a mere guess. That proves nothing, but is
    /// enough for the warnings of a plugin that watches values.
    pub(crate) fn follows_guesses(&self) -> bool {
        self.watches_statements || self.watches_arguments
    }

    /// The type of every expression in one file.
    pub fn inspect(&self, file: FileIndex) -> Inspection {
        Walker::walk_file(&self.task(&|_| None), file, Purpose::Inspect).inspection
    }

    /// As [`Analysis::inspect`] for the types that are verified, and several times faster.
    pub fn inspect_verified(&self, file: FileIndex) -> Inspection {
        let task = Task { guesses_in_methods: false, ..self.task(&|_| None) };
        Walker::walk_file(&task, file, Purpose::Inspect).inspection
    }

    /// What a method returns, by its body.
    pub fn result_of(&self, body: Body) -> Type {
        self.task(&|_| None).result_of(body).ty
    }

    /// The public methods that some arm of `receiver` has, sorted.
    pub fn method_names(&self, receiver: Type) -> Vec<Name> {
        let receiver = self.env.lattice().expand(receiver).guess();
        let classes = receiver.arms().iter().filter_map(|&arm| dispatch_class(arm));
        let mut names: Vec<_> = classes
            .flat_map(|(class, side)| self.env.method_names(class, side, |_| true))
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Those that are no gem's.
    pub fn project_files(&self) -> impl Iterator<Item = FileIndex> + use<'a> {
        let env = self.env;
        (0..env.file_count()).map(FileIndex::new).filter(move |&it| !env.is_foreign(it))
    }

    pub(crate) fn local_usage(&self, file: FileIndex) -> &LocalUsage {
        let tree = &self.env.file(file).tree;
        self.scans[file.index()].local_usage.get_or_init(|| LocalUsage::of(tree))
    }

    pub(crate) fn in_place_changes(&self, file: FileIndex) -> &InPlaceChanges {
        let tree = &self.env.file(file).tree;
        self.scans[file.index()].in_place_changes.get_or_init(|| InPlaceChanges::of(tree))
    }

    pub(crate) fn changed_constants(&self, file: FileIndex) -> &FxHashSet<Name> {
        let tree = &self.env.file(file).tree;
        self.scans[file.index()].changed_constants.get_or_init(|| changed_constants(tree))
    }

    pub(crate) fn is_test(&self, file: FileIndex) -> bool {
        *self.scans[file.index()].is_test.get_or_init(|| self.env.file(file).id.is_test())
    }

    fn receivers(&self, file: FileIndex) -> &FxHashMap<NodeId, Option<Name>> {
        let tree = &self.env.file(file).tree;
        let calls = || tree.calls().filter(|it| !it.flags.contains(CallFlags::SAFE_NAVIGATION));
        let gather = || calls().filter_map(|it| Some((it.receiver?, it.name()))).collect();
        self.scans[file.index()].receivers.get_or_init(gather)
    }

    /// Builds the index of call sites ahead of its first use.
    pub fn prepare(&self) {
        self.passing.sites(self.env);
    }

    pub fn task<'t>(&'t self, text: SourceText<'t>) -> Task<'t> {
        Task {
            analysis: self,
            summaries: Search::new(&self.summaries),
            passing: passing::Searches::new(&self.passing),
            text,
            lookups: Lookups::new(&self.spares),
            guesses_in_methods: true,
        }
    }
}
