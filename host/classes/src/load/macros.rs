//! Which methods can change a class, and so are worth following.

use std::sync::Arc;

use rayon::prelude::*;
use rbkind_syntax::{NamespaceKind, Node, SourceFile};
use rbkind_types::Name;
use rustc_hash::FxHashSet;

use crate::{Body, FileIndex};

/// How many calls may lie between a macro and the reflection that it ends in.
const MAX_HOPS: usize = 4;

/// The defs that use reflection, and those that call a method of the same name as one of them.
#[derive(Default)]
pub(super) struct Macros {
    /// Callees before their callers.
    in_order: Vec<Body>,
    bodies: FxHashSet<Body>,
    names: FxHashSet<Name>,
}

impl Macros {
    pub(super) fn find(sources: &[Arc<SourceFile>]) -> Self {
        let mut macros = Self::default();
        let mut found: Vec<Body> = (sources.iter().enumerate())
            .flat_map(|(index, source)| {
                let defs = source.declarations.reflective_defs.iter();
                defs.map(move |&def| Body { file: FileIndex::new(index), def })
            })
            .collect();
        let mut followed = FxHashSet::default();
        for _ in 0..=MAX_HOPS {
            let mut new_names = FxHashSet::default();
            for body in found.into_iter().filter(|&body| macros.bodies.insert(body)) {
                let source = &sources[body.file.index()];
                let name = source.tree[body.def].name;
                macros.in_order.push(body);
                // Every class has these, so a call of one says nothing about its caller.
                let is_common = [Name::NEW, Name::INITIALIZE, Name::CALL, Name::INDEX, Name::EACH]
                    .contains(&name);
                macros.names.insert(name);
                if !is_common && may_run_on_a_class(source, body) && followed.insert(name) {
                    new_names.insert(name);
                }
            }
            if new_names.is_empty() {
                break;
            }
            found = callers(sources, &new_names);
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
        self.in_order.iter().rev().copied().collect()
    }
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
