//! Messages over standard input and output. One that cannot be read costs only itself.

use std::collections::HashMap;
use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Sender, unbounded};
use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";

/// How the client wrote each URI that had to be escaped, so that it recognises it in answers.
#[derive(Clone, Default)]
struct Spellings(Arc<Mutex<HashMap<String, String>>>);

/// The thread ends once the connection is dropped and all is written.
pub(crate) fn stdio() -> (Connection, JoinHandle<()>) {
    let ((incoming, receiver), (sender, outgoing)) = (unbounded(), unbounded::<Message>());
    let spellings = Spellings::default();
    let noted = spellings.clone();
    // Not joined: it waits for input until the process ends.
    thread::spawn(move || read_all(&mut io::stdin().lock(), &incoming, &noted));
    let writer = thread::spawn(move || {
        for mut message in outgoing.iter().filter_map(|it| serde_json::to_value(it).ok()) {
            spellings.restore(&mut message);
            write(message);
        }
    });
    (Connection { sender, receiver }, writer)
}

fn read_all(
    input: &mut impl BufRead,
    server: &Sender<Message>,
    spellings: &Spellings,
) -> Option<()> {
    loop {
        let refuse = |id: Value, code: ErrorCode, cause: &dyn ToString| {
            write(
                json!({ "id": id, "error": { "code": code as i32, "message": cause.to_string() } }),
            );
        };
        match serde_json::from_str::<Value>(&String::from_utf8_lossy(&read_body(input)?)) {
            Ok(mut value) => {
                spellings.escape(&mut value);
                let id = value.get("id").cloned().unwrap_or_default();
                match serde_json::from_value(value) {
                    Ok(message) => server.send(message).ok()?,
                    Err(_) => refuse(id, ErrorCode::InvalidRequest, &"this is no JSON-RPC message"),
                }
            }
            Err(error) => refuse(Value::Null, ErrorCode::ParseError, &error),
        }
    }
}

/// `None` at the end of the input. Whatever comes before a length header is passed over, which
/// finds the next message after one whose length was wrong.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        input.read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

/// If the client is gone, the server ends at its next read.
fn write(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let body = message.to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush())
        .ok();
}

impl Spellings {
    fn escape(&self, message: &mut Value) {
        let mut spellings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for_each_uri(message, &mut |uri| {
            if uri.parse::<lsp_types::Uri>().is_err() {
                let escaped = escaped(uri);
                spellings.insert(escaped.clone(), std::mem::replace(uri, escaped));
            }
        });
    }

    fn restore(&self, message: &mut Value) {
        let spellings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for_each_uri(message, &mut |uri| {
            spellings.get(uri).into_iter().for_each(|original| uri.clone_from(original));
        });
    }
}

fn for_each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| for_each_uri(item, visit)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => visit(uri),
                    (_, field) => for_each_uri(field, visit),
                }
            }
        }
        _ => {}
    }
}

/// Some clients leave brackets, spaces and letters beyond ASCII as they are in the file's name.
fn escaped(uri: &str) -> String {
    let bytes = uri.as_bytes();
    let escape = |(index, &byte): (usize, &u8)| {
        let digits = bytes.get(index + 1..index + 3);
        let is_escape =
            byte == b'%' && digits.is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit));
        if is_escape || byte.is_ascii_alphanumeric() || b"/:.-_~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    bytes.iter().enumerate().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_uri_cannot_hold_is_escaped() {
        assert_eq!(escaped("file:///[id]/a%20b é%.rb"), "file:///%5Bid%5D/a%20b%20%C3%A9%25.rb");
    }

    #[test]
    fn the_message_after_one_with_too_short_a_length_is_found() {
        let mut input = &b"Content-Length: 1\r\n\r\n[1]content-length: 2\r\nX: y\r\n\r\n{}"[..];
        let bodies = Vec::from_iter(std::iter::from_fn(|| read_body(&mut input)));
        assert_eq!(bodies, [&b"["[..], b"{}"]);
    }
}
