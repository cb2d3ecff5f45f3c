//! The subtype relation. Recursive types are compared coinductively, within a budget.

mod functions;
mod structures;

use smallvec::SmallVec;

use crate::union::Arms;
use crate::{Ancestry, Kind, Lattice, Name, Type, Variance, Verdict};

/// How many unfoldings one question may nest, and make in all, before the answer is maybe.
const MAX_ASSUMPTIONS: usize = 48;
const MAX_UNFOLDINGS: u32 = 2_000;

/// Below this many arms, scanning a union is cheaper than asking for a class's ancestors.
const SCANNED_ARMS: usize = 24;

/// How `Dynamic` takes part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gradual {
    /// It makes the verdict maybe.
    Maybe,
    /// It is a constructor like any other.
    Exact,
}

pub(crate) struct Relation<'a> {
    lattice: Lattice<'a>,
    gradual: Gradual,
    assumptions: SmallVec<[(Type, Type); 4]>,
    unfoldings: u32,
    opaque_count: u32,
}

impl<'a> Relation<'a> {
    pub(crate) fn new(lattice: Lattice<'a>, gradual: Gradual) -> Self {
        Self { lattice, gradual, assumptions: SmallVec::new(), unfoldings: 0, opaque_count: 0 }
    }

    pub(crate) fn holds(&mut self, sub: Type, sup: Type) -> Verdict {
        if sub == sup && (self.gradual == Gradual::Exact || !sub.has_dynamic()) {
            return Verdict::Yes;
        }
        match (sub.kind(), sup.kind()) {
            (Kind::Bot, _) | (_, Kind::Top) => Verdict::Yes,
            (Kind::Dynamic(_), _) | (_, Kind::Dynamic(_)) if self.gradual == Gradual::Maybe => {
                Verdict::Maybe
            }
            (Kind::Dynamic(left), Kind::Dynamic(right)) => self.holds(left, right),
            (Kind::App(left, _), Kind::App(right, _))
            | (Kind::Alias(left, _), Kind::Alias(right, _))
                if left == right =>
            {
                self.same_constructor(left, sub, sup)
            }
            (Kind::Union(arms), _) => Verdict::all(arms.iter().map(|&arm| self.holds(arm, sup))),
            (_, Kind::Union(arms)) => self.in_union(sub, sup, arms),
            (_, Kind::Intersection(parts)) => {
                Verdict::all(parts.iter().map(|&part| self.holds(sub, part)))
            }
            (Kind::Alias(..) | Kind::App(..), _) => self.unfolding_sub(sub, sup),
            (_, Kind::Alias(..) | Kind::App(..)) => match self.lattice.hierarchy.unfold(sup) {
                Some(opened) => self.assuming(sub, sup, |this| this.holds(sub, opened)),
                None => self.by_upper_bound(sub, sup),
            },
            (Kind::Dynamic(_), _) | (_, Kind::Dynamic(_)) => Verdict::No,
            (_, Kind::Difference(base, removed)) => {
                self.holds(sub, base).and(|| self.lattice.disjoint(sub, removed).into())
            }
            (Kind::Forall(..), _) | (_, Kind::Forall(..)) => self.quantified(sub, sup),
            (Kind::Applied(left, _), Kind::Applied(right, _)) if left == right => {
                self.arguments(|_| Variance::Out, sub, sup)
            }
            (Kind::Intersection(_) | Kind::Difference(..) | Kind::Opaque(..), _) => {
                self.by_upper_bound(sub, sup)
            }
            (_, Kind::Instance(class, args)) => self.instance_of(sub, class, args),
            (_, Kind::Interface(name, _)) => self.conforms(sub, name, sup),
            _ => self.structurally(sub, sup),
        }
    }

    /// Takes `sub <: sup` as given while `prove` runs, so a proof that meets itself again ends.
    fn assuming(
        &mut self,
        sub: Type,
        sup: Type,
        prove: impl FnOnce(&mut Self) -> Verdict,
    ) -> Verdict {
        if self.assumptions.contains(&(sub, sup)) {
            return Verdict::Yes;
        }
        if self.assumptions.len() >= MAX_ASSUMPTIONS || self.unfoldings >= MAX_UNFOLDINGS {
            return Verdict::Maybe;
        }
        self.unfoldings += 1;
        self.assumptions.push((sub, sup));
        let verdict = prove(self);
        self.assumptions.pop();
        verdict
    }

    fn same_constructor(&mut self, name: Name, sub: Type, sup: Type) -> Verdict {
        let hierarchy = self.lattice.hierarchy;
        let by_variance = self.arguments(|index| hierarchy.variance(name, index), sub, sup);
        // Between different arguments the declared variance has the last word, but an alias is only
        // a name, and two spellings of one body are one type.
        if self.gradual == Gradual::Maybe && matches!(sub.kind(), Kind::App(..)) {
            return by_variance;
        }
        by_variance.or(|| match (hierarchy.unfold(sub), hierarchy.unfold(sup)) {
            (Some(left), Some(right)) => self.assuming(sub, sup, |this| this.holds(left, right)),
            _ => Verdict::No,
        })
    }

