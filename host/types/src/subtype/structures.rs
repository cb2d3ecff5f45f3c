//! Subtyping of refinements, tuples, shapes and class objects.

use super::{Gradual, Relation};
use crate::{Ancestry, Kind, Name, Shape, Type, Verdict};

impl Relation<'_> {
    pub(super) fn structurally(&mut self, sub: Type, sup: Type) -> Verdict {
        let (inner, outer) = (sub.int_ranges(), sup.int_ranges());
        if !inner.is_empty() && !outer.is_empty() {
            return inner.iter().all(|&part| outer.iter().any(|it| it.covers(part))).into();
        }
        match (sub.kind(), sup.kind()) {
            (_, Kind::Refined(refinement, base)) => {
                Verdict::from(refinement.admits(sub)).and(|| self.holds(sub, base))
            }
            (Kind::Tuple(left), Kind::Tuple(right)) if left.len() == right.len() => {
                Verdict::all(left.iter().zip(right).map(|(&a, &b)| self.holds(a, b)))
            }
            (Kind::Shape(left), Kind::Shape(right)) => {
                left.fits(right, self.unverified(), |found, wanted| self.holds(found, wanted))
            }
            (Kind::Singleton(left), Kind::Singleton(right)) => {
                match self.lattice.hierarchy.ancestry(Type::instance(left, &[]), right) {
                    Ancestry::Inherits(_) => Verdict::Yes,
                    Ancestry::Unrelated => Verdict::No,
                    Ancestry::Unknown => Verdict::Maybe,
                }
            }
            (Kind::Proc(left), Kind::Proc(right)) => self.callables(left, right),
            (Kind::Instance(Name::PROC, _), Kind::Proc(_)) => self.unverified(),
            (Kind::Instance(Name::ARRAY, _), Kind::Tuple(_)) if sub.argument(0).is_dynamic() => {
                self.unverified()
            }
            (Kind::Instance(Name::HASH, _), Kind::Shape(_)) if sub.argument(1).is_dynamic() => {
                self.unverified()
            }
            (Kind::Instance(Name::HASH, _), Kind::Shape(Shape { fields: [], open: true })) => {
                Verdict::Yes
            }
            _ => Verdict::No,
        }
    }

    /// `[1 | 2]` is in `[1] | [2]`, though in neither arm.
    pub(super) fn case_by_case(&mut self, sub: Type, union: Type) -> Verdict {
        let mut rivals = union.arms().iter().filter(|arm| arm.class() == sub.class());
        let has_several = rivals.nth(1).is_some();
        match split_first_union(sub).filter(|_| has_several) {
            Some(cases) => Verdict::all(cases.into_iter().map(|case| self.holds(case, union))),
            None => Verdict::No,
        }
    }

    /// The verdict on something that holds only if an untyped part turns out right.
    pub(super) fn unverified(&self) -> Verdict {
        if self.gradual == Gradual::Maybe { Verdict::Maybe } else { Verdict::No }
    }
}

/// A copy of a tuple or shape for each arm of the first union among its parts.
fn split_first_union(ty: Type) -> Option<Vec<Type>> {
    let mut parts = Vec::new();
    match ty.kind() {
        Kind::Union(arms) => return Some(arms.to_vec()),
        kind @ (Kind::Tuple(_) | Kind::Shape(_)) => kind.for_each_child(|part| parts.push(part)),
        _ => return None,
    }
    let split = |(position, &part): (usize, &Type)| Some((position, split_first_union(part)?));
    let (position, cases) = parts.iter().enumerate().find_map(split)?;
    let with_case = |case| {
        let mut positions = 0..;
        ty.map_children(|part| if positions.next() == Some(position) { case } else { part })
    };
    Some(cases.into_iter().map(with_case).collect())
}
