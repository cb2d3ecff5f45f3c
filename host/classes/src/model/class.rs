//! One class or module, and its two tables of methods.

use rbkind_diagnostics::Location;
use rbkind_hooks::Fact;
use rbkind_signatures::Origin;
use rbkind_types::{Name, Side, Visibility};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ancestors::Ancestry;
use super::{Names, Source};
use crate::plugins::WrittenAncestor;
use crate::{Body, Provenance, ScopeId, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassId(u32);

impl ClassId {
    pub(crate) const BASIC_OBJECT: Self = Self(0);
    pub(crate) const OBJECT: Self = Self(1);
    pub(crate) const KERNEL: Self = Self(2);
    pub(crate) const MODULE: Self = Self(3);
    pub(crate) const CLASS: Self = Self(4);
    /// Stands for every superclass that cannot be seen.
    pub(crate) const UNSEEN_CLASS: Self = Self(5);
    /// Stands for every mixin that cannot be seen.
    pub(crate) const UNSEEN_MODULE: Self = Self(6);

    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether every object, or every class, inherits from it.
    pub(crate) fn is_universal(self) -> bool {
        self <= Self::CLASS
    }

    pub(crate) fn is_unseen(self) -> bool {
        self == Self::UNSEEN_CLASS || self == Self::UNSEEN_MODULE
    }

    pub(crate) fn table(self, side: Side) -> TableId {
        TableId { class: self, side }
    }

    pub(crate) fn instance(self) -> TableId {
        self.table(Side::Instance)
    }

    pub(crate) fn singleton(self) -> TableId {
        self.table(Side::Singleton)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TableId {
    pub(crate) class: ClassId,
    pub(crate) side: Side,
}

impl TableId {
    pub(crate) fn index(self) -> usize {
        self.class.index() * 2 + self.side as usize
    }
}

#[derive(Debug)]
pub(crate) struct Class {
    pub(crate) name: Name,
    pub(crate) is_module: bool,
    pub(crate) is_anonymous: bool,
    /// Where its RBS comes from, if it has any.
    pub(crate) origin: Option<Origin>,
    /// Only comments declare it in RBS.
    pub(crate) is_declared_inline: bool,
    /// It is declared only by signatures that are known to leave methods out.
    pub(crate) is_loosely_declared: bool,
    /// It is mixed into something that cannot be told.
    pub(crate) is_scattered: bool,
    /// `const_set` gives it constants under names that cannot be told.
    pub(crate) has_computed_constants: bool,
    /// A gem defines it, and does not merely mix it into one of Ruby's own classes.
    pub(crate) is_from_gem: bool,
    /// A library defines it, and mixes it into one of Ruby's own classes.
    pub(crate) is_core_extension: bool,
    /// The namespace that holds its constant.
    pub(crate) container: ClassId,
    /// `None` for a module and for BasicObject.
    pub(super) superclass: Option<ClassId>,
    /// Its `class` and `module` nodes, and calls like `Struct.new`, with the scopes around them.
    pub(crate) bodies: Vec<Site>,
    pub(crate) tables: [Table; 2],
    /// Its ancestors that are not in sight, which plugins may know by name.
    pub(crate) written_ancestors: Vec<WrittenAncestor>,
    /// Each with the plugin that recorded it.
    pub(crate) facts: Vec<(Name, Fact)>,
}

impl Class {
    pub(super) fn new(name: Name, is_module: bool) -> Self {
        Self {
            name,
            is_module,
            is_anonymous: false,
            origin: None,
            is_declared_inline: false,
            is_loosely_declared: false,
            is_scattered: false,
            has_computed_constants: false,
            is_from_gem: false,
            is_core_extension: false,
            container: ClassId::OBJECT,
            superclass: (!is_module).then_some(ClassId::OBJECT),
            bodies: Vec::new(),
            tables: Default::default(),
            written_ancestors: Vec::new(),
            facts: Vec::new(),
        }
    }

    pub(crate) fn superclass(&self) -> Option<ClassId> {
        self.superclass
    }

    /// Of both sides.
    pub(crate) fn mixins(&self) -> impl Iterator<Item = Mixin> {
        self.tables.iter().flat_map(|table| table.ancestry.mixins())
    }

    pub(crate) fn open(&mut self, open_reason: OpenReason) {
        self.tables.iter_mut().for_each(|table| table.open(open_reason));
    }

    /// The name without its namespaces.
    pub(crate) fn short_name(&self) -> &'static str {
        let name = self.name.as_str();
        name.rsplit_once("::").map_or(name, |(_, last)| last)
    }

    /// Whether its signatures are believed to be complete, whatever a gem's code may do to it.
    pub(crate) fn is_sealed(&self) -> bool {
        matches!(self.origin, Some(Origin::Core | Origin::Plugin))
    }

    /// Whether a signature file declares it, which a file that merely reopens it has no need of.
    pub(crate) fn has_signature_file(&self) -> bool {
        self.origin.is_some() && !self.is_declared_inline
    }

    /// Whether its RBS was written by someone other than the project.
    pub(crate) fn is_from_library(&self) -> bool {
        self.origin.is_some_and(|origin| origin != Origin::Project)
    }
}

/// What Ruby source adds to one side of a class. Its RBS methods stay in the library.
#[derive(Debug, Default)]
pub(crate) struct Table {
    pub(crate) methods: FxHashMap<Name, Entry>,
    pub(crate) ancestry: Ancestry,
    /// Methods that may be defined here, of which nothing is known but their names.
    pub(crate) possible: Option<Box<Names>>,
    pub(crate) open_reason: OpenReason,
    /// The gems that give it methods under names that cannot be told, though it stays closed.
    pub(crate) extended_by: SmallVec<[u16; 4]>,
    /// It is known to answer any call, though no `method_missing` is in sight.
    pub(crate) catches_all: bool,
    /// `public` was called with names that cannot be told.
    pub(crate) may_publish_any: bool,
    /// The instance variables that its attribute writers set.
    pub(crate) set_variables: Vec<Name>,
    /// Code that was not parsed may write its instance variables.
    pub(crate) has_hidden_writes: bool,
}

impl Table {
    pub(crate) fn open(&mut self, open_reason: OpenReason) {
        self.open_reason = self.open_reason.max(open_reason);
    }
}

/// Why a table may hold any method at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OpenReason {
    #[default]
    None,
    /// Methods are added under names that cannot be told.
    Computed,
    /// Some of its source cannot be seen, so it may have other ancestors too.
    Unseen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mixin {
    pub(crate) module: ClassId,
    /// False if it is mixed in only on some runs, or into only some objects.
    pub(crate) is_certain: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) definition: Definition,
    pub(crate) visibility: Visibility,
    /// It is under a condition, so what it would replace may still stand.
    pub(crate) is_conditional: bool,
    /// A class body made it by itself, and not through a macro or a hook.
    pub(crate) is_written_out: bool,
    /// The class body that made it. Only within one body is the order of definitions known.
    pub(crate) scope: ScopeId,
    pub(crate) location: Location,
    /// Of the code that made it, unless the project's did or called for it.
    pub(crate) provenance: Option<Provenance>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definition {
    Own(Source),
    /// Whatever this name meant before the entry was made.
    Alias(Name),
    /// The method of the same name in another table.
    Copy(TableId),
    /// Only the visibility is changed here.
    Inherited,
    Undefined,
}

impl Entry {
    pub(crate) fn body(&self) -> Option<Body> {
        if let Definition::Own(Source::Def(body)) = self.definition { Some(body) } else { None }
    }
}
