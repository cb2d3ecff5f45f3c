//! Which files of the catalog a project needs.
//!
//! A constant is wanted when some code refers to it, and a wanted class brings every file that adds
//! to it: a class is loaded whole or not at all. References are resolved by their names alone. Where
//! that picks the wrong constant, the right one is still reserved, and so is merely unknown.

use std::sync::Arc;

use rayon::prelude::*;
use rbkind_signatures::{Library, Origin};
use rbkind_syntax::{Node, SourceFile};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Definition, Reference};
use super::words::Word;
use super::{Catalog, CatalogIndex, last_name};

impl Catalog {
    /// In the catalog's order.
    pub fn select(&self, project: &[Arc<SourceFile>], library: &Library) -> Vec<CatalogIndex> {
        if self.files.is_empty() {
            return Vec::new();
        }
        let Mentions { references, calls, defined } = Mentions::of(project);
        let mut selection = Selection {
            catalog: self,
            library,
            called: calls
                .into_iter()
                .chain(references.iter().map(|it| it.name))
                .map(|name| Word::of(name.as_str()))
                .collect(),
            wanted: FxHashSet::default(),
            waiting: FxHashMap::default(),
            is_selected: vec![false; self.files.len()],
            pending: Vec::new(),
            bare_namespaces: Vec::new(),
        };
        // Any expression may give one of these, though no code names it.
        let is_implicit = |origin| matches!(origin, Origin::Core | Origin::Project);
        let implicit = library.classes().filter(|it| is_implicit(it.origin)).map(|it| it.name);
        let own: FxHashSet<Name> =
            project.iter().flat_map(|it| &it.declarations.classes).copied().collect();
        selection.pending.extend(implicit.chain(own.iter().copied()).chain([Name::OBJECT]));
        for reference in references {
            let is_found = selection.follow(reference, |namespace| own.contains(&namespace));
            // It may be inherited, or behind an alias.
            if !is_found && !defined.contains(&reference.name) {
                selection.follow_anywhere(reference.name, None);
            }
        }
        // A concern finds this one without writing it.
        selection.follow_anywhere(Name::new("ClassMethods"), None);
        selection.finish()
    }
}

/// The names that a project writes.
#[derive(Default)]
struct Mentions {
    references: FxHashSet<Reference>,
    calls: FxHashSet<Name>,
    /// The last names of its own constants.
    defined: FxHashSet<Name>,
}

impl Mentions {
    fn of(project: &[Arc<SourceFile>]) -> Self {
        let shares = project.par_iter().with_min_len(64).fold(Self::default, Self::with);
        shares.reduce(Self::default, |mut all, share| {
            all.references.extend(share.references);
            all.calls.extend(share.calls);
            all.defined.extend(share.defined);
            all
        })
    }

    fn with(mut self, source: &Arc<SourceFile>) -> Self {
        let tree = &source.tree;
        let name_at = |node| Reference::at(tree, node).map(|it| it.name);
        for (id, node) in tree.nodes() {
            match node {
                Node::Constant(..) => self.references.extend(Reference::at(tree, id)),
                Node::Call(call) => self.calls.extend(tree[call].name()),
                Node::Namespace(namespace) => self.defined.extend(name_at(tree[namespace].path)),
                Node::Assign { target, .. } => self.defined.extend(name_at(target)),
                _ => {}
            }
        }
        self
    }
}

struct Selection<'a> {
    catalog: &'a Catalog,
    library: &'a Library,
    /// The methods that the project calls, and the constants that it reads.
    called: FxHashSet<Word>,
    /// Constants are kept by their full names.
    wanted: FxHashSet<Name>,
    /// By container, the constants that are wanted if it is.
    waiting: FxHashMap<Name, Vec<Name>>,
    is_selected: Vec<bool>,
    pending: Vec<Name>,
    /// Wanted, but no file does more than put constants in them.
    bare_namespaces: Vec<Name>,
}

