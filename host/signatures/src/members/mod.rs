//! A class's own methods and variables. A table is built, and a method resolved, on first use.

mod directives;
mod resolve;
mod table;

use rbkind_diagnostics::Location;
use rbkind_hkt::{NarrowingCondition, Overload};
use rbkind_types::{Kind, Name, Side, Substitution, Type, Visibility};

use crate::{Library, Origin, Override};
use table::MemberPlace;
pub(crate) use table::Table;

#[derive(Clone, Debug)]
pub struct MethodSignature {
    /// With `sig:`, `return:` and `param:` applied. Results are not reduced.
    pub overloads: Vec<Overload>,
    /// Calls that Ruby takes though `overloads` leave them out.
    pub errata: Vec<Overload>,
    pub visibility: Visibility,
    /// Of the declaration that decides its type: the original, or one that adds a directive to it.
    pub origin: Origin,
    pub location: Location,
    pub is_attribute: bool,
    /// Whether `sig:` or `return:` gives its result.
    pub has_directed_result: bool,
    /// In the order written.
    pub result_overrides: Vec<Override>,
    pub narrowings: Vec<NarrowingDirective>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NarrowingDirective {
    pub subject: Subject,
    pub moment: NarrowingCondition,
    /// `predicate-if-…`, not `assert…`.
    pub is_predicate: bool,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Receiver,
    Positional(usize),
    Keyword(Name),
}

impl Library {
    /// A method that `class` itself declares, or takes from an interface. It is written in terms
    /// of the class's type parameters.
    pub fn method(&self, class: Name, side: Side, name: Name) -> Option<&MethodSignature> {
        let owner = self.owners.get(&class)?;
        let slot = self.table(owner).methods.get(&(side, name))?;
        Some(slot.resolved.get_or_init(|| Box::new(self.resolve(owner, slot, &mut Vec::new()))))
    }

    /// Whether [`Library::method`] finds it, without resolving it.
    pub fn declares(&self, class: Name, side: Side, name: Name) -> bool {
        self.owners.get(&class).is_some_and(|it| self.table(it).methods.contains_key(&(side, name)))
    }

    /// The names that [`Library::method`] finds, private ones too, in the order declared.
    pub fn method_names(&self, class: Name, side: Side) -> impl Iterator<Item = Name> {
        let keys = self.owners.get(&class).into_iter().flat_map(|it| &self.table(it).order);
        keys.filter(move |(own, _)| *own == side).map(|&(_, name)| name)
    }

    /// A method of an interface type, and what the interface's type parameters stand for.
    pub fn interface_method(
        &self,
        interface: Type,
        name: Name,
    ) -> Option<(&MethodSignature, Substitution)> {
        let Kind::Interface(owner, arguments) = interface.kind() else { return None };
        let method = self.method(owner, Side::Instance, name)?;
        Some((method, self.owners.get(&owner)?.bindings(arguments)))
    }

    /// An instance variable (`@name`) that `class` itself declares, by name or by an attribute. A
    /// class variable (`@@name`) is on the instance side.
    pub fn instance_variable(&self, class: Name, side: Side, name: Name) -> Option<(Type, Origin)> {
        let owner = self.owners.get(&class)?;
        let &MemberPlace { part, position } = self.table(owner).variables.get(&(side, name))?;
        let mut resolver = self.index.resolver(part.inside());
        if side == Side::Instance {
            resolver = resolver.with_bindings(owner.variables_of(&self.index, part));
        }
        let ty = resolver.ty(&self.index.owner(part).variables[position].ty);
        Some((ty, self.index.origin(part)))
    }
}
