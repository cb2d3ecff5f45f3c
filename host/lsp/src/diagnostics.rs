//! Keeping the client's diagnostics current: those of open Ruby files and views, and all those of
//! signatures, manifests and the configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{
    Diagnostic, DiagnosticSeverity, NumberOrString, Position, PublishDiagnosticsParams, Range,
};
use rbkind_diagnostics::{LineIndex, Severity};
use rbkind_files::InvalidFile;
use rbkind_project::{Crash, Finding, Project, SetupError};

use crate::convert;
use crate::workspace::Workspace;

/// The files in which the client shows something.
#[derive(Default)]
pub(crate) struct Published(BTreeSet<PathBuf>);

impl Published {
    /// Checks `document` and all that is not Ruby, and tells what the client must hear.
    pub(crate) fn refresh(
        &mut self,
        workspace: &Workspace,
        document: Option<&Path>,
    ) -> (Vec<PublishDiagnosticsParams>, Vec<Crash>) {
        let project = workspace.project.as_ref();
        let awaits_its_turn = |path: &Path| {
            workspace.documents.contains_key(path)
                && project.and_then(|it| it.index_of(path)).is_some()
        };
        let cleared = self.0.iter().map(PathBuf::as_path).filter(|path| !awaits_its_turn(path));
        let mut by_file: BTreeMap<_, _> =
            cleared.chain(document).map(|path| (path.to_owned(), Vec::new())).collect();

        let mut crashes = Vec::new();
        if let Some(project) = project {
            let mut report = project.check_open_file(document);
            workspace.baseline.silence(&mut report.findings);
            let in_files = report.findings.chunk_by(|a, b| a.path == b.path);
            by_file.extend(in_files.filter_map(|findings| in_file(project, findings)));
            crashes = report.crashes;
        }
        if let Some(SetupError::Invalid(InvalidFile { path, position, message })) = &workspace.error
        {
            let start = position.map(|it| Position::new(it.line - 1, it.column.saturating_sub(1)));
            let range = Range::new(start.unwrap_or_default(), start.unwrap_or_default());
            let diagnostic = diagnostic(range, Severity::Error, message);
            by_file.entry(workspace.folder().join(path)).or_default().push(diagnostic);
        }

        let changes = by_file.into_iter().filter_map(|(path, diagnostics)| {
            let open = workspace.documents.get(&path);
            let uri = workspace.uri(&path)?;
            if diagnostics.is_empty() {
                self.0.remove(&path);
            } else {
                self.0.insert(path);
            }
            Some(PublishDiagnosticsParams { uri, diagnostics, version: open.map(|it| it.version) })
        });
        (changes.collect(), crashes)
    }
}

fn in_file(project: &Project, findings: &[Finding]) -> Option<(PathBuf, Vec<Diagnostic>)> {
    let file = findings[0].location.file;
    let text = project.text(file).unwrap_or_default();
    let lines = LineIndex::new(&text);
    let diagnostics = findings.iter().map(|finding| of_finding(finding, &lines));
    Some((project.path_of(file)?, diagnostics.collect()))
}

pub(crate) fn of_finding(finding: &Finding, lines: &LineIndex) -> Diagnostic {
    let range = convert::range(lines, finding.location.span);
    Diagnostic {
        code: Some(NumberOrString::String(finding.rule.to_string())),
        ..diagnostic(range, finding.severity, &finding.message)
    }
}

fn diagnostic(range: Range, severity: Severity, message: &str) -> Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Info | Severity::Off => DiagnosticSeverity::INFORMATION,
    };
    Diagnostic {
        range,
        severity: Some(severity),
        source: Some("rbkind".to_owned()),
        message: message.to_owned(),
        ..Diagnostic::default()
    }
}
