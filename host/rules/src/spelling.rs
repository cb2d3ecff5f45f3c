//! Telling a slip of the finger from another word.
//!
//! Names one edit apart are common in working code: `get_x` and `set_x`, `encode` and `encoded`,
//! `stat` and `lstat`. A slip differs in that it leaves a word which nothing else has.

use std::sync::LazyLock;

use rbkind_classes::{NameUsage, Roles, Vocabulary, words_of};
use rbkind_types::Name;
use rustc_hash::FxHashSet;

/// Common words of English and of programming. A project's own names do not vouch for enough of
/// them, since a library out of sight has its own.
static COMMON_WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| include_str!("words.txt").split_ascii_whitespace().collect());

/// A mistake is seldom made more often than this.
pub(crate) const MAX_REPEATS: u32 = 2;
/// Shorter names are all near each other.
const MIN_LETTERS: usize = 3;
/// So are words shorter than this, when one letter stands for another.
const MIN_LETTERS_TO_REPLACE: usize = 5;
/// A name that is only ever used is believed over another that is used this many times less.
const COMMONER_BY: u32 = 3;

/// How a written name differs from the one that was meant, and at which byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Edit {
    Swapped(usize),
    Dropped(usize),
    Added(usize),
    Replaced(usize),
}

impl Edit {
    fn between(written: &[u8], meant: &[u8]) -> Option<Self> {
        let at = written.iter().zip(meant).take_while(|(a, b)| a == b).count();
        let (edit, letters): (_, &[_]) = match (&written[at..], &meant[at..]) {
            ([a, rest @ ..], other) if rest == other => (Self::Added(at), &[a]),
            (rest, [b, other @ ..]) if rest == other => (Self::Dropped(at), &[b]),
            ([a, rest @ ..], [b, other @ ..]) if rest == other => (Self::Replaced(at), &[a, b]),
            ([a, b, rest @ ..], [c, d, other @ ..]) if (a, b, rest) == (d, c, other) => {
                (Self::Swapped(at), &[a, b])
            }
            _ => return None,
        };
        letters.iter().all(|it| it.is_ascii_alphabetic()).then_some(edit)
    }
}

/// The one of `candidates` that `written` is a slip for. They are what the author had at hand, such
/// as a method's locals, so the slip need not leave a non-word.
pub(crate) fn slip_among(
    written: Name,
    candidates: impl IntoIterator<Item = Name>,
) -> Option<Name> {
    candidates.into_iter().filter(|&meant| slip(written.as_str(), meant.as_str()).is_some()).min()
}

/// The commonest name in the whole program that `fits`, and that `written` is a slip for.
pub(crate) fn slip_anywhere(
    vocabulary: &Vocabulary,
    written: Name,
    fits: impl Fn(Name, NameUsage) -> bool,
) -> Option<Name> {
    let text = written.as_str();
    let strange = Vec::from_iter(words_of(text).filter(|word| !is_word(vocabulary, word, written)));
    if strange.is_empty() {
        return None;
    }
    let start = text.find(|it: char| it.is_ascii_alphabetic())?;
    let leaves_no_word = |meant: &Name| {
        // Few people miss the first letter, and many libraries vary it.
        let is_at_start = |edit| matches!(edit, Edit::Added(at) | Edit::Dropped(at) | Edit::Replaced(at) if at == start);
        slip(text, meant.as_str()).is_some_and(|edit| !is_at_start(edit))
            && strange.iter().any(|&word| !words_of(meant.as_str()).any(|it| it == word))
    };
    let near = vocabulary.similar_to(written, 1).filter(leaves_no_word);
    let fitting = near.map(|it| (it, vocabulary.usage(it))).filter(|&(it, usage)| fits(it, usage));
    fitting.min_by_key(|&(it, usage)| (std::cmp::Reverse(usage.uses), it)).map(|(it, _)| it)
}

