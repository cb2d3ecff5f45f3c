//! Calls. Each arm of the receiver gets a plan; the block is walked once for all of them; and the
//! result is the join of what the arms that accept the call give.

mod agreement;
mod arguments;
mod block;
mod block_argument;
mod blockless;
mod certainty;
mod constructor_variables;
mod core;
mod effects;
mod functions;
mod indirect;
mod inferred;
mod instantiation;
mod kernel;
mod overloads;
mod overrides;
mod payloads;
mod plan;
mod plugin_events;
mod plugins;
mod polymorphism;
mod records;
mod results;
mod send;
mod string_places;
mod timing;
mod type_variables;
mod unresolved;
mod watched_arguments;
mod writers;

use std::ops::Range;

pub use agreement::Disagreement;
pub(crate) use agreement::disagreement;
pub use arguments::ArityProblem;
pub(crate) use arguments::{Argument, Arguments};
pub(crate) use block_argument::BlockArgument;
pub(crate) use inferred::like_receiver;
pub use payloads::has_variant;
pub use plan::{Exception, Refusal, dispatch_class};
pub(crate) use plan::{Plan, Target};
use rbkind_classes::{Lookup, Source};
use rbkind_diagnostics::Span;
use rbkind_signatures::Origin;
use rbkind_syntax::{Call, CallFlags, Callee, Node, NodeId};
use rbkind_types::{Kind, Name, Type};
use smallvec::SmallVec;

use crate::guards::Guards;
use crate::method_effects::{MethodEffects, reader_of};
use crate::narrow::{Constraint, Implication};
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Usage, Walker};

/// Whether the people who run the check stand behind a signature, so that its word is proof.
pub fn is_trusted(origin: Origin) -> bool {
    matches!(origin, Origin::Project | Origin::Plugin)
}

/// A call whose receiver and arguments have been evaluated.
pub(crate) struct Message {
    pub node: NodeId,
    pub name: Name,
    pub effects: MethodEffects,
    pub name_span: Span,
    pub receiver: Value,
    pub receiver_node: Option<NodeId>,
    pub receiver_reads: Range<usize>,
    pub addressing: Addressing,
    pub arguments: Arguments,
    pub block: BlockArgument,
    pub usage: Usage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Addressing {
    /// `other.name`.
    Explicit,
    /// `name` or `self.name`, which may be private.
    OnSelf,
    /// `super` in a method of this class.
    Super(Name),
    /// A call that Ruby makes by itself or that is only asked about. It reports and changes
    /// nothing.
    Quiet,
}

impl Message {
    /// Whether its receiver and arguments follow from the method's literals alone.
    fn is_literal(&self) -> bool {
        self.receiver.has(Evidence::LITERAL)
            && self.arguments.all().all(|it| it.value.has(Evidence::LITERAL))
    }

    pub(crate) fn may_have_block(&self) -> bool {
        !self.block.presence().is_no()
    }

