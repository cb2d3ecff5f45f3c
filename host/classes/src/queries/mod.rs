//! The questions that inference asks of a frozen [`Environment`](crate::Environment).

mod blocks;
mod bodies;
mod descendants;
mod hierarchy;
mod methods;
mod variables;

use std::sync::OnceLock;

pub use variables::{InstanceVariable, Writer};

use crate::model::{Names, TableId};

/// Each is built when it is first needed: a run over one file needs few of them.
#[derive(Default)]
pub(crate) struct Indexes {
    /// By table, those that have it as their parent or as a mixin.
    children: OnceLock<Vec<Vec<TableId>>>,
    /// By table.
    below: Vec<OnceLock<Option<Box<descendants::Below>>>>,
    holders: OnceLock<descendants::Holders>,
    defined_names: OnceLock<Names>,
    writes: OnceLock<variables::Writes>,
    calls_with_blocks: OnceLock<blocks::CallsWithBlocks>,
}

impl Indexes {
    pub(crate) fn new(tables: usize) -> Self {
        let below = std::iter::repeat_with(OnceLock::new).take(tables).collect();
        Self { below, ..Self::default() }
    }

    /// Drops the indexes that point into trees.
    pub(crate) fn forget_nodes(&mut self) {
        self.writes.take();
        self.calls_with_blocks.take();
    }
}
