//! The crate's entry point.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};

use rbkind_classes::{Body, Environment, FileIndex, Lookup};
use rbkind_diagnostics::{Diagnostic, FileId, Rule, Severity};
use rbkind_signatures::Contract;
use rbkind_types::{Name, Side, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::call::dispatch_class;
use crate::inspection::Inspection;
use crate::locals::LocalUsage;
use crate::memo::{Memo, Search};
use crate::rules;
use crate::summary::{Question, Summary};
use crate::walk::{Purpose, Walker, changed_constants};

/// Gives a file's text, which is needed only to place a finding inside a string.
pub type SourceText<'a> = &'a dyn Fn(FileId) -> Option<Arc<str>>;

/// Inference over one environment. Any number of threads may check files through it at once, and
/// share what each has inferred.
pub struct Analysis<'a> {
    pub(crate) env: &'a Environment,
    summaries: Memo<Question, Arc<Summary>>,
    surveys: Box<[Survey]>,
    /// The ids of the rules that are off by default but wanted here.
    opted_in: Vec<&'static str>,
}

/// What has been gathered from one file's whole tree, each part on first use.
#[derive(Default)]
struct Survey {
    local_usage: OnceLock<LocalUsage>,
    stored_keys: OnceLock<FxHashSet<Type>>,
    changed_constants: OnceLock<FxHashSet<Name>>,
}

/// One thread's work on an [`Analysis`].
pub(crate) struct Task<'a> {
    pub analysis: &'a Analysis<'a>,
    pub summaries: Search<'a, Question, Arc<Summary>>,
    pub text: SourceText<'a>,
    /// How many names have been weighed as suggestions.
    pub names_weighed: Cell<usize>,
    lookups: RefCell<FxHashMap<(Name, Side, Name), Lookup<'a>>>,
}

impl<'a> Task<'a> {
    /// As [`Environment::method`], remembered, since a file makes the same few calls many times.
    pub(crate) fn method(&self, class: Name, side: Side, name: Name) -> Lookup<'a> {
        let mut lookups = self.lookups.borrow_mut();
        *lookups
            .entry((class, side, name))
            .or_insert_with(|| self.analysis.env.method(class, side, name))
    }
}

impl<'a> Analysis<'a> {
    pub fn new(env: &'a Environment) -> Self {
        let surveys = (0..env.file_count()).map(|_| Survey::default()).collect();
        Self { env, summaries: Memo::default(), surveys, opted_in: Vec::new() }
    }

    /// Rules that are off by default cost nothing unless `is_enabled` asks for them.
    pub fn with_rules(mut self, is_enabled: impl Fn(&Rule) -> bool) -> Self {
        let optional = rules::RULES.iter().filter(|rule| rule.severity == Severity::Off);
        self.opted_in = optional.filter(|rule| is_enabled(rule)).map(|rule| rule.id).collect();
        self
    }

    /// The findings for one file, in no particular order. One may lie in another file, such as
    /// inside a constant's string that this file passes to a plugin.
    pub fn check(&self, file: FileIndex, text: SourceText<'_>) -> Vec<Diagnostic> {
        if self.env.file(file).has_errors() {
            return Vec::new();
        }
        Walker::walk_file(&self.task(text), file, Purpose::Check).diagnostics
    }

    /// The findings about signatures that only the merged classes can show.
    pub fn check_signatures(&self) -> Vec<Diagnostic> {
        rules::unsatisfied_conformance::check(self.env)
    }

    /// Checks each class of `file` against a plugin's protocol contract.
    pub fn check_contract(&self, file: FileIndex, contract: &Contract) -> Vec<Diagnostic> {
        rules::protocol::check(&self.task(&|_| None), file, contract)
    }

    /// The type of every expression in one file.
    pub fn inspect(&self, file: FileIndex) -> Inspection {
        Walker::walk_file(&self.task(&|_| None), file, Purpose::Inspect).inspection
    }

    /// What a method returns, by its body.
    pub fn result_of(&self, body: Body) -> Type {
        self.task(&|_| None).method_summary(body).map_or(Type::UNTYPED, |it| it.result.ty)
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

    pub(crate) fn wants(&self, rule: &Rule) -> bool {
        self.opted_in.contains(&rule.id)
    }

    pub(crate) fn local_usage(&self, file: FileIndex) -> &LocalUsage {
        let tree = &self.env.file(file).tree;
        self.surveys[file.index()].local_usage.get_or_init(|| LocalUsage::of(tree))
    }

    /// The literal keys that `file` stores under, in any hash.
    pub(crate) fn stored_keys(&self, file: FileIndex) -> &FxHashSet<Type> {
        let tree = &self.env.file(file).tree;
        self.surveys[file.index()].stored_keys.get_or_init(|| rules::unknown_key::stored_keys(tree))
    }

    pub(crate) fn changed_constants(&self, file: FileIndex) -> &FxHashSet<Name> {
        let tree = &self.env.file(file).tree;
        self.surveys[file.index()].changed_constants.get_or_init(|| changed_constants(tree))
    }

    fn task<'t>(&'t self, text: SourceText<'t>) -> Task<'t> {
        Task {
            analysis: self,
            summaries: Search::new(&self.summaries),
            text,
            names_weighed: Cell::new(0),
            lookups: RefCell::default(),
        }
    }
}
