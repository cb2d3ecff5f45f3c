//! Conditions: splitting the flow by what a test says.

mod alternatives;
mod constraint;
mod members;
mod predicates;
mod readers;

pub(crate) use alternatives::Alternatives;
pub(crate) use constraint::Constraint;
use rbkind_syntax::{CallFlags, Node, NodeId};
use rbkind_types::{Kind, Name, Type};

use self::alternatives::Operands;
use crate::flow::{Flow, PlaceFact};
use crate::guards::Guards;
use crate::value::{Evidence, Value, has_nil};
use crate::walk::{Usage, Walker, with_stack};

/// How far back along a chain of calls a test is followed.
const MAX_LINKS: usize = 8;

pub(crate) struct Branches {
    pub value: Value,
    pub truthy: Flow,
    pub falsy: Flow,
}

/// What a test's outcome says of one of its operands.
#[derive(Clone, Copy)]
pub(crate) struct Implication {
    pub subject: NodeId,
    pub if_truthy: Constraint,
    pub if_falsy: Constraint,
}

impl Walker<'_> {
    pub(crate) fn condition(&mut self, node: NodeId) -> Branches {
        self.condition_for(node, Usage::Value)
    }

    pub(crate) fn condition_for(&mut self, node: NodeId, usage: Usage) -> Branches {
        let branches = with_stack(|| match self.tree[node] {
            Node::And(left, right) => self.both(left, right, usage),
            Node::Or(left, right) => self.either(left, right, usage),
            Node::Match { value, pattern, required: false } => self.match_condition(value, pattern),
            Node::Call(call) if self.tree[call].name() == Some(Name::NOT) => {
                let call = &self.tree[call];
                match call.receiver.filter(|_| !call.flags.contains(CallFlags::SAFE_NAVIGATION)) {
                    Some(operand) => self.negation(operand),
                    None => self.test(node, usage),
                }
            }
            _ => self.test(node, usage),
        });
        self.note(node, branches.value);
        branches
    }

    fn both(&mut self, left: NodeId, right: NodeId, usage: Usage) -> Branches {
        let (first_read, earlier_groups) = (self.reads.mark(), self.values.alternatives.count());
        let first = self.condition(left);
        let (second, second_value) = self.second_operand(first.truthy, right, usage);
        let flows = [&first.falsy, &second.falsy];
        self.note_alternatives(Operands {
            nodes: [left, right],
            flows,
            first_read,
            earlier_groups,
        });
        let value = self.short_circuit(first.value, Constraint::Falsy, &first.falsy, second_value);
        Branches { value, truthy: second.truthy, falsy: self.join_flows(first.falsy, second.falsy) }
    }

    fn either(&mut self, left: NodeId, right: NodeId, usage: Usage) -> Branches {
        let tries_both_spellings = self.are_both_lookups(left, right);
        self.under(Guards::TRIES_BOTH_KEYS, tries_both_spellings, |this| {
            let (first_read, earlier_groups) =
                (this.reads.mark(), this.values.alternatives.count());
            let first = this.condition(left);
            let (second, second_value) = this.second_operand(first.falsy, right, usage);
            let flows = [&first.truthy, &second.truthy];
            this.note_alternatives(Operands {
                nodes: [left, right],
                flows,
                first_read,
                earlier_groups,
            });
            let value =
                this.short_circuit(first.value, Constraint::Truthy, &first.truthy, second_value);

            Branches {
                value,
                truthy: this.join_flows(first.truthy, second.truthy),
                falsy: second.falsy,
            }
        })
    }

    fn second_operand(&mut self, flow: Flow, node: NodeId, usage: Usage) -> (Branches, Value) {
        self.flow = flow;
        let branches = self.nested(|this| this.condition_for(node, usage));
        let is_reached = branches.truthy.is_reachable || branches.falsy.is_reachable;
        let value = if is_reached { branches.value } else { Value::NEVER };
        (branches, value)
    }

    fn short_circuit(
        &self,
        first: Value,
        stops_if: Constraint,
        stopped: &Flow,
        second: Value,
    ) -> Value {
        let early = if stopped.is_reachable { self.learn(first, stops_if) } else { Value::NEVER };
        let value = self.join(early, second);
        if first.has(Evidence::LITERAL) { value } else { value.without(Evidence::LITERAL) }
    }

    fn negation(&mut self, operand: NodeId) -> Branches {
        let Branches { value, truthy, falsy } = self.condition(operand);
        let value = match value.ty.kind() {
            Kind::Bool(operand) if value.has(Evidence::LITERAL) => {
                Value::literal(Type::boolean(!operand))
            }
            _ => Value::BOOL,
        };
        Branches { value, truthy: falsy, falsy: truthy }
    }

    fn test(&mut self, node: NodeId, usage: Usage) -> Branches {
        let first_read = self.reads.mark();
        self.values.tested = Some(node);
        let value = self.eval_for(node, usage);
        let implications = self.implications(node);
        let is_opaque = match &implications[..] {
            [] => !self.is_transparent(node),
            some => some.iter().any(|it| self.is_derived(it.subject)),
        };
        let reads = first_read..self.reads.mark();
        if is_opaque || !reads.is_empty() && self.gathers_values(node) {
            self.excuse_nil_in(reads);
        }
        let may_have_declared_nil =
            self.is_checking() && self.env.library().has_project_signatures();
        if may_have_declared_nil {
            self.excuse_tested_key(node);
        }
        self.flow.excuse_flow_nil();

        let (mut truthy, mut falsy) = (self.flow.clone(), self.flow.clone());
        if may_have_declared_nil {
            self.excuse_tested_members(node, [&mut truthy, &mut falsy]);
        }
        self.assume(node, Constraint::Truthy, &mut truthy);
        self.assume(node, Constraint::Falsy, &mut falsy);
        for implication in implications {
            self.assume(implication.subject, implication.if_truthy, &mut truthy);
            self.assume(implication.subject, implication.if_falsy, &mut falsy);
        }
        Branches { value, truthy, falsy }
    }

    /// Whether the types show all that a test can find out about `nil`.
    fn is_transparent(&self, node: NodeId) -> bool {
        match self.tree[node] {
            Node::Call(call) => {
                let value = self.values.get(node);
                let is_plain_question = self.tree[call].arguments.is_empty()
                    && !value.ty.is_dynamic()
                    && !self.tree[call].receiver.is_some_and(|it| self.is_derived(it));
                is_plain_question || value.has(Evidence::NIL_PROVED)
            }
            Node::Local(_)
            | Node::InstanceVariable(_)
            | Node::Constant(..)
            | Node::Update { .. } => true,
            Node::Assign { value, .. } => self.is_transparent(value),
            _ => false,
        }
    }

    /// Whether `node` is a call that may have turned a `nil` into something else, as `to_s` does. A
    /// test of its result may then stand in for a nil check.
    pub(crate) fn is_derived(&self, node: NodeId) -> bool {
        self.tree.call(node).is_some()
            && !self.values.get(node).has(Evidence::NIL_PROVED)
            && !self.traces_nil(node)
    }

    /// Whether the call at `node` has no result for a `nil` receiver, or gives `nil` back.
    fn traces_nil(&self, node: NodeId) -> bool {
        let mut arms = self.values.traces.get(&node).into_iter().flat_map(|trace| &trace.arms);
        arms.any(|&(arm, result)| {
            arm == Type::NIL && (result.ty.is_bot() || result.ty == Type::NIL)
        })
    }

    /// `flow`, where the condition at `node`, already evaluated, has had `outcome`.
    pub(crate) fn assuming_outcome(&self, node: NodeId, outcome: bool, mut flow: Flow) -> Flow {
        let negated =
            self.tree.call(node).filter(|it| it.name() == Some(Name::NOT) && it.flags.is_empty());
        with_stack(|| match (self.tree[node], negated.and_then(|it| it.receiver)) {
            (_, Some(operand)) => self.assuming_outcome(operand, !outcome, flow),
            (Node::Sequence(statements), _) if !statements.is_empty() => {
                self.assuming_outcome(self.tree[statements][statements.len() - 1], outcome, flow)
            }
            (joint @ (Node::And(left, right) | Node::Or(left, right)), _) => {
                if outcome == matches!(joint, Node::And(..)) {
                    return self.assuming_outcome(
                        right,
                        outcome,
                        self.assuming_outcome(left, outcome, flow),
                    );
                }
                let early = self.assuming_outcome(left, outcome, flow.clone());
                self.join_flows(early, self.assuming_outcome(right, outcome, flow))
            }
            _ => {
                self.assume(
                    node,
                    if outcome { Constraint::Truthy } else { Constraint::Falsy },
                    &mut flow,
                );
                for it in self.implications(node) {
                    self.assume(
                        it.subject,
                        if outcome { it.if_truthy } else { it.if_falsy },
                        &mut flow,
                    );
                }
                flow
            }
        })
    }

    pub(crate) fn assume_from_here(&mut self, node: NodeId, constraint: Constraint) {
        let mut flow = self.flow.clone();
        self.assume(node, constraint, &mut flow);
        self.flow = flow;
    }

    /// Records in `flow` that `constraint` holds of the value that `node` just had.
    pub(crate) fn assume(&self, node: NodeId, constraint: Constraint, flow: &mut Flow) {
        self.assume_through(node, constraint, flow, MAX_LINKS);
    }

    fn assume_through(&self, node: NodeId, constraint: Constraint, flow: &mut Flow, links: usize) {
        let place = self.place_of(node);
        let current = place.as_ref().and_then(|place| flow.current(place));
        let before = current.unwrap_or_else(|| self.values.get(node));
        let after = self.learn(before, constraint);
        if after.ty.is_bot() {
            flow.is_reachable = false;
        }
        if let Some(place) = &place {
            self.values.alternatives.pass_over(place, after.ty == Type::NIL, flow);
        }
        match place.filter(|_| after != before) {
            Some(place) if !self.may_answer_anew(node) && !self.changes_state(node) => {
                flow.refine(place, after)
            }
            // The test still shows that the author has thought of nil.
            Some(place) if has_nil(before.ty) && !has_nil(after.ty) => {
                flow.record(PlaceFact { place, value: after, is_stale: true })
            }
            _ => {}
        }
        let inner = match self.tree[node] {
            Node::Assign { target, value } => {
                // After `node = node.parent`, the right side no longer reads the same thing.
                let root = |node| self.place_of(node).map(|place| place.root);
                if links > 0
                    && matches!(self.tree[target], Node::Local(_))
                    && root(value).is_some_and(|it| Some(it) != root(target))
                {
                    self.assume_through(value, constraint, flow, links - 1);
                }
                Some((target, constraint))
            }
            Node::Update { target, .. } if after != before => {
                self.place_of(target).into_iter().for_each(|place| flow.refine(place, after));
                None
            }
            Node::Array(items) => {
                if let Constraint::Exactly(tuples) = constraint {
                    self.assume_items(&self.tree[items], tuples, flow);
                }
                None
            }
            Node::Sequence(statements) => self.tree[statements].last().map(|&it| (it, constraint)),
            Node::Call(call) => self.tree[call].receiver.zip(self.of_receiver(node, constraint)),
            _ => None,
        };
        if let Some((inner, constraint)) = inner.filter(|_| links > 0) {
            self.assume_through(inner, constraint, flow, links - 1);
        }
    }

    /// Rules out the arms of a call's receiver whose own result disagrees with `constraint`. This is
    /// how `&.`, tags such as `h["type"]` and predicates such as `success?` narrow.
    fn of_receiver(&self, call: NodeId, constraint: Constraint) -> Option<Constraint> {
        let disagrees = |&&(_, result): &&(Type, Value)| self.learn(result, constraint).ty.is_bot();
        let arms = self.values.traces.get(&call)?.arms.iter().filter(disagrees);
        let ruled_out = Type::union(arms.map(|&(arm, _)| arm));
        (!ruled_out.is_bot()).then_some(Constraint::IsNot(ruled_out))
    }
}
