//! The bodies of blocks and lambdas.

use rbkind_syntax::{Block, LocalId, NodeId};
use rbkind_types::{Callable, Name, Type};

use super::loops::FrameKind;
use super::{Context, Usage, Walker};
use crate::flow::Flow;
use crate::guards::Guards;
use crate::value::{Evidence, Value};

/// When a closure runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    /// Any number of times, before the call returns.
    DuringCall,
    /// As `DuringCall`, and the callee may carry on after it has raised.
    Interruptibly,
    /// Until it breaks out.
    Endlessly,
    /// Whenever whoever holds it likes.
    AnyTime,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BlockSelf {
    Same,
    /// The callee could rebind it, though nothing says that it does.
    Presumed,
    Is(Type),
    Unknown,
}

pub(crate) struct ClosureRun<'r> {
    /// `None` if nothing is known of what it is given.
    pub arguments: Option<&'r [Value]>,
    pub keywords: &'r [(Name, Value)],
    /// Its arguments may share objects with what was read since this mark.
    pub first_read: usize,
    pub timing: Timing,
    pub self_is: BlockSelf,
    pub is_lambda: bool,
    pub usage: Usage,
}

pub(crate) struct ClosureOutcome {
    pub result: Value,
    /// What `break` makes the call return.
    pub broken: Value,
}

