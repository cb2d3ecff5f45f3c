//! `rescue`, `else`, `ensure` and `retry`.

use rbkind_syntax::{Begin, Jump, LocalId, Node, Rescue};
use rbkind_types::{Kind, Name, Type};

use super::branches::Exits;
use super::loops::FrameKind;
use super::{Usage, Walker};
use crate::flow::Flow;
use crate::subtree::subtree;
use crate::value::{Evidence, Value};

impl Walker<'_> {
    pub(super) fn begin(&mut self, begin: &Begin, usage: Usage) -> Value {
        let Some(ensure) = begin.ensure else { return self.retried(begin, usage) };
        let (value, interrupted) = self.interruptible(|this| this.retried(begin, usage));
        let mut completed = std::mem::replace(&mut self.flow, interrupted);
        let ((), assigned) = self.logging_assignments(|this| {
            this.eval_for(ensure, Usage::Effect);
        });
        for &(local, _) in &assigned {
            completed.assign_local(local, self.flow.local(local).unwrap_or(Value::UNTYPED));
        }
        self.allow_assignments_in_jumps(&assigned);
        completed.make_all_stale();
        completed.is_reachable &= self.flow.is_reachable;
        self.flow = completed;
        value
    }

    fn retried(&mut self, begin: &Begin, usage: Usage) -> Value {
        let mut handlers =
            begin.rescues.iter().filter_map(|it| it.body).flat_map(|it| subtree(self.tree, it));
        if !handlers.any(|node| matches!(self.tree[node], Node::Jump(Jump::Retry, _))) {
            return self.rescued(begin, usage);
        }
        let frame = self.repeat(FrameKind::Rescue, |this| {
            let value = this.rescued(begin, usage);
            this.break_out(value);
        });
        frame.breaks.resume(self)
    }

    fn rescued(&mut self, begin: &Begin, usage: Usage) -> Value {
        if begin.rescues.is_empty() {
            return self.eval_body(begin.body, usage);
        }
        let (mut value, interrupted) = self.interruptible(|this| {
            this.guarded_by(&begin.rescues, |this| this.eval_body(begin.body, usage))
        });
        if let Some(otherwise) = begin.otherwise {
            value = self.eval_for(otherwise, usage);
        }
        let mut exits = Exits::new();
        exits.add(self, value);
        for rescue in &begin.rescues {
            self.flow = interrupted.clone();
            let value =
                self.falling_back(begin, rescue, |this| this.nested(|it| it.rescue(rescue, usage)));
            exits.add(self, value);
        }
        exits.resume(self).without(Evidence::LITERAL)
    }

    fn rescue(&mut self, rescue: &Rescue, usage: Usage) -> Value {
        let classes = &self.tree[rescue.exceptions];
        let mut caught = match classes {
            [] => Type::instance(Name::STANDARD_ERROR, &[]),
            _ => Type::BOT,
        };
        for &class in classes {
            caught = caught.or(match self.eval(class).ty.kind() {
                Kind::Singleton(class) if !self.has_own_case_equality(class) => {
                    Type::instance(class, &[])
                }
                _ => Type::UNTYPED,
            });
        }
        if caught.is_dynamic() && self.passing.wants_guesses() {
            // A class out of sight has methods of its own, so this must prove nothing.
            caught = Type::dynamic(Type::instance(Name::EXCEPTION, &[]));
        }
        if let Some(target) = rescue.target {
            self.store(target, Value::of(self.lattice.normalize(caught)), self.reads.mark());
        }
        self.eval_body(rescue.body, usage)
    }

    /// Also gives the flow of an exception raised at any point of `walk`.
    fn interruptible<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> (T, Flow) {
        let mut interrupted = self.flow.clone();
        let (result, assigned) = self.logging_assignments(walk);
        for (local, value) in assigned {
            interrupted.allow_assignment(local, value, self.lattice);
        }
        interrupted.make_all_stale();
        interrupted.excuse_flow_nil();
        (result, interrupted)
    }

    /// Also gives each local that `walk` assigns, with all the values that it gave it.
    pub(super) fn logging_assignments<T>(
        &mut self,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<(LocalId, Value)>) {
        let mut outer = self.assignments.log.replace(Vec::new());
        let result = walk(self);
        let mut assigned = self.assignments.log.take().unwrap_or_default();
        assigned.sort_by_key(|&(local, _)| local);
        assigned.dedup_by(|(local, value), (kept, all)| {
            if local == kept {
                *all = self.join(*all, *value);
            }
            local == kept
        });
        if let Some(outer) = &mut outer {
            outer.extend_from_slice(&assigned);
        }
        self.assignments.log = outer;
        (result, assigned)
    }

    pub(super) fn log_assignment(&mut self, local: LocalId, value: Value) {
        if let Some(log) = &mut self.assignments.log {
            log.push((local, value));
        }
    }
}
