//! Finding the annotations among a file's comments, and the code that each belongs to.

use std::collections::BTreeMap;

use rbkind_diagnostics::Span;

use super::MappedText;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marker {
    /// `#:`.
    Colon,
    /// `# @rbs`.
    Tag,
    /// `# @rbs!`, before whole declarations.
    Embedded,
    /// `#[…]`, after a superclass or a mixin.
    Application,
}

/// One annotation, which may go on over several comments.
#[derive(Clone)]
pub(super) struct Annotation<'s> {
    source: &'s str,
    pub marker: Marker,
    /// Without markers and descriptions. There is at least one.
    lines: Vec<Span>,
}

pub(super) struct Comments<'s> {
    source: &'s str,
    /// Those of each run of comment lines, by the start of the line below it.
    leading: BTreeMap<usize, Vec<Annotation<'s>>>,
    /// Those after code, by where that code ends.
    pub trailing: BTreeMap<usize, Annotation<'s>>,
}

pub(super) fn may_be_rbs(comment: &str) -> bool {
    marker_of(comment).is_some()
}

/// The marker, and what follows it. RDoc's directives, such as `#:nodoc:`, have none.
fn marker_of(comment: &str) -> Option<(Marker, &str)> {
    let text = comment.strip_prefix('#')?;
    if let Some(rest) = text.strip_prefix(':') {
        let word = rest.trim_start_matches(|it: char| it.is_alphanumeric() || "-_".contains(it));
        let is_directive = word.len() < rest.len()
            && (rest.starts_with(char::is_lowercase) || !word.starts_with("::"))
            && word.starts_with(':');
        return (!is_directive && !rest.trim().is_empty()).then_some((Marker::Colon, rest));
    }
    if text.starts_with('[') && text.trim_end().ends_with(']') {
        return Some((Marker::Application, text));
    }
    let rest = text.trim_start().strip_prefix("@rbs")?;
    match rest.strip_prefix('!') {
        Some(rest) => Some((Marker::Embedded, rest)),
        None => rest.starts_with(char::is_whitespace).then_some((Marker::Tag, rest)),
    }
}

/// The span of `part`, which is a slice of `source`.
fn span_in(source: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - source.as_ptr().addr();
    Span::new(start, start + part.len())
}

fn indentation(comment: &str) -> usize {
    comment.len() - comment.trim_start_matches('#').trim_start().len()
}

/// `line` without a description after `--`.
fn before_description(line: &str) -> &str {
    let is_unquoted = |at: usize| line[..at].matches(['"', '\'']).count().is_multiple_of(2);
    let stands_alone = |at: usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    let cut = line.match_indices("--").find(|&(at, _)| stands_alone(at) && is_unquoted(at));
    cut.map_or(line, |(at, _)| &line[..at])
}

fn open_brackets(line: &str) -> isize {
    line.matches(['(', '[', '{']).count() as isize - line.matches([')', ']', '}']).count() as isize
}

impl<'s> Comments<'s> {
    pub(super) fn read(source: &'s str, spans: impl Iterator<Item = Span>) -> Self {
        let mut all = Self { source, leading: BTreeMap::new(), trailing: BTreeMap::new() };
        let (mut run, mut below) = (Vec::new(), 0);
        for span in spans {
            let Some(comment) = source.get(span.range()) else { continue };
            let line = all.line_start(span.start as usize);
            if line != below {
                all.add_run(&std::mem::take(&mut run), below);
            }
            let code = source[line..span.start as usize].trim_end();
            if code.is_empty() {
                run.push(comment);
                below = all.line_end(span.start as usize) + 1;
            } else if let Some(annotation) = Annotation::read(source, &mut &[comment][..]) {
                all.trailing.insert(line + code.len(), annotation);
            }
        }
        all.add_run(&run, below);
        all
    }

