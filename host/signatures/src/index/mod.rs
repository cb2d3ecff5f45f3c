//! Every declared name, and what a path means where it is written.

mod aliases;
mod defaults;
mod paths;

use std::sync::{Arc, OnceLock};

use rbkind_diagnostics::{Diagnostic, FileId, Location, Span};
use rbkind_hkt::{Names, Resolver, Scope};
use rbkind_types::{Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::file::ast::{ClassAlias, Constant, Contents, Owner, OwnerKind, Param};
use crate::{Origin, SignatureFile};
pub(crate) use aliases::{Alias, Folding};

/// A declaration: its file, and its place in one of that file's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) file: u32,
    pub(crate) index: u32,
}

impl Place {
    /// The scope inside the owner that is declared here.
    pub(crate) fn inside(self) -> Scope {
        self.scope(self.index)
    }

    pub(crate) fn scope(self, namespace: u32) -> Scope {
        Scope { file: self.file, namespace }
    }
}

/// All the declarations of one class, module or interface, in the order in which later ones win.
pub(crate) type Parts = SmallVec<[Place; 2]>;

pub(crate) struct Index {
    /// Sorted so that a later file wins.
    pub(crate) files: Vec<Arc<SignatureFile>>,
    /// The position of each that comes from the comments of a Ruby file.
    pub(crate) inline_files: FxHashMap<FileId, u32>,
    /// Keyed by text, so that trying a path in each enclosing namespace interns nothing.
    declared: FxHashMap<&'static str, Name>,
    ruby_classes: FxHashSet<&'static str>,
    pub(crate) owners: FxHashMap<Name, Parts>,
    pub(crate) aliases: FxHashMap<Name, Alias>,
    pub(crate) class_aliases: FxHashMap<Name, Place>,
    pub(crate) constants: FxHashMap<Name, (Place, OnceLock<Type>)>,
    /// The classes that stand for an application, with its URI and arity.
    pub(crate) applications: FxHashMap<Name, (Name, usize)>,
    /// The aliases, and the generic types, whose body or default arguments lead back to them.
    recursive: FxHashSet<Name>,
    /// For each name that has defaults, one for each parameter, in terms of the earlier ones.
    defaults: FxHashMap<Name, OnceLock<Vec<Type>>>,
}

fn places<T: 'static>(
    files: &[Arc<SignatureFile>],
    list: fn(&Contents) -> &Vec<T>,
) -> impl Iterator<Item = (Place, &T)> {
    (0..).zip(files).flat_map(move |(file, it)| {
        (0..).zip(list(&it.contents)).map(move |(index, item)| (Place { file, index }, item))
    })
}

/// The errata only add to a class, unless they give it a superclass. Their interfaces are their own.
fn declares(files: &[Arc<SignatureFile>], place: Place, owner: &Owner) -> bool {
    !files[place.file as usize].is_errata()
        || !owner.relations.is_empty()
        || owner.kind == OwnerKind::Interface
}

impl Index {
    pub(crate) fn new(
        files: Vec<Arc<SignatureFile>>,
        ruby_classes: FxHashSet<&'static str>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let owners = places(&files, |it| &it.owners).filter(|&(at, it)| declares(&files, at, it));
        let owner_names = owners.map(|(_, it)| it.name);
        let aliases: FxHashMap<_, _> =
            places(&files, |it| &it.aliases).map(|(at, it)| (it.name, Alias::new(at))).collect();
        let class_aliases: FxHashMap<_, _> =
            places(&files, |it| &it.class_aliases).map(|(at, it)| (it.name, at)).collect();
        let names = owner_names.chain(aliases.keys().chain(class_aliases.keys()).copied());
        let constant = |(at, it): (Place, &Constant)| (it.name, (at, OnceLock::new()));
        let inline = (0..).zip(&files).filter(|(_, it)| it.contents.is_inline);
        let mut index = Self {
            inline_files: inline.map(|(number, it)| (it.id, number)).collect(),
            declared: names.map(|name| (name.as_str(), name)).collect(),
            ruby_classes,
            owners: FxHashMap::default(),
            aliases,
            class_aliases,
            constants: places(&files, |it| &it.constants).map(constant).collect(),
            applications: FxHashMap::default(),
            recursive: FxHashSet::default(),
            defaults: FxHashMap::default(),
            files,
        };
        let mut owners = FxHashMap::<Name, Parts>::default();
        for (place, owner) in places(&index.files, |it| &it.owners) {
            // Reopening an alias reopens the class that it stands for.
            let name = index.class_alias(owner.name).unwrap_or(owner.name);
            if owners.contains_key(&name) || declares(&index.files, place, owner) {
                owners.entry(name).or_default().push(place);
            }
        }
        index.owners = owners;
        index.defaults = index.names_with_defaults().map(|name| (name, OnceLock::new())).collect();
        index.check_class_aliases(diagnostics);
        index.find_recursion(diagnostics);
        index
    }

