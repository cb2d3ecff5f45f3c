//! Finding the arms of a large union that are worth comparing with a type.

use crate::union::Arms;
use crate::{Kind, Lattice, Type};

/// Below this many arms, scanning a union is cheaper than asking for a class's ancestors.
const SCANNED_ARMS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Covers {
    All,
    /// One instance of each ancestor, so that their number does not grow with the union.
    Ancestors,
}

/// The arms of `union` that could be supertypes of `sub`. No literal is among them, and in a large
/// union only those instances whose class `sub` inherits.
pub(crate) fn covering_candidates(
    lattice: Lattice<'_>,
    sub: Type,
    union: Type,
    covers: Covers,
) -> Arms {
    let arms = union.wide_arms();
    let class = match (sub.class(), covers) {
        (_, Covers::All) if arms.len() <= SCANNED_ARMS => return arms.into(),
        (Some(class), _) => class,
        (None, Covers::All) => return arms.into(),
        (None, Covers::Ancestors) => return Arms::new(),
    };
    let (instances, structural) =
        arms.split_at(arms.partition_point(|arm| matches!(arm.kind(), Kind::Instance(..))));
    let (mut candidates, each_class) = match covers {
        Covers::All => (Arms::from(structural), usize::MAX),
        Covers::Ancestors => (Arms::new(), 1),
    };
    for ancestor in lattice.hierarchy.ancestors(class) {
        let first = instances.partition_point(|arm| arm.class() < Some(ancestor));
        let of_class = instances[first..].iter().take_while(|arm| arm.class() == Some(ancestor));
        candidates.extend(of_class.take(each_class).copied());
    }
    candidates
}
