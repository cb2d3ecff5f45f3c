//! `sum` and `inject(:+)`, which signatures leave untyped or take to give one of their terms.

use rbkind_types::{Ancestry, Kind, Name, Type};

use crate::call::{Message, Target};
use crate::method_effects::MethodEffects;
use crate::value::Value;
use crate::walk::Walker;

impl Walker<'_> {
    /// `None` for any other call.
    pub(super) fn sum(
        &self,
        target: &Target<'_>,
        message: &Message,
        block_result: Option<Type>,
    ) -> Option<Value> {
        if !message.effects.has(MethodEffects::SUMS | MethodEffects::FOLDS) {
            return None;
        }
        let Ancestry::Inherits(elements) = self.lattice.view_as(target.arm, Name::ENUMERABLE)
        else {
            return None;
        };
        let terms = self.lattice.expand(block_result.or(elements.first().copied())?);
        let arguments = message.arguments.plain_types();
        let is_plus = |operator: Type| operator == Type::symbol("+");
        let may_be_empty = !matches!(target.arm.kind(), Kind::Tuple([_, ..]) | Kind::Refined(..));
        Some(Value::of(match arguments.as_deref() {
            Some([]) if message.effects.has(MethodEffects::SUMS) => total(Type::INTEGER, terms),
            Some(&[start]) if message.effects.has(MethodEffects::SUMS) => total(start, terms),
            _ if message.effects.has(MethodEffects::SUMS) => Type::UNTYPED,
            _ if message.may_have_block() => return None,
            Some(&[start, operator]) if is_plus(operator) => total(start, terms),
            Some(&[operator]) if is_plus(operator) => {
                let total = total(terms.widen(), terms);
                if may_be_empty { total.or_nil() } else { total }
            }
            _ => return None,
        }))
    }
}

/// There may be no terms, so `start` alone is always a possible total.
fn total(start: Type, terms: Type) -> Type {
    let are_all = |ty: Type, classes: &[Name]| {
        ty.arms().iter().all(|arm| arm.class().is_some_and(|it| classes.contains(&it)))
    };
    let are_numbers = are_all(terms, &[Name::INTEGER, Name::FLOAT]);
    match start.class() {
        Some(Name::INTEGER) if are_all(terms, &[Name::INTEGER]) => Type::INTEGER,
        Some(Name::INTEGER) if are_numbers => Type::INTEGER.or(Type::instance(Name::FLOAT, &[])),
        Some(Name::FLOAT) if are_numbers => Type::instance(Name::FLOAT, &[]),
        Some(Name::STRING) => Type::STRING,
        _ => Type::UNTYPED,
    }
}