impl Selection<'_> {
    /// The order in which constants are wanted makes no difference, but that of rounds does.
    fn finish(mut self) -> Vec<CatalogIndex> {
        while !self.pending.is_empty() {
            while let Some(constant) = self.pending.pop() {
                self.want(constant);
            }
            let namespaces = std::mem::take(&mut self.bare_namespaces).into_iter();
            for file in Vec::from_iter(namespaces.filter_map(|it| self.file_to_open(it))) {
                self.select(file);
            }
        }
        (0..self.is_selected.len()).filter(|&file| self.is_selected[file]).collect()
    }

    /// `is_around` tells the namespaces that may be written around the reference. False if nothing
    /// fits.
    fn follow(&mut self, reference: Reference, is_around: impl Fn(Name) -> bool) -> bool {
        let Reference { qualifier, name } = reference;
        let is_meant = |it: &Definition| match qualifier {
            Some(qualifier) => {
                it.container.as_str().rsplit("::").next() == Some(qualifier.as_str())
            }
            None => it.container == Name::OBJECT || is_around(it.container),
        };
        let mut is_found = qualifier.is_none() && self.library.class(name).is_some();
        for (_, definition) in self.catalog.definitions(&self.catalog.by_short_name, name) {
            if is_meant(definition) {
                is_found = true;
                self.reach(definition);
            }
        }
        is_found
    }

    /// Reaches every constant of that name, in one package or in all.
    fn follow_anywhere(&mut self, name: Name, package: Option<u16>) {
        let catalog = self.catalog;
        for (file, definition) in catalog.definitions(&catalog.by_short_name, name) {
            if package.is_none_or(|it| it == catalog.provenance(file).package) {
                self.reach(definition);
            }
        }
    }

    fn reach(&mut self, &Definition { container, full_name, .. }: &Definition) {
        match self.wanted.contains(&container) {
            true => self.pending.push(full_name),
            false => self.waiting.entry(container).or_default().push(full_name),
        }
    }

    fn want(&mut self, constant: Name) {
        if !self.wanted.insert(constant) {
            return;
        }
        self.pending.extend(self.waiting.remove(&constant).into_iter().flatten());
        let catalog = self.catalog;
        let definitions = catalog.definitions(&catalog.by_full_name, constant);
        if definitions.clone().all(|(_, it)| !it.has_content) {
            self.bare_namespaces.push(constant);
        }
        definitions.filter(|(_, it)| it.has_content).for_each(|(file, _)| self.select(file));
        for &(file, position) in catalog.patches.get(&last_name(constant)).into_iter().flatten() {
            let (outline, _) = &catalog.files[file as usize];
            let path = outline.patches[position as usize];
            let is_meant = match constant.as_str().strip_suffix(path.as_str()) {
                Some("") => true,
                Some(outer) => outer.strip_suffix("::").is_some_and(|outer| {
                    outline.definitions.iter().any(|it| it.full_name.as_str() == outer)
                }),
                None => false,
            };
            if is_meant {
                self.select(file as usize);
            }
        }
    }

    fn select(&mut self, file: CatalogIndex) {
        if std::mem::replace(&mut self.is_selected[file], true) {
            return;
        }
        let (outline, provenance) = &self.catalog.files[file];
        let is_around = |it| outline.definitions.iter().any(|own| own.full_name == it);
        let used = outline.results.iter().filter(|(giver, _)| self.called.contains(giver));
        let used: Vec<Reference> = used.map(|&(_, class)| class).collect();
        for &reference in outline.needs.iter().chain(&used) {
            if !self.follow(reference, is_around) {
                self.follow_anywhere(reference.name, Some(provenance.package));
            }
        }
        self.pending.extend(outline.definitions.iter().map(|it| it.full_name));
    }

    /// Some file has to open a namespace for it to exist. The one that brings least will do.
    fn file_to_open(&self, namespace: Name) -> Option<CatalogIndex> {
        let catalog = self.catalog;
        let files = catalog.definitions(&catalog.by_full_name, namespace).map(|(file, _)| file);
        let cost = |&file: &CatalogIndex| {
            let (outline, _) = &catalog.files[file];
            (!self.is_selected[file], outline.definitions.len() + outline.needs.len())
        };
        files.min_by_key(cost)
    }
}
