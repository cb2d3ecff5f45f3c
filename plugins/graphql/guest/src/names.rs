//! Spelling: Ruby's form of a name, and the name that was probably meant.

/// Among more names than this, none is suggested.
pub const MAX_CANDIDATES: usize = 8_000;
/// Measuring a distance is costly, so only this many of the likely names are measured.
const MAX_MEASURED: usize = 200;

/// As ActiveSupport's `underscore`, by which graphql-client names its readers.
pub fn snake_case(name: &str) -> String {
    let bytes = name.as_bytes();
    let mut snake = String::with_capacity(name.len() + 4);
    for (index, character) in name.char_indices() {
        let starts_word = index > 0 && character.is_ascii_uppercase() && {
            let before = bytes[index - 1];
            let ends_acronym = before.is_ascii_uppercase()
                && bytes.get(index + 1).is_some_and(u8::is_ascii_lowercase);
            before.is_ascii_lowercase() || before.is_ascii_digit() || ends_acronym
        };
        if starts_word {
            snake.push('_');
        }
        snake.push(character.to_ascii_lowercase());
    }
    snake
}

/// As graphql-ruby names a field or an argument.
pub fn camel_case(name: &str) -> String {
    let words = name.trim_start_matches('_');
    let mut camel = name[..name.len() - words.len()].to_owned();
    for (index, word) in words.split('_').enumerate() {
        let mut letters = word.chars();
        camel.extend(letters.next().map(|it| if index > 0 { it.to_ascii_uppercase() } else { it }));
        camel.extend(letters);
    }
    camel
}

pub fn last_name(constant: &str) -> &str {
    constant.rsplit("::").next().unwrap_or(constant)
}

pub fn is_test_path(path: &str) -> bool {
    path.split('/').any(|part| matches!(part, "spec" | "test" | "features"))
        || ["_spec.rb", "_test.rb"].iter().any(|it| path.ends_with(it))
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The candidate that is closest to `name`, case and underscores aside, if any is close.
pub fn nearest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    if candidates.len() > MAX_CANDIDATES {
        return None;
    }
    let letters = |text: &str| text.replace('_', "").to_ascii_lowercase();
    let (wanted, outline) = (letters(name), Outline::of(name));
    let tolerance = (wanted.len() / 3).clamp(1, 3);
    let bounds = candidates.iter().map(|&it| (Outline::of(it).least_distance(outline), it));
    let mut likely: Vec<_> = bounds.filter(|&(least, _)| least <= tolerance).collect();
    if likely.len() > MAX_MEASURED {
        likely.select_nth_unstable(MAX_MEASURED);
        likely.truncate(MAX_MEASURED);
    }
    let distances = likely.iter().map(|&(_, it)| (strsim::osa_distance(&wanted, &letters(it)), it));
    distances.min().filter(|&(distance, _)| distance <= tolerance).map(|(_, candidate)| candidate)
}

/// Enough of a name to rule most candidates out.
#[derive(Clone, Copy, Default)]
struct Outline {
    length: usize,
    /// A bit for each letter and digit that it has.
    letters: u64,
}

impl Outline {
    fn of(name: &str) -> Self {
        name.bytes().filter(|&byte| byte != b'_').fold(Self::default(), |outline, byte| Self {
            length: outline.length + 1,
            letters: outline.letters | 1 << (byte.to_ascii_uppercase() % 64),
        })
    }

    /// One edit changes the length by at most one, and adds at most one letter and removes one.
    fn least_distance(self, other: Self) -> usize {
        let (added, removed) = (other.letters & !self.letters, self.letters & !other.letters);
        let letters = added.count_ones().max(removed.count_ones());
        self.length.abs_diff(other.length).max(letters as usize)
    }
}

/// The end of a message about the unknown `name`. It is empty if nothing is close.
pub fn hint<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<_> = candidates.into_iter().collect();
    nearest(name, &candidates).map(|it| format!("; did you mean `{it}`?")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn snake_case_splits_words_and_acronyms() {
        let names = ["fullName", "bodyHTML", "HTMLParser", "X509Certificate", "__typename", "a_B"];
        let expected =
            ["full_name", "body_html", "html_parser", "x509_certificate", "__typename", "a_b"];
        assert_eq!(names.map(snake_case), expected);
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        let fields = ["id", "fullName", "bio"];
        assert_eq!(nearest("fulName", &fields), Some("fullName"));
        assert_eq!(nearest("full_name", &fields), Some("fullName"));
        assert_eq!(nearest("boi", &fields), Some("bio"));
        assert_eq!(nearest("salary", &fields), None);
    }
}
