//! The claim callback: what it gives.

use crate::Type;

/// What a template runs in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Claim {
    /// `self` is an instance of a class of its own, with this superclass.
    pub superclass: String,
    /// The modules that its class includes.
    pub modules: Vec<String>,
    /// Locals, and instance variables with their `@`.
    pub variables: Vec<(String, Type)>,
    /// Classes whose instance variables it has, each with the methods that run before it. A
    /// variable that none of those writes has what the class's other methods write.
    pub variables_from: Vec<(String, Vec<String>)>,
    /// Whether any bare name may be a local.
    pub has_other_locals: bool,
    /// What a call of `[[template_calls]]` may name it. Its locals then have what those calls pass
    /// as well, so state `Type::Bot` for one that has nothing else. The last name is the local of a
    /// value that is passed with none.
    pub names: Vec<String>,
}

impl Claim {
    /// A template with no variables.
    pub fn new(superclass: impl Into<String>) -> Self {
        Self {
            superclass: superclass.into(),
            modules: Vec::new(),
            variables: Vec::new(),
            variables_from: Vec::new(),
            has_other_locals: false,
            names: Vec::new(),
        }
    }
}
