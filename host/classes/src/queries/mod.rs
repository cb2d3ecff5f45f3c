//! The questions that inference asks of a frozen [`Environment`](crate::Environment).

mod blocks;
mod constants;
mod descendants;
mod described;
mod gems;
mod hierarchy;
mod methods;
mod variables;
mod vocabulary;

use std::sync::OnceLock;

pub use constants::{Absence, ConstantPlace};
use rbkind_types::Name;
use rustc_hash::FxHashSet;
pub use variables::{InstanceVariable, Writer};
pub(crate) use vocabulary::affixes_of;
pub use vocabulary::{NameUsage, Roles, Vocabulary, words_of};

use crate::Environment;
use crate::model::{Model, Names, TableId};
use crate::plugins::{Renderings, StoredWrites};

/// Each is built when it is first needed: a run over one file needs few of them.
#[derive(Default)]
pub(crate) struct Indexes {
    /// By table, those that have it as their parent or as a mixin.
    children: OnceLock<Vec<Vec<TableId>>>,
    /// By table.
    tables: Vec<TableIndexes>,
    holders: OnceLock<descendants::TablesByMethod>,
    defined_names: OnceLock<Names>,
    vocabulary: OnceLock<Vocabulary>,
    has_unseen_host: OnceLock<bool>,
    namesakes: OnceLock<constants::Namesakes>,
    widely_called: OnceLock<FxHashSet<Name>>,
    /// The words of the names of the gems that were not found.
    unseen_gem_words: OnceLock<FxHashSet<Box<str>>>,
    writes: OnceLock<variables::Writes>,
    calls_with_blocks: OnceLock<blocks::CallsWithBlocks>,
    pub(crate) renderings: OnceLock<Renderings>,
    pub(crate) stored_writes: OnceLock<StoredWrites>,
}

#[derive(Default)]
struct TableIndexes {
    below: OnceLock<Option<Box<descendants::DescendantTables>>>,
    catches_all: OnceLock<bool>,
    has_unloaded_heirs: OnceLock<bool>,
}

impl Indexes {
    pub(crate) fn new(model: &Model) -> Self {
        Self {
            tables: model.table_ids().map(|_| TableIndexes::default()).collect(),
            ..Self::default()
        }
    }
}

impl Environment {
    /// Builds, side by side, the indexes that nearly any check needs. A thread that asks for one
    /// which is under way can only wait.
    pub fn prepare_indexes(&self) {
        rayon::scope(|scope| {
            scope.spawn(|_| self.vocabulary().prepare());
            scope.spawn(|_| _ = self.tables_by_method());
            scope.spawn(|_| _ = self.writes());
        });
    }
}
