//! Running the RBS parser, and explaining its errors.

use std::ops::Range;

use rbkind_diagnostics::{FileId, Span};
use rbkind_syntax::MappedText;
use ruby_rbs_sys::bindings as sys;

use super::ast::Contents;
use super::lower::lower;
use super::scan::{closing_delimiter, scan};

/// The parser counts bytes in an `i32`.
const MAX_BYTES: usize = i32::MAX as usize;

/// How many bytes may be parsed again, in all, to repair one file.
const REPAIR_BUDGET: usize = 16 << 20;

/// A smaller file is charged as one of this size, since each parse has a cost of its own.
const MIN_REPAIR_COST: usize = 4096;

pub(super) struct Fault {
    pub(super) span: Span,
    pub(super) message: String,
}

/// `origin` says where generated text came from.
pub(super) fn parse(
    file: FileId,
    text: &str,
    origin: Option<&MappedText>,
) -> Result<Contents, Fault> {
    if text.len() >= MAX_BYTES {
        return Err(Fault { span: Span::default(), message: "this file is too large".to_owned() });
    }
    let in_source =
        |span: Span| origin.map_or(span, |it| it.source_of(span.start as usize, span.end as usize));
    let mut code = scan(text).map_err(|it| Fault { span: in_source(it.span), ..it })?;
    code.origin = origin.cloned();
    let mut repairs_left = REPAIR_BUDGET / code.text.len().max(MIN_REPAIR_COST);
    loop {
        let message = match ruby_rbs::node::parse(&code.text) {
            Ok(signature) => return lower(file, &code, &signature),
            Err(message) => message,
        };
        let token = error_token(&code.text);
        match repair(&message, &code.text[token.clone()]).filter(|_| repairs_left > 0) {
            Some(replacement) => code.text.replace_range(token, replacement),
            None => {
                let message = explain(&message, &code.text, token.clone());
                let end = code.text.trim_end().len();
                let last = code.text.floor_char_boundary(end.saturating_sub(1))..end;
                let token = if token.start >= end { last } else { token };
                return Err(Fault { span: code.span(token.start, token.end), message });
            }
        }
        repairs_left -= 1;
    }
}

/// Releases before 4.0 allow these types anywhere. Each gets a stand-in of its own length: `top`
/// means the same as `void`, and a name that nobody declares is untyped.
fn repair(message: &str, token: &str) -> Option<&'static str> {
    match message.strip_suffix(" type is not allowed here").filter(|&word| word == token)? {
        "void" => Some(" top"),
        "self" => Some("X___"),
        "class" => Some("X____"),
        "instance" => Some("X_______"),
        _ => None,
    }
}

/// Where parsing `code` fails. The safe wrapper drops this, so the file is parsed once more.
#[expect(unsafe_code, reason = "only the C parser's own state holds the token")]
fn error_token(code: &str) -> Range<usize> {
    let bytes = code.as_bytes().as_ptr_range();
    // SAFETY: `code` outlives the parser and its length fits an i32. The parser is not null, its
    // error is null or lives until `rbs_parser_free`, and nothing is used after that.
    let range = unsafe {
        let source = sys::rbs_string_new(bytes.start.cast(), bytes.end.cast());
        let encoding = &sys::rbs_encodings[sys::rbs_encoding_type_t::RBS_ENCODING_UTF_8 as usize];
        let parser = sys::rbs_parser_new(source, encoding, 0, code.len() as i32);
        sys::rbs_parse_signature(parser, &mut std::ptr::null_mut());
        let range = (*parser).error.as_ref().map(|error| error.token.range);
        sys::rbs_parser_free(parser);
        range
    };
    let offset = |position: i32| code.floor_char_boundary(usize::try_from(position).unwrap_or(0));
    range.map_or(0..0, |range| {
        let start = offset(range.start.byte_pos);
        start..offset(range.end.byte_pos).max(start)
    })
}

