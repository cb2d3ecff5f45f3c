//! `# rbkind:disable` and `# rbkind:disable-file`.

use rbkind_diagnostics::LineIndex;
use rbkind_syntax::SourceFile;
use rustc_hash::FxHashMap;

use crate::rules;

/// The rules and families that are silenced on each line, and under `None` on all.
#[derive(Default)]
pub(crate) struct Suppressions<'a>(FxHashMap<Option<u32>, Vec<&'a str>>);

impl<'a> Suppressions<'a> {
    pub(crate) fn in_ruby(source: &'a SourceFile, lines: &LineIndex) -> Self {
        let mut suppressions = Self::default();
        for comment in &source.comments {
            suppressions.add(&comment.text, lines.position(comment.span.start).line);
        }
        suppressions
    }

    /// For RBS, TOML and schemas, whose comments also start with `#`.
    pub(crate) fn in_text(text: &'a str) -> Self {
        let mut suppressions = Self::default();
        for (line, number) in text.lines().zip(1..) {
            for comment in line.split('#').skip(1).map(str::trim_start) {
                if let Some(("rbkind" | "rigor", directive)) = comment.split_once(':') {
                    suppressions.add(directive, number);
                }
            }
        }
        suppressions
    }

    /// A reason may follow the rules, after `--` or another `#`.
    fn add(&mut self, directive: &'a str, line: u32) {
        let words = directive.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let mut words = words.take_while(|word| !word.starts_with(['#', '-']));
        let scope = match words.next() {
            Some("disable") => Some(line),
            Some("disable-file") => None,
            _ => return,
        };
        self.0.entry(scope).or_default().extend(words);
    }

    pub(crate) fn silences(&self, rule: &str, line: u32) -> bool {
        let mut selectors =
            [None, Some(line)].into_iter().filter_map(|it| self.0.get(&it)).flatten();
        selectors.any(|selector| rules::selects(selector, rule))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_silences_the_rules_that_it_names() {
        let text =
            "a # rbkind:disable call.wrong-arity, flow -- not def\n# rigor:disable-file hkt\n";
        let suppressions = Suppressions::in_text(text);
        assert!(suppressions.silences("call.wrong-arity", 1));
        assert!(suppressions.silences("flow.dead-assignment", 1));
        assert!(suppressions.silences("hkt.uri-clash", 9));
        assert!(!suppressions.silences("def.return-type-mismatch", 1));
        assert!(!suppressions.silences("call.wrong-arity", 2));
    }
}
