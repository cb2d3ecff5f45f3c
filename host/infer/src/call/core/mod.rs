//! Core methods whose result is more precise than a signature can say.

mod hashes;
mod numbers;
mod objects;
mod sums;
mod tuples;

use rbkind_types::{Name, Type};

use super::{Message, Plan};
use crate::value::Evidence;
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// `None` leaves the call to its signature.
    pub(super) fn core_plan(&mut self, arm: Type, message: &Message) -> Option<Plan<'a>> {
        let name = message.name.as_str();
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
            _ => None,
        };
        by_class
            .or_else(|| self.object_result(receiver, name, &arguments, message).map(Plan::Known))
    }
}
