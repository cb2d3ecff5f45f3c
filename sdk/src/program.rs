//! What rbkind tells a plugin about the program.

use std::fmt;

use crate::{Callable, Declaration, Node, Origin};

/// A class or module.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Class {
    /// Its full name.
    pub name: String,
    /// Whether it is a module.
    pub is_module: bool,
    /// Whether it may have methods that rbkind cannot see. Report no name as missing from it.
    ///
    /// A plugin *describes* a class that is both among its `open_receivers` and a filter's
    /// `descendant_of`. Below such a class, only the code in front of it counts.
    pub is_open: bool,
    /// One that is not in sight has its name as written.
    pub superclass: Option<String>,
    /// Nearest first, without itself. One that is not in sight has its name as written.
    pub ancestors: Vec<String>,
    /// Its name in its first body.
    pub origin: Origin,
}

impl Class {
    /// Whether `ancestor` is itself or one of its ancestors.
    pub fn descends_from(&self, ancestor: &str) -> bool {
        self.name == ancestor || self.ancestors.iter().any(|it| it == ancestor)
    }
}

/// A class-body call that `[[class_callbacks]]` collected.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Its arguments as values: constants, loops and the project's macros are followed.
    pub declaration: Declaration,
    /// The call as it is written, with its block.
    pub tree: Node,
}

/// What a constant stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// A class or module, by its full name.
    Class(String),
    /// Its full name, and the expression that is assigned to it.
    Value(String, Node),
}

/// Whether a receiver has a method.
#[derive(Clone, Debug, PartialEq)]
pub enum MethodLookup {
    /// It has this one.
    Found(Method),
    /// It is proved to have none, or only an ancestor that the plugin
    /// [describes](Class::is_open) could have it.
    Missing,
    /// None is in sight, but it may have one.
    Unknown,
}

impl MethodLookup {
    /// The method, if it is in sight.
    pub fn found(self) -> Option<Method> {
        if let Self::Found(method) = self { Some(method) } else { None }
    }
}

/// A method that is in sight.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Method {
    /// The class or module that defines it.
    pub owner: String,
    /// A `def` with no signature has one, with untyped parts. Empty if nothing is known.
    pub overloads: Vec<Callable>,
    /// Whether it is a `def` in Ruby source.
    pub is_def: bool,
    /// Whether it is neither private nor protected.
    pub is_public: bool,
    /// Its name where it is defined.
    pub origin: Origin,
}

/// Why a Ruby file could not be read or parsed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RubyError {
    /// One line.
    pub message: String,
    /// Its first syntax error, or else the manifest.
    pub origin: Origin,
}

impl fmt::Display for RubyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for RubyError {}
