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
mod definitions;
mod delegation;
mod evaluate;
mod factories;
mod folding;
mod frame;
mod invoke;
mod macros;
mod mixins;
mod plugins;
mod reflection;
mod value;

use std::collections::VecDeque;
use std::sync::Arc;

use rbkind_syntax::{SourceFile, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Message;
use self::concerns::Concern;
use self::frame::{Code, Frame, Target};
use self::macros::Macros;
use self::mixins::Mixing;
use self::value::Value;
use crate::model::{ClassId, DefOwner, Gap, Model, TableId};
use crate::{Body, FileIndex, ScopeId, Site};

/// How many expressions one class body may evaluate in macros and unrolled loops.
const FUEL: u32 = 200_000;
/// The same, for a method that is run with unknown arguments.
const RUNTIME_FUEL: u32 = 2_000;

pub(crate) fn run(model: &mut Model) {
    let sources: Vec<Arc<SourceFile>> = model.files.iter().map(|it| it.source.clone()).collect();
    let mut loader = Loader {
        sources: &sources,
        macros: Macros::find(&sources, &model.library),
        filters: plugins::Filters::of(&model.library),
        mutated: (sources.iter())
            .flat_map(|source| source.declarations.mutated.iter().copied())
            .collect(),
        progress: vec![Progress::Waiting; model.classes.len()],
        model,
        run: Run::new(FUEL),
        nesting: 0,
        constants: FxHashMap::default(),
        concerns: FxHashMap::default(),
        extenders: FxHashMap::default(),
        single_forwarders: Vec::new(),
        scattered: Vec::new(),
        has_blind_mixin: false,
        postponed: Some(VecDeque::new()),
        inherited_aliases: Vec::new(),
        called: FxHashSet::default(),
        entered: FxHashSet::default(),
        unfollowed: FxHashSet::default(),
        calls_made: FxHashSet::default(),
        rival_macros: FxHashSet::default(),
        class_lists: FxHashMap::default(),
    };
    loader.load_program();
    loader.finish_postponed();
    loader.run_remaining_macros();
    loader.open_patched_classes();
    loader.scatter_leftovers();
}

struct Loader<'a> {
    model: &'a mut Model,
    sources: &'a [Arc<SourceFile>],
    macros: Macros,
    filters: plugins::Filters,
    /// The constants and instance variables that something changes in place.
    mutated: FxHashSet<Name>,
    /// By class. One that is made while loading has no entry and needs none.
    progress: Vec<Progress>,
    run: Run,
    /// How many class bodies are waiting for another to load.
    nesting: usize,
    constants: FxHashMap<Site, Value>,
    concerns: FxHashMap<ClassId, Concern>,
    /// The classes that extend each module.
    extenders: FxHashMap<ClassId, Vec<ClassId>>,
    /// The classes that extend SingleForwardable, whose delegators are class methods.
    single_forwarders: Vec<ClassId>,
    /// Modules that are mixed into something unknown.
    scattered: Vec<ClassId>,
    /// Something unknown is mixed into something unknown.
    has_blind_mixin: bool,
    /// What has to wait until every body has run; `None` from then on.
    postponed: Option<VecDeque<(Postponed, Run)>>,
    /// Aliases of methods that their class did not have at the time.
    inherited_aliases: Vec<(TableId, Name, ScopeId)>,
    /// The class methods that class bodies have called.
    called: FxHashSet<(ClassId, Name)>,
    entered: FxHashSet<Body>,
    /// The macros of which some call could not be followed.
    unfollowed: FxHashSet<Body>,
    /// The calls that need not be repeated, each with its run's client and its fingerprint.
    calls_made: FxHashSet<(Body, Certainty, Option<ClassId>, u64)>,
    /// The methods with several definitions, of which one is a macro.
    rival_macros: FxHashSet<(Name, Name)>,
    /// The instance variables of classes that are set once, to a list of names.
    class_lists: FxHashMap<(ClassId, Name), Value>,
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
    certainty: Certainty,
    /// How many calls deep it is.
    depth: usize,
    fuel: u32,
    /// The class whose macro is running. What the macro defines on an object that cannot be told
    /// is most likely meant for it.
    client: Option<ClassId>,
}

