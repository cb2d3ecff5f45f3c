//! Finding the place in the source of a part of a string argument.

use std::iter::Peekable;
use std::str::CharIndices;

use rbkind_classes::{Constant, FileIndex};
use rbkind_diagnostics::{Location, Span};
use rbkind_hooks::INTERPOLATION;
use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Kind, Name};

use crate::walk::Walker;

/// How many constants and calls a string is followed back through.
const MAX_HOPS: usize = 8;

impl Walker<'_> {
    /// `inner` counts bytes of the string's value.
    pub(super) fn locate_in_string(&self, argument: NodeId, inner: Span) -> Option<Location> {
        let (file, literal) = match self.values.get(argument).ty.kind() {
            Kind::String(value) => self.string_literal(argument, value)?,
            _ => (self.file, argument),
        };
        self.locate_in_literal(file, literal, inner)
    }

    /// `inner` counts bytes of the literal's text, in which each `#{…}` is one character.
    pub(super) fn locate_in_literal(
        &self,
        file: FileIndex,
        literal: NodeId,
        inner: Span,
    ) -> Option<Location> {
        let source = self.env.file(file);
        let (value, text) = (source.tree.string_text(literal)?, (self.task.text)(source.id)?);
        let content = content_start(&text, source.tree.span(literal))?;
        let offset = |inner: u32| {
            Some(content + source_offset(&text[content..], value.as_str(), inner as usize)?)
        };
        let start = offset(inner.start)?;
        let last = offset(inner.end.saturating_sub(1).max(inner.start)).unwrap_or(start);
        Some(source.id.at(Span::new(start, text.ceil_char_boundary(last + 1))))
    }

    /// The literal that gave `node` the string `value`.
    fn string_literal(&self, node: NodeId, value: Name) -> Option<(FileIndex, NodeId)> {
        let (mut file, mut node, mut scope) = (self.file, node, self.context.scope);
        for hop in 0..MAX_HOPS {
            let tree = &self.env.file(file).tree;
            match tree[node] {
                Node::String(text) => return (text == value).then_some((file, node)),
                Node::Call(call) => match tree[call].receiver {
                    Some(receiver) => node = receiver,
                    None => break,
                },
                Node::Constant(within, name) => {
                    let constant = if hop == 0 {
                        self.resolve_constant(within, name)
                    } else {
                        self.env.constant(scope, name)
                    };
                    let Constant::Assigned([site]) = constant else { break };
                    (file, node, scope) = (site.file, site.node, site.scope);
                }
                _ => break,
            }
        }
        // Through a variable or a method: the nearest literal with that very text.
        let literals =
            self.env.file(file).tree.nodes().filter(|&(_, it)| it == Node::String(value));
        literals
            .map(|(id, _)| id)
            .min_by_key(|id| id.index().abs_diff(node.index()))
            .map(|id| (file, id))
    }
}

/// Where the text of the literal at `span` begins: after its quote, or on a heredoc's next line.
fn content_start(text: &str, span: Span) -> Option<usize> {
    let start = span.start as usize;
    let literal = text.get(start..)?;
    Some(match literal.as_bytes() {
        [b'<', b'<', ..] => start + literal.find('\n')? + 1,
        [b'%', b'q' | b'Q', ..] => start + 3,
        [b'%', ..] => start + 2,
        _ => start + 1,
    })
    .filter(|&offset| text.is_char_boundary(offset))
}

/// The offset in `source` of the character at `wanted` in `value`, or of its last one. The source
/// has every character of the value in order, among escapes, indentation and carriage returns.
fn source_offset(source: &str, value: &str, wanted: usize) -> Option<usize> {
    let mut remaining = source.char_indices().peekable();
    let mut found = None;
    for (_, character) in value.char_indices().take_while(|&(offset, _)| offset <= wanted) {
        found = Some(loop {
            let (offset, next) = remaining.next()?;
            if character == INTERPOLATION && next == '#' {
                skip_braces(&mut remaining);
                break offset;
            }
            let is_escape = next == '\\'
                && character.is_control()
                && remaining.next_if(|it| it.1.is_alphabetic()).is_some();
            if next == character || is_escape {
                break offset;
            }
        });
    }
    found
}

/// Moves past a `{…}`, if that is what comes next.
fn skip_braces(source: &mut Peekable<CharIndices<'_>>) {
    let mut depth = usize::from(source.next_if(|it| it.1 == '{').is_some());
    while depth > 0 {
        match source.next() {
            Some((_, '{')) => depth += 1,
            Some((_, '}')) | None => depth -= 1,
            Some(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_skip_indentation_escapes_and_carriage_returns() {
        let source = "    {\r\n      name\r\n    }\r\n";
        assert_eq!(source_offset(source, "{\n  name\n}\n", 4), source.find("name"));
        let source = r#"a(b: \"c\")\n d""#;
        assert_eq!(source_offset(source, "a(b: \"c\")\n d", 11), source.find('d'));
        let source = "a(#{ {b: 1} }) b";
        assert_eq!(source_offset(source, "a(\u{fffc}) b", 7), source.rfind('b'));
    }
}
