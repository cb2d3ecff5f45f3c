//! Remembering results, without letting them depend on what was evaluated before.

use std::sync::{Arc, PoisonError, RwLock};

use rbkind_types::Type;
use rustc_hash::FxHashMap;

use super::{Limit, Reducer, State};

/// A longer evaluation is not remembered, since each entry lists all that it entered.
const MAX_REMEMBERED_COST: usize = 256;

/// The results of applications under one hierarchy.
#[derive(Debug, Default)]
pub struct Memo {
    results: RwLock<FxHashMap<Type, MemoEntry>>,
}

#[derive(Clone, Debug)]
struct MemoEntry {
    result: Type,
    entered: Arc<[Type]>,

    steps: u32,
}

/// How much had been spent when an evaluation started.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    entered: usize,

    steps: u32,
}

impl State {
    pub(super) fn mark(&self) -> Mark {
        Mark { entered: self.entered.len(), steps: self.steps }
    }
}

impl Reducer<'_> {
    /// A remembered result, if evaluating it now would give the same: there is fuel for it, and
    /// nothing that it entered would stay folded. It is charged what it first cost.
    pub(super) fn recall(&self, application: Type) -> Option<Type> {
        let results = self.memo?.results.read().unwrap_or_else(PoisonError::into_inner);
        let known = results.get(&application)?;
        let is_affordable = known.entered.len() <= self.fuel_left() as usize;
        let mut state = self.state.borrow_mut();
        let is_same = is_affordable
            && state.trace.is_none()
            && state.steps.saturating_add(known.steps) <= Limit::MAX_STEPS
            && !known.entered.iter().any(|it| state.under_way.contains_key(it));
        is_same.then(|| {
            state.entered.extend_from_slice(&known.entered);

            state.steps += known.steps;
            known.result
        })
    }

    /// Remembers `result`, with what was spent between `start` and `now`.
    pub(super) fn remember(&self, application: Type, result: Type, start: Mark, now: &State) {
        let entered = &now.entered[start.entered..];
        if let Some(memo) = self.memo.filter(|_| entered.len() <= MAX_REMEMBERED_COST) {
            let steps = now.steps - start.steps;
            let remembered = MemoEntry { result, entered: entered.into(), steps };
            let mut results = memo.results.write().unwrap_or_else(PoisonError::into_inner);
            results.insert(application, remembered);
        }
    }
}
