//! `# expect:` comments against a report.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::process::Runner;

pub(super) struct Expectation<'a> {
    rule: &'a str,
    line: usize,
    is_anywhere: bool,
}

#[derive(Deserialize)]
struct Report {
    diagnostics: Vec<Reported>,
}

#[derive(Deserialize)]
struct Reported {
    path: String,
    line: usize,
    severity: String,
    rule: String,
    message: String,
}

pub(super) fn in_text(text: &str) -> impl Iterator<Item = Expectation<'_>> {
    text.lines().zip(1..).flat_map(|(code, line)| {
        code.split("# expect").skip(1).filter_map(move |comment| {
            let (kind @ ("" | "-anywhere"), rest) = comment.split_once(": ")? else { return None };
            let rule = rest.split(|c: char| !c.is_alphanumeric() && !"_.-".contains(c)).next()?;
            Some(Expectation { rule, line, is_anywhere: !kind.is_empty() })
        })
    })
}

pub(super) fn verify(runner: &Runner, files: &BTreeMap<String, String>) -> Result<Vec<String>> {
    let run = runner.run(&["check", "--format", "json"])?;
    let report: Report = serde_json::from_str(&run.stdout)
        .ok()
        .with_context(|| format!("check printed no report: {}", run.stderr))?;
    let status = i32::from(report.diagnostics.iter().any(|found| found.severity == "error"));
    let mut problems = compare(report.diagnostics, files);
    if run.code != Some(status) {
        problems.push(format!("check should exit {status}, not {:?}: {}", run.code, run.stderr));
    }
    Ok(problems)
}

fn compare(mut found: Vec<Reported>, files: &BTreeMap<String, String>) -> Vec<String> {
    let mut problems = Vec::new();
    for (path, text) in files {
        for Expectation { rule, line, is_anywhere } in in_text(text) {
            let is_hit = |it: &Reported| {
                it.rule == rule && (is_anywhere || (&it.path, it.line) == (path, line))
            };
            match found.iter().position(is_hit) {
                None => problems.push(format!("{path}:{line}: missing {rule}")),
                Some(_) if is_anywhere => found.retain(|it| !is_hit(it)),
                Some(first) => drop(found.remove(first)),
            }
        }
    }
    for Reported { path, line, rule, message, .. } in
        found.iter().filter(|it| it.severity != "info")
    {
        problems.push(format!("{path}:{line}: unexpected {rule}: {message}"));
    }
    problems
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_finding_answers_one_expectation() {
        let reported = |line, severity: &str, rule: &str| Reported {
            path: "a.rb".into(),
            line,
            severity: severity.into(),
            rule: rule.into(),
            message: "m".into(),
        };
        let found = vec![
            reported(1, "error", "x.y"),
            reported(1, "error", "x.y"),
            reported(7, "warning", "z"),
            reported(8, "info", "quiet"),
        ];
        let files = [("a.rb".into(), "# expect: x.y\n# expect: x.y # expect-anywhere: z".into())];
        assert_eq!(
            compare(found, &files.into()),
            ["a.rb:2: missing x.y", "a.rb:1: unexpected x.y: m"]
        );
    }
}
