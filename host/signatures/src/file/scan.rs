//! One pass over a file before the RBS parser sees it.
//!
//! It cuts out the comments, which are nine tenths of Ruby's core signatures and slow to parse, and
//! refuses what would overflow the parser's stack or take it quadratic time.

use std::ops::Range;

use memchr::memchr;
use rbkind_diagnostics::Span;
use rbkind_syntax::MappedText;

use super::parser::Fault;

/// How deep brackets, procs and namespaces may nest, together.
pub const MAX_NESTING: usize = 200;

/// How long a record or a list of parameters may be. The parser compares each key with all before.
const MAX_ENTRIES: usize = 10_000;

/// A file without its comments.
pub(super) struct Code {
    pub(super) text: String,
    /// Where each cut is in `text`, and how many bytes are gone up to and including it.
    cuts: Vec<(usize, usize)>,
    /// Set if the file was itself generated from another.
    pub(super) origin: Option<MappedText>,
}

impl Code {
    /// Where the bytes `start..end` of `text` are in the file.
    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        let restore = |offset: usize| {
            let passed = self.cuts.partition_point(|&(at, _)| at <= offset);
            offset + self.cuts[..passed].last().map_or(0, |&(_, gone)| gone)
        };
        let start_in_file = restore(start);
        let end = if end > start { restore(end - 1) + 1 } else { start_in_file };
        self.origin
            .as_ref()
            .map_or(Span::new(start_in_file, end), |it| it.source_of(start_in_file, end))
    }
}

#[derive(Default)]
struct Depth {
    namespaces: usize,
    brackets: Vec<Bracket>,
    /// Brackets, and procs that are each other's results.
    types: usize,
    /// The words before this offset name methods, so `def end:` ends nothing.
    names_end: usize,
}

struct Bracket {
    depth_outside: usize,
    has_keys: bool,
    commas: usize,
}

impl Depth {
    fn see(&mut self, byte: u8) {
        match byte {
            b'(' | b'[' | b'{' => {
                self.brackets.push(Bracket {
                    depth_outside: self.types,
                    has_keys: byte != b'[',
                    commas: 0,
                });
                self.types += 1;
            }
            b')' | b']' | b'}' => self.types = self.brackets.pop().map_or(0, |it| it.depth_outside),
            b'^' => self.types += 1,
            b',' | b'|' | b':' | b'=' => {
                self.types = self.brackets.last_mut().map_or(0, |open| {
                    open.commas += usize::from(byte == b',');
                    open.depth_outside + 1
                });
            }
            _ => {}
        }
    }

    fn excess(&self) -> Option<String> {
        if self.namespaces + self.types > MAX_NESTING {
            return Some(format!("this nests more than {MAX_NESTING} levels deep"));
        }
        let is_long = self.brackets.last().is_some_and(|it| it.has_keys && it.commas > MAX_ENTRIES);
        is_long.then(|| format!("this list has more than {MAX_ENTRIES} entries"))
    }