    fn unfolding_sub(&mut self, sub: Type, sup: Type) -> Verdict {
        match self.lattice.hierarchy.unfold(sub) {
            Some(opened) => self.assuming(sub, sup, |this| this.holds(opened, sup)),
            None => match self.lattice.hierarchy.unfold(sup) {
                Some(opened) => self.assuming(sub, sup, |this| this.holds(sub, opened)),
                None => self.by_upper_bound(sub, sup),
            },
        }
    }

    /// For a `sub` that is known only by what it is below.
    fn by_upper_bound(&mut self, sub: Type, sup: Type) -> Verdict {
        match sub.kind() {
            Kind::Intersection(parts) => {
                Verdict::any(parts.iter().map(|&part| self.holds(part, sup)))
            }
            Kind::Difference(bound, _) | Kind::Opaque(_, bound) => self.holds(bound, sup),
            Kind::App(uri, _) if self.lattice.hierarchy.unfold(sub).is_none() => {
                let bound = self.lattice.hierarchy.bound(uri);
                self.assuming(sub, sup, |this| this.holds(bound, sup))
            }
            _ => Verdict::No,
        }
    }

    fn in_union(&mut self, sub: Type, union: Type, arms: &[Type]) -> Verdict {
        if arms.binary_search(&sub).is_ok() && !sub.has_dynamic() {
            return Verdict::Yes;
        }
        let candidates = covering_candidates(self.lattice, sub, arms, true);
        let in_one_arm = Verdict::any(candidates.iter().map(|&arm| self.holds(sub, arm)));
        in_one_arm.or(|| match sub.kind() {
            Kind::Alias(..) | Kind::App(..) => self.unfolding_sub(sub, union),
            Kind::IntRange(range) if range.max.abs_diff(range.min) < arms.len() as u64 => {
                let listed = |value| arms.binary_search(&Type::integer(value)).is_ok();
                (range.min..=range.max).all(listed).into()
            }
            _ => self.by_upper_bound(sub, union),
        })
    }

    fn instance_of(&mut self, sub: Type, class: Name, expected: &[Type]) -> Verdict {
        let is_root = matches!(class, Name::BASIC_OBJECT | Name::OBJECT | Name::KERNEL);
        match sub.kind() {
            Kind::Top | Kind::Var(_) => return Verdict::No,
            Kind::Interface(..) | Kind::Applied(..) => return is_root.into(),
            _ => {}
        }
        match self.lattice.view_as(sub, class) {
            Ancestry::Inherits(_) if expected.is_empty() && self.gradual == Gradual::Maybe => {
                Verdict::Yes
            }
            Ancestry::Inherits(actual) => {
                let hierarchy = self.lattice.hierarchy;
                self.argument_lists(|index| hierarchy.variance(class, index), &actual, expected)
            }
            Ancestry::Unrelated => Verdict::No,
            Ancestry::Unknown => Verdict::Maybe,
        }
    }

    fn arguments(&mut self, variance: impl Fn(usize) -> Variance, sub: Type, sup: Type) -> Verdict {
        let list = |ty: Type| match ty.kind() {
            Kind::App(_, args)
            | Kind::Alias(_, args)
            | Kind::Applied(_, args)
            | Kind::Interface(_, args) => args,
            _ => &[],
        };
        self.argument_lists(variance, list(sub), list(sup))
    }

    fn argument_lists(
        &mut self,
        variance: impl Fn(usize) -> Variance,
        actual: &[Type],
        expected: &[Type],
    ) -> Verdict {
        let at = |args: &[Type], index: usize| args.get(index).copied().unwrap_or(Type::UNTYPED);
        Verdict::all((0..actual.len().max(expected.len())).map(|index| {
            let (actual, expected) = (at(actual, index), at(expected, index));
            match variance(index) {
                Variance::Out => self.holds(actual, expected),
                Variance::In => self.holds(expected, actual),
                Variance::Invariant => self.both_ways(actual, expected),
            }
        }))
    }

    fn both_ways(&mut self, left: Type, right: Type) -> Verdict {
        // Each level of invariance doubles the work, so nested ones draw on the budget.
        if left.depth() > 2 && left != right {
            self.unfoldings += 1;
            if self.unfoldings >= MAX_UNFOLDINGS {
                return Verdict::Maybe;
            }
        }
        self.holds(left, right).and(|| self.holds(right, left))
    }
}

/// The arms of a sorted union that could be supertypes of `sub`. No literal is among them, and in
/// a large union only those instances whose class `sub` inherits.
pub(crate) fn covering_candidates(
    lattice: Lattice<'_>,
    sub: Type,
    arms: &[Type],
    with_structural: bool,
) -> Arms {
    let arms = &arms[arms.partition_point(|arm| arm.is_literal())..];
    let Some(class) = sub.class().filter(|_| arms.len() > SCANNED_ARMS) else {
        return if with_structural { arms.into() } else { Arms::new() };
    };
    let (instances, structural) =
        arms.split_at(arms.partition_point(|arm| matches!(arm.kind(), Kind::Instance(..))));
    let mut candidates = if with_structural { structural.into() } else { Arms::new() };
    for ancestor in lattice.hierarchy.ancestors(class) {
        let first = instances.partition_point(|arm| arm.class() < Some(ancestor));
        let of_class = instances[first..].iter().take_while(|arm| arm.class() == Some(ancestor));
        candidates.extend(of_class.take(if with_structural { usize::MAX } else { 1 }).copied());
    }
    candidates
}
