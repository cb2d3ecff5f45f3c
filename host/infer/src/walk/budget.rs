//! The work that one body may cost before precision is given up for speed.

use rbkind_types::Type;

use crate::value::Value;

const MAX_STEPS: u64 = 100_000;
/// Handling a type with this many nested parts costs about as much as evaluating a node.
const PARTS_PER_STEP: u32 = 2;
/// So does taking this many locals through one round of a loop.
const LOCALS_PER_STEP: usize = 8;
/// Once the budget is spent, a value with more nested parts than this is untyped.
const MAX_CHEAP_PARTS: u32 = 32;

/// Nested loops multiply their rounds, and nested patterns their arms. Only this bounds them.
#[derive(Default)]
pub(crate) struct Budget {
    steps: u64,
}

impl Budget {
    pub(super) fn charge(&mut self, ty: Type) {
        self.steps += u64::from(1 + nested_parts(ty) / PARTS_PER_STEP);
    }

    pub(super) fn charge_round(&mut self, locals: usize) {
        self.steps += (locals / LOCALS_PER_STEP) as u64;
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.steps > MAX_STEPS
    }

    pub(super) fn afford(&self, value: Value) -> Value {
        if self.is_spent() && nested_parts(value.ty) > MAX_CHEAP_PARTS {
            Value::UNTYPED
        } else {
            value
        }
    }
}

/// A flat union is cheap however wide it is.
fn nested_parts(ty: Type) -> u32 {
    ty.size().saturating_sub(ty.arms().len() as u32)
}