    /// Whether it is Kernel's `then`, or looks like it.
    fn is_piping(&self) -> bool {
        matches!(self.block, BlockArgument::Literal(_))
            && self.arguments.is_empty()
            && matches!(self.name.as_str(), "then" | "yield_self")
    }
}

/// What a condition can learn from a call.
#[derive(Default)]
pub(crate) struct CallTrace {
    /// Each arm of the receiver with its own result.
    pub arms: SmallVec<[(Type, Value); 2]>,
    pub implications: Vec<Implication>,
}

/// `result`, or a String for a `to_s` or an `inspect` of which nothing else is known. Whichever
/// method that is, it overrides Object's, and is held to that one's signature.
fn as_text_if_asked_for(message: &Message, result: Value) -> Value {
    let is_asked = result.ty.is_dynamic()
        && message.addressing == Addressing::Explicit
        && message.arguments.is_empty()
        && matches!(message.name.as_str(), "to_s" | "inspect");
    if is_asked { Value::of(Type::STRING).with(Evidence::HIDDEN_NIL) } else { result }
}

impl Walker<'_> {
    pub(crate) fn call(&mut self, node: NodeId, call: &Call, usage: Usage) -> Value {
        if let Some(local) = self.local_read_by(call) {
            return self.read_place(node, local);
        }
        let is_safe = call.flags.contains(CallFlags::SAFE_NAVIGATION);
        if call.name() == Some(Name::NOT)
            && let Some(operand) = call.receiver.filter(|_| !is_safe)
        {
            let value = self.logical(node, usage);
            return if self.has_own_negation(operand) { Value::UNTYPED } else { value };
        }
        let effects = call.name().map(MethodEffects::of).unwrap_or_default();
        if effects.has(MethodEffects::IS_FORM)
            && let Some(value) = self.kernel_form(node, call)
        {
            return value;
        }
        if !self.values.traces.is_empty() {
            self.values.traces.remove(&node);
        }
        let expects_failure = self.asserts_failure(call, effects);
        let value = self.under(Guards::EXPECTS_FAILURE, expects_failure, |this| {
            let first_read = this.reads.mark();
            let receiver = match call.receiver {
                Some(receiver) if this.needs_receiver_of(call) => this.eval(receiver),
                Some(receiver) => this.eval_for(receiver, usage),
                None => this.read_self(),
            };
            match call.receiver.filter(|_| is_safe) {
                Some(receiver) => this.call_unless_nil(node, call, receiver, first_read, usage),
                None => this.call_on(node, call, receiver, first_read, usage),
            }
        });
        self.read_place(node, value)
    }

    /// Query builders define `!` to give another query.
    fn has_own_negation(&self, operand: NodeId) -> bool {
        let method = self.method_of(self.values.get(operand).ty, Name::NOT);
        method.is_some_and(|it| it.source != Source::None)
    }

    fn call_unless_nil(
        &mut self,
        node: NodeId,
        call: &Call,
        receiver: NodeId,
        first_read: usize,
        usage: Usage,
    ) -> Value {
        let whole = self.values.get(receiver);
        let (absent, present) = (Constraint::Is(Type::NIL), Constraint::IsNot(Type::NIL));
        let (mut skipped, mut taken) = (self.flow.clone(), self.flow.clone());
        if whole.ty != Type::UNTYPED {
            self.assume(receiver, absent, &mut skipped);
        }
        self.assume(receiver, present, &mut taken);
        self.flow = taken;
        let object = self.learn(whole, present);
        let value = self.nested(|this| this.call_on(node, call, object, first_read, usage));
        self.values.set(receiver, whole);
        if !skipped.is_reachable {
            return value;
        }
        self.flow = self.join_flows(self.flow.clone(), skipped);

        let nil = Value::of(Type::NIL).with(whole.evidence & Evidence::NIL_PROVED);
        if !whole.ty.is_dynamic() {
            let arms = &mut self.values.traces.entry(node).or_default().arms;
            if arms.is_empty() {
                arms.push((object.ty, value));
            }
            arms.push((Type::NIL, nil));
        }
        self.join(value, nil)
    }

    fn call_on(
        &mut self,
        node: NodeId,
        call: &Call,
        receiver: Value,
        first_read: usize,
        usage: Usage,
    ) -> Value {
        let receiver_reads = first_read..self.reads.mark();
        let is_assignment = call.flags.contains(CallFlags::ASSIGNMENT);
        let (name, addressing) = self.callee_of(call);
        let effects = MethodEffects::of(name);
        let is_yield =
            self.follows_block() && call.receiver.is_some_and(|it| self.is_own_block(it));
        let is_watched = is_assignment
            || is_yield
            || effects.has(MethodEffects::TESTS)
            || self.surveys(name, addressing)
            || self.surveys_rendering(node);
        let is_blind = !is_watched && self.ignores_argument_types(receiver.ty, call, usage);
        let argument_usage = if is_blind { Usage::Effect } else { Usage::Value };
        let mut arguments = self.arguments(&self.tree[call.arguments], argument_usage);
        let block = self.block_argument(call.block);

        if call.callee == Callee::ForwardingSuper {
            self.flow.update_locals(|_, value| value.loosened());
            arguments = self.forwarded_arguments();
        }
        self.note_probe(effects, &arguments);
        let assigned = arguments.positional.last().filter(|_| is_assignment).map(|it| it.value);
        let mut message = Message {
            node,
            name,
            effects,
            name_span: call.name_span,
            receiver,
            receiver_node: call.receiver,
            receiver_reads,
            addressing,
            arguments,
            block,
            usage: if is_assignment { Usage::Effect } else { usage },
        };
        self.note_call(&message);
        let value = self.send(&mut message);
        let Some(assigned) = assigned else { return as_text_if_asked_for(&message, value) };
        if let Some(variable) = self.env.stored_by(self.file, node) {
            self.summarise_write(variable, assigned, false);
        }
        let keys = self.tree[call.arguments].split_last().map_or(&[][..], |(_, keys)| keys);
        self.note_written(
            call.receiver,
            reader_of(name).unwrap_or(name),
            keys,
            assigned.loosened(),
        );
        assigned.loosened()
    }

