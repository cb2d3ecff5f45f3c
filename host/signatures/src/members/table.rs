//! Which declarations make up each member of a class.

use std::sync::OnceLock;

use rbkind_types::{Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::file::ast::{Method, MethodBody};
use crate::index::Place;
use crate::{ClassSignature, Library, MethodSignature, Origin};

#[derive(Clone, Copy)]
pub(super) struct MemberPlace {
    /// A declaration of the owner.
    pub(super) part: Place,
    /// Among that declaration's methods, or its variables.
    pub(super) position: usize,
}

#[derive(Default)]
pub(crate) struct Table {
    pub(super) methods: FxHashMap<(Side, Name), Slot>,
    pub(super) order: Vec<(Side, Name)>,
    pub(super) variables: FxHashMap<(Side, Name), MemberPlace>,
}

pub(super) struct Slot {
    pub(super) side: Side,
    pub(super) name: Name,
    /// The declarations that count. Those with `| ...` come after the others.
    pub(super) declarations: SmallVec<[MemberPlace; 1]>,
    /// The overloads that the errata add.
    pub(super) erratum: Option<MemberPlace>,
    /// Which of the class's interfaces has a method of this name.
    pub(super) interface: Option<usize>,
    pub(super) resolved: OnceLock<Box<MethodSignature>>,
}

impl Table {
    fn slot(&mut self, side: Side, name: Name) -> &mut Slot {
        self.methods.entry((side, name)).or_insert_with(|| {
            self.order.push((side, name));
            let (declarations, resolved) = (SmallVec::new(), OnceLock::new());
            Slot { side, name, declarations, erratum: None, interface: None, resolved }
        })
    }
}

impl Method {
    pub(super) fn adds_overloads(&self) -> bool {
        matches!(self.body, MethodBody::Overloads { adds: true, .. })
    }
}

impl Library {
    pub(super) fn table<'a>(&self, class: &'a ClassSignature) -> &'a Table {
        class.table.get_or_init(|| {
            let mut table = Table::default();
            for &part in &class.parts {
                self.add_members(&mut table, part);
            }
            for (position, (side, interface)) in class.interfaces.iter().enumerate() {
                for name in self.interface_names(interface.name) {
                    table.slot(*side, name).interface = Some(position);
                }
            }
            table
        })
    }

    /// The methods of an interface and of those that it includes. Asking each for its own table
    /// would be quadratic in a chain.
    fn interface_names(&self, interface: Name) -> Vec<Name> {
        let (mut names, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![interface]);
        while let Some(name) = pending.pop() {
            let Some(owner) = self.owners.get(&name).filter(|_| seen.insert(name)) else {
                continue;
            };
            let methods = owner.parts.iter().flat_map(|&part| &self.index.owner(part).methods);
            names.extend(methods.filter(|it| it.side == Side::Instance).map(|it| it.name));
            pending.extend(owner.interfaces.iter().rev().map(|(_, included)| included.name));
        }
        names
    }

    pub(super) fn declaration(&self, MemberPlace { part, position }: MemberPlace) -> &Method {
        &self.index.owner(part).methods[position]
    }

    fn add_members(&self, table: &mut Table, part: Place) {
        let (owner, origin) = (self.index.owner(part), self.index.origin(part));
        let file = self.index.file(part);
        let (is_errata, is_correction) = (file.is_errata(), file.is_corrections());
        for (position, method) in owner.methods.iter().enumerate() {
            let Slot { declarations, erratum, .. } = table.slot(method.side, method.name);
            if is_correction {
                declarations.clear();
            } else if is_errata && (method.adds_overloads() || !declarations.is_empty()) {
                *erratum = method.adds_overloads().then_some(MemberPlace { part, position });
                continue;
            }
            if method.adds_overloads() {
                declarations.push(MemberPlace { part, position });
                continue;
            }
            // Two libraries of one rank may each be right, so both count.
            declarations.retain(|earlier| {
                let is_peer = self.index.origin(earlier.part) == origin;
                if self.declaration(*earlier).adds_overloads() {
                    is_peer || origin != Origin::Project
                } else {
                    is_peer && origin != Origin::Project
                }
            });
            let whole = declarations.partition_point(|&it| !self.declaration(it).adds_overloads());
            declarations.insert(whole, MemberPlace { part, position });
        }
        for (position, variable) in owner.variables.iter().enumerate() {
            let key = (variable.side, variable.name);
            if !variable.is_implied || !table.variables.contains_key(&key) {
                table.variables.insert(key, MemberPlace { part, position });
            }
        }
    }
}
