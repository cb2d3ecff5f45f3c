//! Finding what the variables of a signature stand for, from the types that meet it.

use smallvec::SmallVec;

use crate::union::has_too_many_pairs;
use crate::{Ancestry, Callable, Kind, Lattice, Member, Name, Substitution, Type, Variance};

/// How deep a pattern is followed through aliases and interfaces. A step that can branch halves
/// what is left.
const MAX_DEPTH: u8 = 12;

/// Collects bounds on a set of variables. It never fails: whether the solution fits is a separate
/// question, for [`Lattice::subtype`] or [`Lattice::disjoint`].
#[derive(Clone)]
pub struct Unifier<'a> {
    lattice: Lattice<'a>,
    variables: SmallVec<[Bounds; 2]>,
}

#[derive(Clone)]
struct Bounds {
    name: Name,
    /// Joined only when they are read: joining a union's arms one by one would be quadratic.
    lower: SmallVec<[Type; 2]>,
    upper: Option<Type>,
    /// What it first met in an invariant place.
    exact: Option<Type>,
}

/// Which way values move between the pattern and the type that meets it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    IntoPattern,
    OutOfPattern,
    BothWays,
}

impl Flow {
    fn reversed(self) -> Self {
        match self {
            Self::IntoPattern => Self::OutOfPattern,
            Self::OutOfPattern => Self::IntoPattern,
            Self::BothWays => self,
        }
    }
}

impl<'a> Unifier<'a> {
    pub fn new(lattice: Lattice<'a>, variables: impl IntoIterator<Item = Name>) -> Self {
        let unbounded = |name| Bounds { name, lower: SmallVec::new(), upper: None, exact: None };
        Self { lattice, variables: variables.into_iter().map(unbounded).collect() }
    }

    /// Records that `actual` is passed where `pattern` is expected.
    pub fn flows_in(&mut self, pattern: Type, actual: Type) {
        self.relate(pattern, actual, Flow::IntoPattern, MAX_DEPTH);
    }

    /// Records that `pattern` is used where `expected` is wanted.
    pub(crate) fn flows_out(&mut self, pattern: Type, expected: Type) {
        self.relate(pattern, expected, Flow::OutOfPattern, MAX_DEPTH);
    }

    /// The best reading of one variable, if anything is known of it.
    pub fn solved(&self, name: Name) -> Option<Type> {
        let bounds = self.variables.iter().find(|bounds| bounds.name == name)?;
        self.best_solution(bounds)
    }

    /// The most that a variable can stand for, if an invariant or contravariant place limits it.
    pub fn ceiling(&self, name: Name) -> Option<Type> {
        let bounds = self.variables.iter().find(|bounds| bounds.name == name)?;
        bounds.exact.or(bounds.upper).filter(|it| !it.is_bot() && !it.has_dynamic())
    }

    /// Every variable's best reading; untyped where nothing is known.
    pub fn solution(&self) -> Substitution {
        let read = |it: &Bounds| (it.name, self.best_solution(it).unwrap_or(Type::UNTYPED));
        self.variables.iter().map(read).collect()
    }

    pub(crate) fn least_solution(&self) -> Substitution {
        self.variables.iter().map(|it| (it.name, self.lower(it).unwrap_or(Type::BOT))).collect()
    }

    fn best_solution(&self, bounds: &Bounds) -> Option<Type> {
        self.lower(bounds).or(bounds.upper)
    }

    fn lower(&self, bounds: &Bounds) -> Option<Type> {
        match bounds.lower[..] {
            [] => None,
            [only] => Some(only),
            [first, second] => Some(self.lattice.join(first, second)),
            _ => Some(self.lattice.join_all(bounds.lower.iter().copied())),
        }
    }

