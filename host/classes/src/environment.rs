//! The frozen view of a whole program.

use std::sync::Arc;

use rbkind_diagnostics::{FileId, Location};
use rbkind_hkt::{Memo, Reducer};
use rbkind_hooks::{Fact, Revision};
use rbkind_signatures::Library;
use rbkind_syntax::{Def, DefId, Node, NodeId, SourceFile};
use rbkind_types::{Lattice, Name, Params, Side};

use crate::load::{Extent, ProgramSummary};
use crate::model::{Binding, Constant, Doubt, Model, Resolved, TableId};
use crate::ownership::Layout;
use crate::queries::Indexes;
use crate::{Body, DefContext, FileIndex, LoadedGems, ScopeId, load, namespaces, ownership};

/// How many unseen gems a message names.
const GEMS_NAMED: usize = 5;

/// What is known of the world around the project's files.
#[derive(Clone, Debug, Default)]
pub struct ExternalCode {
    /// Whether a plugin describes a gem whose source was not found.
    pub has_described_gems: bool,
    /// Gems that the project loads, whose source and signatures were not found.
    pub unseen_gems: Vec<String>,
    /// Their files come after the project's.
    pub gems: LoadedGems,
}

pub struct Environment {
    pub(crate) model: Model,
    pub(crate) layout: Layout,
    unseen_gems: Vec<String>,
    pub(crate) has_described_gems: bool,
    /// Set if an unseen gem may have added to the core classes.
    pub(crate) gem_doubt: Option<Doubt>,
    pub(crate) indexes: Indexes,
    /// Reductions depend on the hierarchy, so they are remembered only as long as it lives.
    pub(crate) memo: Memo,
    revision: Revision,
}

impl Environment {
    /// Needs a stack of [`rbkind_syntax::STACK_SIZE`].
    pub fn new(
        library: Arc<Library>,
        mut files: Vec<Arc<SourceFile>>,
        external_code: &ExternalCode,
    ) -> Self {
        let ExternalCode { unseen_gems, has_described_gems, gems } = external_code;
        let own_count = files.len();
        files.extend(gems.files.iter().map(|(_, source)| source.clone()));
        let name_classes = || {
            let mut model = Model::new(library.clone(), &files[..own_count], gems);
            let files = model.file_indices();
            namespaces::declare(&mut model, files);
            model.reserve_unloaded_constants();
            model.open_plugin_receivers();
            model
        };
        let (mut model, summary) =
            rayon::join(name_classes, || ProgramSummary::new(files.clone(), &library));
        // Class bodies run on one thread, which leaves the others free.
        let gem_words = model.gem_words.clone();
        let ((), layout) = rayon::join(
            || load::run(&mut model, summary, Extent::Program),
            || {
                gem_words.prepare();
                Layout::new(&files, own_count, unseen_gems)
            },
        );
        ownership::open_partial_classes(&mut model, &layout);
        let mut environment = Self {
            indexes: Indexes::new(&model),
            model,
            layout,
            unseen_gems: unseen_gems.clone(),
            has_described_gems: *has_described_gems,
            gem_doubt: gem_doubt(unseen_gems),
            memo: Memo::default(),
            revision: Revision::next(),
        };
        environment.run_plugin_callbacks(Extent::Program);
        environment
    }

    /// Puts in another version of one file, and runs only that file's class bodies again.
    ///
    /// The result is close to a new environment, and errs towards knowing less: a class, mixin or
    /// generated method that the edit removed is still there, and other files' calls of an edited
    /// macro are not repeated.
    pub fn revise(&mut self, file: FileIndex, source: Arc<SourceFile>) {
        self.revision = Revision::next();
        let model = &mut self.model;
        model.replace_source(file, source);
        namespaces::declare(model, [file]);
        let sources = model.files.iter().map(|file| file.source.clone()).collect();
        load::run(model, ProgramSummary::new(sources, &model.library), Extent::File(file));
        ownership::open_partial_classes(model, &self.layout);
        self.forget_derived();
        self.run_plugin_callbacks(Extent::File(file));
    }

    /// The files in which a panic cut a class body short. Their classes count as open.
    pub fn crashed_files(&self) -> impl Iterator<Item = FileId> {
        self.model
            .files
            .iter()
            .filter(|file| file.has_crashed && !file.is_foreign)
            .map(|file| file.source.id)
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn library(&self) -> &Library {
        &self.model.library
    }

    pub fn lattice(&self) -> Lattice<'_> {
        Lattice::new(self)
    }

