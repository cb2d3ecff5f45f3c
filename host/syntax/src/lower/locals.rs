//! Gives each local variable its id, and notes what each block captures.

use rbkind_types::Name;
use rustc_hash::FxHashMap;

use crate::LocalId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
    Update,
}

#[derive(Default)]
pub(super) struct Locals {
    names: Vec<Name>,
    ids: FxHashMap<(u32, Name), LocalId>,
    scopes: Vec<Scope>,
    scopes_opened: u32,
}

#[derive(Default)]
struct Scope {
    serial: u32,
    assigns: Vec<LocalId>,
    reads: Vec<LocalId>,
}

/// The variables from outside that a block touches, sorted.
pub(super) struct Captures {
    pub(super) assigns: Box<[LocalId]>,
    pub(super) reads: Box<[LocalId]>,
}

impl Locals {
    pub(super) fn open(&mut self) {
        self.scopes_opened += 1;
        self.scopes.push(Scope { serial: self.scopes_opened, ..Scope::default() });
    }

    pub(super) fn close(&mut self) -> Captures {
        let distinct = |mut locals: Vec<LocalId>| {
            locals.sort_unstable();
            locals.dedup();
            locals.into_boxed_slice()
        };
        let scope = self.scopes.pop().unwrap_or_default();
        Captures { assigns: distinct(scope.assigns), reads: distinct(scope.reads) }
    }

    /// The variable that lives `depth` blocks out from the current scope.
    pub(super) fn resolve(&mut self, name: Name, depth: u32, access: Access) -> LocalId {
        let home = self.scopes.len().saturating_sub(depth as usize + 1);
        let local = *self.ids.entry((self.scopes[home].serial, name)).or_insert_with(|| {
            self.names.push(name);
            LocalId::at(self.names.len() - 1)
        });
        for block in &mut self.scopes[home + 1..] {
            if access != Access::Read && block.assigns.last() != Some(&local) {
                block.assigns.push(local);
            }
            if access != Access::Write && block.reads.last() != Some(&local) {
                block.reads.push(local);
            }
        }
        local
    }

    /// A parameter of the current scope.
    pub(super) fn declare(&mut self, name: Name) -> LocalId {
        self.resolve(name, 0, Access::Write)
    }

    pub(super) fn into_names(self) -> Vec<Name> {
        self.names
    }
}
