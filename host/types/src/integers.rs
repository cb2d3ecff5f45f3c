//! Sets of integers: literals, ranges and `non-zero-int`.

use smallvec::{SmallVec, smallvec};

use crate::{Kind, Refinement, Type};

/// An inclusive range. `i64::MIN` and `i64::MAX` stand for an open end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntRange {
    pub min: i64,
    pub max: i64,
}

impl IntRange {
    pub const ALL: Self = Self::new(i64::MIN, i64::MAX);
    pub const POSITIVE: Self = Self::at_least(1);
    pub const NEGATIVE: Self = Self::at_most(-1);
    pub const NON_NEGATIVE: Self = Self::at_least(0);
    pub const NON_POSITIVE: Self = Self::at_most(0);

    pub const fn new(min: i64, max: i64) -> Self {
        Self { min, max }
    }

    pub const fn at_least(min: i64) -> Self {
        Self::new(min, i64::MAX)
    }

    pub const fn at_most(max: i64) -> Self {
        Self::new(i64::MIN, max)
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    pub fn covers(self, other: Self) -> bool {
        self.min <= other.min && other.max <= self.max
    }

    pub(crate) fn intersect(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    /// What is left below and above `other`.
    pub fn without(self, other: Self) -> impl Iterator<Item = Self> {
        let below = other.min.checked_sub(1).map(Self::at_most);
        let above = other.max.checked_add(1).map(Self::at_least);
        below.into_iter().chain(above).map(move |side| self.intersect(side))
    }
}

impl Type {
    pub fn int_range(range: IntRange) -> Self {
        match range {
            IntRange::ALL => Self::INTEGER,
            _ if range.is_empty() => Self::BOT,
            IntRange { min, max } if min == max => Self::integer(min),
            _ => Self::intern(Kind::IntRange(range)),
        }
    }

    /// The integers that this arm stands for; empty if it is not a kind of Integer.
    pub fn int_ranges(self) -> SmallVec<[IntRange; 2]> {
        match self.kind() {
            Kind::Integer(value) => smallvec![IntRange::new(value, value)],
            Kind::IntRange(range) => smallvec![range],
            Kind::Refined(Refinement::NonZero, _) => {
                smallvec![IntRange::NEGATIVE, IntRange::POSITIVE]
            }
            _ if self == Self::INTEGER => smallvec![IntRange::ALL],
            _ => SmallVec::new(),
        }
    }
}

/// Joins ranges that touch. A run made of literals alone stays as literals.
pub(crate) fn coalesce(mut ranges: Vec<IntRange>) -> Vec<Type> {
    ranges.sort_unstable();
    let mut arms = Vec::new();
    let mut remaining = ranges.as_slice();
    while let Some(&first) = remaining.first() {
        let mut merged = first;
        let length = remaining
            .iter()
            .take_while(|next| {
                let touches = next.min <= merged.max.saturating_add(1);
                if touches {
                    merged.max = merged.max.max(next.max);
                }
                touches
            })
            .count();
        let (run, rest) = remaining.split_at(length);
        if run.iter().all(|range| range.min == range.max) {
            arms.extend(run.iter().copied().map(Type::int_range));
        } else {
            arms.push(Type::int_range(merged));
        }
        remaining = rest;
    }
    if arms == [IntRange::NEGATIVE, IntRange::POSITIVE].map(Type::int_range) {
        return vec![Type::refined(Refinement::NonZero, Type::INTEGER)];
    }
    arms
}
