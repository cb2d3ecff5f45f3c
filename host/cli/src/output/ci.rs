//! The formats of code hosts.

use std::collections::{BTreeSet, HashMap};

use rbkind_diagnostics::Severity;
use rbkind_files::paths;
use rbkind_project::{Finding, rules};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::console::one_line;

/// A format's words for an error, a warning and info.
fn level(severity: Severity, [error, warning, info]: [&str; 3]) -> &str {
    match severity {
        Severity::Error => error,
        Severity::Warning => warning,
        Severity::Info | Severity::Off => info,
    }
}

pub(super) fn github(findings: &[Finding]) -> String {
    let data = |text: &str| {
        one_line(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let command = |Finding { path, start, end, severity, rule, message, .. }: &Finding| {
        // GitHub drops an annotation that has columns and several lines.
        let extent = if start.line == end.line {
            format!("col={},endLine={},endColumn={}", start.column, end.line, end.column)
        } else {
            format!("endLine={}", end.line)
        };
        let level = level(*severity, ["error", "warning", "notice"]);
        let (file, title, message) = (property(path), property(rule), data(message));
        format!("::{level} file={file},line={},{extent},title={title}::{message}\n", start.line)
    };
    findings.iter().map(command).collect()
}

pub(super) fn gitlab(findings: &[Finding]) -> String {
    let mut repeats = HashMap::new();
    let issue = |finding: &Finding| {
        // Without the line, so that a finding keeps its identity when code moves.
        let identity = format!("{}\0{}\0{}", finding.path, finding.rule, finding.message);
        let repeat = *repeats.entry(identity.clone()).and_modify(|count| *count += 1).or_insert(0);
        json!({
            "description": finding.message,
            "check_name": finding.rule,
            "fingerprint": format!("{:x}", Sha256::digest(format!("{identity}\0{repeat}"))),
            "severity": level(finding.severity, ["major", "minor", "info"]),
            "location": {
                "path": finding.path,
                "lines": { "begin": finding.start.line, "end": finding.end.line },
            },
        })
    };
    format!("{:#}\n", findings.iter().map(issue).collect::<Value>())
}

pub(super) fn sarif(findings: &[Finding]) -> String {
    let ids: BTreeSet<&str> = findings.iter().map(|finding| &*finding.rule).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "rbkind",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": ids.into_iter().map(sarif_rule).collect::<Value>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": findings.iter().map(sarif_result).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn sarif_rule(id: &str) -> Value {
    // GitHub wants these descriptions of every rule, a plugin's too.
    let fallback = format!("A finding of the rule {id}.");
    let documentation = rules::find(id).map_or(&*fallback, |rule| rule.documentation);
    let text = without_placeholders(documentation);
    json!({
        "id": id,
        "shortDescription": { "text": without_placeholders(&rules::summary(documentation)) },
        "fullDescription": { "text": text },
        "help": { "text": text, "markdown": text },
    })
}

/// In SARIF's text a single brace starts a placeholder.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn sarif_result(finding: &Finding) -> Value {
    let Finding { path, start, end, severity, rule, message, .. } = finding;
    json!({
        "ruleId": rule,
        "level": level(*severity, ["error", "warning", "note"]),
        "message": { "text": without_placeholders(message) },
        "locations": [{ "physicalLocation": {
            "artifactLocation": { "uri": paths::to_uri(path) },
            "region": {
                "startLine": start.line,
                "startColumn": start.column,
                "endLine": end.line,
                "endColumn": end.column,
            },
        } }],
    })
}
