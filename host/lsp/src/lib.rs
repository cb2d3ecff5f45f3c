//! The language server.
//!
//! It holds one [`rbkind_project::Project`] with the editor's buffers laid over it. Edits are
//! gathered while messages wait, and applied when a request or a pause needs them.

mod convert;
mod diagnostics;
mod rebuild;
mod requests;
mod server;
mod workspace;

use anyhow::Result;
use lsp_server::Connection;
use lsp_types::{
    CompletionOptions, HoverProviderCapability, InitializeParams, InitializeResult, OneOf,
    ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use rbkind_project::Options;

/// Serves one client over standard input and output. True if it asked for the shutdown.
pub fn serve(mut options: Options) -> Result<bool> {
    let (connection, threads) = Connection::stdio();
    let (id, params) = connection.initialize_start()?;
    let params: InitializeParams = serde_json::from_value(params)?;
    #[expect(deprecated, reason = "many clients send only the root")]
    let root =
        params.workspace_folders.iter().flatten().map(|it| &it.uri).chain(&params.root_uri).next();
    let folder = root.and_then(convert::path);
    let has_root = folder.is_some();
    options.folder = folder.unwrap_or(options.folder);

    let server_info =
        ServerInfo { name: "rbkind".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    let result = InitializeResult { capabilities: capabilities(), server_info: Some(server_info) };
    connection.initialize_finish(id, serde_json::to_value(result)?)?;
    let was_shut_down = server::Server::new(&connection, options, has_root).run()?;
    drop(connection);
    threads.join()?;
    Ok(was_shut_down)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let triggers = [".", "[", ":", "\"", "'"].map(String::from);
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(triggers.into()),
            ..Default::default()
        }),
        ..Default::default()
    }
}
