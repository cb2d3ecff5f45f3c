//! Numbers, strings, symbols and integer ranges.

use rbkind_diagnostics::Span;
use rbkind_types::{IntRange, Kind, Type};

use super::cursor::{Parser, leading_word};
use super::{Parsed, PayloadError};

/// Longest first, so that the first match is the whole operator.
const OPERATORS: &[&str] = &[
    "===", "<=>", "[]=", "**", "<=", ">=", "==", "!=", "=~", "!~", "<<", ">>", "+@", "-@", "[]",
    "+", "-", "*", "/", "%", "<", ">", "!", "&", "|", "^", "~", "`",
];

impl Parser<'_> {
    /// `None` if no literal starts here.
    pub(super) fn literal(&mut self) -> Parsed<Option<Type>> {
        let words = [("nil", Type::NIL), ("true", Type::TRUE), ("false", Type::FALSE)];
        Ok(match self.rest().as_bytes() {
            [b'"' | b'\'', ..] => Some(Type::string(self.quoted(0)?.as_str())),
            [b':', b'"' | b'\'', ..] => Some(Type::symbol(self.quoted(1)?.as_str())),
            [b':', b':', ..] => None,
            [b':', ..] => self.bare_symbol(),
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => Some(self.number()),
            _ => words.into_iter().find(|(word, _)| self.eat_word(word)).map(|(_, ty)| ty),
        })
    }

    fn quoted(&mut self, prefix: usize) -> Parsed<String> {
        let bytes = &self.rest().as_bytes()[prefix..];
        let mut end = 1;
        while end < bytes.len() && bytes[end] != bytes[0] {
            end += if bytes[end] == b'\\' { 2 } else { 1 };
        }
        if end >= bytes.len() {
            let opening = Span::new(self.position, self.position + prefix + 1);
            return Err(PayloadError::invalid(opening, "this quote is never closed"));
        }
        let text = unescape(&self.rest()[prefix..=prefix + end]);
        self.advance(prefix + end + 1);
        Ok(text)
    }

    fn bare_symbol(&mut self) -> Option<Type> {
        let rest = &self.rest()[1..];
        let sigils = rest.len() - rest.trim_start_matches(['@', '$']).len();
        let word = leading_word(&rest[sigils..]).len();
        let after = &rest[sigils + word..];
        let length = if word == 0 {
            OPERATORS.iter().find(|operator| rest.starts_with(**operator))?.len()
        } else {
            let is_operator = after.starts_with("=>") || after.starts_with("==");
            sigils + word + usize::from(after.starts_with(['?', '!', '=']) && !is_operator)
        };
        self.advance(1 + length);
        Some(Type::symbol(&rest[..length]))
    }

    /// An integer too large for a literal type is just an Integer.
    fn number(&mut self) -> Type {
        let rest = self.rest();
        let digits_from = |start: usize| {
            let digits = rest[start..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'_');
            start + digits.count()
        };
        let whole = digits_from(1);
        let mut end = whole;
        if let [b'.', b'0'..=b'9', ..] = rest.as_bytes()[end..] {
            end = digits_from(end + 1);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] =
            rest.as_bytes()[end..]
        {
            end = digits_from(end + 2);
        }
        self.advance(end);
        let text = rest[..end].replace('_', "");
        if end == whole {
            text.parse().map_or(Type::INTEGER, Type::integer)
        } else {
            text.parse().map_or(Type::FLOAT, Type::float)
        }
    }

    /// The rest of `int<1, max>`, after the `<`.
    pub(super) fn angled_range(&mut self, start: usize) -> Parsed<Type> {
        let min = if self.eat_word("min") { i64::MIN } else { self.integer()? };
        self.expect(",")?;
        let max = if self.eat_word("max") { i64::MAX } else { self.integer()? };
        self.expect(">")?;
        self.range(start, min, max)
    }

    /// The rest of `Integer[1..10]`, after the `[`. Either end may be left out.
    pub(super) fn dotted_range(&mut self, start: usize) -> Parsed<Type> {
        let min = if self.at("..") { i64::MIN } else { self.integer()? };
        let excludes_end = self.eat("...");
        if !excludes_end {
            self.expect("..")?;
        }
        let max = if self.at("]") {
            i64::MAX
        } else {
            self.integer()?.saturating_sub(excludes_end.into())
        };
        self.expect("]")?;
        self.range(start, min, max)
    }

    fn range(&self, start: usize, min: i64, max: i64) -> Parsed<Type> {
        if min > max {
            return Err(PayloadError::invalid(self.span_from(start), "this range is empty"));
        }
        Ok(Type::int_range(IntRange::new(min, max)))
    }

    pub(super) fn integer(&mut self) -> Parsed<i64> {
        let before = *self;
        match self.literal()?.map(Type::kind) {
            Some(Kind::Integer(value)) => Ok(value),
            _ => Err(before.expected("an integer")),
        }
    }
}

/// The value of a string literal, given with its quotes.
fn unescape(quoted: &str) -> String {
    let mut chars = quoted.chars();
    let is_double = chars.next() == Some('"');
    chars.next_back();
    let mut value = String::new();
    while let Some(c) = chars.next() {
        let from_escaped = chars.as_str();
        let Some(escaped) = (c == '\\').then(|| chars.next()).flatten() else {
            value.push(c);
            continue;
        };
        if !is_double && !matches!(escaped, '\\' | '\'') {
            value.extend([c, escaped]);
            continue;
        }
        if let Some((decoded, after)) = code_point(from_escaped) {
            value.push(decoded);
            chars = after.chars();
            continue;
        }
        value.push(match escaped {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            's' => ' ',

            'a' => '\x07',
            'b' => '\x08',
            'v' => '\x0b',
            'f' => '\x0c',
            'e' => '\x1b',

            _ => escaped,
        });
    }
    value
}

/// The character that `u0041`, `u{41}`, `x41` or `101` at the start of `text` names, and the rest.
fn code_point(text: &str) -> Option<(char, &str)> {
    fn digits(text: &str, radix: u32, most: usize) -> Option<(char, &str)> {
        let length = text.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let (code, after) = text.split_at(length);
        Some((char::from_u32(u32::from_str_radix(code, radix).ok()?)?, after))
    }
    match text.as_bytes() {
        [b'u', b'{', ..] => {
            let (decoded, after) = digits(&text[2..], 16, 6)?;
            Some((decoded, after.strip_prefix('}')?))
        }
        [b'u', ..] => digits(&text[1..], 16, 4),
        [b'x', ..] => digits(&text[1..], 16, 2),
        _ => digits(text, 8, 3),
    }
}
