//! Everything that signatures and plugins declare, frozen.

mod builder;
mod checks;
mod hierarchy;
mod lineage;
mod overlays;

use std::sync::{Arc, OnceLock};

use rbkind_diagnostics::{Diagnostic, FileId, Location};
use rbkind_hkt::{PayloadError, Reducer, Registry, Scope};
use rbkind_hooks::{Overlay, Plugins};
use rbkind_types::{Hierarchy, Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::file::ast::OwnerKind;
use crate::index::Index;
use crate::{ClassSignature, Origin};
pub use builder::LibraryBuilder;
pub use overlays::{Contract, Override, Resolution};

/// Types are handed out fully resolved: names are absolute, plain aliases expanded, default
/// arguments filled in, and what nobody declares is untyped.
pub struct Library {
    pub(crate) index: Index,
    /// Interfaces too.
    pub(crate) owners: FxHashMap<Name, ClassSignature>,
    registry: Registry,
    overlays: Vec<Overlay>,
    plugins: Arc<dyn Plugins>,
    overrides: FxHashMap<Name, Vec<Override>>,
    overridden_classes: FxHashSet<Name>,
    contracts: Vec<Contract>,
    variable_names: OnceLock<FxHashSet<Name>>,
    /// What freezing found, in any file.
    faults: Vec<Diagnostic>,
    diagnostics: OnceLock<Vec<Diagnostic>>,
}

impl Library {
    /// A class or module, by its own name: see [`Library::class_alias`].
    pub fn class(&self, name: Name) -> Option<&ClassSignature> {
        self.owners.get(&name).filter(|it| !self.is_interface(it))
    }

    /// In no particular order.
    pub fn classes(&self) -> impl Iterator<Item = &ClassSignature> {
        self.owners.values().filter(|it| !self.is_interface(it))
    }

    fn is_interface(&self, owner: &ClassSignature) -> bool {
        owner.is_module && self.index.owner(owner.parts[0]).kind == OwnerKind::Interface
    }

    /// The class that `name` stands for, after `class Name = Other`.
    pub fn class_alias(&self, name: Name) -> Option<Name> {
        self.index.class_alias(name)
    }

    /// In no particular order.
    pub fn class_alias_names(&self) -> impl Iterator<Item = Name> {
        self.index.class_aliases.keys().copied()
    }

    /// In no particular order.
    pub fn constant_names(&self) -> impl Iterator<Item = Name> {
        self.index.constants.keys().copied().filter(|name| !name.as_str().starts_with('$'))
    }

    pub fn constant(&self, name: Name) -> Option<Type> {
        let (place, resolved) = self.index.constants.get(&name)?;
        let written = self.index.constant(*place);
        let resolve = || self.index.resolver(place.scope(written.namespace)).ty(&written.ty);
        Some(*resolved.get_or_init(resolve))
    }

    /// The type that the comment at `position` among those of a Ruby file gives its expression.
    pub fn asserted_type(&self, file: FileId, position: usize) -> Option<Type> {
        let &number = self.index.inline_files.get(&file)?;
        let written = self.index.files[number as usize].contents.asserted_types.get(&position)?;
        let scope = Scope { file: number, namespace: written.namespace };
        Some(self.index.resolver(scope).ty(&written.ty))
    }

    /// Where a constant or global is declared.
    pub fn constant_source(&self, name: Name) -> Option<(Origin, Location)> {
        let &(place, _) = self.index.constants.get(&name)?;
        Some((
            self.index.origin(place),
            self.index.location(place, self.index.constant(place).span),
        ))
    }

    /// `name` starts with `$`.
    pub fn global(&self, name: Name) -> Option<Type> {
        self.constant(name)
    }

    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    pub fn plugins(&self) -> &dyn Plugins {
        &*self.plugins
    }

    pub fn overlays(&self) -> &[Overlay] {
        &self.overlays
    }

    /// The overlays' results for calls of `method`: later overlays first, each in its own order.
    pub fn overrides(&self, method: Name) -> &[Override] {
        self.overrides.get(&method).map_or(&[], Vec::as_slice)
    }

    /// Whether an override is for methods of this class object, which no signature need declare.
    pub fn has_overrides_on(&self, class: Name) -> bool {
        self.overridden_classes.contains(&class)
    }

    pub fn has_project_signatures(&self) -> bool {
        self.index.files.last().is_some_and(|file| file.origin == Origin::Project)
    }

    /// Whether any class declares an instance variable of this name.
    pub fn declares_variable(&self, name: Name) -> bool {
        let names = self.variable_names.get_or_init(|| {
            let parts = self.owners.values().flat_map(|owner| &owner.parts);
            parts.flat_map(|&part| &self.index.owner(part).variables).map(|it| it.name).collect()
        });
        names.contains(&name)
    }

    /// The names of the methods of every class and interface, in no order and with repeats.
    pub fn declared_method_names(&self) -> impl Iterator<Item = Name> {
        let parts = self.owners.values().flat_map(|owner| &owner.parts);
        parts.flat_map(|&part| self.index.owner(part).methods.iter().map(|it| it.name))
    }

    pub fn contracts(&self) -> &[Contract] {
        &self.contracts
    }

    /// A reducer for one call site. See [`Reducer::memoised`].
    pub fn reducer<'a>(&'a self, hierarchy: &'a dyn Hierarchy) -> Reducer<'a> {
        Reducer::new(&self.registry, hierarchy, &*self.plugins)
    }

    /// Reads a type as seen from the top level. A class that nobody declares keeps its name, and
    /// has unknown ancestors.
    pub fn parse_type(&self, text: &str, variables: &[Name]) -> Result<Type, PayloadError> {
        self.parse_type_with_warnings(text, variables).map(|(ty, _)| ty)
    }

    /// As [`Library::parse_type`], with the URIs in it that nobody registers.
    pub fn parse_type_with_warnings(
        &self,
        text: &str,
        variables: &[Name],
    ) -> Result<(Type, Vec<PayloadError>), PayloadError> {
        let resolver = self.registry.resolver(&self.index, Scope::TOP).keeping_unknown_classes();
        let mut resolver = resolver.with_variables(variables.iter().copied());
        let ty = resolver.ty(&rbkind_hkt::parse_type(text)?);
        let (sound, mut problems) = resolver.finish(());
        match sound {
            None if !problems.is_empty() => Err(problems.swap_remove(0)),
            _ => Ok((ty, problems)),
        }
    }
}
