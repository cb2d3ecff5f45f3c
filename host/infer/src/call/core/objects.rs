//! Methods that every object has.

use rbkind_classes::Source;
use rbkind_types::{Kind, Name, Type};

use crate::call::{Message, is_trusted};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

impl Walker<'_> {
    pub(super) fn object_result(
        &self,
        receiver: Value,
        name: &str,
        arguments: &[Type],
        message: &Message,
    ) -> Option<Value> {
        let arm = receiver.ty;
        let is_class = matches!(arm.kind(), Kind::Singleton(_));
        Some(match (name, arguments) {
            ("freeze", []) => receiver.with(Evidence::FROZEN),
            ("itself", []) => receiver,
            ("block_given?", []) => Value::of(Type::boolean(self.is_block_given()?)),
            ("dup" | "clone", []) if is_class => Value::UNTYPED,
            ("dup" | "clone", []) => receiver.without(Evidence::FROZEN),
            ("+@", []) if arm.class() == Some(Name::STRING) => receiver.without(Evidence::FROZEN),
            ("nil?", []) | ("is_a?" | "kind_of?" | "instance_of?", [_]) => Value::BOOL,
            ("==" | "!=", &[other])
                if arm.is_literal() && other.class() == arm.class() && other.is_literal() =>
            {
                if message.is_literal() {
                    Value::literal(Type::boolean((arm == other) == (name == "==")))
                } else {
                    Value::BOOL
                }
            }
            // Any object may define its own equality and be asked about any other.
            ("==" | "!=" | "eql?" | "equal?" | "===", [_]) if arm.class() != Some(Name::PROC) => {
                Value::BOOL
            }
            ("Array", &[given]) if !given.is_dynamic() => self.wrapped_in_array(given)?,
            ("class", []) => self.class_of(receiver),
            ("extend", [_, ..]) => receiver.unverified(),
            ("singleton_class" | "superclass", []) => Value::UNTYPED,
            ("method", &[name]) => self.method_object(arm, name)?,
            _ => return None,
        })
    }

    fn wrapped_in_array(&self, given: Type) -> Option<Value> {
        let element = |arm: &Type| match arm.class()? {
            Name::NIL_CLASS => Some(Type::BOT),
            Name::ARRAY => Some(arm.nominal().argument(0)),
            Name::STRING | Name::SYMBOL | Name::INTEGER | Name::FLOAT => Some(*arm),
            _ => None,
        };
        let elements = given.arms().iter().map(element).collect::<Option<Vec<_>>>()?;
        Some(Value::of(Type::array(self.lattice.join_all(elements))))
    }

    fn class_of(&self, receiver: Value) -> Value {
        let is_exact = receiver.has(Evidence::EXACT);
        match receiver.ty.class() {
            Some(class) if is_exact || !(self.env.is_module(class) || class == Name::OBJECT) => {
                Value::of(Type::singleton(class))
                    .with(receiver.evidence & (Evidence::EXACT | Evidence::LIKE_SELF))
            }
            _ => Value::of(Type::instance(Name::CLASS, &[])),
        }
    }

    /// A `Method` that is also the function which its signature describes.
    fn method_object(&self, receiver: Type, name: Type) -> Option<Value> {
        let Kind::Symbol(name) = name.kind() else { return None };
        // What `new` takes is up to `initialize`, and a `def` may replace a library's method.
        let method =
            self.method_of(receiver, name).filter(|it| it.is_certain && name != Name::NEW)?;
        method.signature.filter(|it| is_trusted(it.origin) || method.source == Source::None)?;
        let [overload] = &method.signature?.overloads[..] else { return None };
        let function = self.class_bindings(receiver, method.owner).apply(overload.to_type());
        let function = function.on_receiver(receiver.nominal()).forget_variables();
        Some(Value::of(Type::intersection([Type::instance(Name::METHOD, &[]), function])))
    }
}