    fn relate(&mut self, pattern: Type, actual: Type, flow: Flow, depth: u8) {
        if !pattern.has_variable() || self.variables.is_empty() || depth == 0 {
            return;
        }
        match (pattern.kind(), actual.kind()) {
            (Kind::Var(name), _) => self.bound(name, actual, flow),
            (_, Kind::Dynamic(_) | Kind::Bot) => {
                let nothing_known = if actual.is_bot() { actual } else { Type::UNTYPED };
                for name in pattern.free_variables() {
                    self.bound(name, nothing_known, flow);
                }
            }
            (Kind::Alias(name, wanted), Kind::Alias(same, found))
            | (Kind::App(name, wanted), Kind::App(same, found))
            | (Kind::Interface(name, wanted), Kind::Interface(same, found))
                if name == same =>
            {
                self.arguments(name, wanted, found, flow, depth);
            }
            (Kind::Applied(head, wanted), Kind::Applied(found_head, found)) => {
                self.relate(head, found_head, flow, depth);
                self.pairwise(wanted, found, flow, depth);
            }
            (Kind::Alias(..) | Kind::App(..), _) => {
                if let Some(opened) = self.lattice.hierarchy.unfold(pattern) {
                    self.relate(opened, actual, flow, depth / 2);
                }
            }
            (Kind::Union(arms), _) => self.union(arms, actual, flow, depth),
            (Kind::Intersection(parts), _) => {
                parts.iter().for_each(|&part| self.relate(part, actual, flow, depth));
            }
            (_, Kind::Alias(..) | Kind::App(..)) => {
                let opened = self.lattice.hierarchy.unfold(actual).unwrap_or(Type::UNTYPED);
                self.relate(pattern, opened, flow, depth - 1);
            }
            (_, Kind::Union(parts) | Kind::Intersection(parts)) => {
                parts.iter().for_each(|&part| self.relate(pattern, part, flow, depth));
            }
            (_, Kind::Opaque(_, bound)) => self.relate(pattern, bound, flow, depth),
            _ => self.structures(pattern, actual, flow, depth),
        }
    }

    fn structures(&mut self, pattern: Type, actual: Type, flow: Flow, depth: u8) {
        match (pattern.kind(), actual.kind()) {
            (Kind::Refined(_, base) | Kind::Difference(base, _) | Kind::Dynamic(base), _) => {
                self.relate(base, actual, flow, depth);
            }
            (Kind::Forall(variables, body), _) => {
                let hidden = Substitution::zip(variables.iter().map(|it| it.name), &[]);
                self.relate(hidden.apply(body), actual, flow, depth);
            }
            (Kind::Proc(wanted), Kind::Forall(variables, body)) => {
                let Some(nested) = self.lattice.nested() else { return };
                let mut inner = Unifier::new(nested, variables.iter().map(|it| it.name));
                let given = Callable::new(wanted.params.clone(), Type::TOP);
                inner.flows_out(body, self.solution().apply(Type::proc(&given)));
                self.relate(pattern, inner.solution().apply(body), flow, depth - 1);
            }
            (Kind::Tuple(wanted), Kind::Tuple(found)) => self.pairwise(wanted, found, flow, depth),
            (Kind::Tuple(wanted), _) if actual.class() == Some(Name::ARRAY) => {
                let element = actual.nominal().argument(0);
                wanted.iter().for_each(|&item| self.relate(item, element, flow, depth));
            }
            (Kind::Shape(wanted), Kind::Shape(found)) => {
                let found = found.indexed();
                for field in wanted.fields {
                    if let Some(same) = found(field.key) {
                        self.relate(field.value, same.value, flow, depth);
                    }
                }
            }
            (Kind::Proc(wanted), Kind::Proc(found)) => self.callables(wanted, found, flow, depth),
            (Kind::Instance(class, wanted), _) => {
                if let Ancestry::Inherits(found) = self.lattice.view_as(actual, class) {
                    self.arguments(class, wanted, &found, flow, depth);
                }
            }
            (Kind::Interface(name, _), _) => self.interface(name, pattern, actual, flow, depth),
            _ => {}
        }
    }

    fn bound(&mut self, name: Name, ty: Type, flow: Flow) {
        let lattice = self.lattice;
        let Some(bounds) = self.variables.iter_mut().find(|it| it.name == name) else { return };
        if flow == Flow::BothWays && !ty.is_bot() {
            bounds.exact.get_or_insert(ty);
        }
        match flow {
            Flow::IntoPattern | Flow::BothWays if bounds.lower.last() == Some(&ty) => {}
            Flow::IntoPattern | Flow::BothWays => bounds.lower.push(ty),
            Flow::OutOfPattern => {
                bounds.upper = Some(bounds.upper.map_or(ty, |it| lattice.meet(it, ty)))
            }
        }
    }

