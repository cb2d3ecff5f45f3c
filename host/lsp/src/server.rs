//! The message loop.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crossbeam_channel::{never, select_biased};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notifications, Notification as _};
use lsp_types::request::{self as requests, Request as _};
use lsp_types::{ClientCapabilities, LogMessageParams, MessageType, ShowMessageParams, Uri};
use rbkind_project::{Options, Project, Watcher, workers};

use crate::diagnostics::Published;
use crate::inlay_hints::HintRefresh;
use crate::rebuild::BackgroundRebuild;
use crate::workspace::{Document, Workspace};

pub(crate) struct Server<'a> {
    connection: &'a Connection,
    workspace: Workspace,
    published: Published,
    hint_refresh: HintRefresh,
    rebuild: BackgroundRebuild,
    /// `None` where the system allows no more watches; saving a file then still reloads.
    watcher: Option<Watcher>,
    /// The documents whose diagnostics are out of date, the most urgent last.
    unchecked: Vec<PathBuf>,
    needs_publishing: bool,
    shown_messages: BTreeSet<String>,
}

impl<'a> Server<'a> {
    pub(crate) fn new(
        connection: &'a Connection,
        options: Options,
        has_root: bool,
        client: &ClientCapabilities,
    ) -> Self {
        let workspace = Workspace::new(options, has_root);
        let mut watcher = Watcher::new().ok();
        if let Some(watcher) = &mut watcher {
            watcher.add(workspace.folder().to_owned()).ok();
        }
        Self {
            connection,
            workspace,
            published: Published::default(),
            hint_refresh: HintRefresh::new(client),
            rebuild: BackgroundRebuild::default(),
            watcher,
            unchecked: Vec::new(),
            needs_publishing: true,
            shown_messages: BTreeSet::new(),
        }
    }

    /// True if the client asked for the shutdown.
    pub(crate) fn run(mut self) -> bool {
        let changes = self.watcher.as_ref().map_or_else(never, |watcher| watcher.changes.clone());
        loop {
            while self.needs_publishing && self.connection.receiver.is_empty() {
                self.guarded(Self::publish_next);
            }
            let (due, rebuilt) =
                (self.rebuild.due(self.workspace.project.as_ref()), self.rebuild.result());
            select_biased! {
                recv(self.connection.receiver) -> message => match message {
                    Ok(Message::Request(request)) if request.method == requests::Shutdown::METHOD => {
                        self.send(Response::new_ok(request.id, ()));
                        self.wait_for_exit();
                        return true;
                    }
                    Ok(Message::Request(request)) => self.on_request(request),
                    Ok(Message::Notification(it)) if it.method != notifications::Exit::METHOD => {
                        self.on_notification(it);
                    }
                    Ok(Message::Response(_)) => {}
                    Ok(Message::Notification(_)) | Err(_) => return false,
                },
                recv(changes) -> path => {
                    let burst = self.watcher.as_ref().zip(path.ok()).map(|(it, path)| it.burst(path));
                    burst.into_iter().flatten().for_each(|path| self.changed_on_disk(path));
                }
                recv(rebuilt) -> result => {
                    let project = result.ok().and_then(|it| it.map_err(|fault| self.log(fault)).ok());
                    self.adopt(project);
                }
                recv(due) -> _ => self.guarded(Self::start_rebuild).unwrap_or_default(),
            }
        }
    }

    fn wait_for_exit(&self) {
        for message in &self.connection.receiver {
            match message {
                Message::Request(request) => {
                    let (code, cause) = (ErrorCode::InvalidRequest, "the server has shut down");
                    self.send(Response::new_err(request.id, code as i32, cause.to_owned()));
                }
                Message::Notification(it) if it.method == notifications::Exit::METHOD => return,
                _ => {}
            }
        }
    }

