//! Which methods can change a class, and so are worth following.

use std::sync::Arc;

use rayon::prelude::*;
use rbkind_signatures::Library;
use rbkind_syntax::{NamespaceKind, Node, SourceFile};
use rbkind_types::{Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Body, FileIndex};

/// How many calls may lie between a macro and the reflection that it ends in.
const MAX_HOPS: usize = 4;
/// How many defs of one name there may be for each that merely leads to a macro.
const MAX_NAMESAKES: usize = 4;

/// The defs that use reflection, and those that call a method of the same name as one of them.
#[derive(Default)]
pub(super) struct Macros {
    /// Those that use reflection, then those that call one of them.
    near_reflection: Vec<Body>,
    bodies: FxHashSet<Body>,
    names: FxHashSet<Name>,
}

impl Macros {
    pub(super) fn find(sources: &[Arc<SourceFile>], library: &Library) -> Self {
        let mut macros = Self::default();
        let mut found: Vec<Body> = (sources.iter().enumerate())
            .flat_map(|(index, source)| {
                let defs = source.declarations.reflective_defs.iter();
                defs.map(move |&def| Body { file: FileIndex::new(index), def })
            })
            .collect();
        let mut namesakes: FxHashMap<Name, usize> = FxHashMap::default();
        for tree in sources.iter().map(|source| &source.tree) {
            tree.defs().for_each(|(def, _)| *namesakes.entry(tree[def].name).or_default() += 1);
        }

        let mut followed = FxHashSet::default();
        for hops in 0..=MAX_HOPS {
            let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
            for body in found {
                let source = &sources[body.file.index()];
                let on_a_class = may_run_on_a_class(source, body);
                if (on_a_class || hops <= 1) && macros.bodies.insert(body) {
                    let name = source.tree[body.def].name;
                    macros.names.insert(name);
                    macros.near_reflection.extend((hops <= 1).then_some(body));
                    *counts.entry(name).or_default() += usize::from(on_a_class);
                }
            }
            // A name that mostly means other methods says little about those who call it.
            let is_telling = |&(name, count): &(Name, usize)| {
                let is_rare = count * MAX_NAMESAKES >= namesakes[&name];
                count > 0 && (hops == 0 || is_rare) && !is_ubiquitous(name, library)
            };
            let telling = counts.into_iter().filter(is_telling).map(|(name, _)| name);
            let names: FxHashSet<Name> = telling.filter(|&name| followed.insert(name)).collect();
            if names.is_empty() {
                break;
            }
            found = callers(sources, &names);
        }
        macros
    }

    pub(super) fn contains(&self, body: Body) -> bool {
        self.bodies.contains(&body)
    }

    pub(super) fn has_name(&self, name: Name) -> bool {
        self.names.contains(&name)
    }

    /// An alias of a macro is a macro.
    pub(super) fn note_alias(&mut self, new: Name, old: Name) {
        if self.has_name(old) {
            self.names.insert(new);
        }
    }

    pub(super) fn callers_first(&self) -> Vec<Body> {
        self.near_reflection.iter().rev().copied().collect()
    }
}

/// Whether nearly every object has a method of this name.
fn is_ubiquitous(name: Name, library: &Library) -> bool {
    [Name::NEW, Name::INITIALIZE, Name::CALL, Name::INDEX, Name::EACH].contains(&name)
        || [Name::KERNEL, Name::OBJECT]
            .iter()
            .any(|&class| library.declares(class, Side::Instance, name))
}

/// An ordinary class's instance methods are never reached from a class body.
fn may_run_on_a_class(source: &SourceFile, body: Body) -> bool {
    let (tree, declarations) = (&source.tree, &source.declarations);
    let around = declarations.def_namespaces[body.def.index()];
    let Some(Node::Namespace(id)) =
        around.map(|it| tree[declarations.namespaces[it as usize].item])
    else {
        return true;
    };
    tree[body.def].receiver.is_some()
        || tree[id].kind != NamespaceKind::Class
        || matches!(
            tree[tree[id].path],
            Node::Constant(_, Name::MODULE | Name::CLASS | Name::OBJECT)
        )
}

fn callers(sources: &[Arc<SourceFile>], names: &FxHashSet<Name>) -> Vec<Body> {
    (sources.par_iter().enumerate().with_min_len(64))
        .flat_map_iter(|(index, source)| {
            let calls = source.declarations.near_calls.iter();
            calls
                .filter(|(_, name)| names.contains(name))
                .map(move |&(def, _)| Body { file: FileIndex::new(index), def })
        })
        .collect()
}
