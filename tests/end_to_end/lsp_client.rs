//! A bare client of the language server.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

use crate::child::{DEADLINE, Running};
use crate::support::{BINARY, Project};

pub(crate) struct Client {
    pub(crate) server: Running,
    messages: Receiver<Value>,
    /// Of the text that was sent last, in whichever document.
    version: i32,
}

/// Not escaped.
pub(crate) fn uri(project: &Project, name: &str) -> String {
    format!("file://{}", project.path(name).display())
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let header = output.lines().next()?.ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.parse::<usize>().ok()? + 2];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Client {
    pub(crate) fn start(project: &Project, root: &str) -> Self {
        Self::initialized(project, json!({ "capabilities": {}, "rootUri": uri(project, root) }))
    }

    pub(crate) fn initialized(project: &Project, params: Value) -> Self {
        let mut server = Running::start(project.command(BINARY, &["lsp"]).stdin(Stdio::piped()));
        let mut output = BufReader::new(server.0.stdout.take().expect("a pipe"));
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let mut client = Self { server, messages, version: 0 };
        client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub(crate) fn send(&mut self, body: &str) {
        let input = self.server.0.stdin.as_mut().expect("a pipe");
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).expect("the server lives");
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "method": method, "params": params }).to_string());
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({ "id": 1, "method": method, "params": params }).to_string());
        self.next(|it| it["id"] == 1 && it.get("method").is_none())
    }

    pub(crate) fn next(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut messages = std::iter::from_fn(|| self.messages.recv_timeout(DEADLINE).ok());
        messages.find(is_wanted).expect("the message comes")
    }

    /// The rules of the diagnostics that are published under that very URI.
    pub(crate) fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.version += 1;
        let document =
            json!({ "uri": uri, "languageId": "ruby", "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.next_rules(uri)
    }

    /// As [`Client::open`], for a later text.
    pub(crate) fn change(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.version += 1;
        let document = json!({ "uri": uri, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params);
        self.next_rules(uri)
    }

    fn next_rules(&self, uri: &str) -> Vec<Value> {
        let published =
            self.next(|it| it["params"]["uri"] == uri && it["params"]["version"] == self.version);
        let diagnostics = published["params"]["diagnostics"].as_array().expect("a list");
        diagnostics.iter().map(|it| it["code"].clone()).collect()
    }
}
