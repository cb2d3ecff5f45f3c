//! The parsers that are lent to plugins.

use rbkind_diagnostics::{Diagnostic, FileId};
use rbkind_hkt::{Names, PayloadError, Resolver, Scope, UNKNOWN_URI, is_uri, parse_type};
use rbkind_hooks::SyntaxTree;
use rbkind_sandbox::Parsers;
use rbkind_syntax::SourceFile;
use rbkind_types::{Name, Type};

pub(crate) const PARSERS: Parsers = Parsers { ruby, ty };

fn ruby(file: FileId, text: &str) -> Result<SyntaxTree, Diagnostic> {
    let source = SourceFile::parse(file, text);
    source.diagnostics.first().cloned().map_or_else(|| Ok(source.whole_excerpt()), Err)
}

/// The result does not depend on the program, so every hook gets the same.
fn ty(text: &str) -> Result<Type, String> {
    let written = parse_type(text).map_err(|error| error.message)?;
    let mut resolver = Resolver::without_registry(&NoNames, Scope::TOP).keeping_unknown_classes();
    let ty = resolver.ty(&written);
    let (_, problems) = resolver.finish(());
    // No URI is registered here. One that never will be is reported when a hook gives it.
    let is_about_uri = |it: &PayloadError| {
        let head = text.get(it.span.range()).unwrap_or_default().trim_start_matches("App[");
        it.rule.id == UNKNOWN_URI.id
            && is_uri(head.split(['[', ',', ']']).next().unwrap_or_default())
    };
    problems.into_iter().find(|it| !is_about_uri(it)).map_or(Ok(ty), |it| Err(it.message))
}

struct NoNames;

impl Names for NoNames {
    fn named(&self, _: Scope, _: Name, _: &[Type]) -> Option<Type> {
        None
    }

    fn class(&self, _: Scope, _: Name) -> Option<(Name, usize)> {
        None
    }
}
