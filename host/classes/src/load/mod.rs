//! A small abstract interpreter for the code that Ruby runs while it loads a program.
//!
//! It runs each class body once, follows the calls that can change a class (macros and hooks), and
//! knows literals well enough to tell which methods they define. A class is loaded when it is
//! first needed, as an autoloader would. What cannot be told opens as little as is safe.

mod blocks;
mod bodies;
mod builtins;
mod calls;
mod code_strings;
mod concerns;
mod constants;
mod definitions;
mod delegation;
mod evaluate;
mod factories;
mod folding;
mod frame;
mod gem_macros;
mod invoke;
mod macro_blocks;
mod macros;
mod mixins;
mod plugins;
mod program;
mod reflection;
mod value;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use rbkind_signatures::Library;
use rbkind_syntax::{SourceFile, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Message;
use self::concerns::Concern;
use self::factories::Record;
use self::frame::{Frame, Target};
use self::macros::Macros;
use self::mixins::MixinApplication;
use self::value::Value;
use crate::model::{Class, ClassId, Model, TableId};
use crate::{Body, FileIndex, ScopeId, Site};

/// How many expressions one class body may evaluate in macros and unrolled loops.
const FUEL: usize = 200_000;
/// How many all bodies may evaluate together: this, and [`RESERVE_PER_NODE`] for the code's size.
const RESERVE: usize = 2_000_000;
const RESERVE_PER_NODE: usize = 2;

/// Whose code is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Program,
    /// Against a model in which all other files are loaded.
    File(FileIndex),
}

impl Extent {
    pub(crate) fn covers(self, file: FileIndex) -> bool {
        self == Self::Program || self == Self::File(file)
    }
}

/// What the loader needs to know of all the files beforehand. It does not depend on the model.
pub(crate) struct ProgramSummary {
    sources: Vec<Arc<SourceFile>>,
    macros: Macros,
    mutated: FxHashSet<Name>,
}

impl ProgramSummary {
    pub(crate) fn new(sources: Vec<Arc<SourceFile>>, library: &Library) -> Self {
        let mutated = sources.iter().flat_map(|source| &source.declarations.mutated);
        Self {
            macros: Macros::find(&sources, library),
            mutated: mutated.copied().collect(),
            sources,
        }
    }
}

pub(crate) fn run(model: &mut Model, summary: ProgramSummary, extent: Extent) {
    let ProgramSummary { sources, macros, mutated } = summary;
    let is_due = |class: &Class| {
        extent == Extent::Program || class.bodies.iter().any(|site| extent.covers(site.file))
    };
    let progress = |class| if is_due(class) { Progress::Waiting } else { Progress::Loaded };
    let nodes: usize = sources.iter().map(|source| source.tree.nodes().len()).sum();
    let loader = Loader {
        sources: &sources,
        extent,
        macros,
        filters: plugins::Filters::of(&model.library),
        mutated,
        progress: model.classes.iter().map(progress).collect(),
        model,
        run: Run::IDLE,
        reserve: RESERVE + RESERVE_PER_NODE * nodes,
        nesting: 0,
        constants: FxHashMap::default(),
        concerns: FxHashMap::default(),
        records: Vec::new(),
        extenders: FxHashMap::default(),
        single_forwarders: Vec::new(),
        unowned_modules: Vec::new(),
        has_unknown_mixin: false,
        postponed: Some(Vec::new()),
        inherited_aliases: Vec::new(),
        called: FxHashSet::default(),
        entered: FxHashSet::default(),
        unfollowed: FxHashSet::default(),
        calls_made: FxHashSet::default(),
        rival_macros: FxHashSet::default(),
        class_lists: FxHashMap::default(),
        write_counts: FxHashMap::default(),
        definitions_made: 0,
        escapes: 0,
    };
    loader.load_program();
}

