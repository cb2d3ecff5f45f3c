//! The signature of one `def`, from the annotations around it.

use super::MappedText;
use super::annotations::{Annotation, Marker};
use crate::{Def, Param, ParamKind, Tree};

/// The annotations of one `def`, sorted by what they say.
#[derive(Default)]
struct Parts<'s> {
    directives: MappedText,
    overloads: Vec<Annotation<'s>>,
    /// `name: T`, `*: T`, `&block: …` and `return: T`.
    named: Vec<Annotation<'s>>,
    result: Option<Annotation<'s>>,
}

/// `None` if the annotations say nothing of its type.
pub(super) fn signature(
    tree: &Tree,
    def: &Def,
    is_singleton: bool,
    above: &[Annotation<'_>],
    after: Option<&Annotation<'_>>,
) -> Option<MappedText> {
    let mut parts = Parts::default();
    for annotation in above {
        let start = annotation.start();
        match annotation.marker {
            Marker::Tag if start == "skip" || start == "override" || start == "..." => return None,
            Marker::Tag | Marker::Colon if start.starts_with("%a") && !has_type(start) => {
                parts.directives.append(&annotation.text());
            }
            Marker::Tag | Marker::Colon if is_method_type(annotation) => {
                parts.overloads.push(annotation.clone());
            }
            Marker::Tag if !start.starts_with('@') => parts.named.push(annotation.clone()),
            _ => {}
        }
    }
    match after.filter(|it| it.marker == Marker::Colon) {
        Some(it) if it.contains("->") && !it.contains("^") => parts.overloads.push(it.clone()),
        result => parts.result = result.cloned(),
    }
    // `| ...` adds the overloads of an ancestor, which this file cannot tell.
    if parts.overloads.iter().any(|it| it.contains("| ...")) {
        return None;
    }

    let mut text = parts.directives.clone();
    text.push_for(if is_singleton { "def self." } else { "def " }, def.name_span);
    let name = def.name.as_str();
    let is_quoted = !name.is_ascii() || name == "self" || name == "self?";
    text.push(&if is_quoted { format!("`{name}`") } else { name.to_owned() });
    text.push(": ");
    for (index, overload) in parts.overloads.iter().enumerate() {
        text.push(if index == 0 { "" } else { "| " });
        text.append(&overload.text());
    }
    if parts.overloads.is_empty() && !parts.spell_out(tree, def, &mut text) {
        return None;
    }
    Some(text)
}

fn is_method_type(annotation: &Annotation<'_>) -> bool {
    let start = annotation.start();
    ["(", "[", "{", "?{", "->", "%a"].iter().any(|it| start.starts_with(it))
        || annotation.marker == Marker::Colon
            && annotation.contains("->")
            && !start.starts_with("type ")
}

/// Whether a method type follows the `%a{…}` that start `line`.
fn has_type(mut line: &str) -> bool {
    while let Some(opened) = line.strip_prefix("%a") {
        let pairs = ["{}", "()", "[]", "<>", "||"];
        let close = pairs.iter().find(|it| opened.starts_with(&it[..1])).map(|it| &it[1..]);
        match close.and_then(|close| opened[1..].split_once(close)) {
            Some((_, rest)) => line = rest.trim_start(),
            None => return false,
        }
    }
    !line.is_empty()
}

impl Parts<'_> {
    fn type_of(&self, label: &str) -> Option<Annotation<'_>> {
        let described = self.named.iter().find_map(|it| it.strip(label)?.strip(":"));
        described.filter(|it| !it.text().as_str().trim().is_empty())
    }

    fn type_of_param(&self, tree: &Tree, param: &Param, sigil: &str) -> Option<Annotation<'_>> {
        let named = param.local.and_then(|it| self.type_of(&format!("{sigil}{}", tree[it])));
        named.or_else(|| self.type_of(sigil).filter(|_| !sigil.is_empty()))
    }

    /// Writes the method type that `name: T` annotations add up to. False if there are none.
    fn spell_out(&self, tree: &Tree, def: &Def, text: &mut MappedText) -> bool {
        let mut says_something = !self.directives.is_empty();
        let mut push_type = |text: &mut MappedText, ty: Option<&Annotation<'_>>| {
            let Some(ty) = ty else { return text.push("untyped") };
            says_something = true;
            text.push("(");
            text.append(&ty.text());
            text.push(")");
        };
        text.push("(");
        for param in &def.params {
            let name = param.local.map_or("", |it| tree[it].as_str());
            let (prefix, sigil) = match param.kind {
                ParamKind::Required | ParamKind::Destructured(_) => (String::new(), ""),
                ParamKind::Optional(_) => ("?".to_owned(), ""),
                ParamKind::Rest => ("*".to_owned(), "*"),
                ParamKind::Keyword(None) => (format!("{name}: "), ""),
                ParamKind::Keyword(Some(_)) => (format!("?{name}: "), ""),
                ParamKind::KeywordRest => ("**".to_owned(), "**"),
                ParamKind::Forwarding => ("*untyped, **".to_owned(), "**"),
                ParamKind::NoKeywords | ParamKind::Block => continue,
            };
            if !text.as_str().ends_with('(') {
                text.push(", ");
            }
            text.push(&prefix);
            push_type(text, self.type_of_param(tree, param, sigil).as_ref());
            // A `param:` directive finds its parameter by name.
            if matches!(param.kind, ParamKind::Required | ParamKind::Optional(_)) {
                text.push(&format!(" `{name}`"));
            }
        }
        text.push(") ");
        let block = self.named.iter().find_map(|it| {
            let label = it.start().strip_prefix('&')?.split(':').next()?;
            it.strip(&format!("&{label}:"))
        });
        match &block {
            Some(block) => {
                let optional = block.strip("?");
                text.push(if optional.is_some() { "?{ " } else { "{ " });
                text.append(&optional.as_ref().unwrap_or(block).text());
                text.push("}");
            }
            None => text.push("?{ (?) -> untyped }"),
        }
        text.push(" -> ");
        push_type(text, self.type_of("return").as_ref().or(self.result.as_ref()));
        says_something || block.is_some()
    }
}
