//! What plugins make of the loaded program: the class and claim callbacks, and their queries.
//!
//! The calls that they explain while class bodies run are in `load::plugins`.

mod callbacks;
mod changes;
mod definitions;
mod program;
mod renderings;
mod signatures;
mod stored;
mod templates;

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hooks::{Declaration, Fact, Overlay, Source as Layer};
use rbkind_signatures::Library;
use rbkind_syntax::NodeId;
use rbkind_types::{Name, Side, Type};
pub use renderings::GivenLocal;
pub(crate) use renderings::Renderings;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use stored::StoredWrites;
pub use templates::Template;

use crate::model::{ClassId, Link, Model, OpenReason, Source};
use crate::{Body, Environment, FileIndex, Method, Site};

/// The part of the model that is there only for plugins.
#[derive(Default)]
pub(crate) struct PluginRecords {
    /// The calls that are collected for each class and plugin.
    pub(crate) statements: FxHashMap<(ClassId, Name), Vec<(Declaration, Site)>>,
    /// Each call that a declaration filter matched, with the place of that filter.
    pub(crate) matches: Vec<(Site, Location)>,
    /// What `self` is in the blocks that macros run on an instance.
    pub(crate) block_selves: FxHashMap<(FileIndex, NodeId), Type>,
    /// The generated methods whose `nil` is merely possible, by owner, side and name.
    pub(crate) unproved_nils: FxHashSet<(Name, Side, Name)>,
    /// What each class callback gave that a later edit must take back.
    answers: FxHashMap<(ClassId, Name), Answer>,
    signatures: FxHashMap<Body, Type>,
    /// The classes that plugins made, and how open each is.
    made: FxHashMap<ClassId, OpenReason>,
    /// The class and the name of each stored attribute, by the variable that stands for it.
    stored: FxHashMap<Name, (ClassId, Name)>,
    templates: templates::Templates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WrittenAncestor {
    pub(crate) name: Name,
    pub(crate) is_superclass: bool,
    /// Whether some plugin's filter names it.
    pub(crate) is_asked_for: bool,
}

#[derive(Default)]
struct Answer {
    facts: Vec<Fact>,
    diagnostics: Vec<Diagnostic>,
}

/// Each plugin's id and overlay.
pub(crate) fn overlays(library: &Library) -> impl Iterator<Item = (Name, &Overlay)> {
    library.overlays().iter().filter_map(|overlay| match overlay.source {
        Layer::Plugin { id, .. } => Some((id, overlay)),
        Layer::Builtin => None,
    })
}

impl Model {
    /// The names of the classes on both of its chains, and of the ancestors that they write.
    pub(crate) fn ancestor_names(&self, class: ClassId) -> impl Iterator<Item = Name> {
        let links = [class.instance(), class.singleton()].into_iter().flat_map(|it| self.chain(it));
        links.flat_map(|link| self.names_for(link.table.class))
    }

    /// Its own name, then those of its ancestors that are not in sight.
    fn names_for(&self, class: ClassId) -> impl Iterator<Item = Name> {
        let own = Some(&self[class]).filter(|it| !it.is_anonymous && !class.is_unseen());
        let written = self[class].written_ancestors.iter();
        own.map(|it| it.name).into_iter().chain(written.map(|it| it.name))
    }

    /// Whether the superclass that is out of sight above these is one that a plugin describes. Its
    /// `new` is then taken to be Ruby's own.
    pub(crate) fn has_plugins_superclass(&self, chain: &[Link]) -> bool {
        let mut written = chain.iter().flat_map(|link| &self[link.table.class].written_ancestors);
        written.any(|it| it.is_superclass && it.is_asked_for)
    }

    /// Whether the class callback may be asked about it.
    pub(crate) fn is_projects_class(&self, class: ClassId) -> bool {
        !self[class].is_anonymous && self[class].bodies.iter().any(|site| !self.is_foreign(site))
    }

    pub(crate) fn note_generated(&mut self, plugin: Name, key: (Name, Side, Name)) {
        if self.library.has_unproved_nil(plugin) {
            self.plugins.unproved_nils.insert(key);
        }
    }

    /// Drops what points into the tree of a file that is about to be replaced.
    pub(crate) fn retract_plugin_records(&mut self, file: FileIndex) {
        let id = self[file].source.id;
        let records = &mut self.plugins;
        records.statements.values_mut().for_each(|all| all.retain(|(_, site)| site.file != file));
        records.matches.retain(|(site, _)| site.file != file);
        records.block_selves.retain(|&(of, _), _| of != file);
        records.signatures.retain(|body, _| body.file != file);
        for answer in records.answers.values_mut() {
            answer.diagnostics.retain(|it| it.location.file != id);
        }
    }
}

impl Environment {
    /// What the class callbacks reported, in no order.
    pub fn plugin_diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.model.plugins.answers.values().flat_map(|it| &it.diagnostics)
    }

    /// Whether `class` or one of its ancestors writes `ancestor` as an ancestor of its own.
    pub fn names_as_ancestor(&self, class: Name, ancestor: Name) -> bool {
        let class = self.model.class_named(class);
        class.is_some_and(|class| self.model.ancestor_names(class).any(|it| it == ancestor))
    }

    /// The places of the declaration filters that matched a call.
    pub fn matched_filters(&self, file: FileIndex, call: NodeId) -> impl Iterator<Item = Location> {
        let all = self.model.plugins.matches.iter();
        all.filter(move |(site, _)| (site.file, site.node) == (file, call))
            .map(|&(_, filter)| filter)
    }

    /// What `self` is in a block that a plugin's macro runs on an instance.
    pub fn block_self(&self, file: FileIndex, block: NodeId) -> Option<Type> {
        self.model.plugins.block_selves.get(&(file, block)).copied()
    }

    /// Whether a plugin gives the method's result, and says that a `nil` in it is merely possible.
    pub fn has_unproved_nil(&self, method: Method<'_>) -> bool {
        match (method.source, method.signature) {
            (Source::Added(_), _) => {
                self.model.plugins.unproved_nils.contains(&(method.owner, method.side, method.name))
            }
            (_, signature) => {
                signature.is_some_and(|it| self.library().has_unproved_nil_in(it.location.file))
            }
        }
    }
}