    fn see_word(&mut self, text: &[u8], word: Range<usize>) {
        let (before, after) = (&text[..word.start], &text[word.end..]);
        let has_sigil = matches!(before, [.., b':' | b'@' | b'$']);
        if has_sigil || word.start < self.names_end || !self.brackets.is_empty() {
            return;
        }
        match &text[word.clone()] {
            b"def" | b"attr_reader" | b"attr_writer" | b"attr_accessor" => {
                self.names_end = word.end + memchr(b':', after).unwrap_or(after.len());
            }
            b"alias" => self.names_end = text.len() - after_token(after_token(after)).len(),
            keyword @ (b"class" | b"module" | b"interface") if opens_namespace(keyword, after) => {
                self.namespaces += 1;
            }
            b"end" => self.namespaces = self.namespaces.saturating_sub(1),
            _ => {}
        }
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// What follows the next run of bytes that are not spaces.
fn after_token(text: &[u8]) -> &[u8] {
    let text = text.trim_ascii_start();
    &text[text.iter().take_while(|byte| !byte.is_ascii_whitespace()).count()..]
}

/// Tells `class A` from `class A = B`, and from the type `class` above a constant.
fn opens_namespace(keyword: &[u8], after: &[u8]) -> bool {
    let name = after.trim_ascii_start();
    let length = name.iter().take_while(|&&byte| is_word(byte) || byte == b':').count();
    let is_constant = keyword == b"class" && name[..length].ends_with(b":");
    matches!(name, [b'A'..=b'Z' | b'_' | b'#', ..] | [b':', b':', ..])
        && !is_constant
        && !name[length..].trim_ascii_start().starts_with(b"=")
}

pub(super) fn scan(text: &str) -> Result<Code, Fault> {
    let bytes = text.as_bytes();
    let fault = |at: usize, message: String| Fault { span: Span::new(at, at + 1), message };
    if let Some(at) = memchr(0, bytes) {
        return Err(fault(at, "this file holds a NUL byte, so it is not RBS text".to_owned()));
    }
    let mut code = Code { text: String::new(), cuts: Vec::new(), origin: None };
    let (mut at, mut copied, mut depth) = (0, 0, Depth::default());
    while let Some(&byte) = bytes.get(at) {
        let rest = &bytes[at..];
        let length = if byte == b'#' {
            code.text.push_str(&text[copied..at]);
            copied = at + comments_length(rest);
            code.cuts.push((code.text.len(), copied - code.text.len()));
            copied - at
        } else if is_word(byte) {
            let length = rest.iter().take_while(|&&it| is_word(it)).count();
            depth.see_word(bytes, at..at + length);
            length
        } else {
            depth.see(byte);
            token_length(rest)
        };
        if let Some(message) = depth.excess() {
            return Err(fault(at, message));
        }
        at += length;
    }
    code.text.push_str(&text[copied..]);
    Ok(code)
}

/// A comment and the comment lines below it, without the last newline.
fn comments_length(rest: &[u8]) -> usize {
    let mut start = 0;
    loop {
        let Some(end) = memchr(b'\n', &rest[start..]).map(|it| start + it) else {
            return rest.len();
        };
        let below = rest[end..].trim_ascii_start();
        if !below.starts_with(b"#") {
            return end;
        }
        start = rest.len() - below.len();
    }
}

/// Steps over the tokens in which `#`, a quote or a bracket is only text. One that is never closed
/// runs to the end, since the parser stops there.
fn token_length(rest: &[u8]) -> usize {
    let through = |opening: usize, close: u8| {
        memchr(close, &rest[opening..]).map(|length| opening + length + 1)
    };
    match rest {
        [b'$', b'"' | b'\'' | b'`' | b'#', ..] | [b':', b'`' | b'%', ..] => 2,
        [b'%', b'a', open, ..] => match closing_delimiter(*open) {
            Some(close) => through(3, close).unwrap_or(rest.len()),
            None => 1,
        },
        [b'`', next, ..] if !matches!(next, b' ' | b':') => through(2, b'`').unwrap_or(1),
        [quote @ (b'"' | b'\''), ..] => {
            let mut end = 1;
            while end < rest.len() && rest[end] != *quote {
                end += if rest[end] == b'\\' { 2 } else { 1 };
            }
            rest.len().min(end + 1)
        }
        _ => 1,
    }
}

pub(super) fn closing_delimiter(open: u8) -> Option<u8> {
    let pairs = [b"{}", b"()", b"[]", b"<>", b"||"];
    pairs.into_iter().find(|pair| pair[0] == open).map(|pair| pair[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripped(text: &str) -> String {
        scan(text).map(|code| code.text).unwrap_or_else(|fault| fault.message)
    }

    #[test]
    fn only_comments_are_cut() {
        assert_eq!(stripped("# a\n  # it's\nA: 1 # b\r\nB: 2 #"), "\nA: 1 \nB: 2 ");
        for kept in [r##"A: "\"#" | '#'"##, "%a{ # \n# }", "def `#`: () -> :`"] {
            assert_eq!(stripped(kept), kept);
        }
        assert_eq!(stripped("$\": A # \"\n$': B # '\ndef `: C # `"), "$\": A \n$': B \ndef `: C ");
    }

    #[test]
    fn spans_are_those_of_the_file() {
        let text = "# é\nclass A # b\n  # c\n  B: 1\nend";
        let code = scan(text).ok().unwrap();
        for word in ["class", "A", "B", "end"] {
            let start = code.text.find(word).unwrap();
            assert_eq!(&text[code.span(start, start + word.len()).range()], word);
        }
    }

    #[test]
    fn every_kind_of_nesting_is_limited_and_length_is_not() {
        for level in [
            "[",
            "^() -> ",
            "module A\n",
            "class # c\n A ",
            "module A: B\n",
            "module A def self.end : -> :end\n",
            "class A alias end end\n @end: 1 attr_reader end(): 1\n",
        ] {
            assert_eq!(stripped(&level.repeat(100_000)), "this nests more than 200 levels deep");
        }
        let flat = "class A = B\nclass C\n def d: () -> class\n E: ^() -> F\nend\n".repeat(300);
        assert_eq!(stripped(&flat), flat);
    }
}
