//! Queries that no call is known to take: strings anywhere in the code, and query files. They may be
//! meant for another server, so their mistakes are warnings.

use rbkind_sdk::{Call, Contribution, Diagnostic, Finding, Host, Opinion, Origin, Severity, Type};

use crate::query::{self, Document};
use crate::schema::{Schema, is_graphql_file};
use crate::syntax::{self, Dialect, Problem};

/// rbkind takes no more from one hook.
const MAX_DIAGNOSTICS: usize = 100;
/// Marks of a format string or a template, which is GraphQL only once it is filled in.
const PLACEHOLDERS: [&str; 4] = ["%", "{{", "${", "<"];

pub fn check_string(host: &dyn Host, call: &Call) -> Opinion {
    let [Type::String(text)] = &call.arguments[..] else { return Opinion::default() };
    let findings = query::findings(problems(&Schema::new(host), text), 0);
    let as_warning = |finding| Finding { severity: Severity::Warning, ..finding };
    Opinion { findings: findings.into_iter().map(as_warning).collect(), ..Opinion::default() }
}

/// Checks the query files among `files`, and keeps their text for the calls that read them.
pub fn check_files(host: &dyn Host, files: &[String], into: &mut Contribution) {
    let texts = files.iter().filter(|path| is_graphql_file(path));
    let texts = texts.filter_map(|path| Some((path, host.read_text(path).ok()?)));
    let queries: Vec<_> = texts.filter(|(_, text)| syntax::starts_as_query(text)).collect();
    if queries.is_empty() {
        return;
    }
    let schema = Schema::stored_in(host, into);
    let diagnostics = queries.iter().flat_map(|&(path, ref text)| {
        problems(&schema, text).into_iter().map(move |Problem { message, at }| Diagnostic {
            rule: "invalid-query".to_owned(),
            severity: Severity::Warning,
            message,
            origin: Origin::File(path.clone(), at),
        })
    });
    let diagnostics: Vec<_> = diagnostics.take(MAX_DIAGNOSTICS).collect();
    into.diagnostics.extend(diagnostics);
    for (path, text) in queries {
        into.fact(file_key(path), text);
    }
}

/// The text of a query file, by its path from the project's root.
pub fn text_of_file(host: &dyn Host, path: &str) -> Option<String> {
    host.fact_text(&file_key(path.trim_start_matches("./")))
}

fn file_key(path: &str) -> String {
    format!("file {path}")
}

fn problems(schema: &Schema<'_>, text: &str) -> Vec<Problem> {
    if !text.contains('{') || !syntax::starts_as_query(text) || is_json(text) {
        return Vec::new();
    }
    let Err(problems) = query::read(schema, text, Dialect::Loose) else { return Vec::new() };
    if problems.is_empty() || !query::is_for_schema(schema, text) {
        return Vec::new();
    }
    let is_unfinished = text.matches('{').count() > text.matches('}').count()
        || PLACEHOLDERS.iter().any(|it| text.contains(it));
    if is_unfinished && Document::parse(text, Dialect::Loose).is_err() {
        Vec::new()
    } else {
        problems
    }
}

/// Most strings that start with a brace are.
fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}