    /// A fault costs one answer, never the session.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        workers::guard(|| work(self)).map_err(|fault| self.log(fault)).ok()
    }

    fn on_request(&mut self, request: Request) {
        let id = request.id.clone();
        let response = self.guarded(|server| match &*request.method {
            requests::HoverRequest::METHOD => {
                server.call::<requests::HoverRequest>(request, Workspace::hover)
            }
            requests::GotoDefinition::METHOD => {
                server.call::<requests::GotoDefinition>(request, Workspace::definition)
            }
            requests::Completion::METHOD => {
                // It edits the project, to make the unfinished line whole.
                server.rebuild.invalidate();
                server.call::<requests::Completion>(request, Workspace::completion)
            }
            requests::CodeActionRequest::METHOD => {
                server.call::<requests::CodeActionRequest>(request, Workspace::code_actions)
            }
            requests::InlayHintRequest::METHOD => {
                server.hint_refresh.hints_given();
                server.call::<requests::InlayHintRequest>(request, Workspace::inlay_hints)
            }
            _ => Response::new_err(request.id, ErrorCode::MethodNotFound as i32, request.method),
        });
        let fault =
            || Response::new_err(id, ErrorCode::InternalError as i32, "a fault in rbkind".into());
        self.send(response.unwrap_or_else(fault));
    }

    fn call<R: requests::Request>(
        &mut self,
        request: Request,
        handler: fn(&mut Workspace, R::Params) -> R::Result,
    ) -> Response {
        match serde_json::from_value(request.params) {
            Ok(params) => {
                self.update();
                Response::new_ok(request.id, handler(&mut self.workspace, params))
            }
            Err(error) => {
                Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string())
            }
        }
    }

    fn on_notification(&mut self, notification: Notification) {
        use notifications::*;
        if let Some(params) = params_of::<DidOpenTextDocument>(&notification) {
            let document = params.text_document;
            self.set_document(document.uri, Some((document.text, document.version)));
        } else if let Some(mut params) = params_of::<DidChangeTextDocument>(&notification) {
            if let Some(change) = params.content_changes.pop() {
                let document = params.text_document;
                self.set_document(document.uri, Some((change.text, document.version)));
            }
        } else if let Some(params) = params_of::<DidCloseTextDocument>(&notification) {
            self.set_document(params.text_document.uri, None);
        } else if let Some(params) = params_of::<DidSaveTextDocument>(&notification) {
            self.workspace
                .path(&params.text_document.uri)
                .into_iter()
                .for_each(|it| self.changed_on_disk(it));
        } else if let Some(params) = params_of::<DidChangeWatchedFiles>(&notification) {
            let paths = params.changes.iter().filter_map(|change| self.workspace.path(&change.uri));
            Vec::from_iter(paths).into_iter().for_each(|path| self.changed_on_disk(path));
        }
    }

    fn set_document(&mut self, uri: Uri, content: Option<(String, i32)>) {
        // The project says by which of its names it knows the file.
        if self.workspace.project.is_none() {
            self.guarded(Self::update);
        }
        let Some(path) = self.workspace.path(&uri) else { return };
        let document = content.map(|(text, version)| Document {
            uri,
            text: text.trim_start_matches('\u{feff}').into(),
            version,
        });
        self.workspace.set_document(path.clone(), document);
        self.rebuild.invalidate();
        if self.workspace.documents.keys().any(|other| *other != path) {
            self.hint_refresh.invalidate();
        }
        self.recheck_documents();
        self.unchecked.sort_by_key(|other| *other == path);
    }

    fn changed_on_disk(&mut self, path: PathBuf) {
        if self.workspace.changed_on_disk(&path) {
            self.rebuild.invalidate();
            self.hint_refresh.invalidate();
            self.recheck_documents();
        }
    }

    fn start_rebuild(&mut self) {
        self.update();
        self.workspace.project.iter().for_each(|project| self.rebuild.start(project));
    }

    fn adopt(&mut self, rebuilt: Option<Project>) {
        if let (Some(rebuilt), Some(project)) =
            (self.rebuild.finish(rebuilt), &mut self.workspace.project)
        {
            project.replace(rebuilt);
            self.hint_refresh.invalidate();
            self.recheck_documents();
        }
    }

    /// An edit in one file can change the findings of any other.
    fn recheck_documents(&mut self) {
        self.unchecked = self.workspace.documents.keys().cloned().collect();
        self.needs_publishing = true;
    }

    fn update(&mut self) {
        let was_reloaded = self.workspace.update();
        let Workspace { project, error, .. } = &self.workspace;
        let mut messages =
            Vec::from_iter(error.iter().map(|it| (MessageType::ERROR, it.to_string())));
        if let Some(project) = project {
            messages.extend(project.notices().map(|notice| (MessageType::INFO, notice.clone())));
            let watcher = self.watcher.as_mut().filter(|_| was_reloaded);
            if let Some(Err(error)) = watcher.map(|watcher| watcher.follow(project)) {
                messages.push((MessageType::WARNING, format!("cannot watch for changes: {error}")));
            }
        }
        for (typ, message) in messages.iter().filter(|it| !self.shown_messages.contains(&it.1)) {
            let params = ShowMessageParams { typ: *typ, message: format!("rbkind: {message}") };
            self.notify::<notifications::ShowMessage>(params);
        }
        self.shown_messages = messages.into_iter().map(|(_, message)| message).collect();
    }

    /// Checks one document, so that a new message never waits for more than that.
    fn publish_next(&mut self) {
        let next = self.unchecked.pop();
        self.needs_publishing = !self.unchecked.is_empty();
        self.update();
        let (changes, crashes) = self.published.refresh(&self.workspace, next.as_deref());
        changes.into_iter().for_each(|it| self.notify::<notifications::PublishDiagnostics>(it));
        crashes.into_iter().for_each(|it| self.log(format!("{}: {}", it.file, it.message)));
        if !self.needs_publishing {
            self.hint_refresh.take_request().into_iter().for_each(|request| self.send(request));
        }
    }

    fn log(&self, message: String) {
        self.notify::<notifications::LogMessage>(LogMessageParams {
            typ: MessageType::ERROR,
            message,
        });
    }

    fn notify<N: notifications::Notification>(&self, params: N::Params) {
        self.send(Notification::new(N::METHOD.to_owned(), params));
    }

    /// If the client is gone, the loop ends at its next read.
    fn send(&self, message: impl Into<Message>) {
        self.connection.sender.send(message.into()).ok();
    }
}

fn params_of<N: notifications::Notification>(notification: &Notification) -> Option<N::Params> {
    let params = (notification.method == N::METHOD).then_some(&notification.params)?;
    serde::Deserialize::deserialize(params).ok()
}
