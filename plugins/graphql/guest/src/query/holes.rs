//! Making a query with interpolation parse. Each word that has a hole becomes a filler of the same
//! length, about which nothing is reported.

use std::borrow::Cow;

use rbkind_sdk::HOLE;

/// Where a query is interpolated.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holes {
    #[default]
    None,
    /// Only among arguments, so that the shape of the result is still known.
    InArguments,
    Anywhere,
}

pub fn is_filler(word: &str) -> bool {
    word.bytes().all(|byte| byte == b'_')
}

pub fn fill(text: &str) -> (Cow<'_, str>, Holes) {
    if !text.contains(HOLE) {
        return (text.into(), Holes::None);
    }
    let mut filled = String::with_capacity(text.len());
    let mut holes = Holes::InArguments;
    let mut open_brackets = Vec::new();
    let mut previous = "";
    let mut rest = text;
    while let Some(token) = first_token(rest) {
        rest = &rest[token.len()..];
        match token {
            "(" | "[" | "{" => open_brackets.push(token),
            ")" | "]" | "}" => drop(open_brackets.pop()),
            _ => {}
        }
        if token.starts_with(is_in_word) && token.contains(HOLE) {
            let is_in_arguments =
                open_brackets.first() == Some(&"{") && open_brackets.contains(&"(");
            if !is_in_arguments {
                holes = Holes::Anywhere;
            }
            let filler = filler(&open_brackets, previous, rest.trim_start());
            let padding = if filler.starts_with('_') { "_" } else { " " };
            filled.extend([filler, &padding.repeat(token.len() - filler.len())]);
        } else {
            filled.push_str(token);
        }
        if !token.starts_with(|it: char| it.is_whitespace() || it == ',' || it == '#') {
            previous = token;
        }
    }
    (filled.into(), holes)
}

/// How the filler starts. It is at most as long as a hole.
fn filler(open_brackets: &[&str], previous: &str, rest: &str) -> &'static str {
    let is_name = matches!(previous, ":" | "$" | "@" | "=") || rest.starts_with(':');
    match open_brackets {
        _ if is_name => "_",
        [] if matches!(previous, "query" | "mutation" | "subscription" | "fragment" | "on") => "_",
        // Further definitions, or further variables.
        [] | ["("] => "",
        [.., "["] => "_",
        _ if open_brackets.contains(&"(") => "_:_",
        _ => "_",
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-' | HOLE)
}

/// A word, a string, a comment, or else one character.
fn first_token(text: &str) -> Option<&str> {
    const BLOCK_QUOTE: &str = "\"\"\"";
    let length = match text.chars().next()? {
        '#' => text.find('\n'),
        '"' if text.starts_with(BLOCK_QUOTE) => {
            text[BLOCK_QUOTE.len()..].find(BLOCK_QUOTE).map(|end| end + 2 * BLOCK_QUOTE.len())
        }
        '"' => {
            let mut is_escaped = false;
            let is_end = |character| {
                let was_escaped = std::mem::take(&mut is_escaped);
                is_escaped = character == '\\' && !was_escaped;
                character == '"' && !was_escaped
            };
            text[1..].find(is_end).map(|end| end + 2)
        }
        first if is_in_word(first) => text.find(|it| !is_in_word(it)),
        first => Some(first.len_utf8()),
    };
    Some(&text[..length.unwrap_or(text.len())])
}
