//! A call's block: what it is given, how it runs, and what its result tells the overloads.

use rbkind_classes::Source;
use rbkind_signatures::Origin;
use rbkind_syntax::{Node, NodeId, ParamKind};
use rbkind_types::{Callable, Kind, Name, Type, Verdict};
use smallvec::SmallVec;

use super::overloads::{Fit, Offer};
use super::payloads::is_hearsay;
use super::{Addressing, Message, Plan, Target, is_trusted};
use crate::value::Value;
use crate::walk::{BlockSelf, ClosureRun, Timing, Usage, Walker};

#[derive(Clone, Copy)]
pub(crate) enum BlockArgument {
    None,
    Literal(NodeId),
    /// `&:name`.
    Symbol(NodeId, Name),
    /// `&receiver.method(:name)`.
    Method(NodeId, Value, Name),
    Other(Value),
}

impl BlockArgument {
    pub(crate) fn presence(self) -> Verdict {
        match self {
            Self::None => Verdict::No,
            Self::Other(value) if value.ty == Type::NIL => Verdict::No,
            Self::Other(value) if value.ty.class() != Some(Name::PROC) => Verdict::Maybe,
            _ => Verdict::Yes,
        }
    }
}

pub(super) struct BlockOutcome {
    /// `None` without a block.
    pub result: Option<Type>,
    /// What `break` makes the call return.
    pub broken: Value,
    is_hearsay: bool,
}

impl BlockOutcome {
    fn of(result: Value) -> Self {
        Self { result: Some(result.ty), broken: Value::NEVER, is_hearsay: is_hearsay(result) }
    }
}

/// What all the arms together do with the block.
struct Expectation {
    /// `None` once some arm may pass it anything.
    arguments: Option<SmallVec<[Value; 2]>>,
    keywords: Vec<(Name, Value)>,
    is_declared: bool,
    is_result_used: bool,
    polymorphic: Option<Type>,
    self_type: Option<Type>,
}

impl<'a> Walker<'a> {
    pub(super) fn block_argument(&mut self, block: Option<NodeId>) -> BlockArgument {
        let Some(block) = block else { return BlockArgument::None };
        let Node::BlockPass(operand) = self.tree[block] else {
            return BlockArgument::Literal(block);
        };
        let Some(operand) = operand else { return BlockArgument::Other(Value::UNTYPED) };
        let value = self.eval(operand);
        match (value.ty.kind(), self.method_reference(operand)) {
            (Kind::Symbol(name), _) => BlockArgument::Symbol(operand, name),
            (_, Some((receiver, name))) => BlockArgument::Method(operand, receiver, name),
            _ => BlockArgument::Other(self.converted_to_proc(value)),
        }
    }

    /// The receiver and name of `receiver.method(:name)`, already evaluated.
    pub(super) fn method_reference(&self, node: NodeId) -> Option<(Value, Name)> {
        let Node::Call(call) = self.tree[node] else { return None };
        let call = &self.tree[call];
        let ("method", &[name]) = (call.name()?.as_str(), &self.tree[call.arguments]) else {
            return None;
        };
        let Node::Symbol(name) = self.tree[name] else { return None };
        Some((call.receiver.map_or_else(|| self.read_self(), |it| self.values.get(it)), name))
    }

