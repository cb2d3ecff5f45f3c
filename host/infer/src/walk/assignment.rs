//! Plain and multiple assignment.

use rbkind_syntax::{ConstantScope, LocalId, Node, NodeId};
use rbkind_types::{Kind, Member, Name, Type};
use smallvec::SmallVec;

use super::{Usage, Walker};

use crate::value::{Evidence, Value, untyped_array};

/// The parts of a value that is taken apart.
pub(crate) type Parts = SmallVec<[Value; 4]>;

impl Walker<'_> {
    pub(super) fn assign(&mut self, target: NodeId, source: NodeId, usage: Usage) -> Value {
        let first_read = self.reads.mark();
        let is_tracked = !matches!(
            self.tree[target],
            Node::Constant(..) | Node::Global(_) | Node::ClassVariable(_)
        );
        let value = self.eval_for(source, if is_tracked { Usage::Value } else { usage });
        self.store(target, value, first_read);
        match self.tree[target] {
            // `_ = value` is how code that is written for other checkers says "trust me".
            Node::Local(local) if self.tree[local].as_str() == "_" => value.unverified(),
            Node::Local(_) => {
                if usage == Usage::Value {
                    self.pass_on(target, value);
                }
                value.shared()
            }
            _ => value.loosened(),
        }
    }

    /// The value of an assignment is the object that its variable now holds, as if that were read.
    pub(super) fn pass_on(&mut self, target: NodeId, value: Value) {
        if value.is_fragile() {
            self.reads.record(target);
        }
    }

    /// Writes `value`, whose expression read everything from `first_read` on, to `target`.
    pub(super) fn store(&mut self, target: NodeId, value: Value, first_read: usize) {
        let tree = self.tree;
        match tree[target] {
            Node::Local(local) => {
                self.share_with(local, value, first_read);
                self.write_local(local, value);
                if value.shared() != value && self.only_reads_members(target, local, value) {
                    self.flow.refine_local(local, value);
                }
            }
            Node::Destructure(targets) => self.destructure(&tree[targets], value, first_read),
            Node::Splat(inner) => {
                inner.into_iter().for_each(|it| self.store(it, value, first_read))
            }
            other => {
                self.escape(value, first_read..self.reads.mark());
                match other {
                    Node::InstanceVariable(name) => {
                        self.write_instance_variable(target, name, value)
                    }
                    Node::Call(call) => {
                        for &operand in
                            tree[call].receiver.iter().chain(&tree[tree[call].arguments])
                        {
                            self.eval(operand);
                        }
                        self.write_through(target, &tree[call], value);
                    }
                    _ => self.write_shared(target),
                }
            }
        }
        self.note(target, value);
    }

    fn write_shared(&mut self, target: NodeId) {
        if let Node::Constant(ConstantScope::Within(owner), _) = self.tree[target] {
            self.eval(owner);
        }
        if let Some(place) = self.place_of(target) {
            self.flow.forget(&place);
        }
    }

    pub(crate) fn write_local(&mut self, local: LocalId, value: Value) {
        let value = value.shared();
        self.flow.assign_local(local, value);
        self.log_assignment(local, value);
    }

    fn destructure(&mut self, targets: &[NodeId], value: Value, first_read: usize) {
        let rest = targets.iter().position(|&it| matches!(self.tree[it], Node::Splat(_)));
        for (&target, part) in targets.iter().zip(self.take_apart(value, targets.len(), rest)) {
            self.store(target, part, first_read);
        }
    }

    /// What each of `count` targets gets from `value`; the one at `rest` collects the remainder.
    pub(crate) fn take_apart(&self, value: Value, count: usize, rest: Option<usize>) -> Parts {
        let mut parts: Parts = std::iter::repeat_n(Value::NEVER, count).collect();
        let expanded = self.lattice.expand(value.ty).map_arms(|arm| self.as_array(arm));
        for &arm in expanded.arms() {
            for (index, part) in parts.iter_mut().enumerate() {
                let piece = part_of(arm, index, count, rest);
                let piece = match arm.kind() {
                    Kind::Tuple(_) if piece != Type::NIL => value.part(piece),
                    _ => value.part(piece).without(Evidence::NIL_PROVED).with(Evidence::HIDDEN_NIL),
                };
                *part = self.join(*part, piece);
            }
        }
        // Which arms go together is lost, and that is often what a `nil` among them depends on.
        if expanded.arms().len() > 1 {
            parts.iter_mut().for_each(|part| *part = part.without(Evidence::NIL_PROVED));
        }
        parts
    }

    /// What the `to_ary` of `arm` is declared to give, or else `arm` itself.
    fn as_array(&self, arm: Type) -> Type {
        if !matches!(arm.kind(), Kind::Instance(class, _) if class != Name::ARRAY) {
            return arm;
        }
        match self.lattice.hierarchy.member(arm, Name::new("to_ary")) {
            Member::Typed(overloads) => match overloads.first().map(|it| it.kind()) {
                Some(Kind::Proc(it)) if it.result.class() == Some(Name::ARRAY) => it.result,
                _ => arm,
            },
            Member::Untyped | Member::Missing => arm,
        }
    }

    pub(super) fn match_captures(&mut self, call: NodeId, targets: &[NodeId]) -> Value {
        let value = self.eval(call);
        for &target in targets {
            self.store(target, Value::of(Type::STRING.or_nil()), self.reads.mark());
        }
        value
    }
}

fn part_of(arm: Type, index: usize, count: usize, rest: Option<usize>) -> Type {
    let is_rest = rest == Some(index);
    match (arm.kind(), arm.class()) {
        (Kind::Tuple(items), _) => {
            let trailing = rest.map_or(0, |rest| count - rest - 1);
            let rest_start = rest.unwrap_or(count).min(items.len());
            let rest_end = items.len().saturating_sub(trailing).max(rest_start);
            match rest {
                Some(rest) if index == rest => Type::tuple(&items[rest_start..rest_end]),
                Some(rest) if index > rest => {
                    *items.get(rest_end + index - rest - 1).unwrap_or(&Type::NIL)
                }
                _ => *items.get(index).unwrap_or(&Type::NIL),
            }
        }
        (_, Some(Name::ARRAY)) if is_rest => arm.nominal(),
        (_, Some(Name::ARRAY)) if !arm.nominal().argument(0).is_bot() => arm.nominal().argument(0),
        _ if is_rest => untyped_array(),
        (Kind::Nil, _) => Type::NIL,
        _ if rest.is_none() && is_indivisible(arm) => {
            if index == 0 {
                arm
            } else {
                Type::NIL
            }
        }
        // Any other object may have `to_ary`.
        _ => Type::UNTYPED,
    }
}

/// Whether it is sure to have no `to_ary`.
fn is_indivisible(arm: Type) -> bool {
    matches!(arm.kind(), Kind::Bool(_))
        || matches!(
            arm.class(),
            Some(Name::STRING | Name::SYMBOL | Name::INTEGER | Name::FLOAT | Name::HASH)
        )
}
