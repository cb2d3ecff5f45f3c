//! Arrays whose elements are known one by one.

use rbkind_types::{Kind, Name, Type};
use smallvec::SmallVec;

use crate::call::{Exception, Message, Plan, Refusal};
use crate::narrow::Constraint;
use crate::value::{Evidence, Value, has_nil, without_nil};
use crate::walk::Walker;

/// Joining tuples stops being exact beyond this length.
const MAX_JOINED_LENGTH: usize = 32;
const MAX_FLATTENED_DEPTH: i64 = 4;

fn element(items: &[Type], index: i64) -> Option<Type> {
    let index = if index < 0 { index.checked_add(items.len() as i64)? } else { index };
    items.get(usize::try_from(index).ok()?).copied()
}

/// The Hash that `to_h` makes of these elements, if each is a pair.
pub(super) fn hash_of_pairs(pairs: Type) -> Option<Type> {
    let is_pair = |arm: &Type| matches!(arm.kind(), Kind::Tuple([_, _]));
    let part = |index| {
        pairs.map_arms(|arm| if let Kind::Tuple(pair) = arm.kind() { pair[index] } else { arm })
    };
    (!pairs.is_bot() && pairs.arms().iter().all(is_pair)).then(|| Type::hash_of(part(0), part(1)))
}

impl<'a> Walker<'a> {
    pub(super) fn tuple_plan(
        &self,
        receiver: Value,
        name: &str,
        arguments: &[Type],
        message: &Message,
    ) -> Option<Plan<'a>> {
        let arm = receiver.ty;
        if name == "compact" && arguments.is_empty() {
            let elements = self.lattice.expand(arm.nominal().argument(0));
            return Some(Plan::Known(receiver.part(Type::array(without_nil(elements)))));
        }
        let elements = || self.lattice.expand(arm.nominal().argument(0));
        let reshaped = match (name, arguments) {
            ("flatten", []) => {
                self.flattened(elements(), MAX_FLATTENED_DEPTH, false).map(Type::array)
            }
            ("flatten", [depth]) => match depth.kind() {
                Kind::Integer(depth @ 1..=MAX_FLATTENED_DEPTH) => {
                    self.flattened(elements(), depth, true).map(Type::array)
                }
                _ => None,
            },
            ("to_h", []) => hash_of_pairs(elements()),
            _ => None,
        };
        if let Some(ty) = reshaped {
            return Some(Plan::Known(Value::of(self.lattice.normalize(ty))));
        }
        if let ("grep", &[pattern]) = (name, arguments)
            && let Kind::Singleton(class) = pattern.kind()
            && !self.has_own_case_equality(class)
        {
            let elements = Value::of(arm.nominal().argument(0));
            let kept = self.learn(elements, Constraint::Is(Type::instance(class, &[])));
            return Some(Plan::Known(Value::of(Type::array(kept.or_untyped().ty))));
        }
        let Kind::Tuple(items) = arm.kind() else {
            let is_non_empty = matches!(arm.kind(), Kind::Refined(..));
            let picks_one =
                arguments.is_empty() && matches!(name, "first" | "last" | "min" | "max" | "sample");
            return (is_non_empty && picks_one)
                .then(|| Plan::Known(self.read_out(receiver, arm.nominal().argument(0))));
        };
        let at = |index| {
            element(items, index).map_or(Value::UNPROVED_NIL, |ty| self.read_out(receiver, ty))
        };
        let tuple =
            |items: &[Type]| Value { ty: Type::tuple(items), ..receiver }.without(Evidence::FROZEN);
        let kinds: SmallVec<[Kind<'_>; 2]> = arguments.iter().map(|it| it.kind()).collect();
        Some(Plan::Known(match (name, &kinds[..]) {
            ("[]" | "at", &[Kind::Integer(index)]) => at(index),
            ("first", []) => at(0),
            ("last", []) => at(-1),
            ("fetch", &[Kind::Integer(index)]) if element(items, index).is_some() => at(index),
            ("fetch", [Kind::Integer(_)]) if message.receiver.ty == arm => {
                return Some(Plan::Refused(Refusal::AlwaysRaises(Exception::MissingIndex)));
            }
            ("size" | "length" | "count", []) => Value::exact(Type::integer(items.len() as i64)),
            ("to_a" | "to_ary" | "deconstruct", []) => receiver,
            ("reverse", []) => tuple(&items.iter().rev().copied().collect::<Vec<_>>()),
            ("+", [Kind::Tuple(more)]) if items.len() + more.len() <= MAX_JOINED_LENGTH => {
                tuple(&[items, more].concat()).without(Evidence::DECLARED)
            }
            _ => return None,
        }))
    }

    /// The elements that are left of `elements` once `depth` levels of Arrays are opened. With
    /// `stops`, deeper ones stay as they are.
    fn flattened(&self, elements: Type, depth: i64, stops: bool) -> Option<Type> {
        let inner = |&arm: &Type| match arm.class()? {
            Name::ARRAY if depth == 0 => stops.then_some(arm),
            Name::ARRAY => {
                self.flattened(self.lattice.expand(arm.nominal().argument(0)), depth - 1, stops)
            }
            _ => self.task.lacks_method(arm, Name::new("to_ary")).then_some(arm),
        };
        Some(Type::union(elements.arms().iter().map(inner).collect::<Option<Vec<_>>>()?))
            .filter(|it| !it.is_bot() && !elements.has_reducible())
    }

    /// An element or field, opened if it is folded.
    pub(super) fn read_out(&self, container: Value, ty: Type) -> Value {
        let part = container.part(self.lattice.expand(ty));
        if self.is_parsed_data(ty) { Value::of(part.ty) } else { part }
    }

    fn can_dig(&self, arm: Type, key: Type) -> bool {
        match arm.class() {
            Some(Name::ARRAY) => !self.lattice.disjoint(key, Type::INTEGER),
            _ => !self.task.lacks_method(arm, Name::new("dig")),
        }
    }

    /// `dig` is `[]` with each key in turn, stopping at `nil`.
    pub(super) fn dig(
        &mut self,
        receiver: Value,
        keys: &[Type],
        message: &Message,
    ) -> Option<Plan<'a>> {
        let mut current = receiver;
        let mut stopped = Value::NEVER;
        for (index, &key) in keys.iter().enumerate() {
            let argument = message.arguments.positional[index].node;
            if let Some(refusal) = self.refuse_key(current, key, argument) {
                return Some(Plan::Refused(refusal));
            }
            if has_nil(current.ty) {
                stopped = self.join(stopped, current.narrowed(Type::NIL));
            }
            let diggable = current.ty.filter_arms(|arm| self.can_dig(arm, key));
            if diggable.is_bot() {
                return (!stopped.ty.is_bot()).then_some(Plan::Known(stopped));
            }
            current = self.send_quietly(
                message.node,
                current.narrowed(diggable),
                Name::INDEX,
                &[Value::of(key)],
            );
        }
        let result = self.join(current, stopped);
        (!keys.is_empty() && !result.ty.is_bot()).then_some(Plan::Known(result))
    }
}
