//! What a value may have for being of a subclass, or of an includer.

use std::sync::OnceLock;

use rbkind_signatures::Origin;
use rbkind_types::{Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::variables::TableWrites;
use crate::Environment;
use crate::model::{ClassId, Gap, Link, Method, Names, TableId};

/// The most tables that get an index of their own.
const MAX_INDEXED: usize = 1024;

/// The tables that list each method.
pub(super) type Holders = FxHashMap<Name, SmallVec<[TableId; 1]>>;

/// The tables that descendants of one table search and it does not.
pub(super) struct Below {
    pub(super) tables: FxHashSet<TableId>,
    /// Those that no descendant searches before the table itself: an includer's superclass, say.
    behind: FxHashSet<TableId>,
    /// `None` for a very large family, for which the whole program's index is no larger.
    holders: Option<Holders>,
    possible: Names,
    is_open: bool,
    pub(super) has_unseen: bool,
    pub(super) writes: OnceLock<TableWrites>,
}

impl Environment {
    /// The other methods of that name that a value of a descendant would reach.
    pub fn overriders(
        &self,
        class: Name,
        side: Side,
        name: Name,
    ) -> impl Iterator<Item = Method<'_>> {
        let below = self.table(class, side).and_then(|table| self.below(table));
        let holders = below.into_iter().flat_map(move |below| self.holders(below, name));
        let is_reached = move |holder: &&TableId| {
            below.is_none_or(|below| !below.behind.contains(holder))
                || self
                    .method(class, side, name)
                    .found()
                    .is_none_or(|own| self.model.is_from_object(own))
        };
        holders.filter(is_reached).filter_map(move |&table| {
            let chain = self.model.chain(table);
            let own = chain.iter().position(|link| link.table == table)?;
            self.model.search(&chain[own..], name).found()
        })
    }

    /// Whether some descendant defines the method, or is open to it.
    pub fn descendant_may_have(&self, class: Name, side: Side, name: Name) -> bool {
        let below = self.table(class, side).and_then(|table| self.below(table));
        below.is_some_and(|it| {
            it.is_open || self.holders(it, name).next().is_some() || it.possible.contains(name)
        })
    }

    fn holders<'a>(&'a self, below: &'a Below, name: Name) -> impl Iterator<Item = &'a TableId> {
        let everywhere =
            || self.indexes.holders.get_or_init(|| self.index_holders(self.model.table_ids()));
        let holders = below.holders.as_ref().unwrap_or_else(everywhere).get(&name);
        holders.into_iter().flatten().filter(|table| below.tables.contains(table))
    }

    fn index_holders(&self, tables: impl Iterator<Item = TableId>) -> Holders {
        let mut index = Holders::default();
        for table in tables {
            for name in self.model.own_method_names(table) {
                let holders = index.entry(name).or_default();
                if holders.last() != Some(&table) {
                    holders.push(table);
                }
            }
        }
        index
    }

    pub fn has_descendants(&self, class: Name) -> bool {
        self.table(class, Side::Instance).is_some_and(|table| !self.children(table).is_empty())
    }

    fn children(&self, table: TableId) -> &[TableId] {
        let model = &self.model;
        let children = self.indexes.children.get_or_init(|| {
            let mut children = vec![Vec::new(); model.classes.len() * 2];
            for child in model.table_ids() {
                let mixins = model[child].ancestry.mixins();
                // A module is searched before Object, but is no descendant of it.
                let parent = model
                    .parent(child)
                    .filter(|_| !model[child.class].is_module || child.side == Side::Singleton);
                for parent in mixins.map(|mixin| mixin.module.instance()).chain(parent) {
                    children[parent.index()].push(child);
                }
            }
            children
        });
        &children[table.index()]
    }

    pub(super) fn below(&self, table: TableId) -> Option<&Below> {
        self.indexes.tables[table.index()]
            .below
            .get_or_init(|| self.survey(table).map(Box::new))
            .as_deref()
    }

    fn is_the_projects(&self, class: ClassId) -> bool {
        let class = &self.model[class];
        class.is_anonymous
            || class.origin == Some(Origin::Project)
            || class.bodies.iter().any(|site| !self.model.is_foreign(site))
    }

    fn survey(&self, root: TableId) -> Option<Below> {
        if self.children(root).is_empty() {
            return None;
        }
        let model = &self.model;
        let mut seen: FxHashSet<TableId> =
            self.model.chain(root).iter().map(|link| link.table).collect();
        // An ancestor that cannot be seen is not the same one that a descendant has.
        seen.remove(&ClassId::UNSEEN_MODULE.instance());
        let mut links: Vec<Link> = Vec::new();
        // One open class in some library would otherwise excuse every call on its ancestors.
        let mut project_links: Vec<Link> = Vec::new();
        let is_module = model[root.class].is_module && root.side == Side::Instance;
        let (mut visited, mut in_front) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = self.children(root).to_vec();
        while let Some(descendant) = pending.pop() {
            if !visited.insert(descendant) {
                continue;
            }
            // What a descendant inherits is surveyed with its parent, if that is one too.
            let own = model.own_chain(descendant);
            let brings_root =
                if is_module { own.iter().position(|link| link.table == root) } else { None };
            let chain = if brings_root.is_some() { model.chain(descendant) } else { own };
            let first_new = links.len();
            links.extend(chain.iter().filter(|link| seen.insert(link.table)));
            if self.is_the_projects(descendant.class) {
                let unseen = chain.iter().filter(|link| link.table.class.is_unseen());
                project_links.extend(links[first_new..].iter().chain(unseen));
            }
            if is_module {
                in_front
                    .extend(own[..brings_root.unwrap_or(own.len())].iter().map(|link| link.table));
            }
            pending.extend(self.children(descendant));
        }

        let gap = project_links
            .iter()
            .filter(|link| !link.is_universal)
            .map(|link| model[link.table].gap)
            .max();
        let mut below = Below {
            tables: links.iter().map(|link| link.table).collect(),
            behind: links
                .iter()
                .map(|link| link.table)
                .filter(|it| is_module && !in_front.contains(it))
                .collect(),
            holders: (links.len() <= MAX_INDEXED)
                .then(|| self.index_holders(links.iter().map(|link| link.table))),
            possible: Names::default(),
            is_open: gap > Some(Gap::None) || model.catches_all(&project_links),
            has_unseen: gap == Some(Gap::Unseen),
            writes: OnceLock::new(),
        };
        for link in links {
            model[link.table].possible.iter().for_each(|names| below.possible.extend(names));
        }
        Some(below)
    }
}
