//! The class callback and the claim callback: what they get and what they give.

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_types::{Name, Side, Type};

use crate::{Declaration, Fact, Mixin, SyntaxTree};

/// The method of a [`Statement`] that is an instance method's `def`. Its one argument is the name.
pub const DEFINITION: &str = "<def>";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ClassInfo {
    pub name: Name,
    pub is_module: bool,
    /// Whether it may have methods that cannot be seen.
    pub is_open: bool,
    pub superclass: Option<Name>,
    /// Nearest first, without itself. One that is not in sight has its name as written.
    pub ancestors: Vec<Name>,
    pub location: Option<Location>,
}

/// A class-body call that a filter collected for the class callback.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub declaration: Declaration,
    pub tree: SyntaxTree,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ClassSite {
    pub class: ClassInfo,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    pub classes: Vec<ClassChanges>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassChanges {
    pub class: Name,
    /// If the class does not exist, it is made with this superclass.
    pub superclass: Option<Name>,
    pub mixins: Vec<Mixin>,
    pub methods: Vec<MethodChange>,
    pub facts: Vec<Fact>,
    /// Whether it has further methods, whose names cannot be told.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MethodChange {
    pub name: Name,
    pub side: Side,
    pub body: MethodBody,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodBody {
    /// A new method, with a proc type or an intersection of them.
    Generated(Type),
    /// A new method that calls `method` on what `accessor` gives.
    Delegated { accessor: Name, method: Name },
    /// A proc type for a `def` that the class has.
    Signature(Type),
    /// A new reader of what the project assigns to its name on the class.
    Stored,
}

/// What a template runs in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub superclass: Name,
    pub modules: Vec<Name>,
    /// Locals, and instance variables with their `@`.
    pub variables: Vec<(Name, Type)>,
    /// Classes whose instance variables it has, each with the methods that run before it.
    pub variables_from: Vec<(Name, Vec<Name>)>,
    /// Whether any bare name may be a local.
    pub has_other_locals: bool,
    /// What the calls that render it may name it. The last is also the local of a value that is
    /// passed with no name.
    pub names: Vec<Name>,
}