impl Run {
    fn new(fuel: u32) -> Self {
        Self { certainty: Certainty::Certain, depth: 0, fuel, client: None }
    }
}

/// Whether the code at hand runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Certainty {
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
    MixinHooks(Mixing),
    InheritedHook(ClassId),
}

impl<'a> Loader<'a> {
    fn tree(&self, file: FileIndex) -> &'a Tree {
        &self.sources[file.index()].tree
    }

    /// Runs `work` with no more than this certainty.
    fn at_most<T>(&mut self, certainty: Certainty, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.run.certainty;
        self.run.certainty = outer.max(certainty);
        let result = work(self);
        self.run.certainty = outer;
        result
    }

    fn with_run<T>(&mut self, run: Run, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.run, run);
        let result = work(self);
        self.run = outer;
        result
    }

    /// Hands the work back if it is too late to postpone anything.
    fn postpone(&mut self, work: Postponed) -> Option<Postponed> {
        let Some(queue) = &mut self.postponed else { return Some(work) };
        queue.push_back((work, self.run));
        None
    }

    fn load_program(&mut self) {
        for class in self.model.class_ids().take_while(|class| class.is_universal()) {
            self.load(class);
        }
        for file in self.model.file_indices() {
            let mut frame = Frame::new(file, ScopeId::TOP, Value::Main, Code::ClassBody);
            frame.default_access = frame::Access::Plain(rbkind_types::Visibility::Private);
            self.with_run(Run::new(FUEL), |this| this.run_body(this.tree(file).root(), &mut frame));
            frame.variables.clear();
        }
        for class in self.model.class_ids() {
            self.load(class);
        }
    }

    /// Hooks go first, since they bring the macros that the calls need.
    fn finish_postponed(&mut self) {
        let queue = self.postponed.take().unwrap_or_default();
        let (calls, hooks): (Vec<_>, Vec<_>) =
            queue.into_iter().partition(|(work, _)| matches!(work, Postponed::Call(..)));
        for (work, run) in hooks.into_iter().chain(calls) {
            self.with_run(run, |this| match work {
                Postponed::Call(mut frame, message) => drop(this.send(message, &mut frame)),
                Postponed::MixinHooks(mixing) => this.run_mixin_hooks(mixing),
                Postponed::InheritedHook(class) => this.run_inherited_hook(class),
            });
        }
    }

    /// A method that can change a class and was not called while loading may be called later.
    fn run_remaining_macros(&mut self) {
        for body in self.macros.callers_first() {
            let is_accounted_for = self.entered.contains(&body) && !self.unfollowed.contains(&body);
            if !is_accounted_for && !self.model[body.file].is_foreign {
                let run = Run { certainty: Certainty::Eventual, ..Run::new(RUNTIME_FUEL) };
                self.with_run(run, |this| this.invoke_blindly(body));
            }
        }
    }

    /// A class that aliases a method which is nowhere in sight is being patched, not defined.
    fn open_patched_classes(&mut self) {
        for (table, old, scope) in std::mem::take(&mut self.inherited_aliases) {
            let is_defined_elsewhere =
                self.model[table].methods.get(&old).is_some_and(|entry| entry.scope != scope);
            let chain = self.model.chain(table);
            let has_it = |link: &crate::model::Link| {
                link.table != table && self.model.search(&[*link], old).found().is_some()
                    || self.model.may_hold(*link, old)
            };
            if !is_defined_elsewhere
                && self.model[table.class].origin.is_none()
                && !chain.iter().any(has_it)
            {
                self.model[table.class].open(Gap::Unseen);
            }
        }
    }

    fn scatter_leftovers(&mut self) {
        if self.has_blind_mixin {
            self.scattered.extend(self.unused_mixins());
        }
        self.scattered.sort_unstable();
        self.scattered.dedup();
        for module in std::mem::take(&mut self.scattered) {
            self.model.scatter(module);
        }
        for file in self.model.file_indices() {
            let tree = self.tree(file);
            for (def, _) in tree.defs() {
                if self.model[file].def_owners[def.index()] == DefOwner::Unvisited {
                    self.model.strays.insert(tree[def].name);
                }
            }
        }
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
