//! Method lookup along a chain of tables.

use std::fmt;
use std::sync::LazyLock;

use rbkind_signatures::{MethodSignature, Origin};
use rbkind_types::{Name, Side, Type, Visibility};

use super::{ClassId, Definition, Entry, Link, Model, OpenReason, TableId};
use crate::{Body, Provenance, Site};

#[derive(Clone, Copy, Debug)]
pub enum Lookup<'a> {
    Found(Method<'a>),
    /// Proved absent.
    Missing,
    /// Absent from all that can be seen.
    Unproved(Doubt),
    /// It may well exist.
    Open,
}

impl<'a> Lookup<'a> {
    pub fn found(self) -> Option<Method<'a>> {
        if let Self::Found(method) = self { Some(method) } else { None }
    }
}

/// Why a method that is nowhere in sight is not proved absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// With their names, as a list for people.
    UnseenGems(Name),
    /// With the class whose signatures they are.
    LooseSignatures(Name),
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnseenGems(gems) => {
                write!(f, "a gem whose source was not found may add it: {gems}")
            }
            Self::LooseSignatures(class) => {
                write!(f, "the signatures of {class} may be incomplete")
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Method<'a> {
    pub owner: Name,
    /// Of the owner's table.
    pub side: Side,
    /// For an alias, that of the original.
    pub name: Name,
    pub visibility: Visibility,
    pub signature: Option<&'a MethodSignature>,
    pub source: Source,
    /// False when something unseen could stand in front of it.
    pub is_certain: bool,
    /// Set if the source of a gem or a standard library defines it.
    pub provenance: Option<Provenance>,
    /// The `def` that a library's signature stands for. It says which arguments there may be.
    pub implementation: Option<Body>,
}

impl Method<'_> {
    /// Whether Ruby source or RBS makes it with `attr_reader` or its kin.
    pub fn is_attribute(self) -> bool {
        matches!(self.source, Source::Reader(_)) || self.signature.is_some_and(|it| it.is_attribute)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Def(Body),
    /// With its instance variable.
    Reader(Name),
    Writer(Name),
    /// From a plugin, or made by Ruby itself, like a Struct's `initialize`. With its proc type, or
    /// an intersection of them for overloads.
    Added(Type),
    /// The block that `define_method` was given.
    Block(Site),
    /// It calls `method` on what `accessor`, an instance variable or a method, gives.
    Delegated {
        accessor: Name,
        method: Name,
        /// Whether it gives `nil` where the accessor does.
        allows_nil: bool,
    },
    /// A Struct's member, or several differing defs.
    Opaque,
    /// Only RBS declares it.
    None,
}

/// Methods of every object, which no generated accessor or unseen ancestor is taken to replace.
static FIXTURES: LazyLock<[Name; 6]> = LazyLock::new(|| {
    ["class", "instance_of?", "is_a?", "kind_of?", "nil?", "respond_to?"].map(Name::new)
});

