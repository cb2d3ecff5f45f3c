//! What is known at one point of a body: its locals, and facts about other places.

use std::cmp::Reverse;
use std::rc::Rc;

use rbkind_syntax::LocalId;
use rbkind_types::{Kind, Lattice, Name, Type};
use smallvec::SmallVec;

use crate::value::{Evidence, Value, has_nil};

/// The oldest fact is forgotten beyond this many.
const MAX_FACTS: usize = 48;
/// Every join and loop goes through all the locals, so beyond this many some are forgotten.
const CROWDED_LOCALS: usize = 256;
/// Beyond this many, the oldest local goes without waiting for [`Flow::thin_out`].
const MAX_LOCALS: usize = 2 * CROWDED_LOCALS;

/// Something that is read the same way twice: `x`, `@x`, `user.name`, `row[:id]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub root: Root,
    pub steps: SmallVec<[Step; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    Local(LocalId),
    SelfRef,
    InstanceVariable(Name),
    /// A constant, a global or a class variable.
    Shared(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Reader(Name),
    Key(Type),
    /// Indexed by a local variable.
    KeyIn(LocalId),
}

impl Place {
    pub(crate) fn new(root: Root) -> Self {
        Self { root, steps: SmallVec::new() }
    }

    fn as_local(&self) -> Option<LocalId> {
        match self.root {
            Root::Local(local) if self.steps.is_empty() => Some(local),
            _ => None,
        }
    }

    fn depends_on(&self, other: &Self) -> bool {
        (self.root == other.root && self.steps.starts_with(&other.steps))
            || other.as_local().is_some_and(|local| self.steps.contains(&Step::KeyIn(local)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlaceFact {
    pub place: Place,
    pub value: Value,
    /// Other code has run since. The value is no longer certain, but the place was looked after.
    pub is_stale: bool,
}

/// How far a loop's variables are widened when its body changes them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Widening {
    ToClasses,
    ToUntyped,
}

#[derive(Clone, Debug)]
pub(crate) struct Flow {
    /// Sorted by id. Shared until written, since most branches assign nothing.
    locals: Rc<Vec<(LocalId, Value)>>,
    facts: Vec<PlaceFact>,
    /// Whether a local that is absent may have been forgotten, instead of never assigned.
    has_forgotten_locals: bool,
    pub is_reachable: bool,
}

impl Default for Flow {
    fn default() -> Self {
        Self {
            locals: Rc::default(),
            facts: Vec::new(),
            has_forgotten_locals: false,
            is_reachable: true,
        }
    }
}

impl Flow {
    pub(crate) fn local(&self, local: LocalId) -> Option<Value> {
        self.position(local).ok().map(|index| self.locals[index].1)
    }

    pub(crate) fn locals(&self) -> &[(LocalId, Value)] {
        &self.locals
    }

    /// What a local holds, given what it would if it had never been assigned.
    pub(crate) fn local_or(&self, local: LocalId, unassigned: Value) -> Value {
        self.local(local).unwrap_or(if self.has_forgotten_locals {
            Value::UNTYPED
        } else {
            unassigned
        })
    }

    fn position(&self, local: LocalId) -> Result<usize, usize> {
        self.locals.binary_search_by_key(&local, |&(id, _)| id)
    }

    /// Changes what is known of a local that still holds the same object.
    pub(crate) fn refine_local(&mut self, local: LocalId, value: Value) {
        match self.position(local) {
            Ok(index) if self.locals[index].1 == value => {}
            Ok(index) => Rc::make_mut(&mut self.locals)[index].1 = value,
            Err(index) => {
                let locals = Rc::make_mut(&mut self.locals);
                locals.insert(index, (local, value));
                if locals.len() > MAX_LOCALS {
                    locals.remove(0);
                    self.has_forgotten_locals = true;
                }
            }
        }
    }

    pub(crate) fn assign_local(&mut self, local: LocalId, value: Value) {
        if self.has_facts() {
            self.forget(&Place::new(Root::Local(local)));
        }
        self.refine_local(local, value);
    }

    /// Allows for an assignment that may or may not have happened.
    pub(crate) fn allow_assignment(&mut self, local: LocalId, value: Value, lattice: Lattice<'_>) {
        let either = self.local_or(local, Value::UNPROVED_NIL).join(value, lattice);
        self.assign_local(local, either.without(Evidence::NIL_PROVED | Evidence::LITERAL));
    }

    /// If there are too many locals, keeps only those with the latest `last_use`.
    pub(crate) fn thin_out<K: Ord>(&mut self, last_use: impl Fn(LocalId) -> K) {
        if self.locals.len() > CROWDED_LOCALS {
            let locals = Rc::make_mut(&mut self.locals);
            locals.sort_by_key(|&(local, _)| Reverse(last_use(local)));
            locals.truncate(CROWDED_LOCALS / 2);
            locals.sort_by_key(|&(local, _)| local);
            self.has_forgotten_locals = true;
        }
    }

    /// From here on, a local that is absent is untyped instead of unassigned.
    pub(crate) fn doubt_absent_locals(&mut self) {
        self.has_forgotten_locals = true;
    }

    pub(crate) fn has_facts(&self) -> bool {
        !self.facts.is_empty()
    }

    pub(crate) fn facts(&self) -> &[PlaceFact] {
        &self.facts
    }

    pub(crate) fn fact(&self, place: &Place) -> Option<&PlaceFact> {
        self.facts.iter().find(|fact| fact.place == *place)
    }

    /// What is certain of `place` here, if anything.
    pub(crate) fn current(&self, place: &Place) -> Option<Value> {
        match place.as_local() {
            Some(local) => self.local(local),
            None => self.fact(place).filter(|fact| !fact.is_stale).map(|fact| fact.value),
        }
    }

    pub(crate) fn refine(&mut self, place: Place, value: Value) {
        match place.as_local() {
            Some(local) => self.refine_local(local, value),
            None => self.record(PlaceFact { place, value, is_stale: false }),
        }
    }

    pub(crate) fn record(&mut self, fact: PlaceFact) {
        self.facts.retain(|old| old.place != fact.place);
        if self.facts.len() == MAX_FACTS {
            self.facts.remove(0);
        }
        self.facts.push(fact);
    }

    /// Stops blaming anything for a `nil` at `place`.
    pub(crate) fn excuse_nil(&mut self, place: Place) {
        if let Some(local) = place.as_local() {
            if let Some(value) = self.local(local).filter(|it| it.ty != Type::NIL) {
                self.refine_local(local, value.without(Evidence::NIL_PROVED));
            }
        } else if let Some(fact) = self.facts.iter_mut().find(|fact| fact.place == place) {
            fact.value = fact.value.without(Evidence::NIL_PROVED);
        } else {
            self.record(PlaceFact { place, value: Value::UNTYPED, is_stale: true });
        }
    }

    /// Drops the facts about `place` and about whatever is read through it.
    pub(crate) fn forget(&mut self, place: &Place) {
        self.facts.retain(|fact| !fact.place.depends_on(place));
    }

    pub(crate) fn make_stale(&mut self, mut is_affected: impl FnMut(&Place) -> bool) {
        for fact in &mut self.facts {
            fact.is_stale |= is_affected(&fact.place);
        }
    }

    /// No code can change what `self` is, so a fact about that alone lasts.
    pub(crate) fn make_all_stale(&mut self) {
        self.make_stale(|place| place.root != Root::SelfRef || !place.steps.is_empty());
    }

    pub(crate) fn update_locals(&mut self, mut update: impl FnMut(LocalId, Value) -> Value) {
        for index in 0..self.locals.len() {
            let (local, value) = self.locals[index];
            let updated = update(local, value);
            if updated != value {
                Rc::make_mut(&mut self.locals)[index].1 = updated;
            }
        }
    }

    /// Stops blaming this method's flow for a `nil` arm: a later test may be tied to it in a way
    /// that the types do not show.
    pub(crate) fn excuse_flow_nil(&mut self) {
        self.update_locals(|_, value| {
            if value.ty == Type::NIL { value } else { value.without(Evidence::NIL_BY_FLOW) }
        });
    }

    /// Stops blaming the flow for a local that is nothing but `nil`: this path may never go on.
    pub(crate) fn excuse_plain_nil(&mut self) {
        self.update_locals(
            |_, value| if value.ty == Type::NIL { Value::UNPROVED_NIL } else { value },
        );
    }

    /// After a loop that may not run at all, what was surely `nil` before it still may be.
    pub(crate) fn recall_nil(&mut self, before: &Self) {
        self.update_locals(|local, value| match before.local(local) {
            Some(old) if old == Value::NIL && has_nil(value.ty) => {
                value.with(Evidence::NIL_BY_FLOW)
            }
            _ => value,
        });
    }

    /// Drops the locals that `outer` does not have: those of a block that has ended.
    /// `assigned`, which is sorted, are from outside it.
    pub(crate) fn leave_block(&mut self, outer: &Self, assigned: &[LocalId]) {
        let outlives =
            |local| outer.position(local).is_ok() || assigned.binary_search(&local).is_ok();
        if self.locals.len() != outer.locals.len() {
            Rc::make_mut(&mut self.locals).retain(|&(local, _)| outlives(local));
        }
        self.facts.retain(|fact| !matches!(fact.place.root, Root::Local(it) if !outlives(it)));
    }

    /// Takes on the locals that only `back`, the end of a loop's body, has: they keep their values
    /// for the next round. Returns whether there were any.
    pub(crate) fn adopt_new_locals(&mut self, back: &Self, lattice: Lattice<'_>) -> bool {
        // From then on an absent local is untyped, which covers whatever it is given.
        if back.has_forgotten_locals {
            return !std::mem::replace(&mut self.has_forgotten_locals, true);
        }
        let known = self.locals.len();
        for &(local, value) in back.locals.iter() {
            if self.position(local).is_err() {
                self.allow_assignment(local, value, lattice);
            }
        }
        self.locals.len() != known
    }

    /// A local that only one side assigns is `unassigned` on the other.
    pub(crate) fn join(mut self, other: Self, unassigned: Value, lattice: Lattice<'_>) -> Self {
        if self.is_reachable != other.is_reachable {
            return if self.is_reachable { self } else { other };
        }
        if !Rc::ptr_eq(&self.locals, &other.locals) {
            self.update_locals(|local, value| {
                value.join(other.local_or(local, unassigned), lattice)
            });
            for &(local, value) in other.locals.iter() {
                if self.position(local).is_err() {
                    self.refine_local(local, value.join(self.local_or(local, unassigned), lattice));
                }
            }
        }
        self.has_forgotten_locals |= other.has_forgotten_locals;
        self.facts.retain_mut(|fact| {
            let Some(same) = other.fact(&fact.place) else { return false };
            fact.value = fact.value.join(same.value, lattice);
            fact.is_stale |= same.is_stale;
            true
        });
        self
    }

    /// Makes this flow, the head of a loop, cover `back`, the end of its body. Returns whether
    /// anything changed.
    pub(crate) fn cover(&mut self, back: &Self, widening: Widening, lattice: Lattice<'_>) -> bool {
        let mut changed = false;
        self.update_locals(|local, value| {
            let later = back.local_or(local, value);
            if later == value {
                return value;
            }
            let joined = value
                .join(later, lattice)
                .without((Evidence::NIL_BY_FLOW | Evidence::HIDDEN_NIL) - value.evidence);
            let is_same = joined.ty == value.ty && joined.construction == value.construction;
            if is_same && joined.evidence.contains(value.evidence) {
                return value;
            }
            changed = true;
            match widening {
                Widening::ToUntyped => Value::UNTYPED,
                Widening::ToClasses if joined.ty == value.ty => joined,
                Widening::ToClasses => Value::of(widen_for_loop(value.ty, joined.ty))
                    .with(joined.evidence - Evidence::NIL_BY_FLOW - Evidence::LITERAL),
            }
        });
        for fact in self.facts.iter_mut().filter(|fact| !fact.is_stale) {
            let survives = back.fact(&fact.place).is_some_and(|later| {
                let joined = fact.value.join(later.value, lattice);
                !later.is_stale
                    && (joined.ty, joined.construction) == (fact.value.ty, fact.value.construction)
            });
            fact.is_stale = !survives;
            changed |= !survives;
        }
        changed
    }
}

/// Widens the classes that the loop gives new values of. Symbols name states, of which a loop has
/// only so many, so they keep their values.
fn widen_for_loop(before: Type, after: Type) -> Type {
    if after.is_dynamic() {
        return Type::UNTYPED;
    }
    let is_growing = |arm: Type| {
        before.arms().binary_search(&arm).is_err()
            && before.arms().iter().any(|it| it.class() == arm.class())
    };
    after.map_arms(|arm| match arm.kind() {
        Kind::Symbol(_) => arm,
        _ if is_growing(arm) => arm.widen(),
        _ => arm,
    })
}
