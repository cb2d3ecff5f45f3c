//! Proving that two types share no value. This, not a failed subtype test, is what makes a bug.

use crate::union::has_too_many_pairs;
use crate::{Ancestry, Kind, Lattice, Member, Name, Refinement, Shape, Type, Variance, Verdict};

/// How deep a proof may go. Beyond it the types count as overlapping.
const MAX_DEPTH: u8 = 8;

impl Lattice<'_> {
    /// Whether no value can belong to both. `false` when that cannot be proved.
    ///
    /// Collections whose elements are disjoint count as disjoint, though both hold the empty one.
    pub fn disjoint(self, left: Type, right: Type) -> bool {
        self.disjoint_within(left, right, MAX_DEPTH)
    }

    /// Whether a value of `ty` is a value of `set`: yes for all of them, no for none, or maybe.
    pub fn membership(self, ty: Type, set: Type) -> Verdict {
        match self.subtype(ty, set) {
            Verdict::No if !self.disjoint(ty, set) && !self.breaks_variance(ty, set) => {
                Verdict::Maybe
            }
            verdict => verdict,
        }
    }

    /// Whether each arm of `actual` is kept out of `expected`, one at least by a type argument
    /// that is not covariant. A `Cell[Integer]` is no `Cell[Numeric]`, whatever it holds.
    pub fn breaks_variance(self, actual: Type, expected: Type) -> bool {
        self.breaks_variance_within(actual, expected, MAX_DEPTH)
    }

    fn breaks_variance_within(self, actual: Type, expected: Type, depth: u8) -> bool {
        if depth == 0 || actual.size() == 1 || expected.size() == 1 {
            return false;
        }
        let breaks = |arm: Type, wanted: Type| {
            let (name, found, wanted) = match (arm.kind(), wanted.kind()) {
                (Kind::App(name, found), Kind::App(same, wanted))
                | (Kind::Interface(name, found), Kind::Interface(same, wanted))
                    if name == same =>
                {
                    (name, found.to_vec(), wanted)
                }
                (_, Kind::Instance(class, wanted @ [_, ..])) => match self.view_as(arm, class) {
                    Ancestry::Inherits(found) => (class, found, wanted),
                    _ => return false,
                },
                _ => return false,
            };
            found.into_iter().zip(wanted).enumerate().any(|(index, (found, &wanted))| {
                let is_narrower = || self.subtype(wanted, found).is_no();
                match self.hierarchy.variance(name, index) {
                    Variance::Out => self.breaks_variance_within(found, wanted, depth - 1),
                    Variance::In => is_narrower(),
                    Variance::Invariant => is_narrower() || self.subtype(found, wanted).is_no(),
                }
            })
        };
        let (actual, expected) = (self.expand(actual), self.expand(expected));
        if actual.is_dynamic() || expected.is_dynamic() || has_too_many_pairs(actual, expected) {
            return false;
        }
        let pairs =
            || actual.arms().iter().flat_map(|&a| expected.arms().iter().map(move |&b| (a, b)));
        pairs().any(|(a, b)| breaks(a, b))
            && pairs().all(|(a, b)| breaks(a, b) || self.disjoint(a, b))
    }

    /// Whether two of the parts are of classes that share no instance.
    pub(crate) fn is_uninhabited(self, parts: &[Type]) -> bool {
        // Collections of anything share the empty one, and a subclass may gain any method.
        let classes = |part: &Type| {
            part.map_arms(|arm| arm.class().map_or(Type::TOP, |it| Type::instance(it, &[])))
        };
        let classes: Vec<_> = parts.iter().map(classes).collect();
        (1..classes.len()).any(|at| classes[..at].iter().any(|&it| self.disjoint(it, classes[at])))
    }

    fn disjoint_within(self, left: Type, right: Type, depth: u8) -> bool {
        if left == right || left.is_dynamic() || right.is_dynamic() || depth == 0 {
            return left.is_bot() || right.is_bot();
        }
        let (left, right) = (self.expand(left), self.expand(right));
        let apart = |a, b| {
            self.excludes(a, b, depth)
                .or_else(|| self.excludes(b, a, depth))
                .unwrap_or_else(|| self.unrelated_classes(a, b, depth))
        };
        let is_outside =
            |&a: &Type| !right.has_arm(a) && right.overlapping_arms(a).iter().all(|&b| apart(a, b));
        !has_too_many_pairs(left, right) && left.arms().iter().all(is_outside)
    }

    /// Decides by the form of `arm`, or gives `None` to let the other side or the classes decide.
    fn excludes(self, arm: Type, other: Type, depth: u8) -> Option<bool> {
        let apart = |a: Type, b: Type| self.disjoint_within(a, b, depth - 1);
        let (ranges, other_ranges) = (arm.int_ranges(), other.int_ranges());
        if !ranges.is_empty() && !other_ranges.is_empty() {
            let misses = |a: &_| other_ranges.iter().all(|b| b.intersect(*a).is_empty());
            return Some(ranges.iter().all(misses));
        }
        Some(match (arm.kind(), other.kind()) {
            (Kind::Top | Kind::Dynamic(_) | Kind::Var(_) | Kind::Applied(..), _)
            | (Kind::SelfType | Kind::InstanceType | Kind::ClassType | Kind::Term(_), _)
            | (Kind::Interface(..), Kind::Interface(..)) => false,
            (Kind::Opaque(_, bound), _) => apart(bound, other),
            (Kind::App(uri, _) | Kind::Alias(uri, _), _) => apart(self.hierarchy.bound(uri), other),
            (Kind::Intersection(parts), _) => {
                parts.iter().any(|&part| apart(part, other))
                    && !parts.iter().any(|&part| self.subtype(part, other).is_yes())
            }
            (Kind::Difference(base, removed), _) => {
                apart(base, other) || self.subtype(other, removed).is_yes()
            }
            (Kind::Interface(name, _), _) if is_concrete(other) => {
                let lacks = |method| {
                    self.hierarchy.member(other.nominal(), method) == Member::Missing
                        && (is_exact(other) || !self.hierarchy.subclass_may_have(other, method))
                };
                self.hierarchy.interface_methods(name).into_iter().any(lacks)
            }
            (Kind::String(_), Kind::Refined(refinement, base)) => {
                base != Type::STRING || !refinement.admits(arm)
            }
            (Kind::Tuple([]), Kind::Refined(Refinement::NonEmpty, _))
            | (
                Kind::Shape(Shape { fields: [], open: false }),
                Kind::Refined(Refinement::NonEmpty, _),
            ) => true,
            (Kind::Tuple(left), Kind::Tuple(right)) => {
                left.len() != right.len() || left.iter().zip(right).any(|(&a, &b)| apart(a, b))
            }
            (Kind::Tuple(items), _) if other.class() == Some(Name::ARRAY) => {
                let element = other.nominal().argument(0);
                items.iter().any(|&item| apart(item, element))
            }
            (Kind::Shape(left), Kind::Shape(right)) => {
                let lacks = |a: Shape<'_>, b: Shape<'_>| {
                    let field_of_b = b.indexed();
                    a.required_fields().any(|field| match field_of_b(field.key) {
                        Some(same) => apart(field.value, same.value),
                        None => !b.open,
                    })
                };
                lacks(left, right) || lacks(right, left)
            }
            (Kind::Shape(shape), _) if other.class() == Some(Name::HASH) => {
                let (key, value) = (other.nominal().argument(0), other.nominal().argument(1));
                shape.required_fields().any(|it| apart(it.key, key) || apart(it.value, value))
            }
            (Kind::Singleton(_), Kind::Singleton(_)) => {
                self.subtype(arm, other).is_no() && self.subtype(other, arm).is_no()
            }
            (Kind::Singleton(_), Kind::Instance(class, _)) => {
                self.view_as(arm, class) == Ancestry::Unrelated
            }
            (Kind::Singleton(_), _) if is_concrete(other) => true,
            _ => return None,
        })
    }

    fn unrelated_classes(self, left: Type, right: Type, depth: u8) -> bool {
        let (Some(left_class), Some(right_class)) = (left.class(), right.class()) else {
            return false;
        };
        let arguments_apart = |actual: Vec<Type>, wanted: Type| {
            actual.into_iter().enumerate().any(|(index, argument)| {
                let wanted = wanted.nominal().argument(index);
                !argument.is_bot()
                    && !wanted.is_bot()
                    && self.disjoint_within(argument, wanted, depth - 1)
            })
        };
        match (self.view_as(left, right_class), self.view_as(right, left_class)) {
            (Ancestry::Inherits(actual), _) => arguments_apart(actual, right),
            (_, Ancestry::Inherits(actual)) => arguments_apart(actual, left),
            (Ancestry::Unrelated, _) if is_exact(left) => true,
            (_, Ancestry::Unrelated) if is_exact(right) => true,
            (Ancestry::Unrelated, Ancestry::Unrelated) => {
                !self.hierarchy.may_share_instances(left_class, right_class)
            }
            _ => false,
        }
    }
}

fn is_concrete(ty: Type) -> bool {
    ty.class().is_some() || matches!(ty.kind(), Kind::Singleton(_))
}

/// Only a plain instance type can stand for a value of some subclass.
fn is_exact(ty: Type) -> bool {
    !matches!(ty.kind(), Kind::Instance(..) | Kind::Refined(..) | Kind::Difference(..))
}
