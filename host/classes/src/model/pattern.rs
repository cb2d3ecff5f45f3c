//! Sets of method names, some of which are only partly known.

use rbkind_types::Name;
use rustc_hash::FxHashSet;

/// Stands for any text, in a string that is partly computed.
pub(crate) const HOLE: char = '\0';

#[derive(Debug, Default)]
pub(crate) struct Names {
    exact: FxHashSet<Name>,
    patterns: FxHashSet<Pattern<'static>>,
}

/// Text with at least one [`HOLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Pattern<'a> {
    prefix: &'a str,
    /// What lies between the first hole and the last.
    middle: &'a str,
    suffix: &'a str,
}

impl<'a> Pattern<'a> {
    fn new(text: &'a str) -> Option<Self> {
        let (prefix, rest) = text.split_once(HOLE)?;
        let (middle, suffix) = rest.rsplit_once(HOLE).unwrap_or(("", rest));
        Some(Self { prefix, middle, suffix })
    }

    fn fits(&self, name: &str) -> bool {
        let inside = name.strip_prefix(self.prefix).and_then(|it| it.strip_suffix(self.suffix));
        inside.is_some_and(|inside| {
            let mut pieces = self.middle.split(HOLE);
            pieces.try_fold(inside, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
        })
    }

    fn is_distinctive(&self) -> bool {
        let letters = [self.prefix, self.middle, self.suffix].into_iter().flat_map(str::chars);
        letters.filter(|it| it.is_alphanumeric()).count() >= 2
    }
}

impl Names {
    pub(crate) fn insert(&mut self, name: Name) {
        self.exact.insert(name);
    }

    pub(crate) fn insert_pattern(&mut self, pattern: &str) {
        let name = Name::new(pattern);
        match Pattern::new(name.as_str()) {
            Some(pattern) => self.patterns.insert(pattern),
            None => self.exact.insert(name),
        };
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.exact.extend(&other.exact);
        self.patterns.extend(&other.patterns);
    }

    pub(crate) fn contains(&self, name: Name) -> bool {
        let text = name.as_str();
        self.lists(name) || self.patterns.iter().any(|pattern| pattern.fits(text))
    }

    /// Whether the name is there itself, and not merely by a pattern.
    pub(crate) fn lists(&self, name: Name) -> bool {
        self.exact.contains(&name)
    }

    pub(crate) fn listed(&self) -> impl Iterator<Item = Name> {
        self.exact.iter().copied()
    }

    /// Whether a pattern says enough to be applied to every class. `#{name}=` does not.
    pub(crate) fn is_distinctive(pattern: &str) -> bool {
        Pattern::new(pattern).is_none_or(|it| it.is_distinctive())
    }

    /// Adds those of `other`'s names and patterns that are distinctive.
    pub(crate) fn extend_distinctive(&mut self, other: &Self) {
        self.exact.extend(&other.exact);
        self.patterns.extend(other.patterns.iter().filter(|it| it.is_distinctive()));
    }
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    fn fits(pattern: &str, name: &str) -> bool {
        Pattern::new(pattern).unwrap().fits(name)
    }

    #[test]
    fn pieces_match_in_order_without_overlapping() {
        assert!(fits("\0_set?", "host_set?"));
        assert!(fits("find_\0_by_\0", "find_all_by_name"));
        assert!(!fits("\0_set?", "host_set"));
        assert!(!fits("ab\0bc", "abc"));
        assert!(!fits("\0b\0a\0", "ab"));
    }
}