    /// Each arm of `actual` goes to the most specific arm of the pattern that could take it.
    fn union(&mut self, arms: &[Type], actual: Type, flow: Flow, depth: u8) {
        let lattice = self.lattice;
        let is_bare = |arm: &Type| matches!(arm.kind(), Kind::Var(_));
        let fixed = Type::union(arms.iter().copied().filter(|arm| !arm.has_variable()));
        let keeps_folded =
            arms.iter().all(|arm| is_bare(arm) || !arm.has_variable()) && fixed.is_bot();
        let actual = if keeps_folded { actual } else { lattice.expand(actual) };
        let is_crowded = has_too_many_pairs(actual, fixed);
        for &part in actual.arms() {
            let is_fixed = if is_crowded {
                fixed.has_arm(part)
            } else {
                lattice.subtype(part, fixed).is_yes()
            };
            if is_fixed {
                continue;
            }
            let could_take = |arm: &&Type| {
                arm.has_variable()
                    && !is_bare(arm)
                    && !lattice.disjoint(part, arm.forget_variables())
            };
            // One arm is not all that the variable stands for.
            let flow = if flow == Flow::BothWays { Flow::IntoPattern } else { flow };
            if let Some(&arm) =
                arms.iter().find(could_take).or_else(|| arms.iter().find(|arm| is_bare(arm)))
            {
                self.relate(arm, part, flow, depth);
            }
        }
        // An arm that nothing went to stands for no values, not for unknown ones.
        if flow != Flow::OutOfPattern {
            arms.iter().for_each(|&arm| self.relate(arm, Type::BOT, flow, depth));
        }
    }

    fn pairwise(&mut self, wanted: &[Type], found: &[Type], flow: Flow, depth: u8) {
        for (&wanted, &found) in wanted.iter().zip(found) {
            self.relate(wanted, found, flow, depth);
        }
    }

    fn arguments(&mut self, name: Name, wanted: &[Type], found: &[Type], flow: Flow, depth: u8) {
        for (index, &wanted) in wanted.iter().enumerate() {
            let found = found.get(index).copied().unwrap_or(Type::UNTYPED);
            let flow = match self.lattice.hierarchy.variance(name, index) {
                Variance::Out => flow,
                Variance::In => flow.reversed(),
                Variance::Invariant => Flow::BothWays,
            };
            self.relate(wanted, found, flow, depth);
        }
    }

    fn callables(&mut self, wanted: &Callable, found: &Callable, flow: Flow, depth: u8) {
        let count = wanted.params.min_positional() + wanted.params.optional.len();
        for index in 0..count {
            if let (Some(a), Some(b)) =
                (wanted.params.at(index, count), found.params.at(index, count))
            {
                self.relate(a, b, flow.reversed(), depth);
            }
        }
        for keyword in &wanted.params.keywords {
            if let Some(same) = found.params.keyword(keyword.name) {
                self.relate(keyword.ty, same, flow.reversed(), depth);
            }
        }
        if let (Some(a), Some(b)) = (wanted.block, found.block) {
            self.relate(a.ty, b.ty, flow.reversed(), depth);
        }
        self.relate(wanted.result, found.result, flow, depth);
    }

    fn interface(&mut self, name: Name, pattern: Type, actual: Type, flow: Flow, depth: u8) {
        let hierarchy = self.lattice.hierarchy;
        let takes_block = |ty: &Type| matches!(ty.kind(), Kind::Proc(it) if it.block.is_some());
        for method in hierarchy.interface_methods(name) {
            let Member::Typed(wanted) = hierarchy.member(pattern, method) else { continue };
            let offered = match hierarchy.member(actual.nominal(), method) {
                Member::Typed(offered) => offered,
                Member::Untyped | Member::Missing => Vec::new(),
            };
            for wanted in wanted {
                let mut fitting =
                    offered.iter().filter(|it| takes_block(it) == takes_block(&wanted));
                // Overloads that differ in their arguments would need a call to tell apart.
                let found = match (fitting.next(), fitting.next()) {
                    (Some(&only), None) => only,
                    _ => Type::UNTYPED,
                };
                self.relate(wanted, found, flow, depth / 2);
            }
        }
    }
}
