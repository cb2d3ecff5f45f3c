//! The normal form of a union, as far as it can be reached without a class hierarchy.

use smallvec::SmallVec;

use crate::{Kind, Name, Refinement, Type, integers};

pub(crate) type Arms = SmallVec<[Type; 8]>;

impl Type {
    /// A flat, sorted union in which no literal or refinement stands beside its own class.
    /// [`Lattice::join`](crate::Lattice::join) also drops arms that an ancestor covers.
    pub fn union(types: impl IntoIterator<Item = Self>) -> Self {
        let mut arms = Arms::new();
        let mut dynamic = false;
        for ty in types {
            dynamic |= ty.is_dynamic();
            arms.extend_from_slice(ty.guess().arms());
        }
        let joined = normalise(arms);
        if dynamic { Self::dynamic(joined) } else { joined }
    }

    pub fn or(self, other: Self) -> Self {
        if self == other { self } else { Self::union([self, other]) }
    }

    pub fn or_nil(self) -> Self {
        self.or(Self::NIL)
    }

    /// The arms of a union. `bot` has none, and any other type is its own single arm.
    pub fn arms(&self) -> &[Self] {
        match self.kind() {
            Kind::Union(arms) => arms,
            Kind::Bot => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn has_arm(self, arm: Self) -> bool {
        self.arms().binary_search(&arm).is_ok()
    }

    /// The arms that are not literals.
    pub(crate) fn wide_arms(&self) -> &[Self] {
        let arms = self.arms();
        &arms[arms.partition_point(|arm| arm.is_literal())..]
    }

    /// The arms that could share a value with `other` without being it.
    pub(crate) fn overlapping_arms(&self, other: Self) -> &[Self] {
        if other.is_literal() { self.wide_arms() } else { self.arms() }
    }

    pub fn map_arms(self, f: impl FnMut(Self) -> Self) -> Self {
        Self::union(self.arms().iter().copied().map(f))
    }

    pub fn filter_arms(self, mut keep: impl FnMut(Self) -> bool) -> Self {
        let kept: Arms = self.arms().iter().copied().filter(|&arm| keep(arm)).collect();
        if kept.len() == self.arms().len() { self } else { from_sorted(&kept) }
    }
}

/// Whether comparing each arm of `left` with its rivals in `right` would take too long.
pub(crate) fn has_too_many_pairs(left: Type, right: Type) -> bool {
    const MAX_PAIRS: usize = 100_000;
    left.arms().iter().map(|&arm| right.overlapping_arms(arm).len()).sum::<usize>() > MAX_PAIRS
}

fn from_sorted(arms: &[Type]) -> Type {
    match arms {
        [] => Type::BOT,
        [only] => *only,
        _ => Type::intern(Kind::Union(arms)),
    }
}

fn normalise(mut arms: Arms) -> Type {
    if arms.len() > 1 {
        if arms.contains(&Type::TOP) {
            return Type::TOP;
        }
        merge_integers(&mut arms);
        absorb_strings(&mut arms);
        for class in [Type::FLOAT, Type::SYMBOL] {
            if arms.contains(&class) {
                arms.retain(|arm| !arm.is_literal() || arm.nominal() != class);
            }
        }
        // The arms come in sorted runs, which this sort merges.
        arms.sort();
        arms.dedup();
    }
    from_sorted(&arms)
}

fn merge_integers(arms: &mut Arms) {
    let is_integer = |arm: &Type| !arm.int_ranges().is_empty();
    if arms.contains(&Type::INTEGER) {
        arms.retain(|arm| *arm == Type::INTEGER || !is_integer(arm));
    } else if arms.iter().any(|arm| !arm.is_literal() && is_integer(arm)) {
        let ranges = arms.iter().flat_map(|arm| arm.int_ranges()).collect();
        arms.retain(|arm| !is_integer(arm));
        arms.extend(integers::coalesce(ranges));
    }
}

fn absorb_strings(arms: &mut Arms) {
    let mut refinements = SmallVec::<[Refinement; 3]>::new();
    for arm in arms.iter() {
        if let Kind::Refined(refinement, _) = arm.kind()
            && is_kind_of_string(*arm)
        {
            refinements.push(refinement);
        }
    }
    let completes_string = refinements.contains(&Refinement::NonEmpty)
        && (refinements.contains(&Refinement::Literal) || arms.contains(&Type::string("")));
    if completes_string || arms.contains(&Type::STRING) {
        arms.retain(|arm| !is_kind_of_string(*arm));
        arms.push(Type::STRING);
    } else if !refinements.is_empty() {
        arms.retain(|arm| match arm.kind() {
            Kind::String(_) => !refinements.iter().any(|it| it.admits(*arm)),
            Kind::Refined(Refinement::Numeric, _) => !refinements.contains(&Refinement::NonEmpty),
            _ => true,
        });
    }
}

fn is_kind_of_string(arm: Type) -> bool {
    arm.class() == Some(Name::STRING)
}
