//! Reading YAML within limits, with errors in plain words.

use std::path::Path;

use rbkind_diagnostics::Position;
use serde::de::DeserializeOwned;

use crate::{InvalidFile, with_suggestion};

/// More than a baseline of the largest size that is read can have.
const MAX_LIST_NODES: usize = 2_000_000;

/// `source` is the text of `path`.
pub fn parse<T: DeserializeOwned>(path: &Path, source: &str) -> Result<T, InvalidFile> {
    serde_saphyr::from_str(source).map_err(|error| explain(path, source, &error))
}

/// The reader's default budget is for configuration, and a generated list can be far longer.
pub fn parse_long<T: DeserializeOwned>(path: &Path, source: &str) -> Result<T, InvalidFile> {
    let mut options = serde_saphyr::Options::default();
    if let Some(budget) = &mut options.budget {
        budget.max_nodes = budget.max_nodes.max(source.len().min(MAX_LIST_NODES));
        budget.max_events = budget.max_events.max(2 * budget.max_nodes);
    }
    serde_saphyr::from_str_with_options(source, options)
        .map_err(|error| explain(path, source, &error))
}

fn explain(path: &Path, source: &str, error: &serde_saphyr::Error) -> InvalidFile {
    let mut markers = source.match_indices("<<<<<<< ").map(|(offset, _)| offset);
    if let Some(conflict) = markers.find(|&at| at == 0 || source[..at].ends_with('\n')) {
        return InvalidFile::at(path, source, Some(conflict), "resolve this merge conflict".into());
    }
    let position =
        error.location().map(|it| Position { line: it.line() as u32, column: it.column() as u32 });
    let text = error.without_snippet().render_with_formatter(&serde_saphyr::UserMessageFormatter);
    let cause = text.split(" at line ").next().unwrap_or_default().trim_end_matches(" (defined");
    let message = match cause {
        _ if cause.contains("too large or too complex") || cause.contains("recursion limit") => {
            "this YAML is nested too deeply, or is too large with its aliases expanded".to_owned()
        }
        "expected mapping start" => "expected `key: value` pairs".to_owned(),
        "invalid u32" | "invalid u64" => "expected a whole number".to_owned(),
        "expected sequence start" => "expected a list".to_owned(),
        _ => with_suggestion(cause),
    };
    InvalidFile { path: path.to_owned(), position, message }.naming_no_break_space(source)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn error(source: &str) -> String {
        parse::<BTreeMap<String, Vec<u32>>>(Path::new("a.yml"), source).unwrap_err().to_string()
    }

    #[test]
    fn errors_are_located_and_in_plain_words() {
        assert_eq!(error("- a"), "a.yml:1:1: expected `key: value` pairs");
        assert_eq!(error("a: [b]"), "a.yml:1:5: expected a whole number");
        assert!(error("a:\u{a0}[1]").contains("a no-break space"));
        assert_eq!(error("a: b"), "a.yml:1:4: expected a list");
        assert_eq!(
            error("a:\n<<<<<<< HEAD\n- 1\n=======\n- 2\n>>>>>>> other\n"),
            "a.yml:2:1: resolve this merge conflict"
        );
    }
}
