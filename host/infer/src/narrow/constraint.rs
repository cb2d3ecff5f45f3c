//! The things that a test can say about a value, and what each does to its type.

use rbkind_signatures::Origin;
use rbkind_types::{IntRange, Kind, Name, Refinement, Type};

use crate::value::{Evidence, Value, without_exceptions};
use crate::walk::Walker;

/// Beyond this many arms, a test of one arm skips the comparison with the others.
const LARGE_UNION: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constraint {
    Anything,
    Truthy,
    Falsy,
    Is(Type),
    IsNot(Type),
    /// Its type has been worked out already.
    Exactly(Type),
    /// It is `==` to one of these literals.
    Equals(Type),
    /// It is of a class that cannot be seen.
    Unknown,
    /// Its Integers are in this range, or outside it.
    Within(IntRange),
    Outside(IntRange),
    /// As `Within`, and it is a number.
    NumberWithin(IntRange),
    Empty,
    NotEmpty,
    HasKey(Type),
    LacksKey(Type),
    RespondsTo(Name),
    DoesNotRespondTo(Name),
}

impl Constraint {
    /// `~T` is the same as not being a `T`.
    pub(crate) fn is(ty: Type) -> Self {
        match ty.kind() {
            Kind::Difference(base, removed) if base == Type::TOP => Self::IsNot(removed),
            _ => Self::Is(ty),
        }
    }
}

fn is_falsy(arm: Type) -> bool {
    arm == Type::NIL || arm == Type::FALSE
}

