//! A call's block: what it is given, how it runs, and what its result tells the overloads.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Callable, Kind, Lattice, Name, Type};
use smallvec::SmallVec;

use super::core::without_counts;
use super::overloads::{Fit, OverloadSet};
use super::payloads::has_undeclared_detail;
use super::timing::may_iterate_over_nothing;
use super::{Addressing, BlockArgument, Message, Plan, Target, is_trusted};
use crate::method_effects::MethodEffects;
use crate::value::Value;
use crate::walk::{BlockSelf, ClosureRun, Usage, Walker};

pub(super) struct BlockOutcome {
    /// `None` without a block.
    pub result: Option<Type>,
    /// What the call may return besides its declared result: by `break`, or as the last of a fold.
    pub broken: Value,
    has_undeclared_detail: bool,
}

impl BlockOutcome {
    fn of(result: Value) -> Self {
        Self {
            result: Some(without_counts(result.ty)),
            broken: Value::NEVER,
            has_undeclared_detail: has_undeclared_detail(result),
        }
    }
}

/// What all the arms together do with the block.
struct Expectation {
    /// `None` once some arm may pass it anything.
    arguments: Option<SmallVec<[Value; 2]>>,
    keywords: Vec<(Name, Value)>,
    is_declared: bool,
    is_result_used: bool,
    /// Whether the block's result comes back as its first argument, as in `inject`.
    is_folding: bool,
    polymorphic: Option<Type>,
    self_type: Option<Type>,
}

impl Expectation {
    fn given(&self) -> Option<&[Value]> {
        self.arguments.as_deref().filter(|_| self.is_declared)
    }

    /// Takes in what one more arm or overload passes.
    fn add(&mut self, passed: Option<SmallVec<[Value; 2]>>, lattice: Lattice<'_>) {
        let is_first = !std::mem::replace(&mut self.is_declared, true);
        self.arguments = match (self.arguments.take(), passed) {
            (Some(_), Some(passed)) if is_first => Some(passed),
            (Some(earlier), Some(passed)) if earlier.len() == passed.len() => {
                Some(earlier.iter().zip(passed).map(|(a, b)| a.join(b, lattice)).collect())
            }
            _ => None,
        };
    }
}

