//! The subtype relation. Recursive types are compared coinductively, within a budget.

mod candidates;
mod functions;
mod structures;

use smallvec::SmallVec;

pub(crate) use self::candidates::{Covers, covering_candidates};
use crate::{Ancestry, Kind, Lattice, Name, Type, Variance, Verdict};

/// How many unfoldings one question may nest, and make in all, before the answer is maybe.
const MAX_ASSUMPTIONS: usize = 48;
const MAX_UNFOLDINGS: u32 = 2_000;

/// How many arms of unions one question may try, in all, before the answer is maybe.
const MAX_TRIED_ARMS: usize = 200_000;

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
    tried_arms: usize,
    opaque_count: u32,
}

impl<'a> Relation<'a> {
    pub(crate) fn new(lattice: Lattice<'a>, gradual: Gradual) -> Self {
        Self {
            lattice,
            gradual,
            assumptions: SmallVec::new(),
            unfoldings: 0,
            tried_arms: 0,
            opaque_count: 0,
        }
    }

    pub(crate) fn holds(&mut self, sub: Type, sup: Type) -> Verdict {
        if sub == sup && (self.gradual == Gradual::Exact || !sub.has_dynamic()) {
            return Verdict::Yes;
        }
        match (sub.kind(), sup.kind()) {
            (Kind::Bot, _) | (_, Kind::Top) => Verdict::Yes,
            (Kind::Intersection(parts), _) if self.lattice.is_uninhabited(parts) => Verdict::Yes,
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
            (_, Kind::Union(_)) => self.in_union(sub, sup),
            (_, Kind::Intersection(parts)) => {
                Verdict::all(parts.iter().map(|&part| self.holds(sub, part)))
            }
            (Kind::Alias(..) | Kind::App(..), _) => self.unfolding_sub(sub, sup),
            (_, Kind::Alias(..) | Kind::App(..)) => match self.lattice.hierarchy.unfold(sup) {
                Some(opened) => self.assuming(sub, sup, |this| this.holds(sub, opened)),
                None => self.by_upper_bound(sub, sup).or(|| self.within_bound(sub, sup)),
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

    /// An application that stays folded acts as its bound, so what fits the bound may fit it. A yes
    /// would, through the bound, put any two applications below each other against their variance.
    fn within_bound(&mut self, sub: Type, folded: Type) -> Verdict {
        let (Kind::App(uri, _), Gradual::Maybe) = (folded.kind(), self.gradual) else {
            return Verdict::No;
        };
        let bound = self.lattice.hierarchy.bound(uri);
        self.assuming(sub, folded, |this| this.holds(sub, bound)).and(|| Verdict::Maybe)
    }

    fn in_union(&mut self, sub: Type, union: Type) -> Verdict {
        if union.has_arm(sub) && (self.gradual == Gradual::Exact || !sub.has_dynamic()) {
            return Verdict::Yes;
        }
        if self.tried_arms > MAX_TRIED_ARMS {
            return Verdict::Maybe;
        }
        let candidates = covering_candidates(self.lattice, sub, union, Covers::All);
        self.tried_arms += candidates.len();
        let in_one_arm = Verdict::any(candidates.iter().map(|&arm| self.holds(sub, arm)));
        in_one_arm.or(|| match sub.kind() {
            Kind::Alias(..) | Kind::App(..) => self.unfolding_sub(sub, union),
            Kind::IntRange(range) if range.max.abs_diff(range.min) < union.arms().len() as u64 => {
                (range.min..=range.max).all(|value| union.has_arm(Type::integer(value))).into()
            }
            Kind::Tuple(_) | Kind::Shape(_) if sub.has_union() => self.case_by_case(sub, union),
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
        let has_nested_arguments = left.depth() > 2;
        if has_nested_arguments && left != right {
            self.unfoldings += 1;
            if self.unfoldings >= MAX_UNFOLDINGS {
                return Verdict::Maybe;
            }
        }
        self.holds(left, right).and(|| self.holds(right, left))
    }
}
