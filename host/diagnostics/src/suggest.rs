//! "Did you mean" suggestions.

const CHARACTERS_A_SLIP: usize = 4;
pub const MAX_SLIPS: usize = 3;

/// Comparing two words takes the product of their lengths, and nobody types a longer one.
const MAX_WORD_BYTES: usize = 200;

/// The candidate that `wanted` is most likely a slip for. Ties go to the first in byte order.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let near = candidates.into_iter().filter_map(|it| Some((slips(wanted, it)?, it)));
    near.min().map(|(_, candidate)| candidate)
}

/// How many edits part two words that are near: one for a short word, up to three for a long one.
pub fn slips(wanted: &str, candidate: &str) -> Option<usize> {
    if wanted.len() > MAX_WORD_BYTES || candidate.len().abs_diff(wanted.len()) > MAX_SLIPS {
        return None;
    }
    let allowed = (wanted.chars().count() / CHARACTERS_A_SLIP).clamp(1, MAX_SLIPS);
    // Each character that the other word lacks takes an edit, and counting them is far cheaper.
    if candidate.chars().filter(|&it| !wanted.contains(it)).nth(allowed).is_some() {
        return None;
    }
    let distance = strsim::osa_distance(wanted, candidate);
    ((1..=allowed).contains(&distance) && distance < wanted.len()).then_some(distance)
}

/// Whether one letter was dropped, added, changed, or swapped with the next.
pub fn is_one_slip(wanted: &str, candidate: &str) -> bool {
    wanted.len().max(candidate.len()) <= MAX_WORD_BYTES
        && strsim::osa_distance(wanted, candidate) == 1
        && !wanted.contains(|it: char| it.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_near_and_another_word_is_not() {
        let names = ["length", "upcase", "upcase!"];
        assert_eq!(nearest("lenght", names), Some("length"));
        assert_eq!(nearest("upcaze", names), Some("upcase"));
        assert_eq!(nearest("frobnicate", names), None);
    }
}
