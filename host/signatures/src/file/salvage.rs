//! The classes of a file that does not parse, read line by line.
//!
//! Without them, a class that is declared there and elsewhere would seem to lack methods.

use rbkind_diagnostics::Span;
use rbkind_types::{Name, Variance};

use super::MAX_NESTING;
use super::ast::{Contents, Owner, OwnerKind, Param, TOP_LEVEL};

pub(super) fn salvage(text: &str) -> Contents {
    let mut contents = Contents::default();
    let mut open: Vec<u32> = Vec::new();
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let code = line.split('#').next().unwrap_or_default().trim();
        if let Some((kind, path, after)) = heading(code).filter(|_| open.len() < MAX_NESTING) {
            let outer = open.last().copied().unwrap_or(TOP_LEVEL);
            let name = contents.declared_name(outer, Name::new(path));
            let start = offset + line.find(path).unwrap_or(0);
            let owner = Owner::new(kind, name, Span::new(start, start + path.len()), outer);
            open.push(contents.owners.len() as u32);
            contents.owners.push(Owner { is_salvaged: true, params: params(after), ..owner });
        }
        if code.split_whitespace().next_back() == Some("end") {
            open.pop();
        }
        offset += line.len();
    }
    contents
}

/// The kind, the name, and the rest of the line.
fn heading(code: &str) -> Option<(OwnerKind, &str, &str)> {
    let (keyword, rest) = code.split_once(char::is_whitespace)?;
    let kind = match keyword {
        "class" => OwnerKind::Class,
        "module" => OwnerKind::Module,
        "interface" => OwnerKind::Interface,
        _ => return None,
    };
    let rest = rest.trim_start();
    let end = rest.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | ':'));
    let path = rest[..end.unwrap_or(rest.len())].trim_end_matches(':');
    let after = rest[path.len()..].trim_start();
    (!path.is_empty() && !after.starts_with('=')).then_some((kind, path, after))
}

fn params(after_name: &str) -> Vec<Param> {
    let list = after_name.strip_prefix('[').and_then(|it| it.split(']').next()).unwrap_or("");
    let param = |written: &str| {
        let name = written.split_whitespace().find(|word| word.starts_with(char::is_uppercase))?;
        Some(Param { name: Name::new(name), variance: Variance::Out, bound: None, default: None })
    };
    list.split(',').filter_map(param).collect()
}
