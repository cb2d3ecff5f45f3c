//! What a value may have for being of a subclass, or of an includer.

use std::sync::OnceLock;

use rbkind_signatures::Origin;
use rbkind_types::{Hierarchy, Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::variables::TableWrites;
use crate::Environment;
use crate::model::{ClassId, Link, Method, Model, Names, OpenReason, TableId};

/// The tables that list each method, sorted.
pub(super) type TablesByMethod = FxHashMap<Name, SmallVec<[TableId; 2]>>;

/// The tables that descendants of one table search and it does not.
pub(super) struct DescendantTables {
    /// Sorted.
    pub(super) tables: Vec<TableId>,
    /// Those that no descendant searches before the table itself: an includer's superclass, say.
    /// Sorted.
    behind: Vec<TableId>,
    possible: Names,
    is_open: bool,
    pub(super) has_unseen: bool,
    /// Whether none has `method_missing`, or a part that is out of sight.
    is_plain: OnceLock<bool>,
    pub(super) writes: OnceLock<TableWrites>,
}

impl DescendantTables {
    pub(super) fn contains(&self, table: TableId) -> bool {
        self.tables.binary_search(&table).is_ok()
    }

    /// Adds what lies below one of the descendants.
    fn merge(mut self, further: &Self) -> Self {
        self.behind.retain(|&table| !further.contains(table));
        self.tables.extend_from_slice(&further.tables);
        self.tables.sort();
        self.tables.dedup();
        self.possible.extend(&further.possible);
        self.is_open |= further.is_open;
        self.has_unseen |= further.has_unseen;
        self
    }
}

impl Environment {
    /// The other methods of that name that a value of a descendant would reach.
    pub fn overriders(
        &self,
        class: Name,
        side: Side,
        name: Name,
    ) -> impl Iterator<Item = Method<'_>> {
        let is_inherited_from_object = move || {
            self.method(class, side, name).found().is_none_or(|own| self.model.is_from_object(own))
        };
        let below = self.table(class, side).and_then(|table| self.below(table));
        let reached = below.into_iter().flat_map(move |below| {
            self.holders(below, name).filter(move |holder| {
                below.behind.binary_search(holder).is_err() || is_inherited_from_object()
            })
        });
        let unloaded = self.table(class, side).and_then(|it| self.unloaded_overrider(it, name));
        let loaded = reached.filter_map(move |table| {
            let chain = self.model.chain(table);
            let own = chain.iter().position(|link| link.table == table)?;
            self.model.search(&chain[own..], name).found()
        });
        unloaded.into_iter().chain(loaded)
    }

    /// Whether some descendant defines the method, or is open to it.
    pub fn descendant_may_have(&self, class: Name, side: Side, name: Name) -> bool {
        let Some(table) = self.table(class, side) else { return false };
        self.below(table).is_some_and(|it| {
            it.is_open
                || self.holders(it, name).next().is_some()
                || it.possible.contains(name)
                || it.possible.derives(name)
        }) || self.unloaded_heir_may_have(table, name)
    }

    fn holders<'a>(
        &'a self,
        below: &'a DescendantTables,
        name: Name,
    ) -> impl Iterator<Item = TableId> {
        intersection(self.tables_by_method().get(&name).map_or(&[], |it| it), &below.tables)
    }

    pub(super) fn tables_by_method(&self) -> &TablesByMethod {
        self.indexes.holders.get_or_init(|| index_holders(&self.model))
    }

    /// Whether every class that a `self` of this type may have is in sight, and none answers to
    /// unknown names through `method_missing`.
    pub fn has_only_defined_methods(&self, class: Name, side: Side) -> bool {
        let model = &self.model;
        let Some(table) = self.table(class, side) else { return false };
        let is_plain = |table: TableId| {
            let chain = model.chain(table);
            let is_unseen = |link: &Link| match model[link.table].open_reason {
                _ if link.is_universal => false,
                // A library's class is open where it has compiled methods.
                OpenReason::Computed => model[link.table.class].is_from_library(),
                reason => reason != OpenReason::None,
            };
            !model.catches_all(chain) && !chain.iter().any(is_unseen)
        };
        let is_mixin = model[table.class].is_module && side == Side::Instance;
        let below = self.below(table);
        !table.class.is_universal()
            && is_plain(table)
            && !(is_mixin && (below.is_none() || model[table.class].is_scattered))
            && below.is_none_or(|it| {
                *it.is_plain.get_or_init(|| it.tables.iter().copied().all(is_plain))
            })
    }

    pub fn has_descendants(&self, class: Name) -> bool {
        self.table(class, Side::Instance)
            .is_some_and(|table| !self.children(table).is_empty() || self.has_unloaded_heirs(table))
    }

    /// The classes of the sum type that `class` is one of: those directly below its superclass, if
    /// signatures declare them all and one is a variant. Otherwise there are none.
    pub fn alternatives_of(&self, class: Name) -> Vec<Name> {
        let model = &self.model;
        let parent = model.class_named(class).and_then(|it| model[it].superclass());
        let Some(parent) = parent.filter(|&it| it != ClassId::OBJECT && !it.is_unseen()) else {
            return Vec::new();
        };
        let classes = self.children(parent.instance()).iter().map(|it| &model[it.class]);
        let classes = classes.filter(|it| it.superclass() == Some(parent));
        let is_sum = classes.clone().any(|it| self.is_variant(it.name))
            && classes.clone().all(|it| it.origin.is_some());
        if is_sum { classes.map(|it| it.name).collect() } else { Vec::new() }
    }

    pub(super) fn children(&self, table: TableId) -> &[TableId] {
        &self.indexes.children.get_or_init(|| index_children(&self.model))[table.index()]
    }

    pub(super) fn below(&self, table: TableId) -> Option<&DescendantTables> {
        let collect_descendants = || {
            (!self.children(table).is_empty()).then(|| Box::new(self.collect_descendants(table)))
        };
        self.indexes.tables[table.index()].below.get_or_init(collect_descendants).as_deref()
    }

    fn is_the_projects(&self, class: ClassId) -> bool {
        let class = &self.model[class];
        class.is_anonymous && !class.is_from_gem
            || class.origin == Some(Origin::Project)
            || class.bodies.iter().any(|site| !self.model.is_foreign(site))
    }

    fn collect_descendants(&self, root: TableId) -> DescendantTables {
        let model = &self.model;
        let mut seen: FxHashSet<TableId> = model.chain(root).iter().map(|it| it.table).collect();
        // An ancestor that cannot be seen is not the same one that a descendant has.
        seen.remove(&ClassId::UNSEEN_MODULE.instance());
        let mut links: Vec<Link> = Vec::new();
        // One open class in some library would otherwise excuse every call on its ancestors.
        let mut project_links: Vec<Link> = Vec::new();
        let is_module = model[root.class].is_module && root.side == Side::Instance;
        let (mut visited, mut in_front) = (FxHashSet::default(), FxHashSet::default());
        let mut surveyed: Vec<&DescendantTables> = Vec::new();
        let mut pending = self.children(root).to_vec();
        while let Some(descendant) = pending.pop() {
            if !visited.insert(descendant) {
                continue;
            }
            // What a descendant inherits is surveyed with its parent, if that is one too.
            let own = model.own_chain(descendant);
            let brings_root = own.iter().position(|link| is_module && link.table == root);
            let chain = if brings_root.is_some() { model.chain(descendant) } else { own };
            let first_new = links.len();
            links.extend(chain.iter().filter(|link| seen.insert(link.table)));
            if self.is_the_projects(descendant.class) || model[root.class].is_from_gem {
                let unseen = chain.iter().filter(|link| link.table.class.is_unseen());
                project_links.extend(links[first_new..].iter().chain(unseen));
            }
            if is_module {
                in_front.extend(own[..brings_root.unwrap_or(own.len())].iter().map(|it| it.table));
            }
            // The root lies too far behind this module to be in its chain, or in its includers'.
            let is_cut_off = model[descendant.class].is_module
                && descendant.side == Side::Instance
                && brings_root.is_none()
                && own.iter().any(|link| link.table.class.is_unseen());
            if is_cut_off {
                continue;
            }
            // Libraries mix many modules into Object, and each would scan all classes again.
            if descendant.class.is_universal() && !root.class.is_universal() {
                surveyed.extend(self.below(descendant));
            } else {
                pending.extend(self.children(descendant));
            }
        }

        let mut tables: Vec<TableId> = links.iter().map(|link| link.table).collect();
        tables.sort_unstable();
        let mut possible = Names::default();
        for names in tables.iter().filter_map(|&table| model[table].possible.as_ref()) {
            possible.extend(names);
        }
        let believed = project_links.iter().filter(|link| !link.is_universal);
        let open_reason =
            believed.map(|link| model[link.table].open_reason).max().unwrap_or_default();
        let own = DescendantTables {
            behind: tables
                .iter()
                .copied()
                .filter(|it| is_module && !in_front.contains(it))
                .collect(),
            tables,
            possible,
            is_open: open_reason != OpenReason::None || model.catches_all(&project_links),
            has_unseen: open_reason == OpenReason::Unseen,
            is_plain: OnceLock::new(),
            writes: OnceLock::new(),
        };
        surveyed.into_iter().fold(own, DescendantTables::merge)
    }
}

/// What two sorted lists share. It costs little when either is short.
fn intersection<'a>(left: &'a [TableId], right: &'a [TableId]) -> impl Iterator<Item = TableId> {
    let (short, long) = if left.len() < right.len() { (left, right) } else { (right, left) };
    short.iter().copied().filter(|table| long.binary_search(table).is_ok())
}

fn index_holders(model: &Model) -> TablesByMethod {
    let mut index = TablesByMethod::default();
    for table in model.table_ids() {
        for name in model.own_method_names(table) {
            let holders = index.entry(name).or_default();
            if holders.last() != Some(&table) {
                holders.push(table);
            }
        }
    }
    index
}

fn index_children(model: &Model) -> Vec<Vec<TableId>> {
    let mut children = vec![Vec::new(); model.classes.len() * 2];
    for child in model.table_ids() {
        // A module is searched before Object, but is no descendant of it.
        let is_mixin = model[child.class].is_module && child.side == Side::Instance;
        let mixins = model[child].ancestry.mixins().map(|mixin| mixin.module.instance());
        for parent in mixins.chain(model.parent(child).filter(|_| !is_mixin)) {
            children[parent.index()].push(child);
        }
    }
    children
}