impl Model {
    /// The first method of that name along `chain`. It never answers `Unproved`, and takes no
    /// account of `method_missing` or of unowned names.
    pub(crate) fn search(&self, chain: &[Link], name: Name) -> Lookup<'_> {
        let mut is_hidden = false;
        for (position, &link) in chain.iter().enumerate() {
            let table = &self[link.table];
            let entry = table.methods.get(&name);
            let found = match entry {
                Some(entry) if entry.definition == Definition::Undefined => {
                    is_hidden |= self.may_hold(link, name);
                    break;
                }
                Some(entry) => Some(self.entered(link.table, name, entry, &chain[position + 1..])),
                None => self.declared(link.table, name),
            };
            if let Some(mut method) = found {
                let is_redefined = table.possible.as_ref().is_some_and(|names| names.lists(name));
                method.is_certain &= link.is_certain && !is_redefined;
                method.is_certain &= !is_hidden
                    || self.is_fixture(&chain[..position], name)
                    || self.is_plugins_in_open_receiver(method, &chain[position..]);
                if chain[..=position].iter().any(|link| self[link.table].may_publish_any) {
                    method.visibility = Visibility::Public;
                }
                return Lookup::Found(method);
            }
            is_hidden = is_hidden || self.may_hold(link, name);
        }
        if is_hidden { Lookup::Open } else { Lookup::Missing }
    }

    /// Whether the table may have the method without listing it.
    pub(crate) fn may_hold(&self, link: Link, name: Name) -> bool {
        let table = &self[link.table];
        table.open_reason != OpenReason::None && !link.is_universal
            || table.possible.as_ref().is_some_and(|names| names.contains(name))
    }

    /// Whether the gaps in `passed` can be taken not to hide a method of this name.
    fn is_fixture(&self, passed: &[Link], name: Name) -> bool {
        let leaves_new = |link: &Link| {
            let table = &self[link.table];
            (link.is_universal
                || table.open_reason != OpenReason::Unseen
                || link.table.class == ClassId::UNSEEN_MODULE
                || link.table.class == ClassId::UNSEEN_CLASS && self.has_plugins_superclass(passed))
                && !table.possible.as_ref().is_some_and(|names| names.lists(name))
        };
        FIXTURES.contains(&name) || name == Name::NEW && passed.iter().all(leaves_new)
    }

    /// Whether a plugin gives the method to one of its open receivers, or to a class below one. What
    /// other gems mix in there may wrap it, and keeps its type.
    fn is_plugins_in_open_receiver(&self, method: Method<'_>, chain: &[Link]) -> bool {
        let is_plugins = matches!(method.source, Source::Added(_))
            || method.signature.is_some_and(|it| it.origin == Origin::Plugin);
        is_plugins
            && !self.is_from_object(method)
            && chain.iter().any(|link| !link.is_universal && self[link.table].catches_all)
    }

    fn signature_of(&self, table: TableId, name: Name) -> Option<&MethodSignature> {
        let class = &self[table.class];
        class.origin.and_then(|_| self.library.method(class.name, table.side, name))
    }

    pub(super) fn declared(&self, table: TableId, name: Name) -> Option<Method<'_>> {
        let signature = self.signature_of(table, name)?;
        let method = self.method_of(table, name, Source::None);
        Some(Method { visibility: signature.visibility, signature: Some(signature), ..method })
    }

    pub(super) fn method_of(&self, table: TableId, name: Name, source: Source) -> Method<'_> {
        Method {
            owner: self[table.class].name,
            side: table.side,
            name,
            visibility: Visibility::Public,
            signature: None,
            source,
            is_certain: true,
            provenance: None,
            implementation: None,
        }
    }

    /// The method that an entry stands for. `rest` is the chain behind its table.
    fn entered(&self, table: TableId, name: Name, entry: &Entry, rest: &[Link]) -> Method<'_> {
        let signature = self.signature_of(table, name);
        let provenance = entry.provenance;
        let own = |source| Method { signature, provenance, ..self.method_of(table, name, source) };
        let earlier = |name| self.declared(table, name).or_else(|| self.search(rest, name).found());
        let original = match entry.definition {
            Definition::Own(source) => Some(own(source)),
            _ if signature.is_some() => Some(own(Source::None)),
            // The table's own method of that name may be older or newer than the alias.
            Definition::Alias(old) if self[table].methods.contains_key(&old) => None,
            Definition::Alias(old) => earlier(old),
            Definition::Inherited => earlier(name),
            Definition::Copy(from) => match self[from].methods.get(&name).map(|it| it.definition) {
                Some(Definition::Own(source)) => Some(own(source)),
                _ => self.declared(from, name),
            },
            Definition::Undefined => None,
        };
        let mut method = original.unwrap_or_else(|| own(Source::Opaque));
        method.visibility = entry.visibility;
        if entry.is_conditional && signature.is_none() {
            method.is_certain &= matches!(self.search(rest, name), Lookup::Missing);
        }
        method
    }

    pub(crate) fn is_from_object(&self, method: Method<'_>) -> bool {
        self.class_named(method.owner).is_some_and(ClassId::is_universal)
    }

    /// Whether a table of `chain` answers calls that find no method.
    pub(crate) fn catches_all(&self, chain: &[Link]) -> bool {
        chain.iter().any(|link| {
            let table = &self[link.table];
            let name = Name::METHOD_MISSING;
            table.catches_all && (!link.is_universal || link.table.class.is_universal())
                || table.methods.get(&name).is_some_and(|entry| {
                    !matches!(entry.definition, Definition::Inherited | Definition::Undefined)
                })
                || !link.is_universal && table.possible.as_ref().is_some_and(|it| it.lists(name))
                || !link.is_universal && self.signature_of(link.table, name).is_some()
        })
    }

    /// The names that a table lists, in no order.
    pub(crate) fn own_method_names(&self, table: TableId) -> impl Iterator<Item = Name> {
        let class = &self[table.class];
        let declared = class
            .origin
            .into_iter()
            .flat_map(move |_| self.library.method_names(class.name, table.side));
        self[table].methods.keys().copied().chain(declared)
    }

    /// Records as unowned all that a module would give to an object that it is mixed into.
    pub(crate) fn record_unowned(&mut self, module: ClassId) {
        let mut unowned_names = std::mem::take(&mut self.unowned_names);
        for link in self.module_chain(module) {
            self[link.table.class].is_scattered = true;
            self.own_method_names(link.table).for_each(|name| unowned_names.insert(name));
            self[link.table]
                .possible
                .iter()
                .for_each(|names| unowned_names.extend_distinctive(names));
        }
        self.unowned_names = unowned_names;
    }
}
