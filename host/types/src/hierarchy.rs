//! What the lattice needs to know about a program.

use crate::{Name, Type};

/// The classes, interfaces, aliases and constructors that give names their meaning.
pub trait Hierarchy {
    /// How `ty` relates to the class or module `ancestor`. `ty` is an instance, a class object,
    /// `nil`, `true` or `false`.
    fn ancestry(&self, ty: Type, ancestor: Name) -> Ancestry;

    /// The class itself and all that it is known to inherit or mix in.
    fn ancestors(&self, class: Name) -> Vec<Name>;

    /// Whether one object could be an instance of both, though neither is known to inherit the
    /// other: two modules, or a module and a class with a subclass that includes it.
    fn may_share_instances(&self, left: Name, right: Name) -> bool;

    /// Whether an instance of some subclass of `ty`'s class may have a method that `ty` lacks.
    fn subclass_may_have(&self, ty: Type, method: Name) -> bool;

    /// The declared variance of an argument of a class, an interface, an alias or a URI.
    fn variance(&self, constructor: Name, index: usize) -> Variance;

    /// Whether an instance holds exactly one value of the class's one type argument. Then
    /// `C[A] | C[B]` is `C[A | B]`, and `C[bot]` is `bot`.
    fn is_variant(&self, class: Name) -> bool;

    /// One step of a folded alias or application. `None` for a URI with no definition.
    fn unfold(&self, folded: Type) -> Option<Type>;

    /// The bound of a registered URI; untyped for any other name.
    fn bound(&self, uri: Name) -> Type;

    /// The names of an interface's methods, inherited ones too.
    fn interface_methods(&self, interface: Name) -> Vec<Name>;

    /// A public method of `receiver`, with the receiver's type arguments and `self` filled in.
    /// `receiver` is as for [`Hierarchy::ancestry`], or an interface, whose `self` stays as it is.
    fn member(&self, receiver: Type, name: Name) -> Member;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ancestry {
    /// With the ancestor's type arguments: `[[K, V]]` for a `Hash[K, V]` as an `Enumerable`.
    Inherits(Vec<Type>),
    Unrelated,
    /// Some of its ancestors cannot be seen.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Member {
    /// One proc type for each overload, inside a `forall` if it is generic.
    Typed(Vec<Type>),
    /// It exists or may exist, and has no signature.
    Untyped,
    Missing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variance {
    Out,
    In,
    #[default]
    Invariant,
}
