//! Sets of method names, some of which are only partly known.

use rbkind_types::Name;
use rustc_hash::FxHashSet;

/// Stands for any text, in a string that is partly computed.
pub(crate) const HOLE: char = '\0';

#[derive(Debug, Default)]
pub(crate) struct Names {
    exact: FxHashSet<Name>,
    patterns: FxHashSet<Pattern<'static>>,
    /// Words from which names may have been made, without their endings.
    stems: FxHashSet<&'static str>,
}

/// What inflection takes from a word, the longest first, and what else it may add.
const ENDINGS: [&str; 5] = ["ies", "es", "s", "y", "e"];
const NEW_ENDINGS: [&str; 5] = ["", "ses", "d", "ed", "ing"];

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
        // Most differ in a first or last letter, which is far cheaper to see.
        let differ = |own: Option<u8>, other| own.is_some() && own != other;
        if differ(self.prefix.bytes().next(), name.bytes().next())
            || differ(self.suffix.bytes().next_back(), name.bytes().next_back())
        {
            return false;
        }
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
        self.stems.extend(&other.stems);
    }

    pub(crate) fn insert_stem(&mut self, word: Name) {
        let word = word.as_str().trim_end_matches(['?', '!', '=']);
        let stem = ENDINGS.iter().find_map(|ending| word.strip_suffix(ending));
        self.stems.insert(stem.filter(|it| it.len() > 2).unwrap_or(word));
    }

    /// Whether some run of the name's words is a form of a stem, as `category_ids` is of
    /// `categories`. [`Names::contains`] does not count these.
    pub(crate) fn derives(&self, name: Name) -> bool {
        if self.stems.is_empty() {
            return false;
        }
        let name = name.as_str().trim_end_matches(['?', '!', '=']);
        let is_ending = |rest: &str| {
            let ending = rest.split('_').next().unwrap_or_default();
            ENDINGS.contains(&ending) || NEW_ENDINGS.contains(&ending)
        };
        let later_words = name.match_indices('_').map(|(at, _)| &name[at + 1..]);
        std::iter::once(name).chain(later_words).any(|words| {
            self.stems.iter().any(|stem| words.strip_prefix(stem).is_some_and(is_ending))
        })
    }

    pub(crate) fn contains(&self, name: Name) -> bool {
        let fits = |text| self.patterns.iter().any(|pattern| pattern.fits(text));
        self.lists(name) || !self.patterns.is_empty() && fits(name.as_str())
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
    use super::{Names, Pattern};

    #[test]
    fn a_stem_derives_only_names_that_have_a_form_of_it_as_a_word() {
        let mut names = Names::default();
        names.insert_stem("categories".into());
        names.insert_stem("run".into());
        let derives = |name: &str| names.derives(name.into());
        assert!(["categories", "category_ids=", "may_run?", "run!"].into_iter().all(derives));
        assert!(!["categoreis", "prune", "runway"].into_iter().any(derives));
    }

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
