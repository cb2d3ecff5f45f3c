//! Core methods whose result is more precise than a signature can say.

mod enumerators;
mod filters;
mod folding;
mod hashes;
mod mapping;
mod numbers;
mod objects;
mod ranges;
mod stores;
mod sums;
mod tuples;

use rbkind_types::{Name, Type};

use self::enumerators::{is_enumerator, kept_lazy};
pub(super) use self::ranges::without_counts;
use super::timing::is_lazy;
use super::{Message, Plan, Target};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// `None` leaves the call to its signature.
    pub(super) fn core_plan(&mut self, arm: Type, message: &Message) -> Option<Plan<'a>> {
        let name = message.name.as_str();
        if matches!(name, "step" | "%")
            && let Some(plan) = self.stepping(arm, message)
        {
            return Some(plan);
        }
        if message.may_have_block() {
            return None;
        }
        if name == "merge" {
            return self.merged_shape(arm, message).map(Plan::Known);
        }
        let arguments = message.arguments.plain_types()?;
        if let ("store", [_, stored]) = (name, &message.arguments.positional[..])
            && arm.class() == Some(Name::HASH)
        {
            return Some(Plan::Known(stored.value.loosened()));
        }
        let receiver = message.receiver.narrowed(arm).without(Evidence::ABOUT_NIL);
        let by_class = match arm.class() {
            Some(Name::ARRAY | Name::HASH) if name == "dig" => {
                self.dig(receiver, &arguments, message)
            }
            Some(Name::INTEGER | Name::FLOAT) => numbers::plan(arm, name, &arguments, message),
            Some(Name::ARRAY) => self.tuple_plan(receiver, name, &arguments, message),
            Some(Name::HASH) => self.hash_plan(receiver, name, &arguments, message),
            Some(Name::RANGE) => self.folded_range(name, &arguments, message).map(Plan::Known),
            _ if name == "to_h" && is_enumerator(arm) => {
                tuples::hash_of_pairs(arm.argument(0)).map(|ty| Plan::Known(Value::of(ty)))
            }
            _ => None,
        };
        by_class
            .or_else(|| folding::fold(arm, name, &arguments, message).map(Plan::Known))
            .or_else(|| self.object_result(receiver, name, &arguments, message).map(Plan::Known))
    }

    /// `result`, which a signature gave, with what it cannot say of a core method.
    pub(super) fn refined_result(
        &mut self,
        target: &Target<'_>,
        message: &Message,
        block_result: Option<Type>,
        result: Value,
    ) -> Value {
        if !target.is_core()
            || !matches!(target.plan, Plan::Signature(_))
            || target.constructs.is_some()
        {
            return result;
        }
        let arm = target.arm;
        let result = match (message.name.as_str(), block_result) {
            ("with_index" | "each_with_index" | "each", Some(given))
                if is_enumerator(arm) && !is_lazy(arm) =>
            {
                self.resumed(message, given).unwrap_or(result)
            }
            ("flat_map" | "collect_concat", Some(given)) if self.may_spread(given) => {
                Value::of(result.ty.map_children(|_| Type::UNTYPED))
            }
            ("eager", _) => return result,
            ("map" | "collect", Some(_)) => self.mapped_tuple(arm, message).unwrap_or(result),
            _ => match self.sum(target, message, block_result) {
                Some(total) => total,
                None => {
                    self.filtered(arm, message, ranges::counted(arm, message.name.as_str(), result))
                }
            },
        };
        if is_lazy(arm) { kept_lazy(result) } else { result }
    }
}
