//! Joins, meets and differences under a class hierarchy.

use crate::subtype::{Covers, Gradual, Relation, covering_candidates};
use crate::union::{Arms, has_too_many_pairs};
use crate::{Ancestry, Hierarchy, Kind, Name, Type, Verdict};

/// Past this many arms, only an ancestor class is tried as a cover, which keeps a join linear.
const PAIRWISE_ARMS: usize = 64;

/// How many folded layers [`Lattice::expand`] opens before it gives up.
const MAX_UNFOLDINGS: usize = 16;

/// How often subtyping and unification may call each other.
const MAX_NESTING: u8 = 3;

/// The operations on types that depend on a [`Hierarchy`].
#[derive(Clone, Copy)]
pub struct Lattice<'a> {
    pub hierarchy: &'a dyn Hierarchy,
    nesting: u8,
}

impl<'a> Lattice<'a> {
    pub fn new(hierarchy: &'a dyn Hierarchy) -> Self {
        Self { hierarchy, nesting: 0 }
    }

    /// For a question asked on the way to answering another. `None` once that has gone too deep.
    pub(crate) fn nested(self) -> Option<Self> {
        (self.nesting < MAX_NESTING).then_some(Self { nesting: self.nesting + 1, ..self })
    }

    /// Whether every value of `sub` is a value of `sup`. A `Dynamic` side gives maybe.
    pub fn subtype(self, sub: Type, sup: Type) -> Verdict {
        Relation::new(self, Gradual::Maybe).holds(sub, sup)
    }

    /// Whether two types are the same but for spelling. `Dynamic[T]` equals only `Dynamic[T]`.
    pub fn equivalent(self, left: Type, right: Type) -> bool {
        let (left, right) = (self.normalize(left), self.normalize(right));
        self.covers(left, right) && self.covers(right, left)
    }

    fn covers(self, sup: Type, sub: Type) -> bool {
        Relation::new(self, Gradual::Exact).holds(sub, sup).is_yes()
    }

    pub fn join(self, left: Type, right: Type) -> Type {
        if left == right || right.is_bot() {
            left
        } else if left.is_bot() {
            right
        } else {
            self.simplify(left.or(right))
        }
    }

    pub fn join_all(self, types: impl IntoIterator<Item = Type>) -> Type {
        self.simplify(Type::union(types))
    }

    /// Brings every union inside `ty` into the form that [`Lattice::join`] gives.
    pub fn normalize(self, ty: Type) -> Type {
        if ty.size() == 1 || matches!(ty.kind(), Kind::Term(_)) {
            return ty;
        }
        self.simplify(ty.map_children(|child| self.normalize(child)))
    }

    fn simplify(self, ty: Type) -> Type {
        match ty.kind() {
            Kind::Dynamic(guess) if guess != Type::TOP => Type::dynamic(self.simplify(guess)),
            Kind::Instance(class, [only]) if only.is_bot() && self.hierarchy.is_variant(class) => {
                Type::BOT
            }
            Kind::Union(_) => self.drop_covered(self.merge_variants(ty)),
            _ => ty,
        }
    }

    /// The class and payload of an instance of a variant class.
    pub fn as_variant(self, ty: Type) -> Option<(Name, Type)> {
        match ty.kind() {
            Kind::Instance(class, &[payload]) if self.hierarchy.is_variant(class) => {
                Some((class, payload))
            }
            _ => None,
        }
    }

    fn merge_variants(self, union: Type) -> Type {
        if union.arms().iter().all(|&arm| self.as_variant(arm).is_none()) {
            return union;
        }
        let same_class = |a: &Type, b: &Type| a.class() == b.class();
        let mut arms = Arms::new();
        for run in union.arms().chunk_by(same_class) {
            match self.as_variant(run[0]) {
                Some((class, _)) => {
                    let payload = self.join_all(run.iter().map(|arm| arm.argument(0)));
                    arms.push(self.simplify(Type::instance(class, &[payload])));
                }
                None => arms.extend_from_slice(run),
            }
        }
        Type::union(arms)
    }

    fn drop_covered(self, union: Type) -> Type {
        let covers =
            if union.arms().len() <= PAIRWISE_ARMS { Covers::All } else { Covers::Ancestors };
        // Of two spellings of one type, the first stays.
        let replaces = |other: Type, arm: Type| {
            other != arm && self.covers(other, arm) && (other < arm || !self.covers(arm, other))
        };
        union.filter_arms(|arm| {
            !covering_candidates(self, arm, union, covers).iter().any(|&other| replaces(other, arm))
        })
    }

