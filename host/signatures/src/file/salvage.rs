//! What a file that does not parse declares, read line by line.
//!
//! Without it, a class that is declared there and elsewhere would seem to lack methods, and each
//! use of a URI that is registered there would be one more finding.

use rbkind_diagnostics::Span;
use rbkind_hkt::{Expr, parse_directive};
use rbkind_types::{Name, Type, Variance};

use super::MAX_NESTING;
use super::ast::{Annotation, Contents, Owner, OwnerKind, Param, TOP_LEVEL, TypeAlias};
use super::scan::closing_delimiter;

struct ErrorRecovery<'a> {
    text: &'a str,
    contents: Contents,
    /// The namespaces that have not met their `end`, innermost last.
    open: Vec<u32>,
    /// After one, looking for the end of any other would only repeat the search.
    has_unclosed_annotation: bool,
}

pub(super) fn salvage(text: &str) -> Contents {
    let contents = Contents { is_salvaged: true, ..Contents::default() };
    let mut salvage =
        ErrorRecovery { text, contents, open: Vec::new(), has_unclosed_annotation: false };
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let length = salvage.annotation(start).unwrap_or_else(|| salvage.line(start));
        rest = rest[length..].trim_start();
    }
    salvage.contents
}

impl ErrorRecovery<'_> {
    fn namespace(&self) -> u32 {
        self.open.last().copied().unwrap_or(TOP_LEVEL)
    }

    /// Reads the annotation at `start`, if there is one, and gives its length.
    fn annotation(&mut self, start: usize) -> Option<usize> {
        let opened =
            self.text[start..].strip_prefix("%a").filter(|_| !self.has_unclosed_annotation)?;
        let close = closing_delimiter(*opened.as_bytes().first()?)?;
        let Some((written, _)) = opened[1..].split_once(char::from(close)) else {
            self.has_unclosed_annotation = true;
            return None;
        };
        if let Some(Ok(directive)) = parse_directive(written)
            && directive.is_for_registry()
        {
            let first = start + "%a{".len();
            let annotation =
                Annotation { directive, payload: Span::new(first, first + written.len()) };
            self.contents.registry_directives.push((self.namespace(), annotation));
        }
        Some(written.len() + "%a{}".len())
    }

    /// Reads the rest of the line at `start`, and gives its length.
    fn line(&mut self, start: usize) -> usize {
        let line = self.text[start..].split('\n').next().unwrap_or_default();
        let code = line.split('#').next().unwrap_or_default();
        if let Some((keyword, path, after)) = heading(code) {
            let first = start + code.len() - after.len() - path.len();
            self.declare(keyword, path, Span::new(first, first + path.len()), after.trim_start());
        }
        if code.split_whitespace().next_back() == Some("end") {
            self.open.pop();
        }
        line.len()
    }

    fn declare(&mut self, keyword: &str, path: &str, span: Span, after: &str) {
        let namespace = self.namespace();
        let name = || self.contents.declared_name(namespace, Name::new(path));
        let kind = match keyword {
            "type" => {
                let body = Expr::known(Type::UNTYPED);
                let alias =
                    TypeAlias { name: name(), span, namespace, params: params(after), body };
                self.contents.aliases.push(alias);
                return;
            }
            _ if after.starts_with('=') || self.open.len() >= MAX_NESTING => return,
            "class" => OwnerKind::Class,
            "module" => OwnerKind::Module,
            "interface" => OwnerKind::Interface,
            _ => return,
        };
        let owner = Owner { params: params(after), ..Owner::new(kind, name(), span, namespace) };
        self.open.push(self.contents.owners.len() as u32);
        self.contents.owners.push(owner);
    }
}

/// The first word, the path after it, and the rest of the line.
fn heading(code: &str) -> Option<(&str, &str, &str)> {
    let (keyword, rest) = code.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let end = rest.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | ':'));
    let path = rest[..end.unwrap_or(rest.len())].trim_end_matches(':');
    (!path.is_empty()).then_some((keyword, path, &rest[path.len()..]))
}

fn params(after_name: &str) -> Vec<Param> {
    let list = after_name.strip_prefix('[').and_then(|it| it.split(']').next()).unwrap_or("");
    let param = |written: &str| {
        let name = written.split_whitespace().find(|word| word.starts_with(char::is_uppercase))?;
        Some(Param { name: Name::new(name), variance: Variance::Out, bound: None, default: None })
    };
    list.split(',').filter_map(param).collect()
}