    pub(super) fn run_block(
        &mut self,
        targets: &mut [Target<'a>],
        message: &Message,
    ) -> BlockOutcome {
        if matches!(message.block, BlockArgument::None) {
            return BlockOutcome { result: None, ..BlockOutcome::of(Value::NEVER) };
        }
        let expectation = self.expectation(targets, message);
        let outcome = match (expectation.polymorphic, message.block) {
            (Some(wanted), _) => {
                self.check_polymorphic_block(wanted, message);
                BlockOutcome::of(Value::UNTYPED)
            }
            (None, BlockArgument::Literal(node)) => {
                self.run_literal_block(node, &expectation, targets, message)
            }
            (None, _) => {
                let arguments = expectation.arguments.as_deref();
                let closure = self.passed_proc(targets, message).zip(arguments);
                let result = closure.and_then(|(node, given)| self.rerun_closure(node, given));
                BlockOutcome::of(match result {
                    Some(result) => result,
                    None => self.call_block_argument(message.node, message.block, arguments),
                })
            }
        };
        for target in targets {
            let Plan::Signature(selection) = &mut target.plan else { continue };
            for fit in &mut selection.fits {
                if let Some((block, result)) =
                    declared_block(&selection.offer, fit).zip(outcome.result)
                {
                    self.pass(&selection.offer, fit, block.result, result, Some(message.node));
                    fit.is_block_hearsay = outcome.is_hearsay;
                }
            }
        }
        outcome
    }

    /// The operand of `&`, where a plugin's signatures say what it is given.
    fn passed_proc(&self, targets: &[Target<'_>], message: &Message) -> Option<NodeId> {
        let block = self.tree.call(message.node)?.block?;
        let Node::BlockPass(operand) = self.tree[block] else { return None };
        operand.filter(|_| targets.iter().all(is_declared_by_plugin))
    }

    fn expectation(&mut self, targets: &[Target<'a>], message: &Message) -> Expectation {
        let mut all = Expectation {
            arguments: Some(SmallVec::new()),
            keywords: Vec::new(),
            is_declared: false,
            is_result_used: false,
            polymorphic: None,
            self_type: None,
        };
        for target in targets {
            match &target.plan {
                Plan::Signature(selection) => {
                    for fit in &selection.fits {
                        self.expect(&selection.offer, fit, message, &mut all);
                    }
                }
                Plan::Refused(_) | Plan::Known(_) => {}
                Plan::Inferred | Plan::Unknown => all.arguments = None,
            }
        }
        if message.receiver.ty.is_dynamic() || targets.iter().any(|target| target.is_uncertain) {
            all.arguments.iter_mut().flatten().for_each(|value| *value = value.unverified());
        }
        all
    }

    fn expect(
        &mut self,
        offer: &Offer<'_>,
        fit: &Fit<'_>,
        message: &Message,
        all: &mut Expectation,
    ) {
        let overload = &offer.overloads[fit.overload];
        if let Some(block) =
            overload.callable.block.filter(|it| matches!(it.ty.kind(), Kind::Forall(..)))
        {
            all.polymorphic = Some(fit.solve(offer, block.ty));
        }
        let Some(block) = declared_block(offer, fit) else { return };
        let is_first = !std::mem::replace(&mut all.is_declared, true);
        all.is_result_used |= block.result.has_variable() || is_trusted(offer.origin);
        all.self_type = block.self_type.map(|ty| fit.solve(offer, ty));

        let accumulators = block.result.free_variables();
        let mut given = |param: Type| {
            let ty = self.reduce(fit.solve(offer, param), message.node);
            // What the block returns comes back to it as an argument, as in `inject`.
            let is_fed_back = param.has_variable()
                && param.free_variables().iter().any(|it| accumulators.contains(it));
            if is_fed_back && !is_trusted(offer.origin) {
                Value::of(ty.widen()).unverified()
            } else if ty == Type::TOP {
                Value::UNTYPED
            } else if is_trusted(offer.origin) && !param.has_variable() {
                Value::declared(ty)
            } else {
                message.receiver.part(ty)
            }
        };
        let passed: SmallVec<[Value; 2]> = block
            .params
            .required
            .iter()
            .chain(&block.params.optional)
            .map(|&it| given(it))
            .collect();
        all.keywords.extend(block.params.keywords.iter().map(|it| (it.name, given(it.ty))));
        all.arguments = match all.arguments.take() {
            _ if block.params.unchecked || block.params.rest.is_some() => None,
            Some(_) if is_first => Some(passed),
            Some(earlier) if earlier.len() == passed.len() => {
                Some(earlier.iter().zip(passed).map(|(&a, b)| self.join(a, b)).collect())
            }
            _ => None,
        };
    }

    fn run_literal_block(
        &mut self,
        node: NodeId,
        expectation: &Expectation,
        targets: &[Target<'a>],
        message: &Message,
    ) -> BlockOutcome {
        let Node::Block(block) = self.tree[node] else {
            return BlockOutcome::of(Value::UNTYPED);
        };
        let (timing, self_is) = self.block_habits(targets, message);
        let is_used = expectation.is_result_used
            && (message.usage == Usage::Value || !targets.iter().all(Target::is_core));
        let run = ClosureRun {
            arguments: expectation.arguments.as_deref().filter(|_| expectation.is_declared),
            keywords: &expectation.keywords,
            first_read: message.receiver_reads.start,
            timing,
            self_is: match expectation.self_type {
                Some(ty) if self_is != BlockSelf::Unknown => BlockSelf::Is(ty),
                _ => self_is,
            },
            is_lambda: defines_a_method(message.name),
            usage: if is_used { Usage::Value } else { Usage::Effect },
        };
        let outcome = self.run_closure(node, &self.tree[block], &run);
        BlockOutcome { broken: outcome.broken, ..BlockOutcome::of(outcome.result) }
    }

    /// When the callee runs its block, and under which `self`.
    fn block_habits(&self, targets: &[Target<'_>], message: &Message) -> (Timing, BlockSelf) {
        let name = message.name.as_str();
        if defines_a_method(message.name)
            || name.ends_with("_eval")
            || name.ends_with("_exec")
            || name == "refine"
        {
            return (Timing::AnyTime, BlockSelf::Unknown);
        }
        let only_yields =
            |target: &Target<'_>| match (&target.plan, target.method.map(|it| it.source)) {
                (Plan::Refused(_), _) => true,
                (Plan::Signature(selection), _) if selection.offer.origin == Origin::Core => {
                    target.constructs.is_none() && !keeps_its_block(name)
                }
                (_, Some(Source::Def(body))) => {
                    let def = &self.env.file(body.file).tree[body.def];
                    !def.params
                        .iter()
                        .any(|it| matches!(it.kind, ParamKind::Block | ParamKind::Forwarding))
                        && !matches!(message.addressing, Addressing::Super(_))
                        || is_iterator(name)
                }
                _ => is_iterator(name),
            };
        match targets.iter().all(only_yields) {
            true => (Timing::DuringCall, BlockSelf::Same),
            false if targets.iter().all(Target::is_core) => (Timing::AnyTime, BlockSelf::Same),
            false if targets.iter().all(is_declared_by_plugin) => {
                (Timing::AnyTime, BlockSelf::Same)
            }
            false => (Timing::AnyTime, BlockSelf::Presumed),
        }
    }

    /// The result of a block that is not written out.
    pub(super) fn call_block_argument(
        &mut self,
        call: NodeId,
        block: BlockArgument,
        arguments: Option<&[Value]>,
    ) -> Value {
        let result = match (block, arguments) {
            (BlockArgument::Symbol(node, name), Some([receiver, rest @ ..]))
                if !receiver.ty.is_bot() =>
            {
                let mut message = self.message(node, *receiver, name, rest);
                message.addressing = Addressing::Explicit;
                let flow = self.flow.clone();
                let result = self.send(&mut message);
                self.flow = flow;
                result
            }
            (BlockArgument::Method(node, receiver, name), Some(arguments)) => {
                self.send_quietly(node, receiver, name, arguments)
            }
            (BlockArgument::Other(value), Some(arguments))
                if matches!(value.ty.kind(), Kind::Forall(..)) =>
            {
                self.send_quietly(call, value, Name::CALL, arguments)
            }
            (BlockArgument::Other(value), _) => match value.ty.kind() {
                Kind::Proc(callable) => Value::of(callable.result),
                _ => Value::UNTYPED,
            },
            _ => Value::UNTYPED,
        };
        if result.ty.is_bot() { Value::UNTYPED } else { result }
    }
}

fn declared_block(offer: &Offer<'_>, fit: &Fit<'_>) -> Option<&'static Callable> {
    match offer.overloads[fit.overload].callable.block?.ty.kind() {
        Kind::Proc(block) => Some(block),
        _ => None,
    }
}

/// A plugin knows its library, and would have declared another `self`.
fn is_declared_by_plugin(target: &Target<'_>) -> bool {
    matches!(&target.plan, Plan::Signature(it) if it.offer.origin == Origin::Plugin)
}

fn defines_a_method(name: Name) -> bool {
    matches!(name.as_str(), "define_method" | "define_singleton_method")
}

/// Core methods that store their block instead of running it.
fn keeps_its_block(name: &str) -> bool {
    matches!(
        name,
        "new"
            | "at_exit"
            | "trap"
            | "start"
            | "fork"
            | "enum_for"
            | "to_enum"
            | "produce"
            | "define_finalizer"
    )
}

/// Names that, on any object, mean running the block there and then, under the caller's `self`.
fn is_iterator(name: &str) -> bool {
    name.starts_with("each")
        || name.ends_with("_by")
        || name.ends_with("_each")
        || name.ends_with("map")
        || name.ends_with('?')
        || matches!(
            name.trim_end_matches('!'),
            "map"
                | "collect"
                | "select"
                | "filter"
                | "reject"
                | "find"
                | "detect"
                | "inject"
                | "reduce"
                | "sum"
                | "count"
                | "partition"
                | "sort"
                | "uniq"
                | "index"
                | "fetch"
                | "times"
                | "upto"
                | "downto"
                | "tap"
                | "then"
                | "gsub"
                | "sub"
                | "scan"
                | "grep"
                | "zip"
                | "to_h"
                | "transform_values"
                | "transform_keys"
                | "delete_if"
                | "keep_if"
                | "take_while"
                | "drop_while"
                | "with_index"
                | "with_object"
                | "synchronize"
        )
}
