//! The order in which Ruby searches tables.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use rbkind_types::{Name, Side};

use super::{ClassId, Mixin, Model, OpenReason, TableId};

/// Ancestors beyond this many count as unseen, which keeps a generated hierarchy linear.
const MAX_LINKS: usize = 512;
/// So do modules that are mixed in through more modules than this.
const MAX_MIXIN_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) table: TableId,
    pub(crate) is_certain: bool,
    /// It is Object's or one of its kin's, or mixed into them. A gap here would open every class
    /// in the program, so it is not believed.
    pub(crate) is_universal: bool,
}

/// One table's mixins, and the chain that follows from them.
#[derive(Debug, Default)]
pub(crate) struct Ancestry {
    /// In the order they were mixed in. A singleton's includes are the class's `extend`s.
    includes: Vec<Mixin>,
    prepends: Vec<Mixin>,
    chain: OnceLock<Box<[Link]>>,
    /// It is in another table's cached chain, so a change to it reaches further than itself.
    is_inherited: AtomicBool,
}

impl Ancestry {
    pub(crate) fn mixins(&self) -> impl Iterator<Item = Mixin> {
        self.includes.iter().chain(&self.prepends).copied()
    }
}

/// The tables whose chains are cached.
#[derive(Default)]
pub(super) struct Cached(Mutex<Vec<TableId>>);

impl Model {
    /// The tables behind `table`, nearest first, itself and its prepends included.
    pub(crate) fn chain(&self, table: TableId) -> &[Link] {
        if let Some(chain) = self[table].ancestry.chain.get() {
            return chain;
        }
        let lineage = std::iter::successors(Some(table), |&table| self.parent(table));
        let is_missing = |&table: &TableId| self[table].ancestry.chain.get().is_none();
        // The table itself is listed even if another thread has just cached it.
        let mut missing = vec![table];
        missing.extend(lineage.skip(1).take_while(is_missing));
        let furthest = missing[missing.len() - 1];
        let inherited = self.parent(furthest).map_or(&[][..], |parent| self.chain(parent));
        missing.iter().rfold(inherited, |inherited, &table| {
            self[table].ancestry.chain.get_or_init(|| self.extend_chain(table, inherited))
        })
    }

    fn extend_chain(&self, table: TableId, inherited: &[Link]) -> Box<[Link]> {
        self.cached.0.lock().unwrap_or_else(PoisonError::into_inner).push(table);
        if let Some(parent) = self.parent(table) {
            self[parent].ancestry.is_inherited.store(true, Ordering::Relaxed);
        }
        let inherited = match inherited.len() {
            ..MAX_LINKS => inherited,
            _ => &cut_short(inherited, table.side),
        };
        let link = Link { table, is_certain: true, is_universal: table.class.is_universal() };
        let mut chain = self.own_links(link, inherited);
        for link in chain.iter().filter(|link| link.table != table) {
            self[link.table].ancestry.is_inherited.store(true, Ordering::Relaxed);
        }
        chain.reserve_exact(inherited.len());
        chain.extend_from_slice(inherited);
        chain.into()
    }

    /// The part of the table's chain that is not its parent's.
    pub(crate) fn own_chain(&self, table: TableId) -> &[Link] {
        let chain = self.chain(table);
        let inherited = self.parent(table).map_or(0, |parent| self.chain(parent).len());
        if inherited < MAX_LINKS { &chain[..chain.len().saturating_sub(inherited)] } else { chain }
    }

    /// A module's own table and those of its mixins, with no superclass behind them.
    pub(crate) fn module_chain(&self, module: ClassId) -> Vec<Link> {
        self.own_links(
            Link { table: module.instance(), is_certain: true, is_universal: false },
            &[],
        )
    }

