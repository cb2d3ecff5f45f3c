//! `if`, `&&`, `||` and `case/when`.

use rbkind_syntax::{Arm, Node, NodeId};

use super::{Usage, Walker};
use crate::facts::{FactKind, SettledCondition, Typed};
use crate::flow::Flow;
use crate::narrow::{Branches, Constraint};
use crate::value::{Evidence, Value};

/// The paths that leave a branching expression, joined as they are found.
pub(super) struct Exits {
    value: Value,
    flow: Option<Flow>,
}

impl Exits {
    pub(super) fn new() -> Self {
        Self { value: Value::NEVER, flow: None }
    }

    /// Ends the walker's current path here, with `value`.
    pub(super) fn add(&mut self, walker: &Walker<'_>, value: Value) {
        self.value = walker.join(self.value, walker.if_reachable(value));
        let here = walker.flow.clone();
        self.flow = Some(match self.flow.take() {
            Some(earlier) => walker.join_flows(earlier, here),
            None => here,
        });
    }

    pub(super) fn flow(&self) -> Option<&Flow> {
        self.flow.as_ref()
    }

    pub(super) fn flow_mut(&mut self) -> Option<&mut Flow> {
        self.flow.as_mut()
    }

    /// Carries the walker on from all the paths together.
    pub(super) fn resume(self, walker: &mut Walker<'_>) -> Value {
        match self.flow {
            Some(flow) => walker.flow = flow,
            None => walker.flow.is_reachable = false,
        }
        walker.flow.excuse_flow_nil();
        self.value
    }
}