    /// Opens folded aliases and applications until no arm is one. A URI with no definition stays.
    pub fn expand(self, ty: Type) -> Type {
        let is_folded = |arm: &Type| matches!(arm.kind(), Kind::Alias(..) | Kind::App(..));
        let mut current = ty;
        for _ in 0..MAX_UNFOLDINGS {
            let guess = current.guess();
            if !guess.arms().iter().any(is_folded) {
                return current;
            }
            let opened = guess.map_arms(|arm| {
                if is_folded(&arm) { self.hierarchy.unfold(arm).unwrap_or(arm) } else { arm }
            });
            if opened == guess {
                return current;
            }
            current = if current.is_dynamic() { Type::dynamic(opened) } else { opened };
        }
        Type::UNTYPED
    }

    /// The type arguments of `ty` seen as an instance of `ancestor`.
    pub fn view_as(self, ty: Type, ancestor: Name) -> Ancestry {
        let nominal = ty.nominal();
        match nominal.kind() {
            Kind::Instance(class, args) if class == ancestor => Ancestry::Inherits(args.to_vec()),
            Kind::Instance(..) | Kind::Singleton(_) | Kind::Nil | Kind::Bool(_) => {
                self.hierarchy.ancestry(nominal, ancestor)
            }
            _ => Ancestry::Unknown,
        }
    }

    /// The values that belong to both, or all of `left` if the two are too large to compare. What
    /// is `Dynamic` on the left gives way to the right.
    pub fn meet(self, left: Type, right: Type) -> Type {
        if right.is_dynamic() {
            return left;
        }
        let (left, right) = (self.expand(left), self.expand(right));
        if left.is_dynamic() {
            return right;
        }
        if has_too_many_pairs(left, right) {
            return left;
        }
        self.join_all(left.arms().iter().flat_map(|&a| {
            let overlaps = right.overlapping_arms(a).iter().map(move |&b| self.meet_arms(a, b));
            overlaps.chain(right.has_arm(a).then_some(a))
        }))
    }

    fn meet_arms(self, left: Type, right: Type) -> Type {
        let (left_ranges, right_ranges) = (left.int_ranges(), right.int_ranges());
        if !left_ranges.is_empty() && !right_ranges.is_empty() {
            let overlaps =
                left_ranges.iter().flat_map(|a| right_ranges.iter().map(|&b| a.intersect(b)));
            return Type::union(overlaps.map(Type::int_range));
        }
        if self.disjoint(left, right) {
            return Type::BOT;
        }
        let (narrower, wider) = (self.subtype(left, right), self.subtype(right, left));
        match (narrower, wider) {
            (Verdict::Yes, _) => left,
            (_, Verdict::Yes) | (Verdict::No, Verdict::Maybe) => right,
            (Verdict::Maybe, Verdict::No) => left,
            _ if left.class().is_some() && left.class() == right.class() => left,
            _ => Type::intersection([left, right]),
        }
    }

    /// The values of `base` that are not in `removed`, or more where no simpler type says that.
    pub fn subtract(self, base: Type, removed: Type) -> Type {
        if base.is_dynamic() || removed.is_dynamic() {
            return base;
        }
        let (base, removed) = (self.expand(base), self.expand(removed));
        if has_too_many_pairs(base, removed) {
            return base.filter_arms(|arm| !removed.has_arm(arm));
        }
        base.map_arms(|arm| {
            if self.subtype(arm, removed).is_yes() {
                return Type::BOT;
            }
            let shrink = |rest: Type, &part: &Type| rest.map_arms(|it| self.shrink(it, part));
            removed.overlapping_arms(arm).iter().fold(arm, shrink)
        })
    }

    fn shrink(self, arm: Type, removed: Type) -> Type {
        let ranges = arm.int_ranges();
        if !ranges.is_empty()
            && let [gone] = removed.int_ranges()[..]
        {
            let rest = ranges.iter().flat_map(|range| range.without(gone));
            let rest = Type::union(rest.map(Type::int_range));
            // A hole in the middle would make a union of ranges that nobody wants to read.
            return if rest.arms().len() > 1 { arm } else { rest };
        }
        if let (Some((class, payload)), Some((other, gone))) =
            (self.as_variant(arm), self.as_variant(removed))
            && class == other
        {
            return self.simplify(Type::instance(class, &[self.subtract(payload, gone)]));
        }
        arm.without_empty(removed).unwrap_or(arm)
    }
}
