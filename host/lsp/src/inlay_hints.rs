//! Inferred types as inlay hints.

use lsp_server::Request;
use lsp_types::request::{InlayHintRefreshRequest, Request as _};
use lsp_types::{ClientCapabilities, InlayHint, InlayHintKind, InlayHintParams, InlayHintTooltip};
use rbkind_diagnostics::{LineIndex, Span};
use rbkind_ide::HintKind;

use crate::convert;
use crate::workspace::Workspace;

/// A longer type would push the code out of view, so it is cut, and given whole as a tooltip.
const MAX_LABEL_CHARACTERS: usize = 40;

impl Workspace {
    pub(crate) fn inlay_hints(&mut self, params: InlayHintParams) -> Option<Vec<InlayHint>> {
        let path = self.path(&params.text_document.uri)?;
        let project = self.project.as_ref()?.containing(&path);
        let (file, text) = (project.index_of(&path)?, project.text(project.id_of(&path))?);
        let lines = LineIndex::new(&text);
        let offset = |position| convert::offset(&lines, position).unwrap_or(u32::MAX);
        let within = Span { start: offset(params.range.start), end: offset(params.range.end) };
        let hints = rbkind_ide::inlay_hints(&project.session(), file, &text, within);
        Some(hints.iter().map(|hint| shown(hint, &lines)).collect())
    }
}

fn shown(hint: &rbkind_ide::InlayHint, lines: &LineIndex) -> InlayHint {
    let whole = hint.ty.abridged();
    let cut = whole.char_indices().nth(MAX_LABEL_CHARACTERS).map(|(at, _)| &whole[..at]);
    let lead = match hint.kind {
        HintKind::Variable => ": ",
        HintKind::Keyword => "",
        HintKind::Result => "-> ",
    };
    let label = cut.map_or_else(|| format!("{lead}{whole}"), |start| format!("{lead}{start}…"));
    InlayHint {
        position: convert::position(lines, hint.offset),
        label: label.into(),
        kind: Some(InlayHintKind::TYPE),
        tooltip: cut.map(|_| InlayHintTooltip::String(whole.clone())),
        padding_left: Some(hint.kind != HintKind::Variable),
        padding_right: None,
        text_edits: None,
        data: None,
    }
}

/// A client asks again for the hints of the document that it edits. When anything else changes
/// them, it must be told.
#[derive(Default)]
pub(crate) struct HintRefresh {
    is_supported: bool,
    has_hints: bool,
    is_due: bool,
    requests_sent: i32,
}

impl HintRefresh {
    pub(crate) fn new(client: &ClientCapabilities) -> Self {
        let hints = client.workspace.as_ref().and_then(|it| it.inlay_hint.as_ref());
        Self {
            is_supported: hints.is_some_and(|it| it.refresh_support == Some(true)),
            ..Self::default()
        }
    }

    pub(crate) fn hints_given(&mut self) {
        self.has_hints = true;
    }

    pub(crate) fn invalidate(&mut self) {
        self.is_due |= self.is_supported && self.has_hints;
    }

    pub(crate) fn take_request(&mut self) -> Option<Request> {
        std::mem::take(&mut self.is_due).then(|| {
            self.requests_sent += 1;
            Request::new(self.requests_sent.into(), InlayHintRefreshRequest::METHOD.to_owned(), ())
        })
    }
}
