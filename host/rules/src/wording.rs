//! The phrases that messages share.

use rbkind_types::{Kind, Name, Type};

/// A longer type is cut short in a message.
const MAX_SHOWN_CHARACTERS: usize = 160;

/// A type as a message shows it.
pub(crate) fn shown(ty: Type) -> String {
    let mut text = ty.to_string();
    if let Some((cut, _)) = text.char_indices().nth(MAX_SHOWN_CHARACTERS) {
        text.replace_range(cut.., "…");
    }
    text
}

/// `1 argument` or `2 arguments`.
pub(crate) fn counted_arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// `String#upcase` or `File.join`.
pub(crate) fn method_label(receiver: Type, name: Name) -> String {
    match (receiver.kind(), receiver.class()) {
        (Kind::Singleton(class), _) => format!("{class}.{name}"),
        (_, Some(class)) => format!("{class}#{name}"),
        _ => name.to_string(),
    }
}