    /// A reducer for one call site.
    pub fn reducer(&self) -> Reducer<'_> {
        self.library().reducer(self).memoised(&self.memo).within(self)
    }

    pub fn unseen_gems(&self) -> &[String] {
        &self.unseen_gems
    }

    pub fn file(&self, file: FileIndex) -> &SourceFile {
        &self.model[file].source
    }

    pub fn def(&self, body: Body) -> &Def {
        &self.model.tree(body.file)[body.def]
    }

    /// The calls that a def takes, by its parameters alone.
    pub fn defined_params(&self, body: Body) -> Params {
        self.model.tree(body.file).accepted_calls(&self.def(body).params)
    }

    pub fn file_count(&self) -> usize {
        self.model.files.len()
    }

    /// The scope inside a `Namespace` node, or inside a `Block` node that is a class body.
    pub fn body_scope(&self, file: FileIndex, node: NodeId) -> Option<ScopeId> {
        self.model.body_scopes.get(&(file, node)).copied()
    }

    /// Where a plain `def` in the scope lands, if that can be told.
    pub fn scope_owner(&self, scope: ScopeId) -> Option<(Name, Side)> {
        self.model[scope].owner.and_then(|table| self.named(table))
    }

    pub fn def_context(&self, file: FileIndex, def: DefId) -> DefContext {
        let body = Body { file, def };
        let owner = self.model.def_owner(body).and_then(|table| self.named(table));
        DefContext { scope: self.model.def_scope(body), owner }
    }

    fn named(&self, table: TableId) -> Option<(Name, Side)> {
        let class = &self.model[table.class];
        (!class.is_anonymous).then_some((class.name, table.side))
    }

    /// A bare constant: in the enclosing namespaces, the ancestors of the innermost, then Object.
    pub fn constant(&self, scope: ScopeId, name: Name) -> Constant<'_> {
        self.referent(self.binding(scope, name))
    }

    /// `class::name`.
    pub fn constant_in(&self, class: Name, name: Name) -> Constant<'_> {
        self.referent(self.binding_in(class, name))
    }

    pub fn constant_location(&self, scope: ScopeId, name: Name) -> Option<Location> {
        self.binding_location(self.binding(scope, name)?)
    }

    pub fn constant_location_in(&self, class: Name, name: Name) -> Option<Location> {
        self.binding_location(self.binding_in(class, name)?)
    }

    fn binding(&self, scope: ScopeId, name: Name) -> Resolved<'_> {
        let search = self.model.search_constants();
        search.lexical(scope, name).map(|binding| search.follow(binding, 0))
    }

    fn binding_in(&self, class: Name, name: Name) -> Resolved<'_> {
        let search = self.model.search_constants();
        search.within(self.model.class_named(class)?, name).map(|binding| search.follow(binding, 0))
    }

    fn referent<'a>(&'a self, binding: Resolved<'a>) -> Constant<'a> {
        match binding {
            Some(&Binding::Class(class)) => Constant::Class(self.model[class].name),
            Some(&Binding::Declared(name, _)) => {
                match (self.library().constant(name), self.library().constant_source(name)) {
                    (Some(ty), Some((origin, _))) => Constant::Declared(ty, origin),
                    _ => Constant::Unknown,
                }
            }
            Some(Binding::Assigned(sites))
                if sites.iter().any(|it| self.model.is_foreign_table(it)) =>
            {
                Constant::Unknown
            }
            Some(Binding::Assigned(sites)) => Constant::Assigned(sites),
            Some(Binding::Unknown) => Constant::Unknown,
            None => Constant::Absent,
        }
    }

    fn binding_location(&self, binding: &Binding) -> Option<Location> {
        let (sites, declared) = match *binding {
            Binding::Class(class) => {
                (&self.model[class].bodies[..], self.model.signature(class).map(|it| it.location))
            }
            Binding::Declared(name, ref sites) => {
                (&sites[..], self.library().constant_source(name).map(|(_, location)| location))
            }
            _ => (binding.sites(), None),
        };
        let Some(site) = self.model.main_site(sites) else { return declared };
        let tree = self.model.tree(site.file);
        let node = match tree[site.node] {
            Node::Namespace(namespace) => tree[namespace].path,
            _ => site.node,
        };
        Some(self.model.location(site.file, node))
    }

    pub fn is_known(&self, class: Name) -> bool {
        self.model.class_named(class).is_some()
    }

    pub fn is_module(&self, class: Name) -> bool {
        self.model.class_named(class).is_some_and(|class| self.model[class].is_module)
    }

    pub fn type_params(&self, class: Name) -> impl Iterator<Item = Name> {
        self.library()
            .class(class)
            .into_iter()
            .flat_map(|it| it.type_params.iter().map(|param| param.name))
    }

    /// What the plugin recorded on the class, then on its ancestors.
    pub fn facts(&self, plugin: Name, class: Name) -> impl Iterator<Item = Fact> {
        let class = self.model.class_named(class);
        let chain = class.map_or(&[][..], |it| self.model.chain(it.instance()));
        let others = chain.iter().map(|link| link.table.class).filter(move |&it| Some(it) != class);
        let recorded = class.into_iter().chain(others).flat_map(|it| &self.model[it].facts);
        recorded.filter(move |(by, _)| *by == plugin).map(|&(_, fact)| fact)
    }

    pub(crate) fn table(&self, class: Name, side: Side) -> Option<TableId> {
        Some(self.model.class_named(class)?.table(side))
    }
}

fn gem_doubt(gems: &[String]) -> Option<Doubt> {
    let mut list = gems[..gems.len().min(GEMS_NAMED)].join(", ");
    if gems.len() > GEMS_NAMED {
        list += &format!(" and {} more", gems.len() - GEMS_NAMED);
    }
    (!gems.is_empty()).then(|| Doubt::UnseenGems(Name::new(&list)))
}
