//! A variant only carries its payload, so its own signatures vouch for nothing in it.

use rbkind_types::{Kind, Lattice, Type};

use super::Message;
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// Whether it has a `nil` or a length or keys that no signature stands behind.
pub(super) fn has_undeclared_detail(value: Value) -> bool {
    let mut has_claim = false;
    if !value.has(Evidence::DECLARED) {
        value.ty.walk(&mut |part| {
            has_claim |= matches!(part.kind(), Kind::Nil | Kind::Tuple(_) | Kind::Shape(_));
        });
    }
    has_claim
}

pub fn has_variant(ty: Type, lattice: Lattice<'_>) -> bool {
    ty.arms().iter().any(|&arm| lattice.as_variant(arm).is_some())
}

impl Walker<'_> {
    pub(crate) fn has_variant(&self, ty: Type) -> bool {
        has_variant(ty, self.lattice)
    }

    /// Whether a mutation elsewhere could make the type of `value`, or of its payload, untrue.
    pub(crate) fn holds_fragile(&self, value: Value) -> bool {
        self.loosened_with_payloads(value).ty != value.ty
    }

    /// What stays true of `value` whatever is done to the object, or to the one that it wraps.
    pub(crate) fn loosened_with_payloads(&self, value: Value) -> Value {
        let value = value.loosened();
        if value.has(Evidence::DECLARED) || !self.has_variant(value.ty) {
            return value;
        }
        let ty = value.ty.map_arms(|arm| match self.lattice.as_variant(arm) {
            Some((class, payload)) => {
                Type::instance(class, &[self.loosened_with_payloads(Value::of(payload)).ty])
            }
            None => arm,
        });
        Value { ty, ..value }
    }

    /// Whether one variant of `ty` is declared too, but with a payload that it never has.
    pub(crate) fn has_wrong_payload(&self, ty: Type, declared: Type) -> bool {
        let declared = self.lattice.expand(declared);
        let is_declared = |class| declared.arms().iter().any(|it| it.class() == Some(class));
        ty.arms().iter().any(|&arm| {
            self.lattice.as_variant(arm).is_some_and(|(class, _)| is_declared(class))
                && self.lattice.disjoint(arm, declared)
        })
    }

    /// The result of a call that may wrap or unwrap a variant. It counts as declared only if it
    /// comes from variants that are, and nothing else went into it.
    pub(super) fn as_carried(
        &self,
        result: Value,
        message: &Message,
        has_undeclared_block_detail: bool,
    ) -> Value {
        let arguments = || message.arguments.all().map(|it| it.value);
        let sources = || arguments().chain([message.receiver]).filter(|it| self.has_variant(it.ty));
        let (wraps, unwraps) = (self.has_variant(result.ty), sources().next().is_some());
        let is_vouched_for = if unwraps {
            sources().all(|it| it.has(Evidence::DECLARED))
                && !(wraps
                    && (has_undeclared_block_detail || arguments().any(has_undeclared_detail)))
        } else {
            !wraps
        };
        // A `nil` is sure if it is the only outcome, or is a default that the call itself gives.
        let is_own_nil = result.ty == Type::NIL
            && (message.receiver.ty.arms().len() == 1 || arguments().any(|it| it.ty == Type::NIL));
        if is_vouched_for || is_own_nil {
            result
        } else {
            result.without(Evidence::DECLARED | Evidence::NIL_PROVED)
        }
    }
}
