//! Moving through a payload.

use rbkind_diagnostics::Span;
use rbkind_types::Name;

use super::{MAX_NESTING, Parsed, PayloadError, Word};
use crate::{Expr, ExprKind, with_stack};

/// Always rests on the first character of a token, or at the end.
#[derive(Clone, Copy)]
pub(super) struct Parser<'a> {
    text: &'a str,
    pub(super) position: usize,
    /// Where the last token ended.
    consumed: usize,
    depth: usize,
}

pub(super) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The letters, digits and underscores that `text` starts with.
pub(super) fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_word_char(c)).unwrap_or(text.len())]
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut parser = Self { text, position: 0, consumed: 0, depth: 0 };
        parser.advance(0);
        parser
    }

    pub(super) fn whole<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = parse(self)?;
        if self.rest().is_empty() { Ok(parsed) } else { Err(self.expected("nothing more")) }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Takes a token of `length` bytes, and the space and comments after it.
    pub(super) fn advance(&mut self, length: usize) {
        self.position += length;
        self.consumed = self.position;
        let mut rest = self.rest().trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, below)| below.trim_start());
        }
        self.position = self.text.len() - rest.len();
    }

    pub(super) fn at(&self, token: &str) -> bool {
        self.rest().starts_with(token)
    }

    /// Whether `token` comes next, with no space before it.
    pub(super) fn touches(&self, token: &str) -> bool {
        self.consumed == self.position && self.at(token)
    }

    pub(super) fn follows_bracket(&self) -> bool {
        self.text[..self.consumed].ends_with([')', ']', '}'])
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.at(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    /// Takes `word`, unless it only starts a longer word or a path.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let ends = |after: &str| !after.starts_with(is_word_char) && !after.starts_with("::");
        self.rest().strip_prefix(word).is_some_and(ends) && self.eat(word)
    }

    pub(super) fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub(super) fn word(&mut self, what: &str) -> Parsed<Word> {
        self.take(leading_word(self.rest()), what)
    }

    /// Words joined by `::`, perhaps with a leading one.
    pub(super) fn path(&mut self, what: &str) -> Parsed<Word> {
        let rest = self.rest();
        let mut length = leading_word(rest).len();
        while let Some(segment) = rest[length..].strip_prefix("::").map(leading_word)
            && !segment.is_empty()
        {
            length += "::".len() + segment.len();
        }
        self.take(&rest[..length], what)
    }

    pub(super) fn take(&mut self, text: &str, what: &str) -> Parsed<Word> {
        if text.is_empty() {
            return Err(self.expected(what));
        }
        let start = self.position;
        self.advance(text.len());
        Ok(Word { name: Name::new(text), span: self.span_from(start) })
    }

    /// Takes the `name:` of a keyword parameter, a field or an option.
    pub(super) fn label(&mut self) -> Option<Name> {
        let rest = self.rest();
        let word = leading_word(rest).len();
        let length = word + usize::from(rest[word..].starts_with(['?', '!']));
        let (name, after) = rest.split_at(length);
        (word > 0 && after.starts_with(':') && !after.starts_with("::")).then(|| {
            self.advance(length + 1);
            Name::new(name)
        })
    }

    /// Comma-separated items, up to and including `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Runs `parse`, which may go deeper, and comes back to this depth.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let parsed = with_stack(|| parse(self));
        self.depth = depth;
        parsed
    }

    pub(super) fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this type nests more than {MAX_NESTING} levels deep");
        Err(PayloadError::invalid(self.next_span(), message))
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.consumed.max(start))
    }

    pub(super) fn node(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    pub(super) fn expected(&self, what: &str) -> PayloadError {
        let span = self.next_span();
        let found = match self.rest() {
            "" => "the text ends".to_owned(),
            _ => format!("found `{}`", self.text[span.range()].escape_debug()),
        };
        PayloadError::invalid(span, format!("expected {what}, but {found}"))
    }

    /// The next word or character; at the end, the last character.
    fn next_span(&self) -> Span {
        let rest = self.rest();
        match rest.chars().next() {
            Some(next) => {
                let length = leading_word(rest).len().max(next.len_utf8());
                Span::new(self.position, self.position + length)
            }
            None => {
                let last = self.text.floor_char_boundary(self.consumed.saturating_sub(1));
                Span::new(last, self.consumed)
            }
        }
    }
}
