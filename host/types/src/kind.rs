//! What a type is made of.

use crate::{Callable, IntRange, Name, Refinement, Shape, Type};

/// The outermost form of a [`Type`].
///
/// The order of the variants is the order of a union's arms in memory: literals come first and
/// instances of one class are adjacent, which lets large unions be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind<'a> {
    Nil,
    Bool(bool),
    Integer(i64),
    Float(FloatBits),
    String(Name),
    Symbol(Name),
    /// A class or module with its type arguments. An argument that is left out is untyped.
    Instance(Name, &'a [Type]),
    Singleton(Name),
    IntRange(IntRange),
    Refined(Refinement, Type),
    Tuple(&'a [Type]),
    Shape(Shape<'a>),
    Proc(&'a Callable),
    Interface(Name, &'a [Type]),
    /// A recursive RBS alias, folded. Other aliases are expanded when they are loaded.
    Alias(Name, &'a [Type]),
    /// A registered constructor applied by its URI, folded.
    App(Name, &'a [Type]),
    /// A constructor variable applied to arguments: `App[F, A]`.
    Applied(Type, &'a [Type]),
    Var(Name),
    /// A variable held fixed while code is checked for every value of it, with its upper bound.
    Opaque(Name, Type),
    Forall(&'a [Quantified], Type),
    /// RBS's `self`.
    SelfType,
    /// RBS's `instance`.
    InstanceType,
    /// RBS's `class`.
    ClassType,
    Term(Term<'a>),
    Intersection(&'a [Type]),
    Difference(Type, Type),
    Union(&'a [Type]),
    /// Unverified, with a best guess. It absorbs a union, so it is never an arm of one.
    Dynamic(Type),
    Top,
    Bot,
}

/// A float literal, compared by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FloatBits(u64);

impl FloatBits {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A variable of a `forall`, with its upper bound (`top` if it has none).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantified {
    pub name: Name,
    pub bound: Type,
}

/// A part of a type function that only the reducer gives meaning to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term<'a> {
    Conditional(&'a Conditional),
    /// `(T)[K]`.
    Indexed(Type, Type),
    /// `_`: anything in a pattern, or an open argument of a partly applied constructor.
    Wildcard,
    /// `infer X` in a pattern. Its uses in the first branch are [`Kind::Var`].
    Binder(Name),
    /// `*X` or `*_` in a tuple.
    Rest(Type),
}

/// `(subject test against ? then : otherwise)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Conditional {
    pub subject: Type,
    pub test: Test,
    /// For [`Test::In`], a tuple of the candidates.
    pub against: Type,
    pub then: Type,
    pub otherwise: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    Subtype,
    Equal,
    In,
}
