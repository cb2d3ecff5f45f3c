//! What inference found, as plain data. A fact has no level and no wording.

use std::sync::Arc;

use rbkind_classes::{Body, ConstantPlace, FileIndex};
use rbkind_diagnostics::{Location, Span};
use rbkind_hooks::Finding;
use rbkind_signatures::{Origin, TypeParam};
use rbkind_syntax::NodeId;
use rbkind_types::{Name, Quantified, Type};
use smallvec::SmallVec;

use crate::{Addressing, ArityProblem, Disagreement, Guards, Refusal, Value};

pub struct Fact {
    /// The file of the fact's nodes and spans.
    pub file: FileIndex,
    pub guards: Guards,
    pub kind: FactKind,
}

pub enum FactKind {
    RefusedCall(RefusedCall),
    UnresolvedCall(UnresolvedCall),
    BlocklessCall(BlocklessCall),
    FailingCall(FailingCall),
    /// A constant that lookup does not find.
    AbsentConstant(ConstantUse),
    /// `class::name`, where the constant is private.
    PrivateConstant {
        node: NodeId,
        class: Name,
        name: Name,
    },
    UnassignedRead(UnassignedRead),
    /// An argument of `raise` that has neither `exception` nor `to_str`.
    Unraisable {
        node: NodeId,
        value: Value,
    },
    PluginFinding {
        plugin: Name,
        finding: Finding,
        location: Location,
    },

    /// A block or a lambda gives what the project's signature for it rules out.
    WrongFunctionResult(Mismatch),
    WrongLambdaArity {
        lambda: NodeId,
        takes: usize,
        given: usize,
    },
    /// The facts of a function that was walked once more, with the arguments of one use.
    Specialised(Vec<Fact>),
    PolymorphicTrial(PolymorphicTrial),
    /// A function of one type is passed for a `forall`.
    Monomorphic {
        variables: &'static [Quantified],
        function: Typed,
    },

    /// Two arguments give a constructor variable different constructors.
    RivalConstructor {
        variable: Name,
        mismatch: Mismatch,
    },
    /// `App[F, T]` is given a constructor whose argument is no `T`.
    WrongApplication(Mismatch),
    NoConstructor {
        variable: TypeParam,
        found: Typed,
    },
    /// `explanation` is the reducer's own.
    FuelExhausted {
        node: NodeId,
        explanation: String,
    },

    /// One exit of a method gives what its signature rules out.
    WrongResult {
        method: Name,
        mismatch: Mismatch,
    },
    /// A collection is given an element that its signature rules out.
    WrongElement {
        collection: Type,
        mismatch: Mismatch,
    },
    /// `location` is the signature's.
    SignatureMismatch {
        name: Name,
        location: Location,
        disagreement: Disagreement,
    },
    /// An instance variable is given what its signature rules out.
    WrongWrite {
        variable: Name,
        mismatch: Mismatch,
    },

    SettledCondition(SettledCondition),
    /// A `when` or an `in` that the subject cannot match.
    UnmatchableTest {
        subject: Value,
        test: Typed,
    },
    /// `defined?` of an expression that names nothing, and so always is.
    AlwaysDefined {
        operand: NodeId,
    },
    MissedArms(MissedArms),
    DeadAssignment {
        target: NodeId,
        name: Name,
    },
    RepeatedKey(Typed),

    DumpedType(Typed),
    AssertedType {
        expected: Name,
        actual: Typed,
    },
}

/// An expression with its type.
#[derive(Clone, Copy)]
pub struct Typed {
    pub node: NodeId,
    pub ty: Type,
}

#[derive(Clone, Copy)]
pub struct Mismatch {
    pub node: NodeId,
    pub expected: Type,
    pub actual: Type,
}

/// A call that some arm of its receiver refuses, or whose receiver hides a `nil`.
pub struct RefusedCall {
    pub node: NodeId,
    pub name: Name,
    pub name_span: Span,
    pub addressing: Addressing,
    pub receiver: Value,
    pub receiver_node: Option<NodeId>,
    pub has_keywords: bool,
    pub arms: SmallVec<[ReceiverArm; 1]>,
}

pub struct ReceiverArm {
    pub ty: Type,
    pub method: Option<ResolvedMethod>,
    pub refusal: Option<Refusal>,
}

impl ReceiverArm {
    pub fn accepts(&self) -> bool {
        self.refusal.is_none()
    }

    pub fn lacks_method(&self) -> bool {
        self.refusal.as_ref().is_some_and(Refusal::is_missing)
    }
}

#[derive(Clone, Copy)]
pub struct ResolvedMethod {
    pub owner: Name,
    pub signature_origin: Option<Origin>,
    /// Whether Ruby code or a plugin defines it, and not a signature alone.
    pub has_source: bool,
    /// It has a library's signature, and its arity is that of the library's `def`.
    pub has_implementation: bool,
    /// Whether its `def` takes these arguments, whatever a signature says.
    pub def_takes_call: bool,
}

/// A call whose method is not known, and whose name alone casts doubt on it.
pub struct UnresolvedCall {
    pub node: NodeId,
    pub name: Name,
    pub name_span: Span,
    pub addressing: Addressing,
    pub receiver: Value,
    pub reason: UnresolvedReason,
}

#[derive(Clone, Copy)]
pub enum UnresolvedReason {
    /// No class lists a method of this name.
    NoSuchName,
    /// The only method of this name cannot take these arguments.
    Misfit { body: Body, problem: ArityProblem },
}

/// A call whose arguments make the callee's body fail.
pub struct FailingCall {
    pub node: NodeId,
    pub name: Name,
    pub name_span: Span,
    pub receiver: Value,
    /// The calls in that body which are then refused.
    pub facts: Arc<[Fact]>,
}

/// A call without a block, of a method that needs one.
#[derive(Clone, Copy)]
pub struct BlocklessCall {
    pub receiver: Type,
    pub name: Name,
    pub name_span: Span,
}

#[derive(Clone, Copy)]
pub struct ConstantUse {
    pub node: NodeId,
    /// `None` inside a namespace that is itself not known.
    pub place: Option<ConstantPlace>,
    pub name: Name,
}

/// An instance variable that no relative of `self`'s class is seen to write.
#[derive(Clone, Copy)]
pub struct UnassignedRead {
    pub node: NodeId,
    pub name: Name,
    pub has_unseen_writers: bool,
}

/// A function that is passed for a `forall`, walked with the variables held fixed.
pub struct PolymorphicTrial {
    pub variables: &'static [Quantified],
    /// The function, with the result that is wanted and the one that it gave. They may well agree.
    pub result: Mismatch,
    /// The method that returns it, if it is no argument.
    pub returned_by: Option<Name>,
    pub facts: Vec<Fact>,
}

/// The condition of an `if` that can have only one outcome.
pub struct SettledCondition {
    pub node: NodeId,
    pub value: Value,
    /// The receiver and the argument, if it is a call with one.
    pub operands: Option<[Value; 2]>,
    pub outcome: bool,
    /// The branch that it never takes.
    pub dead: Option<NodeId>,
}

/// A `case/in` without `else`, and the arms of its subject that no pattern can match.
pub struct MissedArms {
    pub case: NodeId,
    pub subject: NodeId,
    pub missed: Value,
    pub matches_some: bool,
}
