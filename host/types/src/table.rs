//! The concurrent set behind both interners.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;

const SHARDS: usize = 32;
const RECENT_SLOTS: usize = 4096;

/// With its hash beside it, an entry is rarely looked into in vain, and never to grow a table.
#[derive(Clone, Copy)]
struct Entry<T> {
    hash: u64,
    value: T,
}

pub(crate) struct Table<T> {
    shards: [Mutex<HashTable<Entry<T>>>; SHARDS],
}

/// One thread's latest lookups. Most repeat one of them, and are answered without a lock.
pub(crate) struct Recent<T>([Cell<Option<Entry<T>>>; RECENT_SLOTS]);

impl<T> Recent<T> {
    pub(crate) const fn new() -> Self {
        Self([const { Cell::new(None) }; RECENT_SLOTS])
    }
}

/// A table takes its bucket from the lowest bits of a hash and its tag from the highest.
fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { shards: Default::default() }
    }
}

impl<T: Copy> Table<T> {
    /// The value that `is_wanted`, which `make` supplies if there is none yet.
    pub(crate) fn intern(
        &self,
        recent: &Recent<T>,
        hash: u64,
        is_wanted: impl Fn(T) -> bool,
        make: impl FnOnce() -> T,
    ) -> T {
        let matches = |entry: &Entry<T>| entry.hash == hash && is_wanted(entry.value);
        let slot = &recent.0[hash as usize % RECENT_SLOTS];
        if let Some(entry) = slot.get().filter(matches) {
            return entry.value;
        }
        let shard = &self.shards[shard_of(hash)];
        let mut shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = match shard.find(hash, matches) {
            Some(&entry) => entry,
            None => *shard.insert_unique(hash, Entry { hash, value: make() }, |it| it.hash).get(),
        };
        slot.set(Some(entry));
        entry.value
    }

    /// For a value that is known not to be there yet.
    pub(crate) fn insert(&mut self, hash: u64, value: T) {
        let shard = self.shards[shard_of(hash)].get_mut();
        shard.unwrap_or_else(PoisonError::into_inner).insert_unique(
            hash,
            Entry { hash, value },
            |it| it.hash,
        );
    }
}
