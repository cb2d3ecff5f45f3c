//! The kinds of node.

use rbkind_types::Name;
use serde::{Deserialize, Serialize};

use super::{Arms, BeginId, BlockId, CallId, DefId, List, LocalId, NamespaceId, NodeId};

/// An expression, an assignment's target or a pattern. Parentheses leave no node.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Node {
    Nil,
    Bool(bool),
    Integer(i64),
    Float(f64),
    /// Also a heredoc or adjacent literals with no interpolation, as one value.
    String(Name),
    Symbol(Name),
    /// Parts are `String` nodes and expressions. A plain regexp has one part.
    Interpolated(Interpolation, List),
    /// A literal whose value is not kept: a big Integer, a Rational, `__FILE__`, binary text.
    InstanceOf(Name),
    Array(List),
    /// Holds `Pair` and `DoubleSplat` nodes.
    Hash(List),
    /// A braceless hash that ends a list of arguments, with the same children as `Hash`.
    Keywords(List),
    Pair {
        key: NodeId,
        value: NodeId,
    },
    /// `*x`. An anonymous `*` has no operand.
    Splat(Option<NodeId>),
    DoubleSplat(Option<NodeId>),
    /// `...` among arguments.
    ForwardedArguments,
    Range {
        low: Option<NodeId>,
        high: Option<NodeId>,
        exclusive: bool,
    },

    SelfRef,
    /// Also `it` and `_1`, which are their block's parameters.
    Local(LocalId),
    /// The name includes its sigil, here and in the next two.
    InstanceVariable(Name),
    ClassVariable(Name),
    /// Also `$1` and `$~`.
    Global(Name),
    Constant(ConstantScope, Name),

    /// The target is a variable, a `Constant`, a `Destructure`, or (only within a `Destructure`, a
    /// `for` or a `rescue`) a `Call` of a reader, which stands for its writer. A plain `a.b = c` is
    /// a `Call` of `b=`.
    Assign {
        target: NodeId,
        value: NodeId,
    },
    /// `target += value`, where the target may be a reader's `Call`. `||=` and `&&=` have the
    /// operators `||` and `&&`.
    Update {
        target: NodeId,
        operator: Name,
        value: NodeId,
    },
    /// `a, (b, c), *d` as a target.
    Destructure(List),

    Call(CallId),
    /// A block literal. It is only ever a call's block or a `Lambda`'s.
    Block(BlockId),
    /// `&x` as a call's block. An anonymous `&` has no operand.
    BlockPass(Option<NodeId>),
    Lambda(BlockId),
    Yield(List),

    /// Two or more statements, or none.
    Sequence(List),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    /// Also `unless`, with its branches swapped, modifiers and `?:`.
    If {
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: Option<NodeId>,
    },
    /// `case/when`. An `else` is a last arm with no tests.
    Case {
        subject: Option<NodeId>,
        arms: Arms,
    },
    /// `case/in`. Each arm has one test, its pattern; an `else` is a last arm with none.
    CaseIn {
        subject: NodeId,
        arms: Arms,
    },
    /// `value in pattern`, or `value => pattern` when it is `required`.
    Match {
        value: NodeId,
        pattern: NodeId,
        required: bool,
    },
    /// `/(?<a>.)/ =~ text`, with the `Local` nodes that it assigns.
    MatchCaptures {
        call: NodeId,
        targets: List,
    },
    Pattern(Pattern),
    /// `while`, or `until` when `negated`. `body_first` for `begin … end while`.
    While {
        condition: NodeId,
        body: Option<NodeId>,
        negated: bool,
        body_first: bool,
    },
    For {
        target: NodeId,
        collection: NodeId,
        body: Option<NodeId>,
    },
    /// A body with `rescue`, `else` or `ensure`, or a `rescue` modifier.
    Begin(BeginId),
    /// Several values are one `Array`.
    Jump(Jump, Option<NodeId>),
    Defined(NodeId),

    Def(DefId),
    Namespace(NamespaceId),
    /// `alias`. Each name is a `Symbol` or an `Interpolated`.
    Alias {
        new: NodeId,
        old: NodeId,
    },
    Undef(List),
    /// Code whose value is not modelled, or did not parse, with the expressions inside it: a
    /// flip-flop, `END { }`, a regexp as a condition.
    Unknown(List),
}

impl Node {
    /// Whether it is one plain value, written out.
    pub fn is_literal(self) -> bool {
        matches!(
            self,
            Self::Nil
                | Self::Bool(_)
                | Self::Integer(_)
                | Self::Float(_)
                | Self::String(_)
                | Self::Symbol(_)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Interpolation {
    String,
    Symbol,
    Regexp,
    Shell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum ConstantScope {
    Lexical,
    /// `::A`.
    Root,
    /// `scope::A`.
    Within(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Callee {
    Method(Name),
    /// `super(…)`.
    Super,
    /// A bare `super`, which passes the method's own arguments on.
    ForwardingSuper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Jump {
    Return,
    Break,
    Next,
    Redo,
    Retry,
}

/// In a pattern's place, any node that is not one of these is a value compared with `===`; so is a
/// pinned expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Pattern {
    /// `name`, or `pattern => name`.
    Bind(LocalId, Option<NodeId>),
    /// `pattern | pattern`.
    Either(NodeId, NodeId),
    /// `Const(a, *b)` or `[a, *b]`. A rest is a `Splat` around a `Bind`, or around nothing; a find
    /// pattern has two.
    Array(Option<NodeId>, List),
    /// `Const(a:, **b)` or `{ a: }`, of `Pair` nodes; `a:` alone has a `Bind` as its value. A rest is
    /// a `DoubleSplat` around a `Bind`, around nothing, or around `Nil` for `**nil`.
    Hash(Option<NodeId>, List),
}
