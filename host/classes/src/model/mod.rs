//! The tables of classes, methods, constants and scopes, and Ruby's rules for searching them.

mod ancestors;
mod class;
mod constants;
mod gems;
mod import;
mod methods;
mod pattern;
mod retract;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(crate) use ancestors::Link;
pub(crate) use class::{Class, ClassId, Definition, Entry, Mixin, OpenReason, Table, TableId};
pub use constants::Constant;
pub(crate) use constants::{Binding, Resolved};
pub use methods::{Doubt, Lookup, Method, Source};
pub(crate) use pattern::{HOLE, Names};
use rbkind_diagnostics::Location;
use rbkind_signatures::{ClassSignature, Library};
use rbkind_syntax::{NamespaceIndex, NodeId, SourceFile, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::catalog::GemWords;
use crate::{Body, FileIndex, LoadedGems, Provenance, ScopeId, Site};

pub(crate) struct Model {
    pub(crate) library: Arc<Library>,
    pub(crate) files: Vec<File>,
    pub(crate) classes: Vec<Class>,
    by_name: FxHashMap<Name, ClassId>,
    pub(crate) constants: FxHashMap<(ClassId, Name), Binding>,
    /// The constants whose visibility is set, and whether each is surely private.
    pub(crate) private_constants: FxHashMap<(ClassId, Name), bool>,
    pub(crate) scopes: Vec<Scope>,
    /// The scope of each namespace, and of each block that is a class body.
    pub(crate) body_scopes: FxHashMap<(FileIndex, NodeId), ScopeId>,
    /// Methods and instance variables that are given to something that cannot be told, so anything
    /// may have them.
    pub(crate) unowned_names: Names,
    /// The macros, by file and name, of which every call was followed.
    pub(crate) followed_macros: FxHashSet<(FileIndex, Name)>,
    /// Of the gems and standard libraries, loaded or not.
    pub(crate) gem_words: Arc<GemWords>,
    cached: ancestors::Cached,
    pub(crate) plugins: crate::plugins::PluginRecords,
}

pub(crate) struct File {
    pub(crate) source: Arc<SourceFile>,
    /// It belongs to a gem or a standard library.
    pub(crate) is_foreign: bool,
    /// Set if it is foreign.
    pub(crate) provenance: Option<Provenance>,
    /// A fault in rbkind cut one of its bodies short.
    pub(crate) has_crashed: bool,
    /// The scopes of the file's namespaces are numbered from here.
    first_scope: u32,
    pub(crate) def_owners: Vec<DefOwner>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefOwner {
    Unvisited,
    Known(TableId),
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub(crate) parent: ScopeId,
    /// Where constants are put and first looked for. A block or a `class << x` has none.
    pub(crate) namespace: Option<ClassId>,
    /// Where a plain `def` lands.
    pub(crate) owner: Option<TableId>,
}

impl Scope {
    pub(crate) fn inside(parent: ScopeId) -> Self {
        Self { parent, namespace: None, owner: None }
    }
}

impl File {
    /// Whether some of what it defines may have been missed.
    pub(crate) fn is_damaged(&self) -> bool {
        self.has_crashed || self.source.has_errors()
    }

    pub(crate) fn scope(&self, namespace: Option<NamespaceIndex>) -> ScopeId {
        namespace.map_or(ScopeId::TOP, |index| ScopeId(self.first_scope + index))
    }
}

impl Model {
    /// Holds the library's classes, and an empty scope for each namespace of the files.
    pub(crate) fn new(library: Arc<Library>, own: &[Arc<SourceFile>], gems: &LoadedGems) -> Self {
        let mut model = Self {
            library,
            files: Vec::new(),
            classes: Vec::new(),
            by_name: FxHashMap::default(),
            constants: FxHashMap::default(),
            private_constants: FxHashMap::default(),
            scopes: vec![Scope::inside(ScopeId::TOP)],
            body_scopes: FxHashMap::default(),
            unowned_names: Names::default(),
            followed_macros: FxHashSet::default(),
            gem_words: Arc::new(GemWords::new(gems)),
            cached: ancestors::Cached::default(),
            plugins: Default::default(),
        };
        let foreign = gems.files.iter().map(|(at, it)| (it, Some(gems.catalog.provenance(*at))));
        for (source, provenance) in own.iter().map(|source| (source, None)).chain(foreign) {
            let file = model.lay_out(FileIndex::new(model.files.len()), source.clone(), provenance);
            model.files.push(file);
        }
        model.import_library();
        model
    }

    /// Makes an empty scope for each namespace of a file.
    fn lay_out(
        &mut self,
        index: FileIndex,
        source: Arc<SourceFile>,
        provenance: Option<Provenance>,
    ) -> File {
        let def_owners = vec![DefOwner::Unvisited; source.tree.defs().len()];
        let first_scope = self.scopes.len() as u32;
        let is_foreign = provenance.is_some();
        let file =
            File { source, is_foreign, provenance, has_crashed: false, first_scope, def_owners };
        for namespace in &file.source.declarations.namespaces {
            let scope = self.add_scope(Scope::inside(file.scope(namespace.namespace)));
            self.body_scopes.insert((index, namespace.item), scope);
        }
        file
    }

    pub(crate) fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() as u32 - 1)
    }

    /// The class of that full name, which is made if there is none.
    pub(crate) fn intern_class(&mut self, name: Name, is_module: bool) -> ClassId {
        *self.by_name.entry(name).or_insert_with(|| {
            self.classes.push(Class::new(name, is_module));
            ClassId::at(self.classes.len() - 1)
        })
    }

    pub(crate) fn add_anonymous(&mut self, is_module: bool) -> ClassId {
        let name = Name::new(&format!("(anonymous {})", self.classes.len()));
        let class = self.intern_class(name, is_module);
        self[class].is_anonymous = true;
        class
    }

    pub(crate) fn class_named(&self, name: Name) -> Option<ClassId> {
        self.by_name.get(&name).copied()
    }

    pub(crate) fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len()).map(ClassId::at)
    }

    pub(crate) fn table_ids(&self) -> impl Iterator<Item = TableId> + use<> {
        self.class_ids().flat_map(|class| [class.instance(), class.singleton()])
    }

    pub(crate) fn file_indices(&self) -> impl Iterator<Item = FileIndex> + use<> {
        (0..self.files.len()).map(FileIndex::new)
    }

    pub(crate) fn signature(&self, class: ClassId) -> Option<&ClassSignature> {
        self[class].origin.and_then(|_| self.library.class(self[class].name))
    }

    pub(crate) fn is_foreign(&self, site: &Site) -> bool {
        self[site.file].is_foreign
    }

    pub(crate) fn tree(&self, file: FileIndex) -> &Tree {
        &self[file].source.tree
    }

    pub(crate) fn location(&self, file: FileIndex, node: NodeId) -> Location {
        self[file].source.id.at(self.tree(file).span(node))
    }

    pub(crate) fn def_scope(&self, body: Body) -> ScopeId {
        let file = &self[body.file];
        file.scope(file.source.declarations.def_namespaces[body.def.index()])
    }

    pub(crate) fn def_owner(&self, body: Body) -> Option<TableId> {
        match self[body.file].def_owners[body.def.index()] {
            DefOwner::Known(table) => Some(table),
            DefOwner::Unvisited | DefOwner::Unknown => None,
        }
    }
}

macro_rules! indexed {
    ($($id:ty => $table:ident: $item:ty,)*) => {$(
        impl Index<$id> for Model {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Model {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.index()]
            }
        }
    )*};
}

indexed! {
    ClassId => classes: Class,
    FileIndex => files: File,
    ScopeId => scopes: Scope,
}

impl Index<TableId> for Model {
    type Output = Table;

    fn index(&self, table: TableId) -> &Table {
        &self[table.class].tables[table.side as usize]
    }
}

impl IndexMut<TableId> for Model {
    fn index_mut(&mut self, table: TableId) -> &mut Table {
        &mut self[table.class].tables[table.side as usize]
    }
}
