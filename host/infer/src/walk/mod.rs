//! The walk over one body, in the order in which Ruby would run it.

mod assertions;
mod assignment;
mod branches;
mod budget;
mod closures;
mod constants;
mod definitions;
mod early_returns;
mod exhaustiveness;
mod instance_variables;
mod literals;
mod liveness;
mod loops;
mod mutation;
mod node_values;
mod parameters;
mod parsed_data;
mod patterns;
mod places;
mod rescue;
mod returns;
mod sum_types;
mod updates;

pub(crate) use closures::{BlockSelf, ClosureRun, Timing};
pub(crate) use constants::changed_constants;
pub(crate) use definitions::MethodContext;
pub(crate) use instance_variables::stored;
pub(crate) use literals::shape_of;
pub(crate) use mutation::Reads;
use rbkind_classes::{Environment, FileIndex, ScopeId};
use rbkind_syntax::{LocalId, Node, NodeId, Tree};
use rbkind_types::{Lattice, Name, Type};
use rustc_hash::FxHashMap;

use self::budget::Budget;
use self::loops::{Frame, WhileLoop};
use self::node_values::NodeValues;
use self::updates::Update;
use crate::analysis::Task;
use crate::facts::{Fact, FactKind};
use crate::flow::{Flow, Place, Root};
use crate::guards::GuardState;
use crate::inspection::Inspection;
use crate::passing::PassingState;
use crate::summary::SummaryBuilder;
use crate::value::{Evidence, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Check,
    Inspect,
    /// Only the body's result and its writes are wanted.
    Summarise,
    /// Only what its calls are given is wanted.
    Survey,
}

/// Whether anything depends on an expression's value. If not, callees need not be inferred.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Value,
    Effect,
}

/// What `self` and constants mean at a point of the code.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub scope: ScopeId,
    pub self_value: Value,
    /// Inside a block that could be run under another `self`, though there is no sign of it.
    pub is_self_presumed: bool,
}

#[derive(Default)]
pub(crate) struct Output {
    pub facts: Vec<Fact>,
    pub inspection: Inspection,
    /// Each plugin with the text of a String that a call has given it.
    pub strings_given: Vec<(Name, Name)>,
}

/// The constructs and calls that the current node is inside.
#[derive(Default)]
pub(crate) struct Control {
    frames: Vec<Frame>,
    /// How many branches, loops and blocks enclose the current node.
    pub nesting: u32,
    /// Whether this body is being tried as the argument for a `forall`, which must not recurse.
    pub is_trying_a_function: bool,
    /// How many calls have been passed on to reach the current one.
    pub forwardings: u8,
}

/// Writes to locals that the flow alone does not show.
#[derive(Default)]
struct Assignments {
    /// Locals that a closure may assign at any time, with what it may leave in them.
    by_closures: FxHashMap<LocalId, Value>,
    /// While a `rescue` is in force, every value that a local has been given.
    log: Option<Vec<(LocalId, Value)>>,
}

pub(crate) struct Walker<'a> {
    // Fixed for the whole walk.
    pub task: &'a Task<'a>,
    pub env: &'a Environment,
    pub lattice: Lattice<'a>,
    pub file: FileIndex,
    pub tree: &'a Tree,
    has_assertions: bool,

    // Where the walk is.
    pub purpose: Purpose,
    pub method: Option<MethodContext<'a>>,
    pub context: Context,
    pub control: Control,
    pub guards: GuardState,
    pub passing: PassingState,
    pub flow: Flow,

    // What it has seen.
    pub values: NodeValues,
    pub reads: Reads,
    assignments: Assignments,
    pub budget: Budget,

    // What it gives.
    pub summary: SummaryBuilder,
    pub output: Output,
}

impl<'a> Walker<'a> {
    pub(crate) fn new(task: &'a Task<'a>, file: FileIndex, purpose: Purpose) -> Self {
        let env = task.analysis.env;
        let main = Value::exact(Type::OBJECT);
        Self {
            task,
            env,
            lattice: env.lattice(),
            file,
            tree: &env.file(file).tree,
            purpose,
            has_assertions: !env.file(file).inline.assertions.is_empty(),
            method: None,
            context: Context { scope: ScopeId::TOP, self_value: main, is_self_presumed: false },
            control: Control::default(),
            guards: GuardState::default(),
            passing: PassingState::for_purpose(purpose),
            flow: Flow::default(),
            values: NodeValues::default(),
            reads: Reads::default(),
            assignments: Assignments::default(),
            budget: Budget::default(),
            summary: SummaryBuilder::default(),
            output: Output::default(),
        }
    }