impl Walker<'_> {
    pub(crate) fn learn(&self, value: Value, constraint: Constraint) -> Value {
        if let Kind::Dynamic(guess) = value.ty.kind() {
            return self.learn_of_unverified(value, guess, constraint);
        }
        let known = self.lattice.expand(value.ty);
        let mut ty = self.narrow(known, constraint);
        // The hidden `nil` shows only where nothing else is left.
        if ty.is_bot() && value.has(Evidence::HIDDEN_NIL) {
            ty = self.narrow(Type::NIL, constraint);
        }
        if ty.is_dynamic() {
            return Value::of(ty);
        }
        let learnt = value.narrowed(ty);
        let rules_out_nil =
            value.has(Evidence::HIDDEN_NIL) && self.narrow(Type::NIL, constraint).is_bot();
        if rules_out_nil { learnt.without(Evidence::HIDDEN_NIL) } else { learnt }
    }

    fn learn_of_unverified(&self, value: Value, guess: Type, constraint: Constraint) -> Value {
        match constraint {
            Constraint::Is(ty) if ty != Type::NIL => {
                // The class is now certain, but what the guess says of its contents is not.
                Value::of(ty.map_arms(|arm| self.with_untyped_arguments(arm)))
            }
            Constraint::Is(_) if guess == Type::TOP => Value::UNPROVED_NIL,
            Constraint::Exactly(ty) => Value::of(ty),
            _ if guess == Type::TOP => value,
            _ => {
                let better = self.narrow(self.lattice.expand(guess), constraint);
                Value::of(if better.is_bot() { Type::UNTYPED } else { Type::dynamic(better) })
            }
        }
    }

    fn with_untyped_arguments(&self, arm: Type) -> Type {
        if let Kind::Instance(class, []) = arm.kind() { self.instance_of(class) } else { arm }
    }

    fn narrow(&self, ty: Type, constraint: Constraint) -> Type {
        let lattice = self.lattice;
        match constraint {
            Constraint::Anything => ty,
            Constraint::Is(arm) if self.is_leaf_among(arm, ty) => arm,
            Constraint::IsNot(arm) if self.is_leaf_among(arm, ty) => ty.filter_arms(|it| it != arm),
            Constraint::Truthy => ty.filter_arms(|arm| !is_falsy(arm)),
            Constraint::Falsy => ty.map_arms(|arm| match arm.kind() {
                _ if is_falsy(arm) => arm,
                Kind::Opaque(..) if self.may_be_falsy(arm) => arm,
                _ if self.may_be_falsy(arm) => Type::FALSE.or_nil(),
                _ => Type::BOT,
            }),
            Constraint::Is(other) => {
                lattice.meet(ty, other).map_arms(|arm| self.with_untyped_arguments(arm))
            }
            Constraint::IsNot(other) => {
                let unlisted = ty.filter_arms(|arm| other.arms().binary_search(&arm).is_err());
                // Only of `top` is what it is not all that there is to say.
                let rest = lattice.subtract(unlisted, other);
                if without_exceptions(rest) == Type::TOP {
                    Type::difference(rest, other)
                } else {
                    rest
                }
            }
            Constraint::Exactly(narrowed) => narrowed,
            Constraint::Equals(literals) => ty.map_arms(|arm| self.equal_part(arm, literals)),
            Constraint::Unknown => Type::UNTYPED,
            Constraint::Within(range) => {
                map_integers(ty, |arm| lattice.meet(arm, Type::int_range(range)))
            }
            Constraint::NumberWithin(range) => {
                let numeric = Type::instance(Name::NUMERIC, &[]);
                let numbers = ty.filter_arms(|arm| !lattice.disjoint(arm, numeric));
                self.narrow(numbers, Constraint::Within(range))
            }
            Constraint::Outside(range) => {
                map_integers(ty, |arm| lattice.subtract(arm, Type::int_range(range)))
            }
            Constraint::Empty => ty.map_arms(|arm| match arm.kind() {
                _ if self.is_never_empty(arm) => Type::BOT,
                Kind::Instance(Name::STRING, _) => Type::string(""),
                _ => arm,
            }),
            Constraint::NotEmpty => ty.map_arms(|arm| match arm.kind() {
                Kind::Tuple([]) => Type::BOT,
                Kind::String(text) if text.as_str().is_empty() => Type::BOT,
                _ => non_empty(arm),
            }),
            Constraint::HasKey(key) => ty.map_arms(|arm| with_key(arm, key)),
            Constraint::LacksKey(key) => ty.filter_arms(|arm| !always_has_key(arm, key)),
            Constraint::RespondsTo(name) => {
                let able = ty.filter_arms(|arm| !self.task.lacks_method(arm, name));
                // The test shows that the author knows of a method that is out of sight here.
                if able.is_bot() && ty != Type::NIL { Type::dynamic(ty) } else { able }
            }
            Constraint::DoesNotRespondTo(name) => {
                let unable = ty.filter_arms(|arm| !self.has_public_method(arm, name));
                if unable.is_bot() { Type::dynamic(ty) } else { unable }
            }
        }
    }

    /// Whether `arm` is one of a large union's and covers no other, so the rest need no test.
    fn is_leaf_among(&self, arm: Type, union: Type) -> bool {
        let is_leaf = || match arm.kind() {
            Kind::Instance(class, []) => {
                !self.env.has_descendants(class)
                    && self.env.library().class(class).is_none_or(|it| it.origin != Origin::Core)
            }
            _ => arm.is_literal(),
        };
        union.arms().len() > LARGE_UNION && union.arms().binary_search(&arm).is_ok() && is_leaf()
    }

    fn is_never_empty(&self, arm: Type) -> bool {
        matches!(arm.class(), Some(Name::STRING | Name::ARRAY | Name::HASH))
            && self.lattice.subtype(arm, non_empty(arm.nominal())).is_yes()
    }

    fn may_be_falsy(&self, arm: Type) -> bool {
        match arm.kind() {
            Kind::Instance(class, _) => {
                matches!(class, Name::OBJECT | Name::BASIC_OBJECT | Name::KERNEL)
            }
            Kind::Singleton(_) => false,
            _ => arm.class().is_none() && !self.lattice.disjoint(arm, Type::FALSE.or_nil()),
        }
    }

    /// The values of `arm` that can be `==` to one of `literals`.
    fn equal_part(&self, arm: Type, literals: Type) -> Type {
        let is_number = |ty: Type| matches!(ty.class(), Some(Name::INTEGER | Name::FLOAT));
        let has_plain_equality = arm.is_literal()
            || is_number(arm)
            || matches!(arm.class(), Some(Name::STRING | Name::SYMBOL | Name::ARRAY | Name::HASH));
        literals.map_arms(|literal| {
            let is_other_number =
                is_number(arm) && is_number(literal) && arm.class() != literal.class();
            let is_decidable = literal == Type::NIL || (has_plain_equality && !is_other_number);
            if is_decidable { self.lattice.meet(arm, literal) } else { arm }
        })
    }
}

fn always_has_key(arm: Type, key: Type) -> bool {
    let Kind::Shape(shape) = arm.kind() else { return false };
    shape.field(key).is_some_and(|field| field.required)
}

fn non_empty(arm: Type) -> Type {
    if matches!(arm.kind(), Kind::Instance(..)) {
        Type::refined(Refinement::NonEmpty, arm)
    } else {
        arm
    }
}

fn map_integers(ty: Type, narrow: impl Fn(Type) -> Type) -> Type {
    ty.map_arms(|arm| if arm.int_ranges().is_empty() { arm } else { narrow(arm) })
}

fn with_key(arm: Type, key: Type) -> Type {
    let Kind::Shape(shape) = arm.kind() else { return arm };
    if shape.field(key).is_none() {
        return if shape.open { arm } else { Type::BOT };
    }
    let mut fields = shape.fields.to_vec();
    fields.iter_mut().for_each(|field| field.required |= field.key == key);
    Type::shape(&fields, shape.open)
}
