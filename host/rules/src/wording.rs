//! The phrases that messages share.

use rbkind_types::{Kind, Name, Type};

/// A type as a message shows it.
pub(crate) fn shown(ty: Type) -> String {
    ty.abridged()
}

/// For a name that cannot be proved missing, and is a slip for `meant`.
pub(crate) fn near_miss(name: Name, meant: Name) -> String {
    format!("nothing in sight defines `{name}`; did you mean `{meant}`?")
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
