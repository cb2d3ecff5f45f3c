//! Matching a type against the right side of `<:`: yes if all its values match, no if none does.

use rbkind_types::{
    Ancestry, Hierarchy, Kind, Name, Refinement, Shape, Substitution, Term, Type, Unifier,
    Variance, Verdict,
};

use super::{Place, Reducer};

/// How many recursive patterns may be open at once before the verdict is maybe.
const MAX_UNFOLDINGS: u8 = 32;

pub(super) struct Matcher<'r, 'a> {
    reducer: &'r Reducer<'a>,
    found: Vec<(Name, Type)>,
    unfoldings: u8,
}

impl<'r, 'a> Matcher<'r, 'a> {
    pub(super) fn new(reducer: &'r Reducer<'a>) -> Self {
        Self { reducer, found: Vec::new(), unfoldings: 0 }
    }

    /// All that a binder met; `bot` if it is in an arm of the pattern that nothing went to.
    pub(super) fn bound(&self, binder: Name) -> Type {
        Type::union(self.found.iter().filter(|(name, _)| *name == binder).map(|&(_, ty)| ty))
    }

    pub(super) fn matches(&mut self, subject: Type, pattern: Type) -> Verdict {
        let lattice = self.reducer.lattice();
        if !pattern.has_holes() {
            return lattice.membership(subject, self.evaluated(pattern));
        }
        if !self.reducer.may_step() {
            return Verdict::Maybe;
        }
        match (subject.kind(), pattern.kind()) {
            (_, Kind::Term(Term::Binder(name))) => {
                self.found.push((name, subject));
                Verdict::Yes
            }
            (_, Kind::Term(Term::Wildcard)) | (Kind::Bot, _) => Verdict::Yes,
            (Kind::Dynamic(_), _) => Verdict::Maybe,
            (Kind::Union(arms), _) => {
                Verdict::unanimous(arms.iter().map(|&it| self.matches(it, pattern)))
            }
            (Kind::App(uri, actual), Kind::App(same, wanted)) if uri == same => {
                self.arguments(uri, actual, wanted)
            }
            (_, Kind::Union(arms)) => self.any_arm(subject, arms),
            (_, Kind::Intersection(parts)) => {
                Verdict::all(parts.iter().map(|&part| self.matches(subject, part)))
            }
            (Kind::App(name, _) | Kind::Alias(name, _), _) => {
                let opened = self.reducer.unfold(subject);
                self.unfolding(opened.unwrap_or_else(|| self.reducer.bound(name)), pattern)
            }
            (_, Kind::App(..) | Kind::Alias(..)) => match self.opened_pattern(pattern) {
                Some(opened) => self.unfolding(subject, opened),
                None => Verdict::No,
            },
            (Kind::Opaque(_, bound) | Kind::Difference(bound, _), _) => {
                self.matches(bound, pattern)
            }
            (Kind::Tuple(items), Kind::Tuple(wanted)) => self.tuple(items, wanted),
            (_, Kind::Tuple(wanted)) => self.array(subject, wanted),
            (Kind::Shape(actual), Kind::Shape(wanted)) => self.shape(actual, wanted),
            (
                Kind::Instance(..) | Kind::Tuple(_) | Kind::Shape(_) | Kind::Refined(..),
                Kind::Instance(class, wanted),
            ) => match lattice.view_as(subject, class) {
                Ancestry::Inherits(actual) => {
                    let verdict = self.arguments(class, &actual, wanted);
                    // One element that does not fit rules out a whole tuple or shape.
                    if verdict.is_yes() {
                        verdict
                    } else {
                        verdict.and(|| self.overlap(subject, pattern))
                    }
                }
                Ancestry::Unrelated => self.overlap(subject, pattern),
                Ancestry::Unknown => Verdict::Maybe,
            },
            _ => self.by_unification(subject, pattern),
        }
    }

