//! Finding and reading the schema's files.

use rbkind_sdk::Host;

use super::declarations::{Declarations, Definitions, in_file};
use super::{Fault, introspection, sdl};
use crate::config;
use crate::syntax::Problem;

const BUILTINS: &str = include_str!("builtins.graphql");
/// What counts as part of the schema in a folder.
const SDL_EXTENSIONS: [&str; 3] = [".graphql", ".graphqls", ".gql"];

pub fn load(host: &dyn Host, patterns: &[String]) -> Result<Definitions, Fault> {
    load_files(host, &paths(host, patterns)?)
}

pub fn load_files(host: &dyn Host, paths: &[String]) -> Result<Definitions, Fault> {
    let mut declarations = Declarations::default();
    read("", BUILTINS.as_bytes(), &mut declarations)?;
    for path in paths {
        let bytes = host.read(path).map_err(|error| unreadable(&*error))?;
        read(path, &bytes, &mut declarations)?;
    }
    declarations.merge()
}

pub fn is_graphql_file(path: &str) -> bool {
    SDL_EXTENSIONS.iter().any(|it| path.ends_with(it))
}

fn paths(host: &dyn Host, patterns: &[String]) -> Result<Vec<String>, Fault> {
    let mut paths: Vec<String> = Vec::new();
    for pattern in patterns {
        let is_glob = pattern.contains(['*', '?', '[', '{']);
        let mut files = host.files(pattern).map_err(|error| unreadable(&*error))?;
        if files.is_empty() && !is_glob {
            // Reading it will say what is wrong.
            files.push(pattern.clone());
        } else if !is_glob {
            files.retain(|file| pattern.ends_with(file) || is_graphql_file(file));
        }
        if files.is_empty() {
            return Err(config::fault("schema", format!("no schema file matches {pattern}")));
        }
        files.retain(|file| !paths.contains(file));
        paths.extend(files);
    }
    Ok(paths)
}

fn unreadable(error: &dyn std::error::Error) -> Fault {
    config::fault("schema", error.to_string())
}

fn read(path: &str, bytes: &[u8], into: &mut Declarations) -> Result<(), Fault> {
    let located = |Problem { message, at }| Fault { message, origin: in_file(path, at) };
    if let Some(what) = why_not_text(bytes) {
        return Err(config::fault("schema", format!("{path} {what}; save it as UTF-8 text")));
    }
    // Names are ASCII, so a legacy code page can only be in descriptions and comments.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Into::into);
    into.file = path.into();
    let is_json = path.ends_with(".json")
        || text.trim_start().strip_prefix('{').is_some_and(|it| it.trim_start().starts_with('"'));
    if is_json { introspection::read(&text, into) } else { sdl::read(&text, into) }.map_err(located)
}

fn why_not_text(bytes: &[u8]) -> Option<&'static str> {
    const SNIFFED_BYTES: usize = 1024;
    const MAX_CONTROLS: usize = 16;
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("is UTF-32"),
        [0xff, 0xfe, ..]
        | [0xfe, 0xff, ..]
        | [1..=0xff, 0, 1..=0xff, 0, ..]
        | [0, 1..=0xff, 0, 1..=0xff, ..] => Some("is UTF-16"),
        // A description may quote a control character, but text has no more than a few.
        _ if start.contains(&0)
            || start.iter().filter(|it| is_control(it)).count() > MAX_CONTROLS =>
        {
            Some("holds binary data")
        }
        _ => None,
    }
}
