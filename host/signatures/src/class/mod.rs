//! A class, module or interface: all its declarations, merged.

mod merge;

use std::sync::OnceLock;

use rbkind_diagnostics::Location;
use rbkind_types::{Name, Side, Substitution, Type, Variance};

use crate::Origin;
use crate::index::{Index, Parts, Place};
use crate::members::Table;
pub(crate) use merge::Merger;

/// Its members are asked of the [`Library`](crate::Library), which resolves them on demand.
pub struct ClassSignature {
    pub name: Name,
    pub is_module: bool,
    pub type_params: Vec<ClassParam>,
    /// `None` if no declaration names one.
    pub superclass: Option<Ancestor>,
    /// Each list of mixins is in the order written, so the last is looked at first.
    pub includes: Vec<Ancestor>,
    pub prepends: Vec<Ancestor>,
    pub extends: Vec<Ancestor>,
    /// The classes and modules after the colon of `module M : A`.
    pub self_types: Vec<Ancestor>,
    /// The interfaces after that colon.
    pub self_interfaces: Vec<Type>,
    /// Of its first declaration.
    pub origin: Origin,
    pub location: Location,
    /// A file of it did not parse, or its ancestors make no sense: it may have any method.
    pub is_incomplete: bool,
    /// Only comments in Ruby declare it, which say nothing of whose class it is.
    pub is_inline: bool,
    /// `%a{rbkind:v1:variant}`: an instance holds exactly one value of its one type argument.
    pub is_variant: bool,
    /// Each `conforms-to` interface, with the place of the directive.
    pub conforms_to: Vec<(Type, Location)>,
    /// The interfaces that it includes or extends, whose methods count as its own.
    pub(crate) interfaces: Vec<(Side, Ancestor)>,
    pub(crate) parts: Parts,
    pub(crate) table: OnceLock<Table>,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassParam {
    pub name: Name,
    pub variance: Variance,
    pub bound: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ancestor {
    /// As written, if it is not known.
    pub name: Name,
    /// In terms of the descendant's type parameters. One that is left out is untyped.
    pub arguments: Vec<Type>,
    /// Whether RBS or the project's Ruby declares it.
    pub is_known: bool,
    pub location: Location,
}

impl ClassSignature {
    /// What its type parameters stand for, given `arguments`.
    pub fn bindings(&self, arguments: &[Type]) -> Substitution {
        Substitution::zip(self.type_params.iter().map(|param| param.name), arguments)
    }

    /// A declaration may rename the type parameters; this maps its names to the class's.
    pub(crate) fn variables_of(&self, index: &Index, part: Place) -> Vec<(Name, Type)> {
        let own = self.type_params.iter().map(|param| Type::var(param.name));
        let written = index.owner(part).params.iter().map(|param| param.name);
        let unwritten = self.type_params.iter().map(|it| (Name::new(""), Type::var(it.name)));
        // The nameless bindings only keep a method's own variables from taking the class's names.
        unwritten.chain(written.zip(own.chain(std::iter::repeat(Type::UNTYPED)))).collect()
    }

    fn parents(&self) -> impl Iterator<Item = &Ancestor> {
        let interfaces = self.interfaces.iter().map(|(_, interface)| interface);
        self.superclass.iter().chain(&self.includes).chain(&self.prepends).chain(interfaces)
    }
}
