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

    /// The verdict on something that holds only if an untyped part turns out right.
    pub(super) fn unverified(&self) -> Verdict {
        if self.gradual == Gradual::Maybe { Verdict::Maybe } else { Verdict::No }
    }
}
