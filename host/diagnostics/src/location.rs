//! Places in files.

use std::fmt;
use std::ops::Range;

use rbkind_types::Name;
use serde::{Deserialize, Serialize};

/// A file of any kind, named by its interned path. Text that is not on disk, such as a bundled
/// plugin's, has a path in angle brackets: `<shapes>/plugin.toml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub struct FileId(Name);

impl FileId {
    pub fn new(path: &str) -> Self {
        Self(Name::new(path))
    }

    pub fn path(self) -> &'static str {
        self.0.as_str()
    }

    /// Whether it is a test, by its folder or its name.
    pub fn is_test(self) -> bool {
        self.is_under(&["test", "tests", "spec"])
            || ["_test.rb", "_spec.rb"].iter().any(|ending| self.path().ends_with(ending))
    }

    /// Whether it is a template or a fixture, which need not be Ruby that runs.
    pub fn is_sample(self) -> bool {
        self.is_under(&["templates", "fixtures"]) || self.path().ends_with("_template.rb")
    }

    fn is_under(self, folders: &[&str]) -> bool {
        self.path().rsplit('/').skip(1).any(|folder| folders.contains(&folder))
    }

    /// Whether it ships inside rbkind, and so is not the user's or a plugin author's to mend. What a
    /// prepare hook writes is under `<id>/prepared`.
    pub fn is_bundled(self) -> bool {
        self.path().starts_with('<') && !self.path().contains(">/prepared")
    }

    pub fn at(self, span: Span) -> Location {
        Location { file: self, span }
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Byte offsets into a file's text, after it is decoded to UTF-8 and loses its byte-order mark.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize,
)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let clamp = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: clamp(start), end: clamp(end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }

    pub fn covers(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// The span of `inner`, whose offsets count from this span's start, kept inside this span.
    pub fn within(self, inner: Self) -> Self {
        let shift = |offset: u32| self.start.saturating_add(offset).min(self.end);
        Self { start: shift(inner.start), end: shift(inner.end) }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self::new(range.start, range.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub struct Location {
    pub file: FileId,
    pub span: Span,
}
