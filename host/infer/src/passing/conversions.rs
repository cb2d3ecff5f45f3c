//! Guessing the result of a conversion, such as `to_h`, from its name.

use rbkind_types::Type;

use crate::call::{Addressing, Message};
use crate::value::{Value, untyped_array, untyped_hash};
use crate::walk::Walker;

impl Walker<'_> {
    /// The result of a call on a value of which nothing is known. Only convention ties a
    /// conversion to its class, so that is a guess.
    pub(crate) fn guessed_conversion(&self, message: &Message) -> Value {
        if !self.passing.wants_guesses() || message.addressing != Addressing::Explicit {
            return Value::UNTYPED;
        }
        let ty = match message.name.as_str() {
            "to_a" | "to_ary" => untyped_array(),
            "to_f" => Type::FLOAT,
            "to_h" | "to_hash" => untyped_hash(),
            "to_i" | "to_int" => Type::INTEGER,
            "to_json" | "to_str" | "to_yaml" => Type::STRING,
            "to_sym" => Type::SYMBOL,
            _ => return Value::UNTYPED,
        };
        Value::of(ty).unverified()
    }
}
