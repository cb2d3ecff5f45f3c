//! The language server.
//!
//! It holds one [`rbkind_project::Project`] with the editor's buffers laid over it. Edits are
//! gathered while messages wait, and applied when a request or a pause needs them.

mod code_actions;
mod convert;
mod diagnostics;
mod inlay_hints;
mod rebuild;
mod requests;
mod server;
mod transport;
mod workspace;

use anyhow::Result;
use lsp_server::{Connection, ErrorCode, Response};
use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, HoverProviderCapability,
    InitializeParams, InitializeResult, OneOf, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use rbkind_project::Options;

/// Serves one client over standard input and output. True if it asked for the shutdown.
pub fn serve(options: Options) -> Result<bool> {
    let (connection, writer) = transport::stdio();
    let outcome = serve_on(&connection, options);
    drop(connection);
    writer.join().ok();
    outcome
}

fn serve_on(connection: &Connection, mut options: Options) -> Result<bool> {
    let (id, params) = loop {
        let (id, params) = connection.initialize_start()?;
        match serde_json::from_value::<InitializeParams>(params) {
            Ok(params) => break (id, params),
            Err(error) => {
                let refusal =
                    Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string());
                connection.sender.send(refusal.into())?;
            }
        }
    };
    #[expect(deprecated, reason = "many clients send only the root")]
    let root =
        params.workspace_folders.iter().flatten().map(|it| &it.uri).chain(&params.root_uri).next();
    let folder = root.and_then(convert::path);
    let has_root = folder.is_some();
    options.folder = folder.unwrap_or(options.folder);

    let server_info =
        ServerInfo { name: "rbkind".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    let result = InitializeResult { capabilities: capabilities(), server_info: Some(server_info) };
    connection.sender.send(Response::new_ok(id, result).into())?;
    Ok(server::Server::new(connection, options, has_root, &params.capabilities).run())
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let triggers = [".", "[", ":", "\"", "'"].map(String::from);
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(actions.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(triggers.into()),
            ..Default::default()
        }),
        ..Default::default()
    }
}
