//! `+=` and its kin, `||=` and `&&=`.

use rbkind_diagnostics::Span;
use rbkind_syntax::{CallFlags, Node, NodeId};
use rbkind_types::Name;

use super::Walker;
use crate::call::{Addressing, Argument};
use crate::guards::Guards;
use crate::narrow::Constraint;
use crate::value::{Evidence, Value};

#[derive(Clone, Copy)]
pub(super) struct Update {
    pub node: NodeId,
    pub target: NodeId,
    pub operator: Name,
    pub source: NodeId,
}

impl Walker<'_> {
    pub(super) fn update(&mut self, update: Update) -> Value {
        match update.operator.as_str() {
            "||" => self.update_unless(Constraint::Truthy, Constraint::Falsy, update),
            "&&" => self.update_unless(Constraint::Falsy, Constraint::Truthy, update),
            _ => self.update_by_operator(update),
        }
    }

    fn update_by_operator(&mut self, Update { node, target, operator, source }: Update) -> Value {
        let first_read = self.reads.mark();
        let mut old = self.read_for_update(target);
        if self.is_first_write(node, target) {
            old = Value::NIL;
        }
        // The `nil` of `a&.b += 1` skips the operator too.
        let may_be_skipped =
            self.tree.call(target).is_some_and(|it| it.flags.contains(CallFlags::SAFE_NAVIGATION));
        if may_be_skipped {
            old = old.without(Evidence::NIL_PROVED);
        }
        let operand = self.eval(source);
        let mut message = self.message(node, old, operator, &[]);
        message.addressing = Addressing::Explicit;
        message.name_span =
            Span { start: self.tree.span(target).start, end: self.tree.span(source).start };
        message.arguments.positional.push(Argument::new(Some(source), operand));
        let new = self.send(&mut message);
        self.store_updated(target, new, first_read);
        if may_be_skipped { self.join(new, Value::UNPROVED_NIL) } else { new }
    }

    /// The old value stays if it `keeps`, and the source is stored if it `replaces`.
    fn update_unless(&mut self, keeps: Constraint, replaces: Constraint, update: Update) -> Value {
        let Update { target, source, .. } = update;
        let first_read = self.reads.mark();
        let old = match self.tree[target] {
            Node::InstanceVariable(name)
                if keeps == Constraint::Truthy && self.is_memoiser_of(target, name) =>
            {
                self.note(target, Value::UNPROVED_NIL);
                Value::UNPROVED_NIL
            }
            _ => {
                self.guards.defaulted = Some(target);
                self.read_for_update(target)
            }
        };
        let kept = self.learn(old, keeps);
        let mut kept_flow = self.flow.clone();
        self.assume(target, keeps, &mut kept_flow);
        let is_local = matches!(self.tree[target], Node::Local(_));
        let is_always_kept = self.learn(old, replaces).ty.is_bot();
        // A variable that outlives the method starts out unset, whatever its writers say.
        if is_local && is_always_kept {
            self.flow.is_reachable = false;
        }
        if let Some(place) = self.place_of(target).filter(|_| keeps == Constraint::Truthy) {
            self.values.alternatives.pass_over(&place, true, &mut self.flow);
        }
        let new = self.nested(|this| {
            let new = this.eval(source);
            // A writer that is never called cannot fail.
            this.under(Guards::EXPECTS_FAILURE, is_always_kept, |it| {
                it.store_updated(target, new, first_read)
            });
            this.if_reachable(new)
        });
        self.flow = self.join_flows(self.flow.clone(), kept_flow);
        let value = self.join(kept, new);
        if !is_local {
            return value.loosened();
        }
        self.pass_on(target, value);
        value
    }

    /// Whether `update` is what makes its local, which is then nil whatever a method of its name gives.
    fn is_first_write(&self, update: NodeId, target: NodeId) -> bool {
        let Node::Local(local) = self.tree[target] else { return false };
        self.flow.local_or(local, Value::NIL) == Value::NIL
            && self.is_checking()
            && (!self.is_in_iteration()
                || self.task.analysis.local_usage(self.file).only_write(local) == Some(update))
    }

    fn read_for_update(&mut self, target: NodeId) -> Value {
        match self.tree[target] {
            Node::Local(local)
                if self.flow.local(local).is_none() && self.control.frames.is_empty() =>
            {
                let unset = self.flow.local_or(local, Value::UNPROVED_NIL);
                self.note(target, unset);
                unset
            }
            _ => self.eval(target),
        }
    }

    /// As [`Walker::store`], for a target that has just been read.
    fn store_updated(&mut self, target: NodeId, value: Value, first_read: usize) {
        let Some(reader) = self.tree.call(target) else {
            return self.store(target, value, first_read);
        };
        self.escape(value, first_read..self.reads.mark());
        // A misspelt name has been reported once already, for the reader.
        let receiver = reader.receiver.map_or(self.read_self(), |it| self.values.get(it)).ty;
        let is_unreadable =
            |name| receiver.arms().iter().all(|&arm| self.task.lacks_method(arm, name));
        let has_failed = self.is_checking() && reader.name().is_some_and(is_unreadable);
        self.under(Guards::EXPECTS_FAILURE, has_failed, |this| {
            this.write_through(target, reader, value)
        });
    }
}
