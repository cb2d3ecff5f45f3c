//! The report phase: from diagnostics to the findings that a user sees.

use std::borrow::Cow;

use rayon::prelude::*;
use rbkind_diagnostics::{Diagnostic, LineIndex, Location, Position, Severity};

use crate::levels::Levels;
use crate::suppression::Suppressions;
use crate::{Crash, Project};

#[derive(Debug, Default)]
pub struct Report {
    /// By path, then by place.
    pub findings: Vec<Finding>,
    pub crashes: Vec<Crash>,
    pub files_checked: usize,
}

/// A diagnostic at its final level, placed by line and column.
#[derive(Clone, Debug)]
pub struct Finding {
    /// From the folder of the run.
    pub path: String,
    pub location: Location,
    pub start: Position,
    pub end: Position,
    pub severity: Severity,
    pub rule: Cow<'static, str>,
    pub message: String,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

impl Finding {
    /// `builtin`, or `plugin.<id>` for a plugin's own rule.
    pub fn source_family(&self) -> &str {
        let mut dots = self.rule.match_indices('.').map(|(dot, _)| dot);
        let end = dots.nth(1).filter(|_| self.rule.starts_with("plugin."));
        end.map_or("builtin", |end| &self.rule[..end])
    }
}

pub(crate) fn findings(project: &Project, mut diagnostics: Vec<Diagnostic>) -> Vec<Finding> {
    let levels = Levels(&project.config.settings);
    diagnostics.retain_mut(|diagnostic| {
        diagnostic.severity = levels.of_finding(diagnostic);
        diagnostic.severity != Severity::Off
    });
    diagnostics.sort_unstable();
    diagnostics.dedup();
    // A plugin may say one thing of a string by itself and, more surely, where it is used.
    diagnostics.dedup_by(|later, kept| {
        let is_same = (later.location, &later.rule, &later.message)
            == (kept.location, &kept.rule, &kept.message);
        kept.severity = if is_same { kept.severity.max(later.severity) } else { kept.severity };
        is_same
    });
    let by_file = diagnostics.par_chunk_by(|a, b| a.location.file == b.location.file);
    let mut findings: Vec<_> = by_file.flat_map_iter(|it| findings_in_file(project, it)).collect();
    findings.sort_by(|a, b| a.path.cmp(&b.path));
    findings
}

fn findings_in_file(project: &Project, diagnostics: &[Diagnostic]) -> Vec<Finding> {
    let file = diagnostics[0].location.file;
    let (path, text) = (project.shown_path(file), project.text(file).unwrap_or_default());
    let lines = LineIndex::new(&text);
    let suppressions = match project.path_of(file).and_then(|path| project.index_of(&path)) {
        Some(index) => Suppressions::in_ruby(&project.sources.files[index.index()].source, &lines),
        None => Suppressions::in_text(&text),
    };
    let findings = diagnostics.iter().map(|diagnostic| {
        let Diagnostic { location, rule, severity, message } = diagnostic.clone();
        let (start, end) = (lines.position(location.span.start), lines.position(location.span.end));
        Finding { path: path.clone(), location, start, end, severity, rule, message }
    });
    findings.filter(|it| !suppressions.silences(&it.rule, it.start.line)).collect()
}
