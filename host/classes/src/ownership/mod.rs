//! Which classes the project's source shows only a part of.
//!
//! `class Foo` reads the same whether it defines Foo or reopens a gem's, so a class is taken to be
//! the project's own until something says otherwise.

mod gems;
mod layout;

use rbkind_diagnostics::is_one_slip;
use rbkind_signatures::Origin;
use rbkind_syntax::Node;
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use self::layout::folded;
pub(crate) use self::layout::{Layout, folded_name, key};
use crate::Site;
use crate::model::{ClassId, Model, OpenReason};

const MAX_MISTAKEN_CONSTANTS: usize = 2;

/// Folders where a file named after a class patches it and does not define it.
const PATCH_FOLDERS: [&str; 8] = [
    "core_ext",
    "core_extensions",
    "ext",
    "freedom_patches",
    "initializers",
    "monkey_patches",
    "monkeypatches",
    "patches",
];

pub(crate) fn open_partial_classes(model: &mut Model, layout: &Layout) {
    let evidence = Evidence { layout, incomplete: incomplete_namespaces(model, layout) };
    let mut verdicts = vec![None; model.classes.len()];
    for (class, is_complete) in gems::completeness(model, layout) {
        gems::settle(model, class, is_complete);
        verdicts[class.index()] =
            Some(if is_complete { Ownership::Own } else { Ownership::Borrowed });
    }
    for class in model.class_ids() {
        if model.is_foreign_class(class) && !model[class].is_sealed() {
            let is_reopened = model[class].bodies.iter().any(|site| !model.is_foreign(site));
            if is_reopened && evidence.is_native(model, class) {
                model[class].open(OpenReason::Computed);
            }
            continue;
        }
        let verdict = evidence.verdict(model, class, &mut verdicts);
        let is_damaged = model[class]
            .bodies
            .iter()
            .any(|site| model[site.file].is_damaged() && !model.is_foreign(site));
        if is_damaged && !class.is_universal() {
            model[class].open(OpenReason::Unseen);
        } else if model[class].is_from_library() {
            // The signatures of a native class leave out the compiled helpers that its Ruby calls.
            if verdict == Ownership::Native && !model[class].bodies.is_empty() {
                model[class].open(OpenReason::Computed);
            }
            // The library's own source, when it is what is being checked, completes its signatures.
            if verdict == Ownership::Own
                && model[class].is_loosely_declared
                && has_eponymous_file(model, class)
            {
                model[class].is_loosely_declared = false;
            }
        } else if verdict != Ownership::Own {
            model[class].open(OpenReason::Unseen);
        }
    }
    for class in bare_namespaces(model) {
        model[class.singleton()].open(OpenReason::Computed);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ownership {
    Own,
    /// It belongs to a gem, but a class that the project defines inside it does not.
    Borrowed,
    /// Part of it is compiled, and so may be a part of anything inside it.
    Native,
}

struct Evidence<'a> {
    layout: &'a Layout,
    /// Top-level namespaces in which the project names a constant that it does not have.
    incomplete: FxHashSet<ClassId>,
}

impl Evidence<'_> {
    fn verdict(&self, model: &Model, class: ClassId, memo: &mut [Option<Ownership>]) -> Ownership {
        if let Some(verdict) = memo[class.index()] {
            return verdict;
        }
        memo[class.index()] = Some(Ownership::Own);
        let container = model[class].container;
        let outer = match container {
            ClassId::OBJECT => Ownership::Own,
            _ => self.verdict(model, container, memo),
        };
        let verdict = if self.is_native(model, class)
            || outer == Ownership::Native && !model.is_error(class)
        {
            Ownership::Native
        } else if self.is_borrowed(model, class, outer) {
            Ownership::Borrowed
        } else {
            Ownership::Own
        };
        memo[class.index()] = Some(verdict);
        verdict
    }

    fn is_native(&self, model: &Model, class: ClassId) -> bool {
        let class = &model[class];
        // A file that binds an extension may patch a core class in passing.
        let is_bound = class.origin != Some(Origin::Core)
            && class.bodies.iter().any(|site| self.layout.binds_an_extension(site.file));
        is_bound || self.layout.names_an_extension(class.name)
    }

    fn is_borrowed(&self, model: &Model, id: ClassId, outer: Ownership) -> bool {
        let class = &model[id];
        if class.is_anonymous {
            return !class.bodies.is_empty();
        }
        if class.bodies.is_empty() {
            return class.origin != Some(Origin::Project);
        }
        if class.bodies.iter().any(|&site| is_definition(model, site)) {
            return false;
        }
        if outer != Ownership::Own {
            // In a namespace that is nobody's in particular, weaker evidence will do.
            let container = &model[class.container];
            let is_common = container.origin == Some(Origin::Core)
                || container.bodies.is_empty() && container.origin.is_none()
                || self.incomplete.contains(&class.container) && mirrors_its_path(model, id);
            let is_at_home = has_eponymous_file(model, id)
                || model[id.instance()].methods.contains_key(&Name::INITIALIZE);
            return !(is_common && is_at_home)
                || self.layout.names_something_unseen(container.name);
        }
        let is_suspect = class.is_from_library()
            || self.incomplete.contains(&id)
            || self.layout.names_something_unseen(class.name);
        is_suspect && !has_eponymous_file(model, id) && !self.has_own_folder(model, id)
    }

    /// The layout of a gem: `shop.rb`, which may only require the files of `shop/`.
    fn has_own_folder(&self, model: &Model, class: ClassId) -> bool {
        model[class].bodies.iter().any(|site| {
            let path = model[site.file].source.id.path();
            path.match_indices('/').map(|(end, _)| &path[..end]).any(|folder| {
                let last = folder.rsplit('/').next().unwrap_or_default();
                self.layout.has_file(folder) && folded(last).eq(folded(model[class].short_name()))
            })
        })
    }
}

