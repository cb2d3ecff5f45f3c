//! Small `Copy` ids for values that the threads of one analysis share.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

/// Equal values have equal ids. An id depends on timing, so it has no order.
#[derive(Debug)]
pub(crate) struct Id<T>(NonZeroU32, PhantomData<fn() -> T>);

// Deriving these would ask the same of `T`.
impl<T> Copy for Id<T> {}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

pub(super) struct Interner<T>(RwLock<Entries<T>>);

struct Entries<T> {
    values: Vec<Arc<T>>,
    ids: FxHashMap<Arc<T>, Id<T>>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self(RwLock::new(Entries { values: Vec::new(), ids: FxHashMap::default() }))
    }
}

impl<T: Eq + Hash> Interner<T> {
    pub(super) fn intern(&self, value: T) -> Id<T> {
        if let Some(&id) = self.0.read().unwrap_or_else(PoisonError::into_inner).ids.get(&value) {
            return id;
        }
        let Entries { values, ids } = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        *ids.entry(Arc::new(value)).or_insert_with_key(|value| {
            values.push(value.clone());
            Id(NonZeroU32::MIN.saturating_add(values.len() as u32 - 1), PhantomData)
        })
    }

    pub(super) fn get(&self, id: Id<T>) -> Arc<T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).values[id.0.get() as usize - 1]
            .clone()
    }
}
