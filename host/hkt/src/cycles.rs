//! Finding the members of cycles.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// The nodes that can reach themselves. An edge to a node that is not a key is ignored.
///
/// Tarjan's algorithm, with its own stack because a schema's chain of types can be long.
pub fn cyclic_nodes<N: Copy + Eq + Hash>(edges: &FxHashMap<N, Vec<N>>) -> FxHashSet<N> {
    const FINISHED: usize = usize::MAX;
    let mut lowest = FxHashMap::<N, usize>::default();
    let mut unassigned = Vec::new();
    let mut cyclic = FxHashSet::default();
    for &root in edges.keys() {
        // Each step of the path: a node, its place in `unassigned`, and its next edge.
        let mut path = Vec::new();
        let mut entering = (!lowest.contains_key(&root)).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest.insert(node, unassigned.len());
                path.push((node, unassigned.len(), 0));
                unassigned.push(node);
            }
            let Some((node, place, edge)) = path.last_mut() else { break };
            match edges[node].get(*edge).map(|next| (next, lowest.get(next).copied())) {
                Some((&next, None)) if edges.contains_key(&next) => entering = Some(next),
                Some((_, reached)) => {
                    lowest.entry(*node).and_modify(|it| *it = reached.unwrap_or(FINISHED).min(*it));
                    *edge += 1;
                }
                None => {
                    if lowest[node] == *place {
                        let component = unassigned.split_off(*place);
                        lowest.extend(component.iter().map(|&member| (member, FINISHED)));
                        if component.len() > 1 || edges[node].contains(node) {
                            cyclic.extend(component);
                        }
                    }
                    path.pop();
                }
            }
        }
    }
    cyclic
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_members_of_cycles_are_found() {
        let edges = [
            (1, vec![2]),
            (2, vec![3, 9]),
            (3, vec![2, 4]),
            (4, vec![5]),
            (5, vec![5]),
            (6, vec![1]),
        ];
        let mut found: Vec<_> = cyclic_nodes(&edges.into_iter().collect()).into_iter().collect();
        found.sort_unstable();
        assert_eq!(found, [2, 3, 5]);
    }
}