/// Whether `A::B` is declared in `lib/a/b.rb`.
fn mirrors_its_path(model: &Model, class: ClassId) -> bool {
    model[class].bodies.iter().any(|site| {
        let path = model[site.file].source.id.path().trim_end_matches(".rb");
        let below_lib = path.rsplit_once("lib/").map_or(path, |(_, below)| below);
        folded(below_lib).eq(folded(model[class].name.as_str()))
    })
}

/// Whether a body makes its class: it names a superclass, or is a call like `Struct.new`.
fn is_definition(model: &Model, site: Site) -> bool {
    let tree = model.tree(site.file);
    match tree[site.node] {
        Node::Namespace(namespace) => tree[namespace].superclass.is_some(),
        _ => true,
    }
}

/// Whether a file that is named after the class declares it.
fn has_eponymous_file(model: &Model, class: ClassId) -> bool {
    let class = &model[class];
    class.bodies.iter().any(|site| {
        let mut segments = model[site.file].source.id.path().rsplit('/');
        let stem = segments.next().unwrap_or_default().trim_end_matches(".rb");
        folded(stem).eq(folded(class.short_name()))
            && !segments.take(3).any(|folder| PATCH_FOLDERS.contains(&folder))
    })
}

fn incomplete_namespaces(model: &Model, layout: &Layout) -> FxHashSet<ClassId> {
    let search = model.search_constants();
    let own = model.files.iter().filter(|file| !file.is_foreign);
    let paths = own.flat_map(|file| &file.source.declarations.constant_paths);
    // With no gem out of sight to supply them, a few missing constants are mistakes.
    let allowed = if layout.has_unseen_gems() { 0 } else { MAX_MISTAKEN_CONSTANTS };
    let (mut incomplete, mut missing) =
        (FxHashSet::default(), FxHashMap::<_, FxHashSet<_>>::default());
    for &(first, second) in paths {
        if let Some(class) = model.class_named(first)
            && !model[class].has_signature_file()
            && !incomplete.contains(&class)
            && search.within(class, second).is_none()
            && !is_mistaken(model, class, second)
        {
            let names = missing.entry(class).or_default();
            names.insert(second);
            if names.len() > allowed {
                incomplete.insert(class);
            }
        }
    }
    incomplete
}

/// Whether a missing `class::name` is near one of the class's constants.
fn is_mistaken(model: &Model, class: ClassId, name: Name) -> bool {
    model
        .constants
        .keys()
        .any(|&(owner, it)| owner == class && is_one_slip(name.as_str(), it.as_str()))
}

/// Modules that are only ever opened to put something else in them. Their methods, if they have
/// any, are elsewhere.
fn bare_namespaces(model: &Model) -> Vec<ClassId> {
    let containers: FxHashSet<ClassId> =
        model.classes.iter().map(|class| class.container).collect();
    let is_bare = |&id: &ClassId| {
        let class = &model[id];
        class.is_module
            && !class.has_signature_file()
            && class.tables.iter().all(|table| table.methods.is_empty())
            && class.mixins().next().is_none()
            && !has_eponymous_file(model, id)
    };
    containers.into_iter().filter(is_bare).collect()
}
