//! Spelling: Ruby's form of a name, and the name that was probably meant.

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

pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The candidate that is closest to `name`, case and underscores aside, if any is close.
pub fn nearest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let letters = |text: &str| text.replace('_', "").to_ascii_lowercase();
    let wanted = letters(name);
    let tolerance = (wanted.len() / 3).clamp(1, 3);
    let distances = candidates.iter().filter_map(|&candidate| {
        let other = letters(candidate);
        (other.len().abs_diff(wanted.len()) <= tolerance)
            .then(|| (strsim::osa_distance(&wanted, &other), candidate))
    });
    distances.min().filter(|&(distance, _)| distance <= tolerance).map(|(_, candidate)| candidate)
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
