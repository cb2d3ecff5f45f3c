//! rbkind's own JSON report.

use rbkind_diagnostics::Severity;
use rbkind_project::{Finding, Report};
use serde_json::{Value, json};

use crate::Status;

pub(super) fn report(report: &Report, status: Status) -> String {
    let document = json!({
        "success": status == Status::Clean,
        "error_count": report.count(Severity::Error),
        "diagnostics": report.findings.iter().map(diagnostic).collect::<Value>(),
    });
    format!("{document:#}\n")
}

fn diagnostic(finding: &Finding) -> Value {
    json!({
        "path": finding.path,
        "line": finding.start.line,
        "column": finding.start.column,
        "end_line": finding.end.line,
        "end_column": finding.end.column,
        "severity": finding.severity.as_str(),
        "rule": finding.rule,
        "source_family": finding.source_family(),
        "message": finding.message,
    })
}
