//! What may be typed next: a method after a dot, or a key after a bracket.

use rbkind_classes::FileIndex;
use rbkind_project::Session;
use rbkind_syntax::Node;
use rbkind_types::{Kind, Type};

/// A method name that no program has.
const PLACEHOLDER: &str = "rbkind_placeholder";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Method,
    Key,
}

pub struct Completion {
    pub label: String,
    /// For a key, the type of its value.
    pub ty: Option<Type>,
}

/// Half-typed code seldom parses. This is the code with the unfinished part made whole.
#[derive(Debug, PartialEq, Eq)]
pub struct CompletionSite {
    pub kind: CompletionKind,
    /// The bytes of the original text that a completion replaces.
    pub replaced: std::ops::Range<usize>,
    /// The text to analyze, in which a call of the placeholder stands for the unfinished part.
    pub text: String,
}

impl CompletionSite {
    /// `None` unless `offset` is in a method name after a dot, or in a first index.
    pub fn at(text: &str, offset: usize) -> Option<Self> {
        let (before, after) = text.split_at_checked(offset)?;
        let is_in_name = |c: char| c.is_alphanumeric() || "_?!".contains(c);
        let (stem, tail) =
            (before.trim_end_matches(is_in_name), after.trim_start_matches(is_in_name));
        if stem.ends_with('.') && !stem.ends_with("..") {
            let text = format!("{stem}{PLACEHOLDER}{tail}");
            return Some(Self { kind: CompletionKind::Method, replaced: stem.len()..offset, text });
        }
        let opened = stem.strip_suffix([':', '"', '\'']).unwrap_or(stem);
        let receiver = opened.strip_suffix('[')?;
        // An editor may have closed the quote already.
        let quote = stem[opened.len()..].chars().find(|&c| c != ':');
        let tail = quote.and_then(|quote| tail.strip_prefix(quote)).unwrap_or(tail);
        let replaced = opened.len()..text.len() - tail.len();
        let text = format!("{receiver}.{PLACEHOLDER}(){}", tail.strip_prefix(']').unwrap_or(tail));
        Some(Self { kind: CompletionKind::Key, replaced, text })
    }
}

/// `file` must hold the text of a [`CompletionSite`].
pub fn completions(session: &Session, file: FileIndex, kind: CompletionKind) -> Vec<Completion> {
    let environment = session.project.environment();
    let tree = &environment.file(file).tree;
    let inspection = session.analysis().inspect(file);
    let is_placeholder = |node| match tree[node] {
        Node::Call(call) => tree[call].name().is_some_and(|it| it.as_str() == PLACEHOLDER),
        _ => false,
    };
    let Some(call) = inspection.calls().iter().find(|call| is_placeholder(call.node)) else {
        return Vec::new();
    };
    let receiver = environment.lattice().expand(call.receiver).guess();
    let mut completions: Vec<_> = match kind {
        CompletionKind::Method => {
            let names = session.analysis().method_names(receiver).into_iter().map(|it| it.as_str());
            let words = names.filter(|it| it.starts_with(|c: char| c.is_alphabetic() || c == '_'));
            words.map(|name| Completion { label: name.to_owned(), ty: None }).collect()
        }
        CompletionKind::Key => receiver.arms().iter().flat_map(|&arm| keys(arm)).collect(),
    };
    completions.sort_by(|a, b| a.label.cmp(&b.label));
    completions.dedup_by(|a, b| a.label == b.label);
    completions
}

fn keys(ty: Type) -> impl Iterator<Item = Completion> {
    let fields = if let Kind::Shape(shape) = ty.kind() { shape.fields } else { &[] };
    fields.iter().map(|field| Completion { label: field.key.to_string(), ty: Some(field.value) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The repaired text and the replaced part, for a cursor at `|`.
    fn site(marked: &str) -> Option<(String, String)> {
        let text = marked.replace('|', "");
        let site = CompletionSite::at(&text, marked.find('|').unwrap())?;
        Some((site.text.replace(PLACEHOLDER, "X"), text[site.replaced].to_owned()))
    }

    #[test]
    fn unfinished_code_is_made_whole() {
        assert_eq!(site("a.|\nend"), Some(("a.X\nend".into(), "".into())));
        assert_eq!(site("a&.up|case(1)"), Some(("a&.X(1)".into(), "up".into())));
        assert_eq!(site("h[:na|\n"), Some(("h.X()\n".into(), ":na".into())));
        assert_eq!(site("p(h[\"|\"])"), Some(("p(h.X())".into(), "\"\"".into())));
        assert_eq!(site("1..|"), None);
        assert_eq!(site("name|"), None);
    }
}
