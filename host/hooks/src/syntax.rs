//! Ruby code as a plugin sees it.

use rbkind_diagnostics::{FileId, Span};
use rbkind_types::{Name, Type};

/// Stands for each `#{…}` in the text of an interpolated string.
pub const INTERPOLATION: char = '\u{fffc}';

/// A part of a file, cut off at a limit on size and depth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxTree {
    pub file: FileId,
    /// Each node follows its children, so the last is the root.
    pub nodes: Vec<SyntaxNode>,
}

impl SyntaxTree {
    pub fn span(&self) -> Span {
        self.nodes.last().map(|root| root.span).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxNode {
    pub kind: SyntaxKind,
    pub span: Span,
    /// How many of the subtrees just before it are its children.
    pub children: u32,
}

/// `wit/0.2` says what the children of each are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SyntaxKind {
    Literal(Type),
    /// With an [`INTERPOLATION`] in place of each child.
    Interpolated(Name),
    Constant {
        written: Name,
        resolved: Option<Name>,
    },
    Variable(Name),
    SelfReference,
    Array,
    Hash,
    Keywords,
    Pair,
    Splat,
    Call {
        method: Name,
        has_receiver: bool,
    },
    Block,
    Lambda,
    BlockPass,
    Parameter(ParameterKind, Name),
    Assignment,
    Definition(Name),
    Namespace(Name),
    Other,
    Omitted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ParameterKind {
    Required,
    Optional,
    Rest,
    Trailing,
    RequiredKeyword,
    OptionalKeyword,
    KeywordRest,
    Block,
}
