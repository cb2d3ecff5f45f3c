//! What one body tells the others: its result, and what it writes to instance variables.

use std::sync::Arc;

use rbkind_classes::{Body, FileIndex, Site};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Name, Type};

use crate::analysis::Task;
use crate::passing::{Id, Invocation};
use crate::value::{Evidence, Value};
use crate::walk::{BlockSelf, ClosureRun, Purpose, Timing, Usage, Walker};

/// How often a method that depends on itself is walked before it counts as untyped.
const MAX_ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum SummaryKey {
    Method(Body),
    /// An expression outside any method.
    Expression(FileIndex, NodeId),
    /// A block that is a method's body.
    Block(FileIndex, NodeId),
    /// The code of a file outside its methods.
    Script(FileIndex),
    /// A method, for the arguments of one call.
    Invocation(Id<Invocation>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Summary {
    pub result: Value,
    pub writes: Vec<Write>,
    /// What it gives its block, if that is known.
    pub yielded: Option<Box<[Value]>>,
    /// For one call of an `initialize`, the one `super` call that it makes.
    pub super_call: Option<Id<Invocation>>,
}

/// All that one method assigns to one instance variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Write {
    pub name: Name,
    pub value: Value,
    /// Whether it is assigned outside any branch.
    pub is_unconditional: bool,
}

impl Summary {
    pub(crate) fn write_of(&self, name: Name) -> Option<Write> {
        self.writes.iter().find(|write| write.name == name).copied()
    }
}

/// What a walk has gathered for its body's summary so far.
pub(crate) struct SummaryBuilder {
    pub returned: Value,
    /// Early returns of which only some apply: see [`Walker::return_early`].
    pub return_candidates: Type,
    /// The classes of a sum type that some exit gives.
    pub returned_alternatives: Vec<Name>,
    pub writes: Vec<Write>,
    pub assumption: Option<Assumption>,
}

impl Default for SummaryBuilder {
    fn default() -> Self {
        Self {
            returned: Value::NEVER,
            return_candidates: Type::BOT,
            returned_alternatives: Vec::new(),
            writes: Vec::new(),
            assumption: None,
        }
    }
}

/// What a method is taken to do while it is being summarised itself.
pub(crate) struct Assumption {
    pub summary: Arc<Summary>,
    pub is_result_used: bool,
    pub used_writes: Vec<Name>,
}

impl Assumption {
    fn new(summary: Summary) -> Self {
        Self { summary: Arc::new(summary), is_result_used: false, used_writes: Vec::new() }
    }

    fn is_confirmed_by(&self, found: &Summary, task: &Task<'_>) -> bool {
        let lattice = task.analysis.env.lattice();
        let covers = |assumed: Value, found: Value| assumed.join(found, lattice).ty == assumed.ty;
        let written = |summary: &Summary, name| {
            summary.write_of(name).map_or(Value::NEVER, |write| write.value)
        };
        (!self.is_result_used || covers(self.summary.result, found.result))
            && self
                .used_writes
                .iter()
                .all(|&it| covers(written(&self.summary, it), written(found, it)))
    }
}

impl<'a> Task<'a> {
    /// `None` for a method in one cycle with the asker.
    pub(crate) fn method_summary(&'a self, body: Body) -> Option<Arc<Summary>> {
        self.summaries.answer(SummaryKey::Method(body), || Arc::new(self.summarise(body)))
    }

    fn summarise(&'a self, body: Body) -> Summary {
        let mut assumed =
            Summary { result: Value::NEVER, writes: Vec::new(), yielded: None, super_call: None };
        for _ in 0..MAX_ROUNDS {
            let mut walker = Walker::new(self, body.file, Purpose::Summarise);
            walker.summary.assumption = Some(Assumption::new(assumed));
            let result =
                walker.walk_method(body, None).without(Evidence::NIL_PROVED | Evidence::LITERAL);
            let found =
                Summary { result, writes: walker.summary.writes, yielded: None, super_call: None };
            if walker.summary.assumption.is_none_or(|it| it.is_confirmed_by(&found, self)) {
                return found;
            }
            assumed = Summary { result: Value::of(result.ty.widen()), ..found };
        }
        let untyped = |write: &Write| Write { value: Value::UNTYPED, ..*write };
        Summary {
            result: Value::UNTYPED,
            writes: assumed.writes.iter().map(untyped).collect(),
            yielded: None,
            super_call: None,
        }
    }

    /// What the code of a file writes outside its methods.
    pub(crate) fn script_summary(&'a self, file: FileIndex) -> Option<Arc<Summary>> {
        self.summaries.answer(SummaryKey::Script(file), || {
            let mut walker = Walker::new(self, file, Purpose::Summarise);
            if let Some(root) = walker.tree.root() {
                walker.values.start_at(root);
                walker.eval_for(root, Usage::Effect);
            }
            let writes = walker.summary.writes;
            Arc::new(Summary { result: Value::UNTYPED, writes, yielded: None, super_call: None })
        })
    }

    /// The value of an expression in a class body or at the top level.
    pub(crate) fn value_at(&'a self, site: Site) -> Value {
        self.answer_at(SummaryKey::Expression(site.file, site.node), site, |walker| {
            match walker.tree[site.node] {
                Node::Assign { value, .. } => walker.eval(value),
                _ => walker.eval(site.node),
            }
        })
    }

    /// What a method made by `define_method` returns.
    pub(crate) fn result_of_block(&'a self, site: Site) -> Value {
        self.answer_at(SummaryKey::Block(site.file, site.node), site, |walker| {
            let Some(block) = walker.tree.closure(site.node) else {
                return Value::UNTYPED;
            };
            let plain = walker.plain_run(Timing::AnyTime, BlockSelf::Unknown, Usage::Value);
            let run = ClosureRun { is_lambda: true, ..plain };
            let result = Value::of(walker.run_closure(site.node, block, &run).result.ty);
            let is_changed = crate::memoised::may_be_changed(walker.tree, site.node, result.ty);
            if is_changed { result.unverified() } else { result }
        })
    }

    fn answer_at(
        &'a self,
        key: SummaryKey,
        site: Site,
        walk: impl FnOnce(&mut Walker<'a>) -> Value,
    ) -> Value {
        let compute = || {
            let mut walker = Walker::new(self, site.file, Purpose::Summarise);
            walker.enter_scope(site.scope);
            walker.values.start_at(site.node);
            Arc::new(Summary {
                result: walk(&mut walker),
                writes: Vec::new(),
                yielded: None,
                super_call: None,
            })
        };
        self.summaries.answer(key, compute).map_or(Value::UNTYPED, |it| it.result.or_untyped())
    }
}
