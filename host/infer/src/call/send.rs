//! The steps of one call, in order.

use rbkind_syntax::Node;
use rbkind_types::Type;
use smallvec::SmallVec;

use super::overrides::Overriding;
use super::{Addressing, BlockArgument, CallTrace, Message, Plan, Target};
use crate::narrow::Knowledge;
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Usage, Walker};

/// Beyond this many arms, literals are called by their class.
const MAX_LITERAL_ARMS: usize = 12;
/// Beyond this many arms of any kind, the receiver counts as untyped.
const MAX_ARMS: usize = 10_000;

pub(super) type Targets<'a> = SmallVec<[Target<'a>; 1]>;

impl<'a> Walker<'a> {
    pub(super) fn send(&mut self, message: &mut Message) -> Value {
        let receiver = self.lattice.expand(message.receiver.ty);
        let is_verified = !receiver.is_dynamic();
        if !is_verified {
            message.usage = Usage::Effect;
        }
        // Most calls are of this kind, and need none of the steps below.
        if receiver == Type::UNTYPED
            && self.purpose != Purpose::Inspect
            && matches!(message.block, BlockArgument::None)
        {
            self.settle_remaining_lambdas(&mut message.arguments);
            self.apply_effects(&[Target::new(Type::TOP, Plan::Unknown)], message, false);
            return Value::UNTYPED;
        }
        let mut targets = self.targets(receiver.guess(), message);
        let overrides = self.match_overrides(&mut targets, message);
        self.settle_lambdas(&mut targets, message);
        let block = self.run_block(&mut targets, message);
        let mutated = self.apply_effects(&targets, message, is_verified);

        let mut unreduced = None;
        let mut results: SmallVec<[Value; 2]> = targets
            .iter()
            .map(|target| self.result_of(target, message, mutated, &mut unreduced))
            .collect();
        let mut implications = self.declared_narrowings(&targets, message);
        if !overrides.is_empty() {
            let call = Overriding { message, block_result: block.result, is_verified };
            self.apply_overrides(
                &overrides,
                &call,
                &mut targets,
                &mut results,
                &mut implications,
                &mut unreduced,
            );
        }
        if is_verified && message.addressing != Addressing::Quiet {
            self.check_call(&targets, message);
            self.drop_refused_nil(&targets, message);
            if targets.len() > 1 || !implications.is_empty() {
                let arms =
                    targets.iter().map(|target| target.arm).zip(results.iter().copied()).collect();
                self.traces.insert(message.node, CallTrace { arms, implications });
            }
        }
        if self.purpose == Purpose::Inspect && message.addressing != Addressing::Quiet {
            self.record_call(&targets, message, unreduced);
        }

        let is_accepted = targets.iter().any(|target| target.refusal().is_none());
        let result = results.into_iter().fold(block.broken, |all, result| self.join(all, result));
        if receiver.is_bot() {
            return Value::NEVER;
        }
        if !is_accepted {
            return Value::UNTYPED;
        }
        if result.ty.is_bot() && is_verified && message.addressing != Addressing::Quiet {
            self.flow.is_reachable = false;
            return result;
        }
        match is_verified {
            true => result,
            false if result.ty.is_bot() => Value::UNTYPED,
            false => result.unverified(),
        }
    }

    fn targets(&mut self, receiver: Type, message: &Message) -> Targets<'a> {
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
        if message.receiver.has(Evidence::NIL_PROVED) && matches!(self.tree[node], Node::Local(_)) {
            self.assume_from_here(node, Knowledge::IsNot(Type::NIL));
        }
    }
}
