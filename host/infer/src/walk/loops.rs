//! Loops, the jumps out of them, and the fixed point that they share with blocks.

use rbkind_syntax::{Jump, LocalId, NodeId};
use rbkind_types::{Ancestry, Name, Type};

use super::branches::Exits;
use super::{Purpose, Usage, Walker};
use crate::flow::Widening;
use crate::narrow::Branches;
use crate::value::{Evidence, Value};

/// Rounds that widen to classes before a changing variable becomes untyped.
const PRECISE_ROUNDS: usize = 3;
/// Rounds before every variable becomes untyped.
const MAX_ROUNDS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Loop,
    /// Whose own locals start anew in each round.
    Block,
    /// Where `return` ends only the closure.
    Lambda,
    Rescue,
}

/// `while`, or `until` when `negated`. `body_first` for `begin … end while`.
#[derive(Clone, Copy)]
pub(super) struct WhileLoop {
    pub condition: NodeId,
    pub body: Option<NodeId>,
    pub negated: bool,
    pub body_first: bool,
}

/// A construct that jumps lead out of, or back to the start of.
pub(super) struct Frame {
    kind: FrameKind,
    pub breaks: Exits,
    /// `next`, `retry`, and the end of the body.
    pub repeats: Exits,
}

impl Walker<'_> {
    /// Walks `round` until the flow at its start covers the flow at its end. Only the facts of
    /// the last round are kept. Afterwards the walker is at the start again.
    pub(super) fn repeat(&mut self, kind: FrameKind, mut round: impl FnMut(&mut Self)) -> Frame {
        let mut rounds = 0;
        loop {
            // Only nested loops multiply their rounds.
            if self.is_in_iteration() {
                self.budget.charge_round(self.flow.locals().len());
            }
            let is_last = rounds == MAX_ROUNDS || self.budget.is_spent();
            if is_last {
                self.flow.update_locals(|_, _| Value::UNTYPED);
                self.flow.make_all_stale();
                self.flow.doubt_absent_locals();
            }
            let mut head = self.flow.clone();
            let recorded = (self.output.facts.len(), self.output.inspection.calls.len());
            self.control.frames.push(Frame { kind, breaks: Exits::new(), repeats: Exits::new() });
            self.nested(&mut round);
            let frame = self.control.frames.pop().expect("the frame that was just pushed");

            let widening =
                if rounds < PRECISE_ROUNDS { Widening::ToClasses } else { Widening::ToUntyped };
            let back = frame.repeats.flow().filter(|back| back.is_reachable || !head.is_reachable);
            let keeps_locals = matches!(kind, FrameKind::Loop | FrameKind::Rescue);
            let changed = back.is_some_and(|back| {
                let has_widened = head.cover(back, widening, self.lattice);
                let has_grown = keeps_locals && head.adopt_new_locals(back, self.lattice);
                has_widened || has_grown
            });
            self.flow = head;
            // When the budget runs out, the outermost loop alone goes round again, for all within it.
            let is_done = if self.budget.is_spent() { self.is_in_iteration() } else { !changed };
            if is_last || is_done {
                return frame;
            }
            self.output.facts.truncate(recorded.0);
            self.output.inspection.calls.truncate(recorded.1);
            rounds += 1;
        }
    }

    /// Ends the current path as one that goes round the innermost frame again.
    pub(super) fn go_round(&mut self, value: Value) {
        self.leave(self.control.frames.len().checked_sub(1), value, |frame| &mut frame.repeats);
    }

    pub(super) fn break_out(&mut self, value: Value) {
        self.leave(self.control.frames.len().checked_sub(1), value, |frame| &mut frame.breaks);
    }

    fn leave(&mut self, frame: Option<usize>, value: Value, exits: fn(&mut Frame) -> &mut Exits) {
        if let Some(index) = frame {
            let mut taken = std::mem::replace(exits(&mut self.control.frames[index]), Exits::new());
            taken.add(self, value);
            *exits(&mut self.control.frames[index]) = taken;
        }
    }

    /// An `ensure` also runs on the way out by a jump, which has been taken by now.
    pub(super) fn allow_assignments_in_jumps(&mut self, assigned: &[(LocalId, Value)]) {
        for kind in [FrameKind::Loop, FrameKind::Block, FrameKind::Lambda, FrameKind::Rescue] {
            let Some(frame) = self.control.frames.iter_mut().rfind(|it| it.kind == kind) else {
                continue;
            };
            for flow in
                [&mut frame.breaks, &mut frame.repeats].into_iter().filter_map(Exits::flow_mut)
            {
                for &(local, value) in assigned {
                    flow.allow_assignment(local, value, self.lattice);
                }
            }
        }
    }

    pub(crate) fn is_in_iteration(&self) -> bool {
        !self.control.frames.is_empty()
    }

    pub(super) fn jump(&mut self, node: NodeId, jump: Jump, operand: Option<NodeId>) -> Value {
        let innermost = |walker: &Self, is_target: fn(FrameKind) -> bool| {
            walker.control.frames.iter().rposition(|frame| is_target(frame.kind))
        };
        let lambda = innermost(self, |kind| kind == FrameKind::Lambda);
        let usage = if jump == Jump::Return && lambda.is_none() {
            self.result_usage()
        } else {
            Usage::Value
        };
        let value = operand.map_or(Value::NIL, |operand| self.eval_for(operand, usage));
        let iteration = innermost(self, |kind| kind != FrameKind::Rescue);
        match jump {
            Jump::Return if lambda.is_some() => self.leave(lambda, value, |it| &mut it.repeats),
            Jump::Return => self.return_value(operand.unwrap_or(node), value),
            Jump::Break if iteration != lambda => self.leave(iteration, value, |it| &mut it.breaks),
            Jump::Break | Jump::Next => self.leave(iteration, value, |it| &mut it.repeats),
            Jump::Redo => self.leave(iteration, Value::NEVER, |it| &mut it.repeats),
            Jump::Retry => {
                let rescue = innermost(self, |kind| kind == FrameKind::Rescue);
                self.leave(rescue, Value::NEVER, |it| &mut it.repeats);
            }
        }
        self.flow.is_reachable = false;
        Value::NEVER
    }

    /// Whether anything depends on what the method returns.
    pub(super) fn result_usage(&self) -> Usage {
        let is_declared = self.method.as_ref().is_some_and(|method| method.result.is_some());
        let is_wanted = matches!(self.purpose, Purpose::Inspect | Purpose::Summarise);
        if is_wanted || is_declared { Usage::Value } else { Usage::Effect }
    }

    /// Notes that the method may return `value`, the value of `node`.
    pub(crate) fn return_value(&mut self, node: NodeId, value: Value) {
        if self.flow.is_reachable {
            self.record_wrong_results(node, value);
            self.note_returned_alternatives(node, value);
            self.summary.returned = self.join(self.summary.returned, value);
        }
    }

    pub(super) fn while_loop(&mut self, parts: WhileLoop) -> Value {
        let WhileLoop { condition, body, negated, body_first } = parts;
        let before = self.flow.clone();
        let frame = self.repeat(FrameKind::Loop, |this| {
            if body_first {
                this.eval_body(body, Usage::Effect);
            }
            let Branches { truthy, falsy, .. } = this.condition(condition);
            let (again, done) = if negated { (falsy, truthy) } else { (truthy, falsy) };
            this.flow = done;
            this.break_out(Value::UNPROVED_NIL);
            this.flow = again;
            if !body_first {
                this.eval_body(body, Usage::Effect);
            }
            this.go_round(Value::NEVER);
        });
        let value = self.finish_loop(frame);
        // A test of the loop's own variables may well be one that always passes at first.
        if !body_first && self.values.get(condition).has(Evidence::DECLARED) {
            self.flow.recall_nil(&before);
        }
        value
    }

    pub(super) fn for_loop(
        &mut self,
        target: NodeId,
        collection: NodeId,
        body: Option<NodeId>,
    ) -> Value {
        let first_read = self.reads.mark();
        let items = self.eval(collection);
        let element = self.lattice.expand(items.ty).map_arms(|arm| {
            match self.lattice.view_as(arm, Name::ENUMERABLE) {
                Ancestry::Inherits(args) => args.first().copied().unwrap_or(Type::UNTYPED),
                Ancestry::Unrelated | Ancestry::Unknown => Type::UNTYPED,
            }
        });
        let frame = self.repeat(FrameKind::Loop, |this| {
            this.break_out(items.loosened());
            this.store(target, items.part(element), first_read);
            this.eval_body(body, Usage::Effect);
            this.break_out(items.loosened());
            this.go_round(Value::NEVER);
        });
        self.finish_loop(frame)
    }

    fn finish_loop(&mut self, frame: Frame) -> Value {
        frame.breaks.resume(self).without(Evidence::NIL_BY_FLOW | Evidence::LITERAL)
    }
}
