//! Hover, go to definition and completion.

use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, GotoDefinitionParams,
    GotoDefinitionResponse, Hover, HoverContents, HoverParams, MarkupContent, MarkupKind,
    TextDocumentPositionParams, TextEdit,
};
use rbkind_diagnostics::{LineIndex, Location};
use rbkind_ide::{CompletionKind, CompletionSite};
use rbkind_project::Project;

use crate::convert;
use crate::workspace::Workspace;

struct Cursor {
    path: PathBuf,
    text: Arc<str>,
    offset: u32,
}

impl Workspace {
    fn cursor(&self, place: &TextDocumentPositionParams) -> Option<Cursor> {
        let path = self.path(&place.text_document.uri)?;
        let text = match self.documents.get(&path) {
            Some(document) => document.text.clone(),
            None => rbkind_files::text::read_ruby(&path).ok()?.into(),
        };
        let offset = convert::offset(&LineIndex::new(&text), place.position)?;
        Some(Cursor { path, text, offset })
    }

    pub(crate) fn hover(&mut self, params: HoverParams) -> Option<Hover> {
        let Cursor { path, text, offset } = self.cursor(&params.text_document_position_params)?;
        let project = self.project.as_ref()?.containing(&path);
        let found = rbkind_ide::type_at(&project.session(), project.index_of(&path)?, offset)?;
        let mut value = format!("```rbs\n{}\n```", found.ty);
        if let Some(reduction) = found.reduction {
            value +=
                &format!("\n\nReduced from:\n\n```text\n{}\n```", reduction.to_string().trim_end());
        }
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Some(Hover { contents, range: Some(convert::range(&LineIndex::new(&text), found.span)) })
    }

    pub(crate) fn definition(
        &mut self,
        params: GotoDefinitionParams,
    ) -> Option<GotoDefinitionResponse> {
        let Cursor { path, text, offset } = self.cursor(&params.text_document_position_params)?;
        let project = self.project.as_ref()?.containing(&path);
        let session = project.session();
        let locations = match (
            rbkind_ide::uri_definition(&session, &text, offset as usize),
            project.index_of(&path),
        ) {
            (Some(location), _) => vec![location],
            (None, file) => rbkind_ide::definitions(&session, file?, offset),
        };
        Some(
            locations
                .into_iter()
                .filter_map(|it| link(self, project, it))
                .collect::<Vec<_>>()
                .into(),
        )
    }

    pub(crate) fn completion(&mut self, params: CompletionParams) -> Option<CompletionResponse> {
        let Cursor { path, text, offset } = self.cursor(&params.text_document_position)?;
        let site = CompletionSite::at(&text, offset as usize)?;
        self.restore(&path);
        let project = self.project.as_mut()?;
        project.index_of(&path)?;
        project.edit(&path, Some(site.text.into())).ok()?;
        let project = project.containing(&path);
        let completions =
            rbkind_ide::completions(&project.session(), project.index_of(&path)?, site.kind);

        let range = convert::range(&LineIndex::new(&text), site.replaced.into());
        let kind = match site.kind {
            CompletionKind::Method => CompletionItemKind::METHOD,
            CompletionKind::Key => CompletionItemKind::FIELD,
        };
        let items = completions.into_iter().map(|completion| CompletionItem {
            kind: Some(kind),
            detail: completion.ty.map(|ty| ty.to_string()),
            text_edit: Some(TextEdit::new(range, completion.label.clone()).into()),
            label: completion.label,
            ..CompletionItem::default()
        });
        Some(items.collect::<Vec<_>>().into())
    }
}

/// Text from inside the binary is copied to the cache, since an editor can only open files.
fn link(
    workspace: &Workspace,
    project: &Project,
    Location { file, span }: Location,
) -> Option<lsp_types::Location> {
    let text = project.text(file)?;
    let path = project.path_of(file).or_else(|| {
        let name = file.path().replace(['<', '>'], "").replace("..", "_");
        let copy = project.options().cache_folder.as_ref()?.join("sources").join(name);
        rbkind_files::write_atomically(&copy, &*text).ok().map(|()| copy)
    })?;
    Some(lsp_types::Location::new(
        workspace.uri(&path)?,
        convert::range(&LineIndex::new(&text), span),
    ))
}
