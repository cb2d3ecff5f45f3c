//! Expressions whose type a trailing `#:` comment states.

use rbkind_syntax::{Assertion, NodeId};
use rbkind_types::Type;

use super::Walker;
use crate::value::{Evidence, Value, without_nil};

impl Walker<'_> {
    /// `value`, which `node` has, or what its author says instead. That is believed, as a cast is.
    pub(super) fn as_asserted(&self, node: NodeId, value: Value) -> Value {
        let source = self.env.file(self.file);
        match source.inline.assertion(node) {
            None => value,
            Some(Assertion::Untyped) => Value::UNTYPED,
            Some(Assertion::NotNil) => {
                let present = without_nil(self.lattice.expand(value.ty));
                value.narrowed(present).without(Evidence::ABOUT_NIL).or_untyped()
            }
            Some(Assertion::Type(position)) => {
                let ty =
                    self.env.library().asserted_type(source.id, position).unwrap_or(Type::UNTYPED);
                let ty = self.lattice.expand(ty.on_receiver(self.context.self_value.ty));
                // A `nil` in it is there for later values, so it proves nothing of this one.
                if ty.is_dynamic() {
                    Value::UNTYPED
                } else {
                    Value::declared(ty).without(Evidence::NIL_PROVED)
                }
            }
        }
    }
}
