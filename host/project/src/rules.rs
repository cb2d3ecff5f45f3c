//! Every built-in rule, and the names by which users pick rules.

use std::sync::LazyLock;

use rbkind_diagnostics::Rule;

/// In the order of their ids.
pub static ALL: LazyLock<Vec<&'static Rule>> = LazyLock::new(|| {
    let mut rules = [
        rbkind_syntax::RULES,
        rbkind_hkt::RULES,
        rbkind_signatures::RULES,
        rbkind_rules::RULES,
        rbkind_sandbox::RULES,
    ]
    .concat();
    rules.sort_by_key(|rule| rule.id);
    rules.dedup_by_key(|rule| rule.id);
    rules
});

pub fn find(id: &str) -> Option<&'static Rule> {
    ALL.binary_search_by_key(&id, |rule| rule.id).ok().map(|index| ALL[index])
}

/// Whether `selector` is `all`, the rule's id or one of its families.
pub fn selects(selector: &str, id: &str) -> bool {
    let rest = id.strip_prefix(selector.trim_end_matches(".*"));
    selector == "all" || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Plugins name their own rules, so any name in their family passes.
pub(crate) fn is_selector(name: &str) -> bool {
    name.starts_with("plugin.") || ALL.iter().any(|rule| selects(name, rule.id))
}

/// The message for a name that selects nothing.
pub fn unknown(name: &str) -> String {
    match ALL.iter().find(|rule| rule.id.ends_with(&format!(".{name}"))) {
        Some(meant) => format!("unknown rule `{name}`; did you mean `{}`?", meant.id),
        None => {
            let families = ALL.iter().filter_map(|rule| rule.id.split('.').next());
            rbkind_files::unknown("rule", name, ALL.iter().map(|rule| rule.id).chain(families))
        }
    }
}

/// The first sentence of a rule's documentation, on one line.
pub fn summary(documentation: &str) -> String {
    let words: Vec<_> = documentation.split_whitespace().collect();
    words.split_inclusive(|word| word.ends_with('.')).next().unwrap_or_default().join(" ")
}
