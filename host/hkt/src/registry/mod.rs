//! What every URI, trait and impl means, and who said so.

mod builder;
mod constructor;
mod freeze;
mod impls;
mod provenance;
mod traits;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rbkind_types::{Kind, Name, Type, Variance};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Names, Overload, Resolver, Scope};
pub use builder::{RegistryBuilder, Winner, alias_uri};
pub use constructor::{Body, Constructor, Definition, Registration};
pub(crate) use constructor::{Entry, meanings};
pub(crate) use freeze::nests;
pub use impls::Impl;
pub use provenance::{Layer, Plugin, Provenance};
pub use traits::Trait;

const DEFAULT_FUEL: u32 = 64;

/// The `[hkt]` table of the configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub enabled: bool,
    /// How many definitions one call site may enter.
    pub fuel: u32,
    /// For a URI, the plugin id or signature file that wins a clash.
    pub prefer: BTreeMap<String, String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { enabled: true, fuel: DEFAULT_FUEL, prefer: BTreeMap::new() }
    }
}

/// As much of the registry as resolving a payload needs. It is known before any body is.
#[derive(Debug, Default)]
pub(crate) struct Catalog {
    pub(crate) arities: FxHashMap<Name, usize>,
    /// Each trait's arity; `None` if its declaration is faulty.
    pub(crate) traits: FxHashMap<Name, Option<usize>>,
    /// The URIs that a file which does not parse may mean to register.
    pub(crate) unreadable: FxHashSet<Name>,
    pub(crate) is_disabled: bool,
}

impl Catalog {
    pub(crate) fn empty() -> &'static Self {
        static EMPTY: LazyLock<Catalog> = LazyLock::new(Catalog::default);
        &EMPTY
    }
}

#[derive(Debug, Default)]
pub struct Registry {
    settings: Settings,
    catalog: Catalog,
    constructors: FxHashMap<Name, Constructor>,
    traits: BTreeMap<Name, Trait>,
    /// The last writer first.
    impls: Vec<Impl>,
}

impl Registry {
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn resolver<'a>(&'a self, names: &'a dyn Names, scope: Scope) -> Resolver<'a> {
        Resolver::new(names, &self.catalog, scope)
    }

    /// Everything written about `uri`, even if nobody registers it.
    pub fn constructor(&self, uri: Name) -> Option<&Constructor> {
        self.constructors.get(&uri)
    }

    /// Sorted by URI.
    pub fn constructors(&self) -> Vec<&Constructor> {
        let mut all: Vec<_> = self.constructors.values().collect();
        all.sort_unstable_by_key(|constructor| constructor.uri);
        all
    }

    pub fn registration(&self, uri: Name) -> Option<&Registration> {
        self.constructor(uri)?.registration()
    }

    pub fn definition(&self, uri: Name) -> Option<&Definition> {
        self.constructor(uri)?.definition()
    }

    /// Untyped for a name that is not registered.
    pub fn bound(&self, uri: Name) -> Type {
        self.registration(uri).map_or(Type::UNTYPED, |registration| registration.bound)
    }

    pub fn variance(&self, uri: Name, index: usize) -> Option<Variance> {
        self.registration(uri)?.variance.get(index).copied()
    }

    /// The URIs that `ty` applies, and those that their definitions and bounds apply in turn; sorted.
    pub(crate) fn uris_behind(&self, ty: Type) -> Vec<Name> {
        let mut pending = applied_uris(ty);
        let mut seen = FxHashSet::default();
        while let Some(uri) = pending.pop() {
            if seen.insert(uri) {
                pending.extend(self.constructor(uri).into_iter().flat_map(Constructor::applies));
            }
        }
        let mut uris: Vec<_> = seen.into_iter().collect();
        uris.sort_unstable();
        uris
    }

    pub fn find_trait(&self, name: Name) -> Option<&Trait> {
        self.traits.get(&name)
    }

    /// Sorted by name.
    pub fn traits(&self) -> impl Iterator<Item = &Trait> {
        self.traits.values()
    }

    /// A trait, then its parent, and so on.
    pub fn lineage(&self, name: Name) -> impl Iterator<Item = &Trait> {
        std::iter::successors(self.find_trait(name), |it| self.find_trait(it.parent?))
    }

    /// A method of a trait or of a parent, with the trait whose variables it is written in.
    pub fn trait_method(&self, name: Name, method: Name) -> Option<(&Trait, &Overload)> {
        self.lineage(name).find_map(|owner| {
            let (_, overload) = owner.methods.iter().find(|(own, _)| *own == method)?;
            Some((owner, overload))
        })
    }

    /// The impls of a trait and of the traits that extend it, the last writer first.
    pub fn impls(&self, name: Name) -> impl Iterator<Item = &Impl> {
        self.impls.iter().filter(move |it| self.lineage(it.trait_name).any(|it| it.name == name))
    }

    /// In the order in which they were written.
    pub fn all_impls(&self) -> impl Iterator<Item = &Impl> {
        self.impls.iter().rev()
    }
}

/// The URIs written in `ty`, each once.
pub(crate) fn applied_uris(ty: Type) -> Vec<Name> {
    let mut uris = Vec::new();
    if ty.has_reducible() {
        ty.walk(&mut |part| {
            if let Kind::App(uri, _) = part.kind() {
                uris.push(uri);
            }
        });
    }
    uris.sort_unstable();
    uris.dedup();
    uris
}