    fn evaluated(&self, pattern: Type) -> Type {
        self.reducer.evaluate(pattern, &Substitution::default(), Place::Nested)
    }

    /// For a subject that is not inside the pattern: maybe, unless the two share no value.
    fn overlap(&self, subject: Type, pattern: Type) -> Verdict {
        let widest = self.evaluated(with_holes_untyped(pattern));
        if self.reducer.lattice().disjoint(subject, widest) { Verdict::No } else { Verdict::Maybe }
    }

    fn unfolding(&mut self, subject: Type, pattern: Type) -> Verdict {
        if self.unfoldings == MAX_UNFOLDINGS {
            return Verdict::Maybe;
        }
        self.unfoldings += 1;
        let verdict = self.matches(subject, pattern);
        self.unfoldings -= 1;
        verdict
    }

    /// The body with the holes in the places of its parameters. A type function has no inverse.
    fn opened_pattern(&self, pattern: Type) -> Option<Type> {
        let Kind::App(uri, arguments) = pattern.kind() else { return self.reducer.unfold(pattern) };
        match self.reducer.registry.definition(uri)? {
            it if it.is_parametric => Some(it.bindings(arguments).apply(it.function()?)),
            _ => Some(Type::UNTYPED),
        }
    }

    /// A bare binder takes only what no other arm does.
    fn any_arm(&mut self, subject: Type, arms: &[Type]) -> Verdict {
        let (bare, shaped): (Vec<Type>, Vec<Type>) =
            arms.iter().partition(|arm| matches!(arm.kind(), Kind::Term(_)));
        Verdict::any(shaped.into_iter().chain(bare).map(|arm| {
            let before = self.found.len();
            let verdict = self.matches(subject, arm);
            if !verdict.is_yes() {
                self.found.truncate(before);
            }
            verdict
        }))
    }

    fn arguments(&mut self, constructor: Name, actual: &[Type], wanted: &[Type]) -> Verdict {
        let lattice = self.reducer.lattice();
        Verdict::all(wanted.iter().enumerate().map(|(index, &wanted)| {
            let actual = actual.get(index).copied().unwrap_or(Type::UNTYPED);
            match self.reducer.variance(constructor, index) {
                _ if wanted.has_holes() => self.matches(actual, wanted),
                Variance::Out => self.matches(actual, wanted),
                Variance::In => lattice.subtype(self.evaluated(wanted), actual),
                Variance::Invariant => (self.matches(actual, wanted))
                    .and(|| lattice.subtype(self.evaluated(wanted), actual)),
            }
        }))
    }

    fn pairwise(&mut self, items: &[Type], wanted: &[Type]) -> Verdict {
        Verdict::from(items.len() == wanted.len()).and(|| {
            Verdict::all(items.iter().zip(wanted).map(|(&item, &it)| self.matches(item, it)))
        })
    }

    fn tuple(&mut self, items: &[Type], wanted: &[Type]) -> Verdict {
        let Some((before, rest, after)) = split_at_rest(wanted) else {
            return self.pairwise(items, wanted);
        };
        let Some(middle) = items.len().checked_sub(before.len() + after.len()) else {
            return Verdict::No;
        };
        let (leading, others) = items.split_at(before.len());
        let (middle, trailing) = others.split_at(middle);
        (self.pairwise(leading, before))
            .and(|| self.matches(Type::tuple(middle), rest))
            .and(|| self.pairwise(trailing, after))
    }

