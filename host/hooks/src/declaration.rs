//! The declaration callback: what it gets and what it gives.

use rbkind_types::{Name, Side, Type};

use crate::CallDetails;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Declaration {
    /// The class or module whose body holds the call.
    pub class: Name,
    /// The constant that the call is on, if any.
    pub receiver: Option<Name>,
    pub method: Name,
    pub arguments: Vec<Literal>,
    pub keywords: Vec<(Name, Literal)>,
    /// How the call's result is mixed in, if it is the argument of `include` or its kin.
    pub mixed_in: Option<MixinKind>,
    pub details: CallDetails,
}

impl Declaration {
    /// Positional and keyword arguments alike.
    pub fn all_arguments(&self) -> impl Iterator<Item = Literal> {
        self.arguments.iter().copied().chain(self.keywords.iter().map(|&(_, ty)| ty))
    }

    /// The nodes of its arguments' types.
    pub fn size(&self) -> usize {
        self.all_arguments().map(|ty| ty.size() as usize).sum()
    }
}

/// An argument as a type: a literal, a tuple or shape of them, or a class object. Whatever else is
/// untyped.
pub type Literal = Type;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Additions {
    pub mixins: Vec<Mixin>,
    pub methods: Vec<AddedMethod>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mixin {
    pub kind: MixinKind,
    pub module: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MixinKind {
    Include,
    Prepend,
    Extend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddedMethod {
    pub name: Name,
    pub side: Side,
    /// A proc type.
    pub ty: Type,
}

/// A note that a plugin leaves on a class for its own later callbacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    /// The class that it was recorded on. The host fills this in.
    pub class: Name,
    pub key: Name,
    pub value: Name,
}