fn explain(message: &str, code: &str, token: Range<usize>) -> String {
    if let Some(advice) =
        uri_advice(code, token.start).or_else(|| delimiter_advice(code, token.end))
    {
        return advice;
    }
    // The parser names tokens as its source does: "expected a token `pCOLON`".
    let spellings = [
        ("pCOLON", ":"),
        ("pARROW", "->"),
        ("pFATARROW", "=>"),
        ("pEQ", "="),
        ("pCOMMA", ","),
        ("pDOT", "."),
        ("pLPAREN", "("),
        ("pRPAREN", ")"),
        ("pLBRACKET", "["),
        ("pRBRACKET", "]"),
        ("pLBRACE", "{"),
        ("pRBRACE", "}"),
        ("kEND", "end"),
    ];
    let wanted = message.strip_prefix("expected a token `").and_then(|it| it.strip_suffix('`'));
    let message = match spellings.iter().find(|(name, _)| Some(*name) == wanted) {
        Some((_, spelling)) => format!("expected `{spelling}`"),
        None if message == "unexpected token for simple type" => "expected a type".to_owned(),
        None => message.to_owned(),
    };
    match code[token].lines().next().map(str::trim).unwrap_or_default() {
        "" => format!("{message}, but the file ends"),
        found => format!("{message}, at `{:.40}`", found.escape_debug().to_string()),
    }
}

/// For `App[json::value, K]` or `type json::value[K]` in a signature itself.
fn uri_advice(code: &str, at: usize) -> Option<String> {
    let is_path = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | ':');
    let start = code[..at].trim_end_matches(is_path).len();
    let end = code.len() - code[at..].trim_start_matches(is_path).len();
    let uri = Some(&code[start..end]).filter(|path| rbkind_hkt::is_uri(path))?;
    let (before, after) = (code[..start].trim_end(), code[end..].lines().next().unwrap_or(""));
    let arguments = |opened: &str| {
        let mut depth = 1;
        let close = opened.find(|c| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            depth == 0
        });
        opened[..close.unwrap_or(opened.len())].trim_start_matches([',', ' ']).to_owned()
    };
    let own_arguments = after.strip_prefix('[').map(arguments).unwrap_or_default();
    let problem = format!("`{uri}` is a URI, which RBS allows only inside an annotation");
    if before.ends_with("type") {
        let params: Vec<_> =
            own_arguments.split(',').filter_map(|it| it.split_whitespace().last()).collect();
        let body = after.split_once('=').map_or("…", |(_, body)| body.trim());
        return Some(format!(
            "{problem}. Write `%a{{rigor:v1:hkt_register: uri={uri} arity={}}}` and \
             `%a{{rigor:v1:hkt_define: uri={uri} params={} body={body}}}` above a class or module",
            params.len(),
            params.join(","),
        ));
    }
    let arguments = if before.ends_with("App[") { arguments(after) } else { own_arguments };
    let application =
        format!("App[{uri}{}{arguments}]", if arguments.is_empty() { "" } else { ", " });
    Some(format!(
        "{problem}. Write `untyped` here, and above the method \
         `%a{{rigor:v1:return: {application}}}` (or `param: NAME is {application}`)"
    ))
}

/// For an annotation that its own payload ends early: `%a{… { a: String } …}`.
fn delimiter_advice(code: &str, at: usize) -> Option<String> {
    let annotation = &code[code[..at].rfind("%a")? + 2..];
    let open = *annotation.as_bytes().first()?;
    let (open, close) = (char::from(open), char::from(closing_delimiter(open)?));
    let (payload, after) = annotation[1..].split_once(close)?;
    let is_just_before =
        !after[..after.len().saturating_sub(code.len() - at)].trim_end().contains('\n');
    let is_cut = payload.contains(open) || (open == '|' && after.lines().next()?.contains(close));
    (is_just_before && is_cut).then(|| {
        format!(
            "this annotation ends at its first `{close}`. Use delimiters that the text inside does \
             not hold (`%a{{…}}`, `%a(…)`, `%a[…]`, `%a<…>`), or write a shape as `Record[name: T]`"
        )
    })
}