    fn shape(&mut self, actual: Shape<'_>, wanted: Shape<'_>) -> Verdict {
        let extra =
            actual.fields.iter().filter(|it| !wanted.open && wanted.field(it.key).is_none());
        let absent = |is_required: bool| if is_required { Verdict::No } else { Verdict::Maybe };
        let may_have_more = if actual.open && !wanted.open { Verdict::Maybe } else { Verdict::Yes };
        Verdict::all(extra.map(|it| absent(it.required)).chain([may_have_more])).and(|| {
            Verdict::all(wanted.fields.iter().map(|wanted| match actual.field(wanted.key) {
                Some(found) => match (self.matches(found.value, wanted.value), found.required) {
                    (verdict, true) => verdict,
                    (verdict, false) if wanted.required => verdict.min(Verdict::Maybe),
                    (verdict, false) => verdict.max(Verdict::Maybe),
                },
                None if actual.open => Verdict::Maybe,
                None => (!wanted.required).into(),
            }))
        })
    }

    /// An Array of unknown length surely fits only a pattern that asks for no more than it promises.
    fn array(&mut self, subject: Type, wanted: &[Type]) -> Verdict {
        let Ancestry::Inherits(actual) = self.reducer.lattice().view_as(subject, Name::ARRAY)
        else {
            return self.overlap(subject, Type::tuple(wanted));
        };
        let element = actual.first().copied().unwrap_or(Type::UNTYPED);
        let promised =
            usize::from(matches!(subject.kind(), Kind::Refined(Refinement::NonEmpty, _)));
        let (before, rest, after) = match split_at_rest(wanted) {
            Some((before, rest, after)) => (before, Some(rest), after),
            None => (wanted, None, &[][..]),
        };
        let is_long_enough = rest.is_some() && before.len() + after.len() <= promised;
        Verdict::all(before.iter().chain(after).map(|&it| self.matches(element, it)))
            .and(|| rest.map_or(Verdict::Yes, |it| self.matches(Type::array(element), it)))
            .min(if is_long_enough { Verdict::Yes } else { Verdict::Maybe })
    }

    /// For procs, interfaces and refinements: solve for the holes, then ask for a subtype.
    fn by_unification(&mut self, subject: Type, pattern: Type) -> Verdict {
        let lattice = self.reducer.lattice();
        let mut holes = Vec::new();
        let solvable = with_variables(pattern, &mut holes);
        let mut unifier = Unifier::new(lattice, holes.iter().map(|&(variable, _)| variable));
        unifier.flows_in(solvable, subject);
        let solved = |variable| (variable, unifier.solved(variable).unwrap_or(Type::BOT));
        let solution: Substitution = holes.iter().map(|&(variable, _)| solved(variable)).collect();
        let bindings = holes.iter().zip(solution.iter());
        self.found.extend(bindings.filter_map(|(&(_, binder), (_, ty))| Some((binder?, ty))));
        let filled = solution.apply(solvable);
        if filled == subject {
            return Verdict::Yes;
        }
        lattice.subtype(subject, filled).or(|| self.overlap(subject, pattern))
    }
}

/// A type that holds all that the pattern could match.
fn with_holes_untyped(pattern: Type) -> Type {
    match pattern.kind() {
        Kind::Term(_) => Type::UNTYPED,
        Kind::Tuple(items) if split_at_rest(items).is_some() => Type::array(Type::UNTYPED),
        _ => pattern.map_children(with_holes_untyped),
    }
}

/// Puts a fresh variable in each hole, and lists them with their binders.
fn with_variables(pattern: Type, holes: &mut Vec<(Name, Option<Name>)>) -> Type {
    let binder = match pattern.kind() {
        Kind::Term(Term::Binder(name)) => Some(name),
        Kind::Term(Term::Wildcard) => None,
        Kind::Term(_) => return Type::UNTYPED,
        _ => return pattern.map_children(|child| with_variables(child, holes)),
    };
    let variable = Name::new(&format!("_{}", holes.len()));
    holes.push((variable, binder));
    Type::var(variable)
}

fn split_at_rest(items: &[Type]) -> Option<(&[Type], Type, &[Type])> {
    items.iter().enumerate().find_map(|(index, item)| match item.kind() {
        Kind::Term(Term::Rest(rest)) => Some((&items[..index], rest, &items[index + 1..])),
        _ => None,
    })
}