impl Walker<'_> {
    pub(crate) fn logical(&mut self, node: NodeId, usage: Usage) -> Value {
        let first_read = self.reads.mark();
        let Branches { value, truthy, falsy } = self.condition_for(node, usage);
        self.flow = self.join_flows(truthy, falsy);
        self.flow.excuse_flow_nil();
        if usage == Usage::Value && value.ty.is_dynamic() && self.may_give_fragile(node) {
            self.lose_track_since(first_read);
        }
        value
    }

    /// Whether some operand in a chain of `||` and `&&` has a type that a mutation could break.
    fn may_give_fragile(&self, mut node: NodeId) -> bool {
        while let Node::Or(left, right) | Node::And(left, right) = self.tree[node] {
            if self.values.get(right).is_fragile() {
                return true;
            }
            node = left;
        }
        self.values.get(node).is_fragile()
    }

    pub(super) fn branch(
        &mut self,
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: Option<NodeId>,
        usage: Usage,
    ) -> Value {
        let was_reachable = self.flow.is_reachable;
        let Branches { value: tested, truthy, falsy } = self.condition(condition);
        let drops_a_path = truthy.is_reachable != falsy.is_reachable;
        if was_reachable && drops_a_path && self.is_checking() {
            let dead = if truthy.is_reachable { otherwise } else { then };
            self.record_settled_condition(condition, truthy.is_reachable, dead);
        }

        let first_read = self.reads.mark();
        let mut walk = |flow: Flow, body: Option<NodeId>| {
            self.flow = flow;
            let value = body.map_or(Value::NIL, |body| self.nested(|it| it.eval_for(body, usage)));
            (self.if_reachable(value), self.flow.clone())
        };
        let (then_value, then_flow) = walk(truthy, then);
        let (else_value, else_flow) = walk(falsy, otherwise);
        self.flow = then_flow.join(else_flow, Value::NIL, self.lattice);
        let mut value = self.join(then_value, else_value);
        if usage == Usage::Value
            && value.ty.is_dynamic()
            && (then_value.is_fragile() || else_value.is_fragile())
        {
            self.lose_track_since(first_read);
        }

        // With two branches, the one that assigns nothing may end in a call that never returns; and
        // a chain of `elsif` often covers every case that can occur.
        if then.is_some() && otherwise.is_some() {
            self.flow.excuse_flow_nil();
        }
        if otherwise.is_some_and(|it| matches!(self.tree[it], Node::If { .. })) {
            value = value.without(Evidence::NIL_BY_FLOW);
        }
        if drops_a_path && !tested.has(Evidence::LITERAL) {
            self.distrust_literals();
            value = value.without(Evidence::LITERAL | Evidence::NIL_BY_FLOW);
        }
        value
    }

    fn record_settled_condition(&mut self, node: NodeId, outcome: bool, dead: Option<NodeId>) {
        let operands = self.tree.call(node).and_then(|call| match self.tree[call.arguments] {
            [argument] => Some([call.receiver?, argument].map(|it| self.values.get(it))),
            _ => None,
        });
        let value = self.values.get(node);
        self.record(FactKind::SettledCondition(SettledCondition {
            node,
            value,
            operands,
            outcome,
            dead,
        }));
    }

    pub(super) fn record_unmatchable_test(&mut self, subject: NodeId, test: NodeId) {
        let test = Typed { node: test, ty: self.values.get(test).ty };
        self.record(FactKind::UnmatchableTest { subject: self.values.get(subject), test });
    }

    pub(super) fn case_when(
        &mut self,
        subject: Option<NodeId>,
        arms: &[Arm],
        usage: Usage,
    ) -> Value {
        if let Some(subject) = subject {
            let first_read = self.reads.mark();
            self.eval(subject);
            if self.is_derived(subject) || self.gathers_values(subject) {
                self.excuse_nil_in(first_read..self.reads.mark());
            }
            self.flow.excuse_flow_nil();
        }
        let was_reachable = self.flow.is_reachable;
        let mut exits = Exits::new();
        for arm in arms {
            let mut entries = Exits::new();
            for &test in &self.tree[arm.tests] {
                let (matched, missed) = match subject {
                    Some(subject) => self.case_test(subject, test),
                    None => {
                        let branches = self.condition(test);
                        (branches.truthy, branches.falsy)
                    }
                };
                if let Some(subject) = subject.filter(|_| was_reachable && !matched.is_reachable) {
                    self.record_unmatchable_test(subject, test);
                }
                self.flow = matched;
                entries.add(self, Value::NEVER);
                self.flow = missed;
            }
            let missed = self.flow.clone();
            if entries.flow().is_some() {
                entries.resume(self);
            }
            let value = self.nested(|this| this.eval_body(arm.body, usage));
            exits.add(self, value);
            self.flow = missed;
        }
        if arms.last().is_none_or(|arm| !self.tree[arm.tests].is_empty()) {
            self.flow.excuse_plain_nil();
            // Only a declared set of values shows that one of them falls through.
            let left = subject.map(|it| self.values.get(it));
            let is_proved = left.is_some_and(|it| {
                it.has(Evidence::DECLARED) && it.ty.arms().iter().all(|arm| arm.is_literal())
            });
            exits.add(self, if is_proved { Value::NIL } else { Value::UNPROVED_NIL });
        }
        let value = exits.resume(self);
        self.distrust_literals();
        value.without(Evidence::LITERAL)
    }

    /// The flows in which `test === subject` holds and fails.
    fn case_test(&mut self, subject: NodeId, test: NodeId) -> (Flow, Flow) {
        let (if_matched, if_missed) = if let Node::Splat(Some(list)) = self.tree[test] {
            let list = self.eval(list).ty;
            self.case_equality_with_any(list)
        } else {
            self.eval(test);
            self.case_equality(test)
        };
        if if_matched == Constraint::Anything {
            // The test may well settle what the types cannot show.
            self.excuse_nil_at(subject);
        }
        let (mut matched, mut missed) = (self.flow.clone(), self.flow.clone());
        self.assume(subject, if_matched, &mut matched);
        self.assume(subject, if_missed, &mut missed);
        // The next test sees only what this one left over.
        let left_over = self.learn(self.values.get(subject), if_missed);
        self.values.set(subject, left_over);
        (matched, missed)
    }
}
