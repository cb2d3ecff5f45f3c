//! Generated text that remembers where each part of it came from.

use rbkind_diagnostics::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MappedText {
    text: String,
    segments: Vec<Segment>,
    /// It may be a plain comment that only looks like RBS, so it is no fault if it does not parse.
    pub is_tentative: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Segment {
    /// In the generated text.
    start: usize,
    source: Span,
    is_copy: bool,
}

impl MappedText {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn copy(&mut self, source: &str, span: Span) {
        self.segments.push(Segment { start: self.text.len(), source: span, is_copy: true });
        self.text.push_str(&source[span.range()]);
    }

    /// Adds text that stands for `source` as a whole.
    pub fn push_for(&mut self, text: &str, source: Span) {
        self.segments.push(Segment { start: self.text.len(), source, is_copy: false });
        self.text.push_str(text);
    }

    /// Adds punctuation, which counts as part of what came before it.
    pub fn push(&mut self, text: &str) {
        self.push_for(text, self.segments.last().map(|it| it.source).unwrap_or_default());
    }

    pub fn append(&mut self, other: &Self) {
        let offset = self.text.len();
        let moved = |it: &Segment| Segment { start: it.start + offset, ..*it };
        self.segments.extend(other.segments.iter().map(moved));
        self.text.push_str(&other.text);
        self.is_tentative |= other.is_tentative;
    }

    /// Where the bytes `start..end` of this text are in the Ruby file.
    pub fn source_of(&self, start: usize, end: usize) -> Span {
        let byte = |offset: usize| {
            let passed = self.segments.partition_point(|it| it.start <= offset);
            let Some(segment) = self.segments[..passed].last() else { return Span::default() };
            let at = segment.source.start as usize + offset - segment.start;
            let is_copied = segment.is_copy && at < segment.source.end as usize;
            if is_copied { Span::new(at, at + 1) } else { segment.source }
        };
        let first = byte(start);
        let last = byte(end.saturating_sub(1).max(start));
        Span { start: first.start, end: last.end.max(first.end) }
    }
}