    pub(crate) fn is_error(&self, class: ClassId) -> bool {
        self.chain(class.instance()).iter().any(|it| self[it.table.class].name == Name::EXCEPTION)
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

    fn own_links(&self, link: Link, inherited: &[Link]) -> Vec<Link> {
        let mut order = Order { model: self, inherited, reversed: Vec::with_capacity(1) };
        order.push(link, 0);
        order.reversed.reverse();
        order.reversed
    }

    pub(crate) fn set_superclass(&mut self, class: ClassId, superclass: Option<ClassId>) {
        if std::mem::replace(&mut self[class].superclass, superclass) != superclass {
            self.invalidate(class.instance());
            self.invalidate(class.singleton());
        }
    }

    /// False if the table had the module already, or would come to include itself.
    pub(crate) fn add_mixin(&mut self, table: TableId, mixin: Mixin, is_prepended: bool) -> bool {
        let may_cycle = self[table.class].is_module && table.side == Side::Instance;
        if may_cycle && self.module_chain(mixin.module).iter().any(|link| link.table == table) {
            return false;
        }
        if self[table].ancestry.includes.len() + self[table].ancestry.prepends.len() >= MAX_LINKS {
            self[table].open(OpenReason::Unseen);
            return false;
        }
        let host = &mut self[table].ancestry;
        let mixins = if is_prepended { &mut host.prepends } else { &mut host.includes };
        match mixins.iter_mut().find(|earlier| earlier.module == mixin.module) {
            Some(earlier) if earlier.is_certain || !mixin.is_certain => return false,
            Some(earlier) => earlier.is_certain = true,
            None => mixins.push(mixin),
        }
        self.invalidate(table);
        true
    }

    /// Puts a module behind all that the table includes.
    pub(crate) fn add_rearmost_mixin(&mut self, table: TableId, module: ClassId) {
        if self.add_mixin(table, Mixin { module, is_certain: true }, false) {
            self[table].ancestry.includes.rotate_right(1);
        }
    }

    /// A class is nearly always complete before anything inherits from it, so this seldom has to
    /// forget more than one chain.
    fn invalidate(&mut self, table: TableId) {
        self[table].ancestry.chain.take();
        if std::mem::take(self[table].ancestry.is_inherited.get_mut()) {
            let cached = std::mem::take(&mut self.cached).0;
            for table in cached.into_inner().unwrap_or_else(PoisonError::into_inner) {
                self[table].ancestry.chain.take();
            }
        }
    }
}

/// An unseen class in place of all but Object and its kin.
fn cut_short(chain: &[Link], side: Side) -> Vec<Link> {
    let table = ClassId::UNSEEN_CLASS.table(side);
    let unseen = Link { table, is_certain: true, is_universal: false };
    std::iter::once(unseen).chain(chain.iter().copied().filter(|link| link.is_universal)).collect()
}

/// A table's own links while they are put in order, the last to be searched first.
struct Order<'a> {
    model: &'a Model,
    inherited: &'a [Link],
    reversed: Vec<Link>,
}

impl Order<'_> {
    fn push(&mut self, link: Link, depth: usize) {
        let ancestry = &self.model[link.table].ancestry;
        ancestry.includes.iter().for_each(|&mixin| self.push_mixin(link, mixin, depth));
        self.reversed.push(link);
        ancestry.prepends.iter().for_each(|&mixin| self.push_mixin(link, mixin, depth));
    }

    fn push_mixin(&mut self, host: Link, mixin: Mixin, depth: usize) {
        let is_certain = host.is_certain && mixin.is_certain;
        let link = Link { table: mixin.module.instance(), is_certain, ..host };
        let is_beyond = depth >= MAX_MIXIN_DEPTH || self.reversed.len() >= MAX_LINKS;
        if mixin.module.is_unseen() || is_beyond {
            return self.reversed.push(Link { table: ClassId::UNSEEN_MODULE.instance(), ..link });
        }
        // As in Ruby, a module that is already further up stays there.
        let covers = |seen: &Link| {
            seen.table == link.table
                && (seen.is_certain || !is_certain)
                && (!seen.is_universal || link.is_universal)
        };
        if !self.reversed.iter().any(covers) && !self.inherited.iter().any(covers) {
            self.push(link, depth + 1);
        }
    }
}
