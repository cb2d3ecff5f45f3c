//! The return callback: what it gets and what it gives.

use rbkind_diagnostics::{FileId, Severity, Span};
use rbkind_types::{Name, Type};

use crate::{Fact, SyntaxTree};

/// The method of a [`CallSite`] that is a statement. Its one argument is the value that is dropped.
pub const STATEMENT: &str = "<statement>";
/// The method of a [`CallSite`] whose receiver is an argument of some call. Its own arguments are
/// that call's receiver, its method as a Symbol, and the position or the keyword.
pub const ARGUMENT: &str = "<argument>";
/// The method of a [`CallSite`] that is a String literal. Its one argument is the text.
pub const STRING: &str = "<string>";

/// A call or a `yield`. Short of its details it holds no position, so equal calls share one
/// answer. Literal values are literal types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallSite {
    /// The arms of the receiver that the plugin's overrides match, together; `self` for a `yield`.
    /// A `*` override is asked about one arm at a time.
    pub receiver: Type,
    /// `yield` for a `yield`.
    pub method: Name,
    pub arguments: Vec<Type>,
    pub keywords: Vec<(Name, Type)>,
    /// Whether a splat hides some of the arguments or keywords.
    pub has_splat: bool,
    /// The result of the block, if there is one.
    pub block_result: Option<Type>,
    /// What the signatures alone make of the call.
    pub declared_result: Type,
    pub enclosing: Enclosing,
    pub details: CallDetails,
}

/// What a callback is told only if its filter asks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallDetails {
    pub tree: Option<SyntaxTree>,
    pub file: Option<FileId>,
    /// Whether its result is at once the receiver of another call, with no `&.`.
    pub is_chained: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Enclosing {
    pub class: Option<Name>,
    pub is_singleton: bool,
    pub method: Option<Name>,
    /// Whether a caller gives the enclosing method a block.
    pub block_given: BlockGiven,
    /// What this plugin's declaration callbacks recorded on the class, then on its ancestors.
    pub facts: Vec<Fact>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BlockGiven {
    /// No call of that name in the project has a block.
    #[default]
    Never,
    /// Some call of that name has one, on a receiver that cannot be told.
    Perhaps,
    Sometimes,
}

/// The default is no opinion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallOpinion {
    pub outcome: Outcome,
    /// A value that the enclosing method may return from here.
    pub early_return: Option<Type>,
    pub narrowings: Vec<Narrowing>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    /// The declared result stands.
    #[default]
    Declared,
    Result(Type),
    /// The receiver has no such method. These are the ones it has, for a suggestion.
    Undefined(Vec<Name>),
}

/// What a call's result, used as a condition, says of its receiver or an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Narrowing {
    /// The position of an argument, or `None` for the receiver.
    pub argument: Option<usize>,
    pub if_truthy: Option<Type>,
    pub if_falsy: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Without the `plugin.<id>.` prefix.
    pub rule: String,
    pub severity: Severity,
    pub message: String,
    pub place: FindingPlace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingPlace {
    Call,
    Argument(usize),
    Keyword(Name),
    /// Byte offsets into the value of a String literal argument. Keywords count on from the
    /// positional arguments.
    InsideArgument(usize, Span),
}
