//! Building types in normal form, and the questions that need no class hierarchy.

use smallvec::SmallVec;

use crate::shape::merge_records;
use crate::{Callable, Field, FloatBits, Kind, Name, Quantified, Refinement, Shape, Term, Type};

impl Type {
    pub fn boolean(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn integer(value: i64) -> Self {
        Self::intern(Kind::Integer(value))
    }

    /// Infinities and NaN have no literal, so they give `Float`.
    pub fn float(value: f64) -> Self {
        if value.is_finite() {
            Self::intern(Kind::Float(FloatBits::new(value)))
        } else {
            Self::FLOAT
        }
    }

    pub fn string(text: impl Into<Name>) -> Self {
        Self::intern(Kind::String(text.into()))
    }

    pub fn symbol(text: impl Into<Name>) -> Self {
        Self::intern(Kind::Symbol(text.into()))
    }

    pub fn instance(class: Name, args: &[Self]) -> Self {
        match class {
            Name::NIL_CLASS => Self::NIL,
            Name::TRUE_CLASS => Self::TRUE,
            Name::FALSE_CLASS => Self::FALSE,
            _ => Self::intern(Kind::Instance(class, args)),
        }
    }

    pub fn array(element: Self) -> Self {
        Self::instance(Name::ARRAY, &[element])
    }

    pub fn hash_of(key: Self, value: Self) -> Self {
        Self::instance(Name::HASH, &[key, value])
    }

    pub fn singleton(class: Name) -> Self {
        Self::intern(Kind::Singleton(class))
    }

    /// `base` itself if the refinement does not apply to it.
    pub fn refined(refinement: Refinement, base: Self) -> Self {
        let applies = match (refinement, base.kind()) {
            (Refinement::NonZero, _) => base == Self::INTEGER,
            (Refinement::NonEmpty, Kind::Instance(Name::ARRAY | Name::HASH, _)) => true,
            _ => base == Self::STRING,
        };
        if applies { Self::intern(Kind::Refined(refinement, base)) } else { base }
    }

    pub fn tuple(items: &[Self]) -> Self {
        Self::intern(Kind::Tuple(items))
    }

    /// The keys must be distinct literals.
    pub fn shape(fields: &[Field], open: bool) -> Self {
        Self::intern(Kind::Shape(Shape { fields, open }))
    }

    pub fn proc(callable: &Callable) -> Self {
        Self::intern(Kind::Proc(callable))
    }

    pub fn interface(name: Name, args: &[Self]) -> Self {
        Self::intern(Kind::Interface(name, args))
    }

    pub fn alias(name: Name, args: &[Self]) -> Self {
        Self::intern(Kind::Alias(name, args))
    }

    pub fn app(uri: Name, args: &[Self]) -> Self {
        Self::intern(Kind::App(uri, args))
    }

    /// `App[head, args…]`. A known head such as `Box[_]` or `result[_, E]` has its wildcards filled.
    pub fn applied(head: Self, args: &[Self]) -> Self {
        match head.kind() {
            Kind::Instance(..) | Kind::App(..) => {
                let mut args = args.iter().copied();
                head.map_children(|slot| {
                    if slot == Self::WILDCARD { args.next().unwrap_or(Self::UNTYPED) } else { slot }
                })
            }
            Kind::Var(_) | Kind::Opaque(..) => Self::intern(Kind::Applied(head, args)),
            Kind::Union(_) | Kind::Bot => head.map_arms(|arm| Self::applied(arm, args)),
            _ => Self::UNTYPED,
        }
    }

    pub fn var(name: Name) -> Self {
        Self::intern(Kind::Var(name))
    }

    pub fn opaque(name: Name, bound: Self) -> Self {
        Self::intern(Kind::Opaque(name, bound))
    }

    pub fn forall(variables: &[Quantified], body: Self) -> Self {
        if variables.is_empty() { body } else { Self::intern(Kind::Forall(variables, body)) }
    }

    pub fn term(term: Term<'_>) -> Self {
        Self::intern(Kind::Term(term))
    }

    pub fn dynamic(guess: Self) -> Self {
        if guess.is_dynamic() { guess } else { Self::intern(Kind::Dynamic(guess)) }
    }

    /// Records merge: `{ a: A } & { b: B }` is `{ a: A, b: B }`.
    pub fn intersection(types: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = SmallVec::<[Self; 4]>::new();
        for ty in types {
            match ty.kind() {
                Kind::Bot => return Self::BOT,
                Kind::Top => {}
                Kind::Intersection(inner) => parts.extend_from_slice(inner),
                _ => parts.push(ty),
            }
        }
        let is_record =
            |part: &Self| part.arms().iter().all(|it| matches!(it.kind(), Kind::Shape(_)));
        if let Some(merged) = parts.iter().copied().filter(is_record).reduce(merge_records) {
            parts.retain(|part| !is_record(part));
            parts.push(merged);
        }
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Self::TOP,
            [only] => only,
            _ => Self::intern(Kind::Intersection(&parts)),
        }
    }

