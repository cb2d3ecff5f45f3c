//! Subtyping of procs, interfaces and `forall` types.

use super::Relation;
use crate::{
    Callable, Kind, Member, Name, Params, Quantified, Substitution, Type, Unifier, Verdict,
};

impl Relation<'_> {
    pub(super) fn callables(&mut self, sub: &Callable, sup: &Callable) -> Verdict {
        self.accepts_all(&sub.params, &sup.params)
            .and(|| match (sub.block, sup.block) {
                (Some(taken), Some(given)) => self.holds(given.ty, taken.ty),
                (Some(taken), None) => (!taken.required).into(),
                (None, Some(given)) => (!given.required).into(),
                (None, None) => Verdict::Yes,
            })
            .and(|| self.holds(sub.result, sup.result))
    }

    /// Whether `taker` accepts every call that `promised` allows.
    fn accepts_all(&mut self, taker: &Params, promised: &Params) -> Verdict {
        if taker.unchecked || promised.unchecked {
            return Verdict::from(taker.unchecked == promised.unchecked).or(|| self.unverified());
        }
        let fewest = promised.min_positional();
        let most = promised.max_positional();
        if !taker.accepts_count(fewest) || (most.is_none() && taker.rest.is_none()) {
            return Verdict::No;
        }
        let longest = most.unwrap_or(fewest + promised.optional.len() + taker.optional.len() + 1);
        // Only a trailing parameter gets another argument in a shorter call.
        let has_trailing = !taker.trailing.is_empty() || !promised.trailing.is_empty();
        let shortest = if has_trailing { fewest } else { longest };
        let places =
            (shortest..=longest).flat_map(|count| (0..count).map(move |index| (index, count)));
        let positional = Verdict::all(places.map(|(index, count)| {
            match (promised.at(index, count), taker.at(index, count)) {
                (Some(given), Some(taken)) => self.holds(given, taken),
                _ => Verdict::No,
            }
        }));
        let always_given =
            |name| promised.keywords.iter().any(|given| given.name == name && given.required);
        let needs_met = taker.keywords.iter().all(|it| !it.required || always_given(it.name));
        positional.and(|| needs_met.into()).and(|| {
            let named = promised.keywords.iter().map(|it| (it.ty, taker.keyword(it.name)));
            let others = promised.keyword_rest.map(|given| (given, taker.keyword_rest));
            Verdict::all(
                named.chain(others).map(|(given, taken)| {
                    taken.map_or(Verdict::No, |taken| self.holds(given, taken))
                }),
            )
        })
    }

    pub(super) fn conforms(&mut self, sub: Type, name: Name, interface: Type) -> Verdict {
        let hierarchy = self.lattice.hierarchy;
        let receiver = match sub.kind() {
            Kind::Top | Kind::Var(_) => return Verdict::No,
            Kind::Interface(own, _) if own == name => {
                return self.arguments(|index| hierarchy.variance(name, index), sub, interface);
            }
            Kind::Applied(..) => Type::OBJECT,
            _ => sub.nominal(),
        };
        self.assuming(sub, interface, |this| {
            Verdict::all(hierarchy.interface_methods(name).into_iter().map(|method| {
                match (hierarchy.member(receiver, method), hierarchy.member(interface, method)) {
                    (Member::Missing, _) => Verdict::No,
                    (Member::Typed(offered), Member::Typed(wanted)) => {
                        this.overloads(receiver, &offered, &wanted)
                    }
                    _ => Verdict::Maybe,
                }
            }))
        })
    }

    fn overloads(&mut self, receiver: Type, offered: &[Type], wanted: &[Type]) -> Verdict {
        Verdict::all(wanted.iter().map(|wanted| {
            // Unlike a proc, a method need not be generic if it works for every type.
            let wanted = match wanted.kind() {
                Kind::Forall(variables, body) => self.hold_fixed(variables).apply(body),
                _ => *wanted,
            };
            let wanted = wanted.on_receiver(receiver);
            Verdict::any(offered.iter().map(|it| self.holds(it.on_receiver(receiver), wanted)))
        }))
    }

    pub(super) fn quantified(&mut self, sub: Type, sup: Type) -> Verdict {
        match (sub.kind(), sup.kind()) {
            (Kind::Forall(own, own_body), Kind::Forall(variables, body)) => {
                let fixed = self.hold_fixed(variables);
                let (body, values) = (fixed.apply(body), fixed.iter().map(|(_, value)| value));
                // Unification can miss the plainest instance of all: the variables, paired in order.
                let paired = own.iter().map(|it| it.name).zip(values).collect();
                Verdict::from(own.len() == variables.len())
                    .and(|| self.instance_holds(own, own_body, &paired, body))
                    .or(|| self.holds(sub, body))
            }
            (Kind::Forall(variables, body), _) => self.has_instance_below(variables, body, sup),
            _ => self.by_upper_bound(sub, sup),
        }
    }

    fn hold_fixed(&mut self, variables: &[Quantified]) -> Substitution {
        let mut fixed = Substitution::default();
        for variable in variables {
            self.opaque_count += 1;
            let name = Name::new(&format!("{}'{}", variable.name, self.opaque_count));
            fixed.bind(variable.name, Type::opaque(name, fixed.apply(variable.bound)));
        }
        fixed
    }

    /// Tries the least instance, which fits if any does.
    fn has_instance_below(&mut self, variables: &[Quantified], body: Type, sup: Type) -> Verdict {
        let Some(nested) = self.lattice.nested() else { return Verdict::Maybe };
        let mut unifier = Unifier::new(nested, variables.iter().map(|it| it.name));
        unifier.flows_out(body, sup);
        self.instance_holds(variables, body, &unifier.least_solution(), sup)
    }

    fn instance_holds(
        &mut self,
        variables: &[Quantified],
        body: Type,
        instance: &Substitution,
        sup: Type,
    ) -> Verdict {
        let within_bounds = Verdict::all(variables.iter().map(|variable| {
            self.holds(instance.apply(Type::var(variable.name)), instance.apply(variable.bound))
        }));
        within_bounds.and(|| self.holds(instance.apply(body), sup))
    }
}
