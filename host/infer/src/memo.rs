//! A memo of answers that depend on each other, shared between threads.
//!
//! Questions may form cycles. Inside a cycle every member reads the others as unknown, and the
//! whole cycle is published at once. So an answer is the same wherever the search entered and
//! whichever thread got there first. Cycles are found with Tarjan's algorithm.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

pub(crate) struct Memo<K, V> {
    published: RwLock<FxHashMap<K, V>>,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { published: RwLock::default() }
    }
}

/// One thread's search through a [`Memo`].
pub(crate) struct Search<'a, K, V> {
    memo: &'a Memo<K, V>,
    state: RefCell<State<K, V>>,
}

struct State<K, V> {
    /// Questions under way, and answered ones whose cycle is not closed yet.
    open: Vec<(K, Option<V>)>,
    positions: FxHashMap<K, usize>,
    /// The earliest open question that the current one has reached.
    reach: usize,
}

impl<'a, K: Copy + Eq + Hash, V: Clone> Search<'a, K, V> {
    pub(crate) fn new(memo: &'a Memo<K, V>) -> Self {
        let state = State { open: Vec::new(), positions: FxHashMap::default(), reach: usize::MAX };
        Self { memo, state: RefCell::new(state) }
    }

    /// `None` if the asker and `key` are in one cycle.
    pub(crate) fn answer(&self, key: K, compute: impl FnOnce() -> V) -> Option<V> {
        if let Some(answer) = self.published(key) {
            return Some(answer);
        }
        let (position, askers_reach) = {
            let mut state = self.state.borrow_mut();
            if let Some(&position) = state.positions.get(&key) {
                state.reach = state.reach.min(position);
                return None;
            }
            let position = state.open.len();
            state.open.push((key, None));
            state.positions.insert(key, position);
            (position, std::mem::replace(&mut state.reach, position))
        };
        let answer = compute();

        let State { open, positions, reach } = &mut *self.state.borrow_mut();
        let mut published = self.memo.published.write().unwrap_or_else(PoisonError::into_inner);
        // If another thread published this cycle meanwhile, the work here mixed two views of it.
        let is_superseded = published.contains_key(&key);
        open[position].1 = Some(answer);
        if *reach < position && !is_superseded {
            *reach = askers_reach.min(*reach);
            return None;
        }
        *reach = askers_reach;
        for (member, answer) in open.drain(position..) {
            positions.remove(&member);
            if let Some(answer) = answer.filter(|_| !is_superseded) {
                published.entry(member).or_insert(answer);
            }
        }
        published.get(&key).cloned()
    }

    fn published(&self, key: K) -> Option<V> {
        self.memo.published.read().unwrap_or_else(PoisonError::into_inner).get(&key).cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [&[usize]; 5] = [&[1], &[2, 4], &[3], &[1, 4], &[]];

    /// One more than the sum of what the node can read.
    fn weight(search: &Search<usize, u32>, node: usize) -> Option<u32> {
        search.answer(node, || {
            1 + EDGES[node].iter().filter_map(|&next| weight(search, next)).sum::<u32>()
        })
    }

    #[test]
    fn answers_do_not_depend_on_where_a_cycle_is_entered() {
        for entry in 0..EDGES.len() {
            let memo = Memo::default();
            let search = Search::new(&memo);
            weight(&search, entry);
            let weights: Vec<_> = (0..EDGES.len()).filter_map(|it| weight(&search, it)).collect();
            assert_eq!(weights, [3, 2, 1, 2, 1], "entered at {entry}");
        }
    }
}