    /// `base - removed`, as a refinement where one says the same.
    pub fn difference(base: Self, removed: Self) -> Self {
        match (base.kind(), removed.kind()) {
            (_, Kind::Bot) => base,
            (Kind::Bot, _) | (_, Kind::Top) => Self::BOT,
            _ if base == removed => Self::BOT,
            _ if base == Self::UNTYPED => base,
            (Kind::Dynamic(guess), _) => Self::dynamic(Self::difference(guess, removed)),
            (Kind::Union(arms), _) => {
                Self::union(arms.iter().map(|&arm| Self::difference(arm, removed)))
            }
            (Kind::Difference(inner, earlier), _) => Self::difference(inner, earlier.or(removed)),
            _ if removed.has_arm(base) => Self::BOT,
            _ if base.is_literal() && removed.arms().iter().all(|arm| arm.is_literal()) => base,
            (Kind::Instance(Name::INTEGER, _), Kind::Integer(0)) => {
                Self::refined(Refinement::NonZero, base)
            }
            _ => base
                .without_empty(removed)
                .unwrap_or_else(|| Self::intern(Kind::Difference(base, removed))),
        }
    }

    /// The non-empty refinement of a String, an Array or a Hash, if `removed` is its empty value.
    pub(crate) fn without_empty(self, removed: Self) -> Option<Self> {
        let Kind::Instance(class, _) = self.kind() else { return None };
        let is_empty = match removed.kind() {
            Kind::String(text) => text.as_str().is_empty(),
            Kind::Tuple(items) => items.is_empty(),
            Kind::Shape(shape) => shape.fields.is_empty() && !shape.open,
            _ => false,
        };
        (is_empty && removed.class() == Some(class))
            .then(|| Self::refined(Refinement::NonEmpty, self))
    }

    pub fn is_bot(self) -> bool {
        self == Self::BOT
    }

    pub fn is_dynamic(self) -> bool {
        matches!(self.kind(), Kind::Dynamic(_))
    }

    /// The guess inside a `Dynamic`; any other type is itself.
    pub fn guess(self) -> Self {
        if let Kind::Dynamic(guess) = self.kind() { guess } else { self }
    }

    pub fn is_literal(self) -> bool {
        matches!(
            self.kind(),
            Kind::Nil
                | Kind::Bool(_)
                | Kind::Integer(_)
                | Kind::Float(_)
                | Kind::String(_)
                | Kind::Symbol(_)
        )
    }

    /// The class that holds this type's instance methods, if it has exactly one.
    pub fn class(self) -> Option<Name> {
        Some(match self.kind() {
            Kind::Nil => Name::NIL_CLASS,
            Kind::Bool(true) => Name::TRUE_CLASS,
            Kind::Bool(false) => Name::FALSE_CLASS,
            Kind::Integer(_) | Kind::IntRange(_) => Name::INTEGER,
            Kind::Float(_) => Name::FLOAT,
            Kind::String(_) => Name::STRING,
            Kind::Symbol(_) => Name::SYMBOL,
            Kind::Instance(class, _) => class,
            Kind::Tuple(_) => Name::ARRAY,
            Kind::Shape(_) => Name::HASH,
            Kind::Proc(_) => Name::PROC,
            Kind::Refined(_, base) | Kind::Difference(base, _) | Kind::Forall(_, base) => {
                return base.class();
            }
            _ => return None,
        })
    }

    /// The plain instance type that this one is a special case of: `Array[1 | 2]` for `[1, 2]`.
    pub fn nominal(self) -> Self {
        match self.kind() {
            Kind::Integer(_) | Kind::IntRange(_) => Self::INTEGER,
            Kind::Float(_) => Self::FLOAT,
            Kind::String(_) => Self::STRING,
            Kind::Symbol(_) => Self::SYMBOL,
            Kind::Refined(_, base) | Kind::Difference(base, _) => base.nominal(),
            Kind::Tuple(items) => Self::array(Self::union(items.iter().copied())),
            Kind::Shape(Shape { open: true, .. }) => Self::hash_of(Self::UNTYPED, Self::UNTYPED),
            Kind::Shape(Shape { fields, .. }) => Self::hash_of(
                Self::union(fields.iter().map(|field| field.key)),
                Self::union(fields.iter().map(|field| field.value)),
            ),
            Kind::Proc(_) => Self::instance(Name::PROC, &[]),
            Kind::Forall(_, body) if body.class() == Some(Name::PROC) => body.nominal(),
            _ => self,
        }
    }

    /// The type argument at `index`, which is untyped if it was left out.
    pub fn argument(self, index: usize) -> Self {
        match self.kind() {
            Kind::Instance(_, args)
            | Kind::Interface(_, args)
            | Kind::Alias(_, args)
            | Kind::App(_, args)
            | Kind::Applied(_, args) => args.get(index).copied().unwrap_or(Self::UNTYPED),
            _ => Self::UNTYPED,
        }
    }
}
