//! Hashes whose keys are known, one by one or by their class.

use rbkind_syntax::NodeId;
use rbkind_types::{Field, Kind, Name, Shape, Type};

use super::filters::compacted;
use crate::call::{Exception, Message, Plan, Refusal};
use crate::value::{Evidence, Value};
use crate::walk::{Walker, shape_of};

impl<'a> Walker<'a> {
    pub(super) fn hash_plan(
        &self,
        receiver: Value,
        name: &str,
        arguments: &[Type],
        message: &Message,
    ) -> Option<Plan<'a>> {
        let arm = receiver.ty;
        if let ("[]" | "fetch", Some(key)) = (name, message.arguments.positional.first())
            && let Some(refusal) = self.refuse_key(receiver, key.value.ty, key.node)
        {
            return Some(Plan::Refused(refusal));
        }
        let Kind::Shape(shape) = arm.kind() else { return None };
        let is_exact = !shape.open && shape.fields.iter().all(|field| field.required);
        let listed = |part: fn(&Field) -> Type| {
            receiver.part(Type::tuple(&shape.fields.iter().map(part).collect::<Vec<_>>()))
        };
        Some(Plan::Known(match (name, arguments) {
            ("[]", &[key]) => self.lookup(receiver, shape, key, receiver.part(Type::NIL))?,
            ("fetch", &[key, default]) => self.lookup(receiver, shape, key, Value::of(default))?,
            ("fetch", &[key]) => match self.lookup(receiver, shape, key, Value::NEVER)? {
                value if !value.ty.is_bot() => value,
                _ => {
                    return Some(Plan::Refused(Refusal::AlwaysRaises(Exception::MissingKey)));
                }
            },
            ("values_at", keys) => {
                let value =
                    |&key: &Type| Some(self.lookup(receiver, shape, key, Value::UNPROVED_NIL)?.ty);
                receiver.part(Type::tuple(&keys.iter().map(value).collect::<Option<Vec<_>>>()?))
            }
            ("to_h" | "to_hash", []) | ("deconstruct_keys", [_]) => receiver,
            ("compact", []) => Value { ty: compacted(arm), ..receiver }.without(Evidence::FROZEN),
            ("keys", []) if is_exact => listed(|field| field.key),
            ("values", []) if is_exact => listed(|field| field.value),
            ("size" | "length", []) if is_exact => {
                Value::exact(Type::integer(shape.fields.len() as i64))
            }
            ("slice" | "except", keys)
                if !shape.open && keys.iter().all(|key| key.is_literal()) =>
            {
                let kept = shape
                    .fields
                    .iter()
                    .filter(|field| keys.contains(&field.key) == (name == "slice"));
                Value { ty: shape_of(kept.copied()), ..receiver }.without(Evidence::FROZEN)
            }
            _ => return None,
        }))
    }

    /// `merge` takes its other hash with or without braces, so it is not among the plain calls.
    pub(super) fn merged_shape(&self, arm: Type, message: &Message) -> Option<Value> {
        let mut others = message.arguments.all();
        let (Some(other), None) = (others.next(), others.next()) else { return None };
        let (Kind::Shape(own), Kind::Shape(other)) = (arm.kind(), other.value.ty.kind()) else {
            return None;
        };
        let is_exact = !own.open && !other.open && other.fields.iter().all(|field| field.required);
        (is_exact && !message.arguments.has_splat)
            .then(|| Value::exact(shape_of(own.fields.iter().chain(other.fields).copied())))
    }

    /// The value under `key`, with `absent` for where it may not be there.
    fn lookup(&self, hash: Value, shape: Shape<'_>, key: Type, absent: Value) -> Option<Value> {
        if key.is_bot() || !key.arms().iter().all(|arm| arm.is_literal()) {
            return None;
        }
        let values = key.arms().iter().map(|&key| match shape.field(key) {
            Some(field) if field.required => self.read_out(hash, field.value),
            Some(field) => self.join(self.read_out(hash, field.value), absent),
            None if shape.open => Value::UNTYPED,
            None => absent.without(Evidence::NIL_PROVED),
        });
        Some(values.fold(Value::NEVER, |all, value| self.join(all, value)))
    }

    /// Whether none of the hashes that `receiver` may be can hold `key`.
    pub(super) fn refuse_key(
        &self,
        receiver: Value,
        key: Type,
        argument: Option<NodeId>,
    ) -> Option<Refusal> {
        let hash = receiver.ty.filter_arms(|arm| arm.class() == Some(Name::HASH));
        let cannot_hold = |arm: &Type| {
            let keys = self.lattice.expand(arm.nominal().argument(0));
            let only =
                |class| !keys.is_bot() && keys.arms().iter().all(|it| it.class() == Some(class));
            match (arm.kind(), key.kind()) {
                (Kind::Shape(shape), _) if receiver.has(Evidence::DECLARED) => {
                    !shape.open && shape.field(key).is_none()
                }
                (_, Kind::Symbol(_)) => only(Name::STRING),
                (_, Kind::String(_)) => only(Name::SYMBOL),
                _ => false,
            }
        };
        (key.is_literal() && !hash.is_bot() && hash.arms().iter().all(cannot_hold))
            .then_some(Refusal::UnknownKey { key, argument, hash })
    }
}