impl Walker<'_> {
    /// A lambda literal, with its arguments if the place where it is used tells them.
    pub(crate) fn lambda(
        &mut self,
        node: NodeId,
        block: &Block,
        arguments: Option<&[Value]>,
    ) -> Value {
        self.lambda_on(BlockSelf::Presumed, node, block, arguments)
    }

    pub(crate) fn lambda_on(
        &mut self,
        self_is: BlockSelf,
        node: NodeId,
        block: &Block,
        arguments: Option<&[Value]>,
    ) -> Value {
        let plain = self.plain_run(Timing::AnyTime, self_is, Usage::Value);
        let run = ClosureRun { arguments, is_lambda: true, ..plain };
        let result = self.run_closure(node, block, &run).result.or_untyped().ty;
        let mut params = self.tree.accepted_calls(&block.params);
        for (param, given) in params.required.iter_mut().zip(arguments.unwrap_or_default()) {
            *param = given.ty;
        }

        Value::exact(Type::proc(&Callable::new(params, result)))
    }

    /// A run in which nothing is known of the arguments.
    pub(crate) fn plain_run(
        &self,
        timing: Timing,
        self_is: BlockSelf,
        usage: Usage,
    ) -> ClosureRun<'static> {
        let first_read = self.reads.mark();
        ClosureRun {
            arguments: None,
            keywords: &[],
            first_read,
            timing,
            self_is,
            is_lambda: false,
            usage,
        }
    }

    pub(crate) fn run_closure(
        &mut self,
        node: NodeId,
        block: &Block,
        run: &ClosureRun<'_>,
    ) -> ClosureOutcome {
        let outer_context = self.context;
        self.context = self.context_of_closure(node, run.self_is);
        self.flow.excuse_flow_nil();
        let is_deferred = run.timing == Timing::AnyTime;
        if is_deferred {
            block.reads.iter().for_each(|&local| self.loosen_captured(local));
        }
        let outer = self.flow.clone();
        if is_deferred {
            self.prepare_for_later(node, block);
        }

        let kind = if run.is_lambda { FrameKind::Lambda } else { FrameKind::Block };
        let rounds = |this: &mut Self| {
            this.repeat(kind, |this| {
                this.bind_block_params(&block.params, run);
                let may_be_rescued = matches!(run.timing, Timing::AnyTime | Timing::Interruptibly);
                let value = this.under(Guards::RESCUES_OPERATION, may_be_rescued, |this| {
                    this.eval_body(block.body, run.usage)
                });
                this.go_round(value);
            })
        };
        let (frame, assigned) = if run.timing == Timing::DuringCall || block.assigns.is_empty() {
            (rounds(self), Vec::new())
        } else {
            self.logging_assignments(rounds)
        };
        self.context = outer_context;

        let head = self.flow.clone();
        let result = frame.repeats.resume(self).without(Evidence::LITERAL);
        let can_only_break = run.timing == Timing::Endlessly && frame.breaks.flow().is_some();
        let mut exits = frame.breaks;
        if !can_only_break {
            self.flow = head;
            // A round may be cut short, and leave what it had assigned by then.
            for &(local, value) in assigned.iter().filter(|&&(it, _)| assigns(block, it)) {
                if self.flow.local(local).is_some_and(|now| self.join(now, value).ty != now.ty) {
                    self.flow.allow_assignment(local, value, self.lattice);
                }
            }
            exits.add(self, Value::NEVER);
        }
        let broken = exits.resume(self).without(Evidence::NIL_BY_FLOW | Evidence::LITERAL);
        self.flow.leave_block(&outer, &block.assigns);
        if is_deferred {
            self.restore_after_deferred(block, &outer);
        }
        ClosureOutcome { result, broken }
    }

    fn context_of_closure(&self, node: NodeId, self_is: BlockSelf) -> Context {
        if let Some(scope) = self.env.body_scope(self.file, node) {
            return self.context_of_scope(scope);
        }
        let self_is = self.env.block_self(self.file, node).map_or(self_is, BlockSelf::Is);
        let outer = self.context;
        let unknown = Context { self_value: Value::UNTYPED, ..outer };
        match self_is {
            BlockSelf::Same => outer,
            BlockSelf::Is(ty) => {
                Context { self_value: Value::of(ty), is_self_presumed: false, ..outer }
            }
            // Outside a method or a template, a block is usually a DSL's, and runs on its object.
            BlockSelf::Presumed
                if self.method.is_some() || self.env.template(self.file).is_some() =>
            {
                Context { is_self_presumed: true, ..outer }
            }
            BlockSelf::Presumed | BlockSelf::Unknown => unknown,
        }
    }

    /// The object may have changed by the time a deferred closure reads it, or the closure may
    /// change it at any time after.
    fn loosen_captured(&mut self, local: LocalId) {
        if self.flow.local(local).is_some_and(|value| value.is_fragile()) {
            self.loosen_local(local);
        }
    }

    /// A deferred closure sees whatever is assigned after it was made.
    fn prepare_for_later(&mut self, node: NodeId, block: &Block) {
        self.flow.make_all_stale();
        for &local in &block.reads {
            let is_reassigned =
                self.task.analysis.local_usage(self.file).last_write(local) > Some(node);
            if let Some(value) = self.flow.local(local) {
                let value = if is_reassigned { value.unverified() } else { value };
                self.flow.refine_local(local, value.without(Evidence::LITERAL));
            }
        }
    }

    fn restore_after_deferred(&mut self, block: &Block, outer: &Flow) {
        for &local in block.reads.iter().filter(|&&local| !assigns(block, local)) {
            if let Some(value) = outer.local(local) {
                self.flow.refine_local(local, value);
            }
        }
        for &local in &block.assigns {
            let left = self.flow.local(local).unwrap_or(Value::UNTYPED);
            let left = left.loosened().without(Evidence::NIL_PROVED | Evidence::LITERAL);
            let earlier = self.assignments.by_closures.get(&local).copied().unwrap_or(Value::NEVER);
            self.assignments.by_closures.insert(local, self.join(earlier, left));
        }
    }

    /// Code has run that may have called any closure which has escaped.
    pub(crate) fn allow_for_closures(&mut self) {
        if self.assignments.by_closures.is_empty() {
            return;
        }
        for index in 0..self.flow.locals().len() {
            let (local, now) = self.flow.locals()[index];
            if let Some(&left) = self.assignments.by_closures.get(&local) {
                let either = self.join(now, left).without(Evidence::NIL_PROVED | Evidence::LITERAL);
                self.write_local(local, either);
            }
        }
    }
}

fn assigns(block: &Block, local: LocalId) -> bool {
    block.assigns.binary_search(&local).is_ok()
}
