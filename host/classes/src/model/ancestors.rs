//! The order in which Ruby searches tables.

use rbkind_types::Side;
use smallvec::SmallVec;

use super::{ClassId, Mixin, Model, TableId};

/// Ancestors beyond this many count as unseen, which keeps a generated hierarchy linear.
const MAX_LINKS: usize = 512;

pub(crate) type Chain = SmallVec<[Link; 24]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) table: TableId,
    pub(crate) is_certain: bool,
    /// It is Object's or one of its kin's, or mixed into them. A gap here would open every class
    /// in the program, so it is not believed.
    pub(crate) is_universal: bool,
}

impl Model {
    /// The tables behind `table`, nearest first, itself and its prepends included.
    pub(crate) fn chain(&self, table: TableId) -> Chain {
        let mut lineage: SmallVec<[TableId; 12]> =
            std::iter::successors(Some(table), |&table| self.parent(table))
                .take(MAX_LINKS)
                .collect();
        if lineage.len() == MAX_LINKS {
            lineage.push(ClassId::UNSEEN_CLASS.table(table.side));
        }
        let mut chain = Chain::new();
        for &table in lineage.iter().rev() {
            let is_universal = table.class.is_universal();
            self.push_reversed(Link { table, is_certain: true, is_universal }, 0, &mut chain);
        }
        chain.reverse();
        chain
    }

    /// A module's own table and those of its mixins, with no superclass behind them.
    pub(crate) fn module_chain(&self, module: ClassId) -> Chain {
        let mut chain = Chain::new();
        let link = Link { table: module.instance(), is_certain: true, is_universal: false };
        self.push_reversed(link, 0, &mut chain);
        chain.reverse();
        chain
    }

    pub(crate) fn parent(&self, TableId { class, side }: TableId) -> Option<TableId> {
        match (self[class].superclass, side) {
            (Some(superclass), _) => Some(superclass.table(side)),
            (None, Side::Singleton) if self[class].is_module => Some(ClassId::MODULE.instance()),
            (None, Side::Singleton) => Some(ClassId::CLASS.instance()),
            (None, Side::Instance) if class == ClassId::BASIC_OBJECT => None,
            (None, Side::Instance) => Some(ClassId::OBJECT.instance()),
        }
    }

    fn push_reversed(&self, link: Link, depth: usize, chain: &mut Chain) {
        let table = &self[link.table];
        table.includes.iter().for_each(|&mixin| self.push_mixin(link, mixin, depth, chain));
        chain.push(link);
        table.prepends.iter().for_each(|&mixin| self.push_mixin(link, mixin, depth, chain));
    }

    fn push_mixin(&self, host: Link, mixin: Mixin, depth: usize, chain: &mut Chain) {
        let is_certain = host.is_certain && mixin.is_certain;
        let link = Link { table: mixin.module.instance(), is_certain, ..host };
        if mixin.module.is_unseen() || chain.len() + depth >= MAX_LINKS {
            return chain.push(Link { table: ClassId::UNSEEN_MODULE.instance(), ..link });
        }
        // As in Ruby, a module that is already further up stays there.
        let covers = |seen: &Link| {
            seen.table == link.table
                && (seen.is_certain || !is_certain)
                && (!seen.is_universal || link.is_universal)
        };
        if !chain.iter().any(covers) {
            self.push_reversed(link, depth + 1, chain);
        }
    }
}
