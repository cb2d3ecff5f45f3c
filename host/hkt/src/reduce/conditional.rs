//! Conditionals: three verdicts, and distribution over unions.

use rbkind_types::{Conditional, Kind, Substitution, Test, Type, Verdict};

use super::pattern::Matcher;
use super::{Event, Place, Reducer};

impl Reducer<'_> {
    pub(super) fn conditional(
        &self,
        conditional: &Conditional,
        bindings: &Substitution,
        place: Place,
    ) -> Type {
        let subject = self.evaluate(conditional.subject, bindings, Place::Nested);
        let against = if conditional.against.has_holes() {
            bindings.apply(conditional.against)
        } else {
            self.evaluate(conditional.against, bindings, Place::Nested)
        };
        let cases = self.cases(subject, conditional.test, against);
        let result = Type::union(cases.into_iter().map(|case| {
            // Within a branch, a parameter that was split stands for the arm alone.
            let mut bindings = bindings.clone();
            if let Kind::Var(name) = conditional.subject.kind() {
                bindings.bind(name, case);
            }
            let tested = Conditional { subject: case, against, ..*conditional };
            self.branch(&tested, &bindings, place)
        }));
        if subject.is_dynamic() { Type::dynamic(result) } else { result }
    }

    /// The parts of `subject` that are tested one by one.
    fn cases(&self, subject: Type, test: Test, against: Type) -> Vec<Type> {
        let is_split = matches!(subject.kind(), Kind::Union(_) | Kind::App(..) | Kind::Alias(..));
        // No arm could equal a union, so the whole gets the first try.
        if !is_split || (test == Test::Equal && self.lattice().equivalent(subject, against)) {
            return vec![subject];
        }
        let opened = subject.map_arms(|arm| match (arm.kind(), against.kind()) {
            (Kind::App(left, _), Kind::App(right, _)) if left == right => arm,
            _ => self.lattice().expand(arm),
        });
        if opened.is_bot() { vec![opened] } else { opened.arms().to_vec() }
    }

    fn branch(&self, tested: &Conditional, bindings: &Substitution, place: Place) -> Type {
        if !self.may_step() {
            return Type::UNTYPED;
        }
        let mut matcher = Matcher::new(self);
        let verdict = self.verdict(tested, &mut matcher);
        let bound = |name| match verdict {
            Verdict::Yes => (name, matcher.bound(name)),
            _ => (name, Type::UNTYPED),
        };
        let found: Vec<_> = match verdict {
            Verdict::No => Vec::new(),
            _ => tested.against.binders().into_iter().map(bound).collect(),
        };
        let work = || {
            let then = (!verdict.is_no()).then(|| {
                let bindings = bindings.iter().chain(found.iter().copied()).collect();
                self.evaluate(tested.then, &bindings, place)
            });
            let otherwise =
                (!verdict.is_yes()).then(|| self.evaluate(tested.otherwise, bindings, place));
            Type::union(then.into_iter().chain(otherwise))
        };
        let Conditional { subject, test, against, .. } = *tested;
        self.traced(work, || Event::Test {
            subject,
            test,
            against,
            verdict,
            bindings: found.clone(),
        })
    }

    /// No means that no value of the subject would pass. A subject that only overlaps gives maybe.
    fn verdict(&self, tested: &Conditional, matcher: &mut Matcher<'_, '_>) -> Verdict {
        let Conditional { subject, against, .. } = *tested;
        let lattice = self.lattice();
        let verdict = match (tested.test, against.kind()) {
            _ if subject.is_dynamic() => return Verdict::Maybe,
            (Test::In, Kind::Tuple(candidates)) => {
                Verdict::any(candidates.iter().map(|&it| lattice.membership(subject, it)))
            }
            (Test::In, _) => Verdict::Maybe,
            (Test::Equal, _) => match lattice.membership(subject, against) {
                Verdict::Yes => lattice.subtype(against, subject),
                outside => outside,
            },
            (Test::Subtype, _) => matcher.matches(subject, against),
        };
        if verdict.is_no() && self.is_undecided(subject, against) {
            Verdict::Maybe
        } else {
            verdict
        }
    }

    /// Whether a side stands for a type that is not known yet, and that might turn out to fit.
    fn is_undecided(&self, subject: Type, against: Type) -> bool {
        let mut has_opaque = false;
        subject.walk(&mut |part| has_opaque |= matches!(part.kind(), Kind::Opaque(..)));
        let is_open = has_opaque
            || subject.has_contextual()
            || !subject.free_variables().is_empty()
            || !against.free_variables().is_empty();
        is_open && !self.lattice().disjoint(subject, against)
    }
}