    pub(crate) fn walk_file(task: &'a Task<'a>, file: FileIndex, purpose: Purpose) -> Output {
        let mut walker = Self::new(task, file, purpose);
        if let Some(root) = walker.tree.root() {
            walker.values.start_at(root);
            walker.enter_template();
            walker.eval_for(root, Usage::Effect);
        }
        if walker.is_checking() {
            walker.show_strings_to_plugins();
        }
        walker.output
    }

    pub(crate) fn eval(&mut self, node: NodeId) -> Value {
        self.eval_for(node, Usage::Value)
    }

    pub(crate) fn eval_for(&mut self, node: NodeId, usage: Usage) -> Value {
        let usage = if self.purpose == Purpose::Inspect { Usage::Value } else { usage };
        let value = with_stack(|| self.eval_node(node, usage));
        let value = if self.has_assertions { self.as_asserted(node, value) } else { value };
        let value = self.budget.afford(value);
        self.note(node, value);
        value
    }

    /// An absent body is `nil`.
    pub(crate) fn eval_body(&mut self, body: Option<NodeId>, usage: Usage) -> Value {
        let Some(body) = body else { return Value::UNPROVED_NIL };
        let purpose = self.purpose;
        if self.is_beside_the_trial() {
            self.purpose = Purpose::Summarise;
        }
        let value = self.eval_for(body, usage);
        self.purpose = purpose;
        value
    }

    pub(crate) fn note(&mut self, node: NodeId, value: Value) {
        self.budget.charge(value.ty);
        self.values.set(node, value);
        if self.purpose == Purpose::Inspect {
            self.output.inspection.nodes.insert(node, (self.tree.span(node), value.ty));
            if value.has(Evidence::HIDDEN_NIL) {
                self.output.inspection.hiding_nil.insert(node);
            }
        }
    }

    fn eval_node(&mut self, node: NodeId, usage: Usage) -> Value {
        let tree = self.tree;
        match tree[node] {
            Node::Nil => Value::NIL,
            Node::Bool(value) => Value::literal(Type::boolean(value)),
            Node::Integer(value) => Value::literal(Type::integer(value)),
            Node::Float(value) => Value::literal(Type::float(value)),
            // Interning a literal that nothing looks at would be wasted.
            Node::String(_) if usage == Usage::Effect => Value::exact(Type::STRING),
            Node::Array(parts) if usage == Usage::Effect => {
                self.unseen_collection(Name::ARRAY, &tree[parts])
            }
            Node::Hash(parts) | Node::Keywords(parts) if usage == Usage::Effect => {
                self.unseen_collection(Name::HASH, &tree[parts])
            }
            Node::String(text) => self.string(text),
            Node::Symbol(text) => Value::literal(Type::symbol(text)),
            Node::Interpolated(kind, parts) => self.interpolated(kind, &tree[parts]),
            Node::InstanceOf(class) => Value::exact(Type::instance(class, &[])),
            Node::Array(items) => self.array(&tree[items]),
            Node::Hash(entries) | Node::Keywords(entries) => self.hash(&tree[entries]),
            Node::Range { low, high, .. } => self.range(low, high),

            Node::SelfRef => self.read_self(),
            Node::Local(local) => self.read_local(node, local),
            Node::InstanceVariable(name) => self.read_instance_variable(node, name),
            Node::ClassVariable(_) | Node::Global(_) => self.read_shared(node),
            Node::Constant(scope, name) => self.read_constant(node, scope, name),
            Node::Assign { target, value } => self.assign(target, value, usage),
            Node::Update { target, operator, value } => {
                self.update(Update { node, target, operator, source: value })
            }

            Node::Call(call) => self.call(node, &tree[call], usage),
            Node::Lambda(block) => self.lambda(node, &tree[block], None),
            Node::Yield(arguments) => self.yield_to_block(node, &tree[arguments]),

            Node::Sequence(statements) => self.sequence(&tree[statements], usage),
            Node::And(..) | Node::Or(..) => self.logical(node, usage),
            Node::Match { value, pattern, required: true } => self.required_match(value, pattern),
            Node::Match { .. } => self.logical(node, usage),
            Node::MatchCaptures { call, targets } => self.match_captures(call, &tree[targets]),
            Node::If { condition, then, otherwise } => {
                self.branch(condition, then, otherwise, usage)
            }
            Node::Case { subject, arms } => self.case_when(subject, &tree[arms], usage),
            Node::CaseIn { subject, arms } => self.case_in(node, subject, &tree[arms], usage),
            Node::While { condition, body, negated, body_first } => {
                self.while_loop(WhileLoop { condition, body, negated, body_first })
            }
            Node::For { target, collection, body } => self.for_loop(target, collection, body),
            Node::Begin(begin) => self.begin(&tree[begin], usage),
            Node::Jump(jump, value) => self.jump(node, jump, value),
            Node::Defined(operand) => self.defined(operand),

            Node::Def(def) => self.definition(def),
            Node::Namespace(namespace) => self.namespace(node, &tree[namespace]),
            Node::Alias { .. } | Node::Undef(_) => Value::UNPROVED_NIL,
            Node::Pair { .. }
            | Node::Splat(_)
            | Node::DoubleSplat(_)
            | Node::ForwardedArguments
            | Node::Destructure(_)
            | Node::Block(_)
            | Node::BlockPass(_)
            | Node::Pattern(_)
            | Node::Unknown(_) => self.unmodelled(node),
        }
    }

