//! Sets of method names, some of which are only partly known.

use rbkind_types::Name;
use rustc_hash::FxHashSet;

/// Stands for any text, in a string that is partly computed.
pub(crate) const HOLE: char = '\0';

#[derive(Debug, Default)]
pub(crate) struct Names {
    exact: FxHashSet<Name>,
    /// Each has at least one [`HOLE`].
    patterns: FxHashSet<Box<str>>,
}

impl Names {
    pub(crate) fn insert(&mut self, name: Name) {
        self.exact.insert(name);
    }

    pub(crate) fn insert_pattern(&mut self, pattern: &str) {
        if !pattern.contains(HOLE) {
            self.insert(Name::new(pattern));
        } else if !self.patterns.contains(pattern) {
            self.patterns.insert(pattern.into());
        }
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.exact.extend(&other.exact);
        self.patterns.extend(other.patterns.iter().cloned());
    }

    pub(crate) fn contains(&self, name: Name) -> bool {
        self.lists(name) || self.patterns.iter().any(|pattern| fits(pattern, name.as_str()))
    }

    /// Whether the name is there itself, and not merely by a pattern.
    pub(crate) fn lists(&self, name: Name) -> bool {
        self.exact.contains(&name)
    }

    /// Whether a pattern says enough to be applied to every class. `#{name}=` does not.
    pub(crate) fn is_distinctive(pattern: &str) -> bool {
        !pattern.contains(HOLE) || pattern.chars().filter(|it| it.is_alphanumeric()).count() >= 2
    }

    /// Adds those of `other`'s names and patterns that are distinctive.
    pub(crate) fn extend_distinctive(&mut self, other: &Self) {
        self.exact.extend(&other.exact);
        self.patterns.extend(other.patterns.iter().filter(|it| Self::is_distinctive(it)).cloned());
    }
}

fn fits(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split(HOLE);
    let (first, last) = (pieces.next().unwrap_or(""), pieces.next_back().unwrap_or(""));
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle
        .and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn pieces_match_in_order_without_overlapping() {
        assert!(fits("\0_set?", "host_set?"));
        assert!(fits("find_\0_by_\0", "find_all_by_name"));
        assert!(!fits("\0_set?", "host_set"));
        assert!(!fits("ab\0bc", "abc"));
        assert!(!fits("\0b\0a\0", "ab"));
    }
}
