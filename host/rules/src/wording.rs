//! The phrases that messages share.

use rbkind_types::{Kind, Name, Type};

/// A type as a message shows it.
pub(crate) fn shown(ty: Type) -> String {
    ty.abridged()
}

/// `1 argument` or `2 arguments`.
pub(crate) fn counted_arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// `String#upcase` or `File.join`.
pub(crate) fn method_label(receiver: Type, name: Name) -> String {
    match (receiver.kind(), receiver.class()) {
        (Kind::Proc(_) | Kind::Forall(..), _) if name == Name::YIELD => name.to_string(),
        (Kind::Singleton(class), _) => format!("{class}.{name}"),
        (_, Some(class)) => format!("{class}#{name}"),
        _ => name.to_string(),
    }
}