fn is_word(vocabulary: &Vocabulary, word: &str, name: Name) -> bool {
    let lowered = word.to_ascii_lowercase();
    let singular = lowered.strip_suffix('s').filter(|it| !it.ends_with('s'));
    let is_known = |word| COMMON_WORDS.contains(word) || vocabulary.is_word(word, name);
    word.len() < MIN_LETTERS || is_known(&lowered) || singular.is_some_and(is_known)
}

/// Whether a name that nothing in sight defines is used so much more than `written` that it is real.
pub(crate) fn is_commoner(usage: NameUsage, written: NameUsage) -> bool {
    usage.uses > (written.uses.saturating_sub(1) * COMMONER_BY).max(1)
}

/// Whether the project uses the name more often than a mistake is made.
pub(crate) fn is_habit(usage: NameUsage) -> bool {
    usage.uses > MAX_REPEATS && !usage.is(Roles::METHOD | Roles::LOCAL)
}

fn slip(written: &str, meant: &str) -> Option<Edit> {
    let (written, meant) = (written.as_bytes(), meant.as_bytes());
    let edit = Edit::between(written, meant)?;
    let is_slip = match edit {
        Edit::Swapped(_) => true,
        // Libraries often end a known word in one more letter, as in `jsonb` and `putc`.
        Edit::Added(at) => {
            !is_last_letter(written, at) || (at > 0 && written[at] == written[at - 1])
        }
        Edit::Dropped(at) => !is_ending(meant, at),
        Edit::Replaced(at) => {
            let is_case = written[at].eq_ignore_ascii_case(&meant[at]);
            let is_tense = is_last_letter(written, at)
                && [written[at], meant[at]]
                    .iter()
                    .all(|it| b"dersty".contains(&it.to_ascii_lowercase()));
            is_case || (word_length(written, at) >= MIN_LETTERS_TO_REPLACE && !is_tense)
        }
    };
    let letters = written.iter().filter(|it| it.is_ascii_alphabetic()).count();
    (is_slip && letters >= MIN_LETTERS).then_some(edit)
}

/// Whether the letter at `at` makes another form of its word: `port` and `ports`, `use` and `user`.
fn is_ending(name: &[u8], at: usize) -> bool {
    let before = at.checked_sub(1).map(|it| name[it].to_ascii_lowercase());
    is_last_letter(name, at)
        && match name[at].to_ascii_lowercase() {
            b's' => before != Some(b's'),
            b'd' | b'n' | b'r' => before == Some(b'e'),
            _ => false,
        }
}

fn is_last_letter(name: &[u8], at: usize) -> bool {
    name.get(at + 1).is_none_or(|next| {
        !next.is_ascii_alphabetic() || (next.is_ascii_uppercase() && name[at].is_ascii_lowercase())
    })
}

fn word_length(name: &[u8], at: usize) -> usize {
    let start = (0..at).rfind(|&it| is_last_letter(name, it) || !name[it].is_ascii_alphabetic());
    let end = (at..name.len()).find(|&it| is_last_letter(name, it)).unwrap_or(at);
    end + 1 - start.map_or(0, |it| it + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_slip_is_one() {
        assert_eq!(slip("lenght", "length"), Some(Edit::Swapped(4)));
        assert_eq!(slip("max_legth", "max_length"), Some(Edit::Dropped(6)));
        assert_eq!(slip("itemss", "items"), Some(Edit::Added(5)));
        assert_eq!(slip("currant", "current"), Some(Edit::Replaced(4)));
        assert_eq!(slip("SUdoMode", "SudoMode"), Some(Edit::Replaced(1)));
    }

    #[test]
    fn another_form_of_a_word_is_none() {
        for (written, meant) in [
            ("encoded", "encode"),
            ("encodes", "encoder"),
            ("DEFAULT_PORTS", "DEFAULT_PORT"),
            ("UserController", "UsersController"),
            ("get_total", "set_total"),
            ("jsonb", "json"),
            ("valid?", "valid"),
            ("sha256", "sha255"),
            ("firstname", "first_name"),
        ] {
            assert_eq!(slip(written, meant), None, "{written}");
        }
    }
}
