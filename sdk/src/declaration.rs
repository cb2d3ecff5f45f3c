//! The declaration callback: what it gets and what it gives.

use crate::Type;

/// A call in a class body. Its arguments are literals, tuples and shapes of them, or class objects;
/// whatever else is untyped.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declaration {
    /// The class or module whose body holds the call.
    pub class: String,
    /// The constant that the call is on, if any.
    pub receiver: Option<String>,
    /// The method's name.
    pub method: String,
    /// The positional arguments.
    pub arguments: Vec<Type>,
    /// The keyword arguments, in the order written.
    pub keywords: Vec<(String, Type)>,
    /// How the call's result is mixed in, if it is the argument of `include` or its kin.
    pub mixed_in: Option<MixinKind>,
}

impl Declaration {
    /// The keyword argument `name`, if it is passed.
    pub fn keyword(&self, name: &str) -> Option<&Type> {
        self.keywords.iter().find(|(key, _)| key == name).map(|(_, ty)| ty)
    }
}

/// The ways to mix a module in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MixinKind {
    /// `include`.
    Include,
    /// `prepend`.
    Prepend,
    /// `extend`.
    Extend,
}

/// What a declaration adds to its class.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Additions {
    /// Modules, by their full names.
    pub mixins: Vec<(MixinKind, String)>,
    /// New methods.
    pub methods: Vec<AddedMethod>,
    /// Keys and values, which the return callback gets in [`Enclosing`](crate::Enclosing).
    pub facts: Vec<(String, String)>,
}

impl Additions {
    /// Mixes a module in.
    pub fn mixin(&mut self, kind: MixinKind, module: impl Into<String>) {
        self.mixins.push((kind, module.into()));
    }

    /// Adds an instance method. `signature` is a [`Type::proc`].
    pub fn method(&mut self, name: impl Into<String>, signature: Type) {
        self.methods.push(AddedMethod { name: name.into(), is_singleton: false, signature });
    }

    /// Adds a method to the class object. `signature` is a [`Type::proc`].
    pub fn singleton_method(&mut self, name: impl Into<String>, signature: Type) {
        self.methods.push(AddedMethod { name: name.into(), is_singleton: true, signature });
    }

    /// Leaves a note on the class. A key may be given many values.
    pub fn fact(&mut self, key: impl Into<String>, value: impl Into<String>) {
        self.facts.push((key.into(), value.into()));
    }
}

/// A method that a declaration defines.
#[derive(Clone, Debug, PartialEq)]
pub struct AddedMethod {
    /// Its name.
    pub name: String,
    /// Whether it belongs to the class object.
    pub is_singleton: bool,
    /// A proc type.
    pub signature: Type,
}