    /// Whether the receiver's type matters even if the call's result does not.
    fn needs_receiver_of(&self, call: &Call) -> bool {
        let feeds_a_block =
            call.block.is_some() && (self.purpose == Purpose::Survey || self.follows_block());
        self.is_checking() || feeds_a_block || self.surveys_every_call()
    }

    /// They matter to a signature or a plugin, and to a body whose result or failure is wanted.
    fn ignores_argument_types(&self, receiver: Type, call: &Call, usage: Usage) -> bool {
        if receiver == Type::UNTYPED || call.arguments.is_empty() {
            return true;
        }
        let (Some(name), Some((class, side))) = (call.name(), dispatch_class(receiver)) else {
            return false;
        };
        let library = self.env.library();
        let has_no_signature = match self.task.method(class, side, name) {
            Lookup::Found(method) => {
                method.signature.is_none()
                    && match method.source {
                        Source::Def(body) => {
                            usage == Usage::Effect
                                && call.block.is_none()
                                && !self.tries_calls_of(body)
                        }
                        source => source == Source::Opaque,
                    }
                    && !matches!(receiver.kind(), Kind::Proc(_) | Kind::Forall(..))
            }
            Lookup::Open => library.overrides(Name::ANY_METHOD).is_empty(),
            Lookup::Missing | Lookup::Unproved(_) => false,
        };
        has_no_signature && library.overrides(name).is_empty()
    }

    fn callee_of(&self, call: &Call) -> (Name, Addressing) {
        let is_on_self = call.receiver.is_none_or(|it| self.tree[it] == Node::SelfRef);
        match call.callee {
            Callee::Method(name) if is_on_self => (name, Addressing::OnSelf),
            Callee::Method(name) => (name, Addressing::Explicit),
            Callee::Super | Callee::ForwardingSuper => self.super_target(),
        }
    }

    /// Outside a method with a known owner, `super` goes somewhere unknown.
    fn super_target(&self) -> (Name, Addressing) {
        match &self.method {
            Some(method) => {
                let owner = method.owner.map_or(Name::OBJECT, |(owner, _)| owner);
                (self.tree[method.body.def].name, Addressing::Super(owner))
            }
            None => (Name::CALL, Addressing::Super(Name::OBJECT)),
        }
    }

    pub(crate) fn send_quietly(
        &mut self,
        node: NodeId,
        receiver: Value,
        name: Name,
        arguments: &[Value],
    ) -> Value {
        self.send(&mut self.message(node, receiver, name, arguments))
    }

    /// A quiet call with plain arguments.
    pub(crate) fn message(
        &self,
        node: NodeId,
        receiver: Value,
        name: Name,
        arguments: &[Value],
    ) -> Message {
        Message {
            node,
            name,
            effects: MethodEffects::of(name),
            name_span: self.tree.span(node),
            receiver,
            receiver_node: None,
            receiver_reads: self.reads.mark()..self.reads.mark(),
            addressing: Addressing::Quiet,
            arguments: Arguments::of(arguments),
            block: BlockArgument::None,
            usage: Usage::Value,
        }
    }
}