impl<'a> Walker<'a> {
    pub(super) fn run_block(
        &mut self,
        targets: &mut [Target<'a>],
        message: &Message,
    ) -> BlockOutcome {
        if matches!(message.block, BlockArgument::None) {
            return BlockOutcome { result: None, ..BlockOutcome::of(Value::NEVER) };
        }
        let expectation = self.expectation(targets, message);
        self.note_block_passed_on(message, expectation.given());
        let mut outcome = match expectation.polymorphic {
            Some(wanted) => {
                self.check_polymorphic_block(wanted, message);
                BlockOutcome::of(Value::UNTYPED)
            }
            None if expectation.is_folding => self.run_fold(expectation, targets, message),
            None => self.run_expected(&expectation, targets, message),
        };
        // With no first value, the signature takes the block to give an element again.
        if message.effects.has(MethodEffects::FOLDS)
            && message.arguments.is_empty()
            && targets.iter().all(Target::is_core)
            && let Some(last) = outcome.result
        {
            outcome.broken = self.join(outcome.broken, Value::of(last));
        }
        if let BlockArgument::Symbol(_, name) = message.block
            && MethodEffects::of(name).has(MethodEffects::MUTATES)
        {
            self.escape(message.receiver, message.receiver_reads.clone());
        }
        if let ([target], BlockArgument::Literal(node), Some(result)) =
            (&*targets, message.block, outcome.result)
            && let Some((overload_set, fit)) = target.sole_project_overload()
            && let Some(block) = declared_block(overload_set, fit)
        {
            let wanted = self.widest(
                overload_set,
                &overload_set.overloads[fit.overload],
                overload_set.instantiate(block.result),
            );
            self.record_function_result(node, result, wanted);
        }
        for target in targets {
            let Plan::Signature(selection) = &mut target.plan else { continue };
            for fit in &mut selection.fits {
                if let Some((block, result)) =
                    declared_block(&selection.overload_set, fit).zip(outcome.result)
                {
                    self.pass(
                        &selection.overload_set,
                        fit,
                        block.result,
                        result,
                        Some(message.node),
                    );
                    fit.has_undeclared_block_detail = outcome.has_undeclared_detail;
                }
            }
        }
        outcome
    }

    /// The operand of `&`, where a plugin's signatures say what it is given.
    fn passed_proc(&self, targets: &[Target<'_>], message: &Message) -> Option<NodeId> {
        let block = self.tree.call(message.node)?.block?;
        let Node::BlockPass(operand) = self.tree[block] else { return None };
        operand.filter(|_| targets.iter().all(Target::is_declared_by_plugin))
    }

    fn expectation(&mut self, targets: &[Target<'a>], message: &Message) -> Expectation {
        let mut all = Expectation {
            arguments: Some(SmallVec::new()),
            keywords: Vec::new(),
            is_declared: false,
            is_result_used: false,
            is_folding: false,
            polymorphic: None,
            self_type: None,
        };
        for target in targets {
            match &target.plan {
                Plan::Signature(selection) => {
                    for fit in &selection.fits {
                        self.expect(&selection.overload_set, fit, message, &mut all);
                    }
                }
                Plan::Refused(_) | Plan::Known(_) => {}
                Plan::Inferred => {
                    all.is_result_used |= message.usage == Usage::Value;
                    all.add(self.yielded_by(target, message), self.lattice);
                }
                Plan::Unknown => all.arguments = None,
            }
        }
        if let ([target], Some(given)) = (targets, &mut all.arguments)
            && target.is_core()
        {
            self.bound_counter(target, message, given);
        }
        if message.receiver.ty.is_dynamic()
            || targets.iter().any(|it| it.is_uncertain || self.may_spread_pairs(it, message))
        {
            all.arguments.iter_mut().flatten().for_each(|value| *value = value.unverified());
        }
        all
    }

    /// An Enumerator's pair is often two values, of which a lone parameter may get just the first.
    fn may_spread_pairs(&self, target: &Target<'_>, message: &Message) -> bool {
        let Kind::Instance(class, [element, _]) = target.arm.kind() else { return false };
        let takes_one = match message.block {
            BlockArgument::Literal(node) => self
                .tree
                .closure(node)
                .is_some_and(|it| it.params.len() == 1 && it.params[0].local.is_some()),
            _ => true,
        };
        takes_one && matches!(element.kind(), Kind::Tuple(_)) && class.as_str() == "Enumerator"
    }

    fn expect(
        &mut self,
        overload_set: &OverloadSet<'_>,
        fit: &Fit<'_>,
        message: &Message,
        all: &mut Expectation,
    ) {
        let overload = &overload_set.overloads[fit.overload];
        if let Some(block) =
            overload.callable.block.filter(|it| matches!(it.ty.kind(), Kind::Forall(..)))
        {
            all.polymorphic = Some(fit.solve(overload_set, block.ty));
        }
        let Some(block) = declared_block(overload_set, fit) else { return };

        all.is_result_used |= block.result.has_variable()
            || is_trusted(overload_set.origin)
            || message.effects.has(MethodEffects::SUMS)
            || block.result.is_dynamic() && overload.callable.result.has_variable();
        all.self_type = block.self_type.map(|ty| fit.solve(overload_set, ty));

        let returned = block.result.free_variables();
        let is_fed_back =
            |param: &Type| param.free_variables().iter().any(|it| returned.contains(it));
        all.is_folding |= !is_trusted(overload_set.origin)
            && block.params.required.first().is_some_and(is_fed_back);
        let mut given = |param: Type| match self
            .reduce(fit.solve(overload_set, param), message.node)
        {
            ty if ty == Type::TOP => Value::UNTYPED,
            ty if is_trusted(overload_set.origin) && !param.has_variable() => Value::declared(ty),
            ty => message.receiver.part(ty),
        };
        let passed: SmallVec<[Value; 2]> = block
            .params
            .required
            .iter()
            .chain(&block.params.optional)
            .map(|&it| given(it))
            .collect();
        all.keywords.extend(block.params.keywords.iter().map(|it| (it.name, given(it.ty))));
        let is_listed = !block.params.unchecked && block.params.rest.is_none();
        all.add(is_listed.then_some(passed), self.lattice);
    }

    /// Takes the accumulator to keep its first class, and to be unverified if the block refutes
    /// that.
    fn run_fold(
        &mut self,
        mut expectation: Expectation,
        targets: &[Target<'a>],
        message: &Message,
    ) -> BlockOutcome {
        let first =
            expectation.arguments.iter().flatten().next().map_or(Type::UNTYPED, |it| it.ty.widen());
        let start_with = |expectation: &mut Expectation, value: Value| {
            expectation.arguments.iter_mut().flatten().take(1).for_each(|it| *it = value);
        };
        if first.size() == 1 && !self.budget.is_spent() {
            start_with(&mut expectation, Value::of(first));
            let before = self.flow.clone();
            let calls = self.output.inspection.calls.len();
            let (outcome, facts) =
                self.capturing(|this| this.run_expected(&expectation, targets, message));
            let will_be_redone = self.budget.is_spent() && self.is_in_iteration();
            if will_be_redone
                || outcome.result.is_some_and(|it| self.lattice.subtype(it, first).is_yes())
            {
                self.output.facts.extend(facts);
                return outcome;
            }
            self.flow = before;
            self.output.inspection.calls.truncate(calls);
        }
        start_with(&mut expectation, Value::of(first).unverified());
        self.run_expected(&expectation, targets, message)
    }

    fn run_expected(
        &mut self,
        expectation: &Expectation,
        targets: &[Target<'a>],
        message: &Message,
    ) -> BlockOutcome {
        if let BlockArgument::Literal(node) = message.block {
            return self.run_literal_block(node, expectation, targets, message);
        }
        // Only a Symbol shows what the block will do.
        if !matches!(message.block, BlockArgument::Symbol(..)) {
            self.flow.make_all_stale();
        }
        let arguments = expectation.arguments.as_deref();
        let closure = self.passed_proc(targets, message).zip(arguments);
        let result = closure.and_then(|(node, given)| self.rerun_closure(node, given));
        BlockOutcome::of(
            result.unwrap_or_else(|| {
                self.call_block_argument(message.node, message.block, arguments)
            }),
        )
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
        let (timing, self_is) = self.block_timing(targets, message);
        let is_used = (expectation.is_result_used || self.guesses_from_block(message))
            && (message.usage == Usage::Value || !targets.iter().all(Target::is_core));
        let run = ClosureRun {
            arguments: expectation.given(),
            keywords: &expectation.keywords,
            first_read: message.receiver_reads.start,
            timing,
            self_is: match expectation.self_type {
                Some(ty) if self_is != BlockSelf::Unknown => BlockSelf::Is(ty),
                _ => self_is,
            },
            is_lambda: message.effects.has(MethodEffects::DEFINES_METHOD),
            usage: if is_used { Usage::Value } else { Usage::Effect },
        };
        let before = self.flow.clone();
        let outcome = self.run_closure(node, &self.tree[block], &run);
        let may_not_run = || targets.iter().all(|it| may_iterate_over_nothing(it, message));
        if !self.tree[block].assigns.is_empty() && may_not_run() {
            self.flow.recall_nil(&before);
        }
        BlockOutcome { broken: outcome.broken, ..BlockOutcome::of(outcome.result) }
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
                // The call may never be made, so all that it leaves is doubt.
                let after = std::mem::replace(&mut self.flow, flow);
                self.flow.make_stale(|place| after.current(place).is_none());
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
        result.or_untyped()
    }
}

fn declared_block(overload_set: &OverloadSet<'_>, fit: &Fit<'_>) -> Option<&'static Callable> {
    match overload_set.overloads[fit.overload].callable.block?.ty.kind() {
        Kind::Proc(block) => Some(block),
        _ => None,
    }
}