    pub(crate) fn file(&self, place: Place) -> &SignatureFile {
        &self.files[place.file as usize]
    }

    pub(crate) fn location(&self, place: Place, span: Span) -> Location {
        self.file(place).id.at(span)
    }

    pub(crate) fn origin(&self, place: Place) -> Origin {
        self.file(place).origin
    }

    pub(crate) fn is_salvaged(&self, place: Place) -> bool {
        self.file(place).contents.is_salvaged
    }

    pub(crate) fn owner(&self, place: Place) -> &Owner {
        &self.file(place).contents.owners[place.index as usize]
    }

    pub(crate) fn constant(&self, place: Place) -> &Constant {
        &self.file(place).contents.constants[place.index as usize]
    }

    fn class_alias_at(&self, place: Place) -> &ClassAlias {
        &self.file(place).contents.class_aliases[place.index as usize]
    }

    /// The declaration that names an owner's type parameters: the first that has any.
    pub(crate) fn generic_part(&self, name: Name) -> Option<Place> {
        let parts = self.owners.get(&name)?.iter().copied();
        parts.filter(|&it| !self.owner(it).params.is_empty()).min_by_key(|&it| self.is_salvaged(it))
    }

    pub(crate) fn params(&self, name: Name) -> &[Param] {
        self.generic_part(name).map_or(&[], |place| &self.owner(place).params)
    }

    pub(crate) fn kind(&self, name: Name) -> Option<OwnerKind> {
        Some(self.owner(*self.owners.get(&name)?.first()?).kind)
    }

    pub(crate) fn resolver(&self, scope: Scope) -> Resolver<'_> {
        Resolver::without_registry(self, scope)
    }

    /// Lets `class` stand for an application, whether or not RBS declares it.
    pub(crate) fn add_application(&mut self, class: Name, uri: Name, arity: usize) {
        self.declared.insert(class.as_str(), class);
        self.applications.insert(class, (uri, arity));
    }
}

impl Names for Index {
    fn named(&self, scope: Scope, path: Name, arguments: &[Type]) -> Option<Type> {
        let name = self.absolute(scope, path)?;
        if let Some(alias) = self.aliases.get(&name) {
            return Some(self.apply_alias(name, alias, arguments));
        }
        if let Some(&(uri, arity)) = self.applications.get(&name) {
            return Some(Type::app(uri, &padded(arguments.to_vec(), arity)));
        }
        let arguments = self.owner_arguments(name, arguments);
        Some(match self.kind(name) {
            Some(OwnerKind::Interface) => Type::interface(name, &arguments),
            _ => Type::instance(name, &arguments),
        })
    }

    fn class(&self, scope: Scope, path: Name) -> Option<(Name, usize)> {
        let name = self.absolute(scope, path)?;
        let is_class =
            !self.aliases.contains_key(&name) && self.kind(name) != Some(OwnerKind::Interface);
        let arity = self.applications.get(&name).map(|&(_, arity)| arity);
        is_class.then(|| (name, arity.unwrap_or_else(|| self.params(name).len())))
    }
}

fn padded(mut arguments: Vec<Type>, arity: usize) -> Vec<Type> {
    arguments.resize(arity, Type::UNTYPED);
    arguments
}