    fn sequence(&mut self, statements: &[NodeId], usage: Usage) -> Value {
        let Some((&last, leading)) = statements.split_last() else { return Value::UNPROVED_NIL };
        for (index, &statement) in leading.iter().enumerate() {
            self.with_probes_scoped(|this| this.eval_statement(statement));
            if self.ends_the_trial(statement) {
                return Value::UNTYPED;
            }
            self.record_dead_assignment(statement, &statements[index + 1..]);
            let (analysis, file) = (self.task.analysis, self.file);
            self.flow.thin_out(|local| analysis.local_usage(file).last_mention(local));
        }
        self.eval_for(last, usage)
    }

    fn unmodelled(&mut self, node: NodeId) -> Value {
        let tree = self.tree;
        tree.for_each_child(node, |child| {
            self.eval_for(child, Usage::Effect);
        });
        Value::UNTYPED
    }

    /// `defined?` does not run its operand, and what it asks about may well be missing.
    fn defined(&mut self, operand: NodeId) -> Value {
        self.note_defined(operand);
        if matches!(
            self.tree[operand],
            Node::String(_)
                | Node::Symbol(_)
                | Node::Interpolated(..)
                | Node::And(..)
                | Node::Or(..)
        ) {
            self.record(FactKind::AlwaysDefined { operand });
        }
        Value::of(Type::STRING.or_nil())
    }

    pub(crate) fn read_self(&self) -> Value {
        self.known(&Place::new(Root::SelfRef), self.context.self_value)
    }

    /// The value of a path that has just ended here, which is nothing if it cannot be reached.
    pub(crate) fn if_reachable(&self, value: Value) -> Value {
        if self.flow.is_reachable { value } else { Value::NEVER }
    }

    pub(crate) fn join(&self, left: Value, right: Value) -> Value {
        left.join(right, self.lattice)
    }

    pub(crate) fn join_flows(&self, left: Flow, right: Flow) -> Flow {
        left.join(right, Value::UNPROVED_NIL, self.lattice)
    }

    /// Runs `walk` as code that may or may not run.
    pub(crate) fn nested<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.control.nesting += 1;
        let result = walk(self);
        self.control.nesting -= 1;
        result
    }

    pub(crate) fn is_checking(&self) -> bool {
        self.purpose == Purpose::Check
    }

    pub(crate) fn record(&mut self, kind: FactKind) {
        if self.is_checking() {
            self.output.facts.push(Fact { file: self.file, guards: self.guards_here(), kind });
        }
    }

    /// Runs `walk` and hands back its facts instead of recording them.
    pub(crate) fn capturing<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> (T, Vec<Fact>) {
        let recorded = self.output.facts.len();
        let result = walk(self);
        (result, self.output.facts.split_off(recorded))
    }

    /// Stops a literal from counting as proof, once a path has been dropped on the word of a type.
    pub(crate) fn distrust_literals(&mut self) {
        self.flow.update_locals(|_, value| value.without(Evidence::LITERAL));
    }
}

/// Trees and chains of calls can be deeper than any fixed stack.
pub(crate) fn with_stack<T>(run: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 512 * 1024;
    const SEGMENT: usize = 16 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, run)
}
