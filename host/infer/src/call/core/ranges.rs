//! The ranges that sizes and indices lie in, and Ranges that are written out.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{IntRange, Kind, Name, Type};

use super::folding::settled;
use crate::call::{Message, Target};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// A longer list is left as an Array.
const MAX_FOLDED_ITEMS: usize = 16;

fn non_negative() -> Type {
    Type::int_range(IntRange::NON_NEGATIVE)
}

/// `result`, of a core method on `arm`, without the negative numbers that it cannot be.
pub(super) fn counted(arm: Type, name: &str, result: Value) -> Value {
    let is_count = match arm.class() {
        Some(Name::ARRAY | Name::HASH | Name::SET | Name::STRING | Name::SYMBOL) => matches!(
            name,
            "size" | "length" | "count" | "bytesize" | "index" | "rindex" | "find_index"
        ),
        _ => false,
    };
    let narrow = |arm| if arm == Type::INTEGER { non_negative() } else { arm };
    if is_count { Value { ty: result.ty.map_arms(narrow), ..result } } else { result }
}

/// `ty`, a block's result, with its sizes and indices as plain Integers. It becomes the element of
/// a collection, which may come to hold others.
pub(in crate::call) fn without_counts(ty: Type) -> Type {
    match ty.kind() {
        Kind::IntRange(IntRange::NON_NEGATIVE) => Type::INTEGER,
        Kind::Union(_) | Kind::Tuple(_) | Kind::Shape(_)
            if ty.size() <= MAX_FOLDED_ITEMS as u32 =>
        {
            ty.map_children(without_counts)
        }
        _ => ty,
    }
}

/// The number, if it follows from the method's own literals.
fn literal_integer(value: Value) -> Option<i64> {
    match value.ty.kind() {
        Kind::Integer(number) if value.has(Evidence::LITERAL) => Some(number),
        _ => None,
    }
}

impl Walker<'_> {
    /// The members of `1..3`, which has been evaluated.
    fn written_range(&self, node: Option<NodeId>) -> Option<IntRange> {
        let Node::Range { low, high, exclusive } = self.tree[node?] else { return None };
        let end = |node: Option<NodeId>| literal_integer(self.values.get(node?));
        let range = IntRange::new(end(low)?, end(high)?.checked_sub(exclusive.into())?);
        (!range.is_empty()).then_some(range)
    }

    pub(super) fn folded_range(
        &self,
        name: &str,
        arguments: &[Type],
        message: &Message,
    ) -> Option<Value> {
        let IntRange { min, max } = self.written_range(message.receiver_node)?;
        let size = max.checked_sub(min)?.checked_add(1)?;
        let folded = match (name, arguments) {
            ("size" | "count", []) => Type::integer(size),
            ("first" | "begin" | "min", []) => Type::integer(min),
            ("max", []) => Type::integer(max),
            ("sum", []) => Type::integer(min.checked_add(max)?.checked_mul(size)? / 2),
            ("to_a" | "entries", []) if size <= MAX_FOLDED_ITEMS as i64 => {
                Type::tuple(&Vec::from_iter((min..=max).map(Type::integer)))
            }
            ("include?" | "cover?" | "member?" | "===", [_]) => {
                let asked = literal_integer(message.arguments.positional[0].value)?;
                Type::boolean((min..=max).contains(&asked))
            }
            _ => return None,
        };
        settled(folded, true)
    }

    /// Narrows the counter among `given`, which a core method passes to its block.
    pub(in crate::call) fn bound_counter(
        &self,
        target: &Target<'_>,
        message: &Message,
        given: &mut [Value],
    ) {
        let Some(counter) = given.last_mut().filter(|it| it.ty == Type::INTEGER) else { return };
        let receiver = literal_integer(message.receiver);
        let argument =
            message.arguments.positional.first().and_then(|it| literal_integer(it.value));
        let between = |min: Option<i64>, max: Option<i64>| {
            IntRange::new(min.unwrap_or(i64::MIN), max.unwrap_or(i64::MAX))
        };
        let range = match (message.name.as_str(), target.arm.class()) {
            ("times", Some(Name::INTEGER)) => {
                between(Some(0), receiver.and_then(|it| it.checked_sub(1)))
            }
            ("upto", Some(Name::INTEGER)) => between(receiver, argument),
            ("downto", Some(Name::INTEGER)) => between(argument, receiver),
            ("each_index" | "each_with_index" | "with_index", _)
                if message.arguments.is_empty() =>
            {
                IntRange::NON_NEGATIVE
            }
            ("each" | "map" | "reverse_each", Some(Name::RANGE)) => {
                self.written_range(message.receiver_node).unwrap_or(IntRange::ALL)
            }
            _ => return,
        };
        if !range.is_empty() {
            counter.ty = Type::int_range(range);
        }
    }
}
