//! One parsed file.

use rbkind_diagnostics::{Diagnostic, FileId, Span};
use rbkind_types::Name;
use ruby_prism as prism;

use crate::{
    Declarations, DirectiveComment, InlineRbs, Node, SYNTAX_ERROR, TOO_DEEP, Tree, comments,
    errors, lower,
};

/// The stack that a thread needs to parse any file and to walk its tree. Only what is used is
/// ever mapped.
pub const STACK_SIZE: usize = 256 << 20;

/// Prism reads on past its own limit on depth, in time that is quadratic for heredocs and unary
/// operators. So the start of a large file is tried first, at each of these lengths.
const PROBED_LENGTHS: [usize; 3] = [32 << 10, 256 << 10, 2 << 20];

/// A start is tried only in a file this many times as long, so that little work is repeated.
const PROBED_SHARE: usize = 3;

#[derive(Debug)]
pub struct SourceFile {
    pub id: FileId,
    /// With syntax errors, whatever Prism recovered.
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    pub declarations: Declarations,
    /// The literal arguments of `require` and `autoload`, sorted and distinct.
    pub requires: Vec<Name>,
    pub comments: Vec<DirectiveComment>,
    pub inline: InlineRbs,
    pub frozen_string_literal: bool,
}

impl SourceFile {
    /// Needs a stack of [`STACK_SIZE`]. Of a file that is too deep, only the start may be read.
    pub fn parse(id: FileId, text: &str) -> Self {
        Self::parse_as(id, text, None)
    }

    /// As the Ruby with this major and minor number reads it, or with `None` as any does.
    pub fn parse_as(id: FileId, text: &str, ruby: Option<(u32, u32)>) -> Self {
        let lengths =
            PROBED_LENGTHS.into_iter().filter(|length| length * PROBED_SHARE <= text.len());
        lengths
            .map(|length| Self::parse_whole(id, &text[..text.floor_char_boundary(length)], ruby))
            .find(|start| start.diagnostics.iter().any(|it| it.rule == TOO_DEEP.id))
            .unwrap_or_else(|| Self::parse_whole(id, text, ruby))
    }

    /// An empty file with one error, which says why its text could not be had.
    pub fn unreadable(id: FileId, cause: String) -> Self {
        let error = Diagnostic::new(&SYNTAX_ERROR, id.at(Span::default()), cause);
        Self { diagnostics: vec![error], ..Self::parse(id, "") }
    }

    fn parse_whole(id: FileId, text: &str, ruby: Option<(u32, u32)>) -> Self {
        // The text is already decoded, so its magic comment no longer describes it.
        let as_utf8 = |version| {
            prism::Options::default()
                .version(version)
                .encoding("UTF-8")
                .encoding_locked(true)
                // A template runs inside a method, and so may `yield`.
                .partial_script(id.path().ends_with(".erb"))
                .build()
        };
        let version = match ruby {
            Some(ruby) if ruby <= (3, 3) => prism::Version::CRuby3_3,
            Some((3, 4)) => prism::Version::CRuby3_4,
            Some((3, _) | (4, 0)) => prism::Version::CRuby4_0,
            _ => prism::Version::Latest,
        };
        let options = as_utf8(version);
        let (oldest, declared_encoding);
        let mut parsed = prism::parse_with_options(text.as_bytes(), &options);
        if parsed.is_failure() && ruby.is_none() {
            oldest = as_utf8(prism::Version::CRuby3_3);
            let as_oldest = prism::parse_with_options(text.as_bytes(), &oldest);
            if as_oldest.is_success() {
                parsed = as_oldest;
            }
        }
        // The comment still decides which escapes are legal: `/\xff/` is, in a binary file.
        if parsed.is_failure() && text.lines().take(2).any(|line| line.contains("coding")) {
            declared_encoding = prism::Options::default().version(version).build();
            let as_declared = prism::parse_with_options(text.as_bytes(), &declared_encoding);
            if as_declared.is_success() {
                parsed = as_declared;
            }
        }

        let (tree, cut_off) = lower::lower(&parsed);
        Self {
            id,
            diagnostics: errors::report(id, &parsed, cut_off),
            declarations: Declarations::gather(&tree),
            requires: requires(&tree),
            comments: comments::directives(&parsed),
            inline: InlineRbs::gather(&parsed, text, &tree),
            frozen_string_literal: parsed.frozen_string_literals(),
            tree,
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.diagnostics.is_empty()
    }
}

fn requires(tree: &Tree) -> Vec<Name> {
    let loaders = [Name::new("require"), Name::new("autoload")];
    let mut features: Vec<Name> = (tree.calls.iter())
        .filter(|call| call.name().is_some_and(|name| loaders.contains(&name)))
        .filter_map(|call| match tree[*tree[call.arguments].last()?] {
            Node::String(feature) => Some(feature),
            _ => None,
        })
        .collect();
    features.sort_unstable();
    features.dedup();
    features
}