struct Loader<'a> {
    model: &'a mut Model,
    sources: &'a [Arc<SourceFile>],
    extent: Extent,
    macros: Macros,
    filters: plugins::Filters,
    /// The constants and instance variables that something changes in place.
    mutated: FxHashSet<Name>,
    /// By class. One that is made while loading has no entry and needs none.
    progress: Vec<Progress>,
    run: Run,
    /// The fuel that is left for the whole program.
    reserve: usize,
    /// How many class bodies are waiting for another to load.
    nesting: usize,
    constants: FxHashMap<Site, Value>,
    concerns: FxHashMap<ClassId, Concern>,
    records: Vec<Record>,
    /// The classes that extend each module.
    extenders: FxHashMap<ClassId, Vec<ClassId>>,
    /// The classes that extend SingleForwardable, whose delegators are class methods.
    single_forwarders: Vec<ClassId>,
    /// Modules that are mixed into something unknown.
    unowned_modules: Vec<ClassId>,
    /// Something unknown is mixed into something unknown.
    has_unknown_mixin: bool,
    /// What has to wait until every body has run; `None` from then on.
    postponed: Option<Vec<(Postponed, Run)>>,
    /// Aliases of methods that their class did not have at the time.
    inherited_aliases: Vec<(TableId, Name, ScopeId)>,
    /// The class methods that class bodies have called.
    called: FxHashSet<(ClassId, Name)>,
    entered: FxHashSet<Body>,
    /// The macros of which some call could not be followed.
    unfollowed: FxHashSet<Body>,
    /// The calls that need not be repeated, each with its run's client and its fingerprint.
    calls_made: FxHashSet<(Body, Reachability, Option<ClassId>, u64)>,
    /// The methods with several definitions, of which one is a macro.
    rival_macros: FxHashSet<(Name, Name)>,
    /// The instance variables of classes that are set once, to a list of names.
    class_lists: FxHashMap<(ClassId, Name), Value>,
    /// How often a file writes each instance variable, for the files that have such a list.
    write_counts: FxHashMap<FileIndex, FxHashMap<Name, usize>>,
    /// How many methods have been defined so far.
    definitions_made: usize,
    /// How often a macro has handed its class to code that is not followed.
    escapes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Loading,
    Loaded,
}

/// The state of one class body's run, which the macros that it calls share.
#[derive(Clone, Copy)]
struct Run {
    /// Whose code it started in.
    file: Option<FileIndex>,
    certainty: Reachability,
    /// How many calls deep it is.
    depth: usize,
    fuel: usize,
    /// The class whose macro is running. What the macro defines on an object that cannot be told
    /// is most likely meant for it.
    client: Option<ClassId>,
}

impl Run {
    fn of(file: FileIndex) -> Self {
        Self { file: Some(file), ..Self::IDLE }
    }

    const IDLE: Self =
        Self { file: None, certainty: Reachability::Certain, depth: 0, fuel: FUEL, client: None };
}

/// Whether the code at hand runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Reachability {
    Certain,
    /// While loading, under a condition.
    Conditional,
    /// At some later time, if ever.
    Eventual,
}

enum Postponed {
    /// A call that found no method, which a later file may yet supply.
    Call(Frame, Message),
    /// The hooks of a module that was still loading.
    MixinHooks(MixinApplication),
    InheritedHook(ClassId),
}

impl<'a> Loader<'a> {
    fn tree(&self, file: FileIndex) -> &'a Tree {
        &self.sources[file.index()].tree
    }

    /// With no fuel left, statements still run, but no macro is followed and no loop unrolled.
    fn spend(&mut self, fuel: usize) {
        self.reserve = self.reserve.saturating_sub(fuel);
        self.run.fuel = self.run.fuel.saturating_sub(fuel).min(self.reserve);
    }

    /// Runs `work` with no more than this certainty.
    fn at_most<T>(&mut self, certainty: Reachability, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.run.certainty;
        self.run.certainty = outer.max(certainty);
        let result = work(self);
        self.run.certainty = outer;
        result
    }

    /// A panic costs this run, and is laid at its file's door.
    fn with_run<T: Default>(&mut self, run: Run, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.run, run), self.nesting);
        let result = catch_unwind(AssertUnwindSafe(|| work(self)));
        (self.run, self.nesting) = outer;
        result.unwrap_or_else(|panic| {
            let Some(file) = run.file else { resume_unwind(panic) };
            self.model[file].has_crashed = true;
            T::default()
        })
    }

    /// False if it is too late to postpone anything.
    fn postpone(&mut self, work: Postponed) -> bool {
        self.postponed.as_mut().map(|queue| queue.push((work, self.run))).is_some()
    }

    /// The tables that a target stands for; none if it is unknown.
    fn tables_of(&self, target: Target) -> Vec<TableId> {
        match target {
            Target::Table(table) => vec![table],
            Target::Extenders(module, side) => {
                self.extenders.get(&module).into_iter().flatten().map(|it| it.table(side)).collect()
            }
            Target::Unknown(_) => Vec::new(),
        }
    }
}
