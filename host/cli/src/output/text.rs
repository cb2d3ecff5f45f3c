//! Findings for people.

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use rbkind_diagnostics::{LineIndex, Severity};
use rbkind_project::{Finding, Project, Report};

use crate::console::{self, counted, one_line};

/// A longer line is generated code, and takes too long to lay out.
const MAX_SHOWN_LINE_BYTES: usize = 2000;

pub(super) fn lines(findings: &[Finding]) -> String {
    let line = |Finding { path, start, severity, message, rule, .. }: &Finding| {
        let line =
            format!("{path}:{}:{}: {severity}: {message} [{rule}]", start.line, start.column);
        format!("{}\n", one_line(&line))
    };
    findings.iter().map(line).collect()
}

pub(super) fn snippets(project: &Project, findings: &[Finding]) -> String {
    let renderer = if console::wants_colour() { Renderer::styled() } else { Renderer::plain() };
    let mut output = String::new();
    for in_file in findings.chunk_by(|a, b| a.path == b.path) {
        let text = project.text(in_file[0].location.file).unwrap_or_default();
        let lines = LineIndex::new(&text);
        for finding in in_file {
            output += &snippet(&renderer, finding, &lines);
            output += "\n\n";
        }
    }
    output
}

/// Shows the finding's first line: the rest of a long span would bury the message.
fn snippet(renderer: &Renderer, finding: &Finding, lines: &LineIndex) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info | Severity::Off => Level::INFO,
    };
    let (offset, line) = lines.line(finding.start.line).unwrap_or_default();
    let title = level.primary_title(one_line(&finding.message)).id(one_line(&finding.rule));
    if line.len() > MAX_SHOWN_LINE_BYTES {
        let place = Origin::path(one_line(&finding.path))
            .line(finding.start.line as usize)
            .char_column(finding.start.column as usize);
        return renderer.render(&[title.element(place)]);
    }
    let within = |at: u32| line.floor_char_boundary(at.saturating_sub(offset) as usize);
    let span = finding.location.span;
    let source = Snippet::source(line)
        .path(one_line(&finding.path))
        .line_start(finding.start.line as usize)
        .annotation(AnnotationKind::Primary.span(within(span.start)..within(span.end)));
    renderer.render(&[title.element(source)])
}

/// `silenced` is the number of findings that the baseline holds.
pub(crate) fn summary(report: &Report, silenced: usize) -> String {
    let kinds =
        [(Severity::Error, "error"), (Severity::Warning, "warning"), (Severity::Info, "note")];
    let found = kinds.into_iter().filter_map(|(severity, noun)| {
        let count = report.count(severity);
        (count > 0).then(|| counted(count, noun))
    });
    let found = Vec::from_iter(found);
    let found = if found.is_empty() { "No problems".to_owned() } else { found.join(", ") };
    let accepted =
        if silenced > 0 { format!(" ({silenced} in the baseline)") } else { String::new() };
    format!("{found} in {}{accepted}", counted(report.files_checked, "file"))
}