    fn add_run(&mut self, mut comments: &[&'s str], below: usize) {
        while !comments.is_empty() {
            if let Some(annotation) = Annotation::read(self.source, &mut comments) {
                self.leading.entry(below).or_default().push(annotation);
            }
        }
    }

    fn line_start(&self, offset: usize) -> usize {
        memchr::memrchr(b'\n', &self.source.as_bytes()[..offset]).map_or(0, |it| it + 1)
    }

    fn line_end(&self, offset: usize) -> usize {
        let rest = &self.source.as_bytes()[offset..];
        offset + memchr::memchr(b'\n', rest).unwrap_or(rest.len())
    }

    /// Those above the code at `offset`, if only words such as `private` precede it on its line.
    pub(super) fn above(&self, offset: u32) -> &[Annotation<'s>] {
        let is_word = |it: char| it.is_ascii_lowercase() || "_ \t".contains(it);
        let before = self.source[..offset as usize].trim_end_matches(is_word);
        self.leading.get(&before.len()).map_or(&[], Vec::as_slice)
    }

    /// The one that ends the line of `offset`, with where its code ends.
    pub(super) fn after(&self, offset: u32) -> Option<(usize, &Annotation<'s>)> {
        let (&end, annotation) = self.trailing.range(offset as usize..).next()?;
        let between = &self.source.as_bytes()[offset as usize..end];
        memchr::memchr(b'\n', between).is_none().then_some((end, annotation))
    }

    /// Those on lines of their own between two offsets.
    pub(super) fn between(&self, start: u32, end: u32) -> impl Iterator<Item = &Annotation<'s>> {
        let runs = self.leading.range(start as usize + 1..=end.max(start + 1) as usize);
        runs.flat_map(|(_, annotations)| annotations)
    }
}

impl<'s> Annotation<'s> {
    /// Takes the first of `comments`, and those that continue it.
    fn read(source: &'s str, comments: &mut &[&'s str]) -> Option<Self> {
        let first = *comments.split_off_first()?;
        let (marker, mut line) = marker_of(first)?;
        let (mut lines, mut depth, mut is_described) = (Vec::new(), 0, false);
        loop {
            if !is_described {
                let code = if marker == Marker::Tag { before_description(line) } else { line };
                is_described = code.len() < line.len();
                depth += open_brackets(code);
                lines.push(span_in(source, code.trim()));
            }
            let Some(&next) = comments.first() else { break };
            let text = next.strip_prefix('#').unwrap_or_default();
            let is_indented = indentation(next) > indentation(first);
            line = match (marker, text.strip_prefix('|')) {
                (Marker::Colon, Some(rest)) => rest,
                (Marker::Embedded, _) if is_indented || text.trim().is_empty() => text,
                _ if may_be_rbs(next) || text.trim().is_empty() => break,
                (Marker::Tag, _) if is_indented => text,
                (Marker::Colon | Marker::Tag, _) if depth > 0 => text,
                _ => break,
            };
            comments.split_off_first();
        }
        Some(Self { source, marker, lines })
    }

    /// Its first line.
    pub(super) fn start(&self) -> &'s str {
        &self.source[self.lines[0].range()]
    }

    fn lines(&self) -> impl Iterator<Item = &'s str> {
        self.lines.iter().map(|line| &self.source[line.range()])
    }

    pub(super) fn contains(&self, text: &str) -> bool {
        self.lines().any(|line| line.contains(text))
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &'s str> {
        let is_apart = |it: char| !it.is_alphanumeric() && it != '_';
        self.lines().flat_map(move |line| line.split(is_apart))
    }

    /// What follows `prefix`.
    pub(super) fn strip(&self, prefix: &str) -> Option<Self> {
        let rest = self.start().strip_prefix(prefix)?;
        let mut stripped = self.clone();
        stripped.lines[0] = span_in(self.source, rest.trim_start());
        Some(stripped)
    }

    /// What follows `prefix` in an `@rbs` annotation.
    pub(super) fn tagged(&self, prefix: &str) -> Option<Self> {
        self.strip(prefix).filter(|_| self.marker == Marker::Tag)
    }

    pub(super) fn text(&self) -> MappedText {
        let mut text = MappedText::default();
        for &line in &self.lines {
            text.copy(self.source, line);
            text.push("\n");
        }
        text.is_tentative = self.marker != Marker::Tag && self.marker != Marker::Embedded;
        text.is_tentative &= !self.looks_like_rbs();
        text
    }

    /// Prose and commented-out code follow `#:` too.
    fn looks_like_rbs(&self) -> bool {
        let start = self.start();
        let name = start.trim_start_matches(|it: char| it.is_alphanumeric() || "_:".contains(it));
        let is_type_name = start.starts_with(|it: char| it.is_uppercase() || it == '_');
        match self.marker {
            Marker::Application => false,
            _ if start.starts_with(['(', '[', '{']) => self.contains("->") || !self.is_prose(),
            _ if is_type_name => name.trim_start().starts_with(['[', '|', '?', '&', '<', '-']),
            _ => ["->", "^", "?{", "%a"].iter().any(|it| start.starts_with(it)),
        }
    }

    /// Whether three words follow one another, as they never do in a type.
    fn is_prose(&self) -> bool {
        let is_word = |word: &&str| word.chars().all(char::is_alphabetic);
        let words = Vec::from_iter(self.start().split_whitespace());
        words.windows(3).any(|run| run.iter().all(is_word))
    }
}
