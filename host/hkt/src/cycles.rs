//! Finding the members of cycles.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The groups of nodes that can reach each other and themselves, in no particular order. An edge
/// to a node that is not a key is ignored.
///
/// Tarjan's algorithm, with its own stack because a schema's chain of types can be long.
pub fn cycles<N: Copy + Eq + Hash>(edges: &FxHashMap<N, Vec<N>>) -> Vec<Vec<N>> {
    const FINISHED: usize = usize::MAX;
    let mut lowest = FxHashMap::<N, usize>::default();
    let mut unassigned = Vec::new();
    let mut cycles = Vec::new();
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
                            cycles.push(component);
                        }
                    }
                    path.pop();
                }
            }
        }
    }
    cycles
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
        let mut found = cycles(&edges.into_iter().collect());
        found.iter_mut().for_each(|cycle| cycle.sort_unstable());
        found.sort_unstable();
        assert_eq!(found, [&[2, 3][..], &[5]]);
    }
}
