//! Suggestions as quick fixes.

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse,
    TextEdit, WorkspaceEdit,
};
use rbkind_diagnostics::LineIndex;

use crate::workspace::Workspace;
use crate::{convert, diagnostics};

impl Workspace {
    /// For the findings on the lines of the range. They are found afresh, since the client's may
    /// be older than its text.
    pub(crate) fn code_actions(&mut self, params: CodeActionParams) -> Option<CodeActionResponse> {
        let CodeActionParams { text_document, range, context, .. } = params;
        if context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return None;
        }
        let (project, path) = (self.project.as_ref()?, self.path(&text_document.uri)?);
        let file = project.id_of(&path);
        let text = project.text(file)?;
        let lines = LineIndex::new(&text);
        let mut findings = project.check_open_file(Some(&path)).findings;
        self.baseline.silence(&mut findings);

        let in_range = findings.iter().filter(|it| {
            it.location.file == file
                && it.start.line - 1 <= range.end.line
                && range.start.line < it.end.line
        });
        let actions = in_range.filter_map(|finding| {
            let fix = rbkind_ide::quick_fix(project, finding, &text)?;
            let title = format!("Replace `{}` with `{}`", &text[fix.span.range()], fix.replacement);
            let edit = TextEdit::new(convert::range(&lines, fix.span), fix.replacement);
            Some(CodeActionOrCommand::CodeAction(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostics::of_finding(finding, &lines)]),
                edit: Some(WorkspaceEdit::new([(text_document.uri.clone(), vec![edit])].into())),
                is_preferred: Some(true),
                ..CodeAction::default()
            }))
        });
        Some(actions.collect())
    }
}
