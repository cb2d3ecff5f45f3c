//! The steps of one call, in order.

use rbkind_types::Type;
use smallvec::SmallVec;

use super::{Addressing, BlockArgument, CallTrace, Message, Plan, Target};
use crate::narrow::{Constraint, Implication};
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Usage, Walker};

/// Beyond this many arms, literals are called by their class.
const MAX_LITERAL_ARMS: usize = 12;
/// Beyond this many arms of any kind, the receiver counts as untyped.
const MAX_ARMS: usize = 10_000;

pub(super) type Targets<'a> = SmallVec<[Target<'a>; 1]>;

/// What a call has come to so far. Overrides and plugins may still change any of it.
pub(super) struct Answer<'a> {
    pub targets: Targets<'a>,
    /// One for each target.
    pub results: SmallVec<[Value; 2]>,
    pub implications: Vec<Implication>,
    /// The declared result, if that had applications to reduce.
    pub unreduced: Option<Type>,
    pub block_result: Option<Type>,
    /// Whether the receiver's type is more than a guess.
    pub is_verified: bool,
}

impl<'a> Walker<'a> {
    pub(crate) fn send(&mut self, message: &mut Message) -> Value {
        let receiver = self.lattice.expand(message.receiver.ty);
        let is_verified = !receiver.is_dynamic();
        let is_piped = receiver == Type::UNTYPED && message.is_piping();
        if !is_verified
            && !self.passing.wants_guesses()
            && !self.guesses_from_block(message)
            && !self.task.analysis.follows_guesses()
        {
            message.usage = Usage::Effect;
        }
        // Most calls are of this kind, and need none of the steps below.
        if receiver == Type::UNTYPED
            && self.purpose != Purpose::Inspect
            && matches!(message.block, BlockArgument::None)
        {
            self.settle_remaining_lambdas(&mut message.arguments);
            let targets = [Target::new(Type::TOP, Plan::Unknown)];
            self.apply_effects(&targets, message, false);
            self.record_unresolved(&targets, message, false);
            return self.guessed_conversion(message);
        }
        let mut targets = self.targets(receiver.guess(), message);
        let overrides = self.match_overrides(&mut targets, message);
        self.settle_lambdas(&mut targets, message);
        let block = self.run_block(&mut targets, message);
        let mutated = self.apply_effects(&targets, message, is_verified);

        self.excuse_members(&targets, message);

        let mut unreduced = None;
        let results = targets
            .iter()
            .map(|target| {
                let result = self.result_of(target, message, mutated, &mut unreduced);
                let result = self.result_for_this_call(target, message, block.result, result);
                self.refined_result(target, message, block.result, result)
            })
            .collect();
        let implications = self.declared_narrowings(&targets, message);
        let block_result = block.result;
        let mut answer =
            Answer { targets, results, implications, unreduced, block_result, is_verified };
        self.apply_overrides(&overrides, message, &mut answer);
        let Answer { targets, results, implications, unreduced, .. } = answer;
        if is_verified && message.addressing != Addressing::Quiet {
            self.record_refusals(&targets, message);
            self.record_missing_block(&targets, message);
            self.record_failure_inside(&targets, message);
            self.drop_refused_nil(&targets, message);
            if targets.len() > 1 || !implications.is_empty() {
                let arms =
                    targets.iter().map(|target| target.arm).zip(results.iter().copied()).collect();
                self.values.traces.insert(message.node, CallTrace { arms, implications });
            }
        }
        if !is_verified || results.iter().all(|it| it.ty.is_dynamic() || it.ty.is_bot()) {
            self.record_unresolved(&targets, message, is_verified);
        }
        if self.purpose == Purpose::Inspect && message.addressing != Addressing::Quiet {
            self.record_call(&targets, message, unreduced);
        }

        let is_accepted = targets.iter().any(|target| target.refusal().is_none());
        let result = results.into_iter().fold(block.broken, |all, result| self.join(all, result));
        if receiver.is_bot() {
            return Value::NEVER;
        }
        if self.task.analysis.watches_arguments && self.is_checking() {
            self.show_arguments_to_plugins(message);
        }
        if let Some(piped) = block_result.filter(|_| is_piped) {
            // Only a guess, since a promise has a `then` of its own.
            return self.join(block.broken, Value::of(piped)).or_untyped().unverified();
        }
        if receiver == Type::UNTYPED && result.ty == Type::UNTYPED {
            return self.guessed_conversion(message);
        }
        if !is_accepted {
            return Value::UNTYPED;
        }
        if result.ty.is_bot() && is_verified && message.addressing != Addressing::Quiet {
            self.flow.is_reachable = false;
            return result;
        }
        let result = self.after_changes(message, result.derived_from(message.receiver));
        if is_verified { result } else { result.or_untyped().unverified() }
    }

    pub(super) fn targets(&mut self, receiver: Type, message: &Message) -> Targets<'a> {
        let receiver = match receiver.arms().len() {
            count if count <= MAX_LITERAL_ARMS => receiver,
            count if count <= MAX_ARMS => {
                receiver.map_arms(|arm| if arm.is_literal() { arm.nominal() } else { arm })
            }
            _ => Type::TOP,
        };
        if receiver == Type::TOP {
            return Targets::from_buf([Target::new(receiver, Plan::Unknown)]);
        }
        receiver.arms().iter().map(|&arm| self.target(arm, message)).collect()
    }

    /// Code after a call that `nil` would have failed runs only if the variable was not `nil`.
    fn drop_refused_nil(&mut self, targets: &[Target<'_>], message: &Message) {
        let [first, _, ..] = targets else { return };
        let Some(node) =
            message.receiver_node.filter(|_| first.arm == Type::NIL && first.is_missing())
        else {
            return;
        };
        if message.receiver.has(Evidence::NIL_PROVED) && !self.may_answer_anew(node) {
            self.assume_from_here(node, Constraint::IsNot(Type::NIL));
        }
    }
}
