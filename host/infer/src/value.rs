//! A type, with the evidence behind it.

use rbkind_types::{Kind, Lattice, Name, Type};

use crate::passing::{Construction, Id};

/// A join that would have more arms or nodes than this is widened, which keeps long methods linear.
const MAX_JOINED_ARMS: usize = 64;
const MAX_JOINED_SIZE: u32 = 2_000;
/// The parts of a declared union may come together again, up to this many.
const MAX_DECLARED_ARMS: usize = 512;

bitflags::bitflags! {
    /// Where a type came from. Rules weigh this; it never changes what the type is.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Evidence: u16 {
        /// Its `nil` arm comes from this method's own flow.
        const NIL_BY_FLOW = 1;
        /// Its `nil` arm comes from a project's or plugin's signature.
        const NIL_DECLARED = 1 << 1;
        /// It may be nil though the type leaves that out, as `list[9]` does.
        const HIDDEN_NIL = 1 << 2;
        /// A project's or plugin's signature states it, so its shapes are closed for good.
        const DECLARED = 1 << 3;
        /// It is of exactly this class, not of a subclass.
        const EXACT = 1 << 4;
        /// It follows from this method's literals alone.
        const LITERAL = 1 << 5;
        /// Its class is that of `self`, whichever descendant that is.
        const LIKE_SELF = 1 << 6;
        const FROZEN = 1 << 7;
        /// It is parsed data whose hashes may have keys of other classes too, as YAML's do.
        const OTHER_KEYS = 1 << 8;
        /// Its type arguments were inferred, so wider ones would have served as well.
        const INFERRED_ARGUMENTS = 1 << 9;
        /// A filter or a test may have ruled out the `nil` of what is read out of it.
        const FILTERED = 1 << 10;

        /// It is what today's callers pass, so code for anything else is not dead.
        const FROM_CALLERS = 1 << 14;
        /// It is a Struct, whose members anyone who has it may write.
        const WRITABLE = 1 << 15;

        /// What its parts and its methods' results have too, as a join does if either side has it.
        const CONTAGIOUS =
            Self::OTHER_KEYS.bits() | Self::INFERRED_ARGUMENTS.bits() | Self::FILTERED.bits()
            | Self::FROM_CALLERS.bits();

        const NIL_PROVED = Self::NIL_BY_FLOW.bits() | Self::NIL_DECLARED.bits();
        /// What a join keeps if either side has it. For the rest, both must.
        const ABOUT_NIL = Self::NIL_PROVED.bits() | Self::HIDDEN_NIL.bits();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    pub ty: Type,
    pub evidence: Evidence,
    /// What the object was made with, if `new` is seen to give it.
    pub(crate) construction: Option<Id<Construction>>,
}

impl Value {
    pub(crate) const UNTYPED: Self = Self::of(Type::UNTYPED);
    pub(crate) const NEVER: Self = Self::of(Type::BOT);
    pub(crate) const BOOL: Self = Self::of(Type::BOOL);
    /// The `nil` of a path that may well never be taken.
    pub(crate) const UNPROVED_NIL: Self = Self::of(Type::NIL);
    pub(crate) const NIL: Self = Self::literal(Type::NIL).with(Evidence::NIL_BY_FLOW);

    pub(crate) const fn of(ty: Type) -> Self {
        Self { ty, evidence: Evidence::empty(), construction: None }
    }

    pub(crate) const fn exact(ty: Type) -> Self {
        Self::of(ty).with(Evidence::EXACT)
    }

    pub(crate) const fn literal(ty: Type) -> Self {
        Self::exact(ty).with(Evidence::LITERAL)
    }

    pub(crate) fn declared(ty: Type) -> Self {
        Self::of(ty).with(Evidence::DECLARED | Evidence::NIL_DECLARED).narrowed(ty)
    }

    pub(crate) const fn with(self, evidence: Evidence) -> Self {
        Self { evidence: self.evidence.union(evidence), ..self }
    }

    pub(crate) fn without(self, evidence: Evidence) -> Self {
        Self { evidence: self.evidence - evidence, ..self }
    }

    pub fn has(self, evidence: Evidence) -> bool {
        self.evidence.intersects(evidence)
    }

    /// The same value, known better.
    pub(crate) fn narrowed(self, ty: Type) -> Self {
        let narrowed = Self { ty, ..self };
        if has_nil(ty) { narrowed } else { narrowed.without(Evidence::NIL_PROVED) }
    }

    /// Something read out of this value: an element, a field, a block's argument.
    pub(crate) fn part(self, ty: Type) -> Self {
        let part = if self.has(Evidence::DECLARED) { Self::declared(ty) } else { Self::of(ty) };
        part.derived_from(self)
    }

    /// This value, as one that was read out of `source`.
    pub(crate) fn derived_from(self, source: Self) -> Self {
        let derived = self.with(source.evidence & Evidence::CONTAGIOUS);
        if source.has(Evidence::FILTERED) { derived.without(Evidence::NIL_PROVED) } else { derived }
    }

    /// The same value, where a `nil` is merely possible: as itself, and among its elements.
    pub(crate) fn with_unproved_nils(self) -> Self {
        let mut holds_nil = false;
        without_nil(self.ty).walk(&mut |part| holds_nil |= part == Type::NIL);
        let value = self.without(Evidence::NIL_PROVED);
        if holds_nil { value.with(Evidence::FILTERED) } else { value }
    }

    /// Whether it, or something that is read out of it, may have a proved `nil`.
    pub(crate) fn may_prove_nil(self) -> bool {
        self.has(Evidence::NIL_PROVED)
            || self.has(Evidence::DECLARED) && self.ty.class() == Some(Name::ARRAY)
    }

    pub(crate) fn unverified(self) -> Self {
        Self::of(Type::dynamic(self.ty))
    }

    pub(crate) fn join(self, other: Self, lattice: Lattice<'_>) -> Self {
        if self == other || other.ty.is_bot() {
            return self;
        }
        if self.ty.is_bot() {
            return other;
        }
        // `nil` is no reason to doubt what is known of the other arms.
        let lasting = |value: Self| {
            if value.ty == Type::NIL { value.evidence | !Evidence::LITERAL } else { value.evidence }
        };
        let mut evidence = ((lasting(self) & lasting(other)) - Evidence::ABOUT_NIL)
            | ((self.evidence | other.evidence) & Evidence::ABOUT_NIL);
        evidence |= (self.evidence | other.evidence) & Evidence::CONTAGIOUS;
        let ty = absorb_into_untyped_collections(lattice.join(self.ty, other.ty));
        let ty = if ty.arms().len() > 1
            && ty.arms().iter().any(|&arm| without_exceptions(arm) == Type::TOP)
        {
            Type::TOP
        } else {
            ty
        };
        if ty.is_dynamic() {
            return Self::of(ty);
        }
        let is_absorbed = |arm: &Type| {
            matches!(arm.kind(), Kind::Instance(..) | Kind::Singleton(_))
                && ty.arms().binary_search(arm).is_err()
        };
        // A subclass that its parent now stands for makes the parent inexact.
        if evidence.contains(Evidence::EXACT)
            && self.ty.arms().iter().chain(other.ty.arms()).any(is_absorbed)
        {
            evidence -= Evidence::EXACT;
        }
        let has_grown = ty.size() > self.ty.size().max(other.ty.size());
        let is_spared =
            evidence.contains(Evidence::DECLARED) && ty.arms().len() <= MAX_DECLARED_ARMS;
        if has_grown && is_unwieldy(ty) && !is_spared {
            let wider = lattice.normalize(ty.map_arms(Type::nominal).widen());
            return Self::of(if is_unwieldy(wider) { Type::UNTYPED } else { wider });
        }
        let construction = match (self.ty.kind(), other.ty.kind()) {
            (Kind::Nil, _) => other.construction,
            (_, Kind::Nil) => self.construction,
            _ => self.construction.filter(|&it| other.construction == Some(it)),
        };
        Self { ty, evidence, construction }
    }

    /// Whether it is the `nil` of a path that may well never be taken.
    pub(crate) fn is_unproved_nil(self) -> bool {
        self.ty == Type::NIL && !self.has(Evidence::NIL_PROVED)
    }

    /// For a value that must arrive, though no path to it was found.
    pub(crate) fn or_untyped(self) -> Self {
        if self.ty.is_bot() { Self::UNTYPED } else { self }
    }

    /// Whether a mutation elsewhere could make its type untrue.
    pub(crate) fn is_fragile(self) -> bool {
        self.loosened().ty != self.ty
    }

    /// What stays true of it whatever is done to the object.
    pub(crate) fn loosened(self) -> Self {
        let ty = match self.ty.kind() {
            Kind::Instance(_, []) | Kind::Dynamic(_) | Kind::Singleton(_) => return self.shared(),
            _ if self.has(Evidence::FROZEN) => self.ty.map_arms(loosen_empty_parts),
            _ if self.has(Evidence::DECLARED) => self.ty.map_arms(|arm| match arm.kind() {
                Kind::Refined(_, base) if base != Type::INTEGER => base,
                _ => arm,
            }),
            _ => self.ty.map_arms(loosen),
        };
        if ty == self.ty { self } else { Self { ty, ..self }.without(Evidence::LITERAL) }.shared()
    }

    /// The same value, once other code has the object too.
    pub(crate) fn shared(self) -> Self {
        if self.has(Evidence::WRITABLE) && self.construction.is_some() {
            Self { construction: None, ..self }.without(Evidence::WRITABLE)
        } else {
            self
        }
    }
}

pub(crate) fn has_nil(ty: Type) -> bool {
    ty.arms().first() == Some(&Type::NIL)
}

pub(crate) fn without_nil(ty: Type) -> Type {
    ty.filter_arms(|arm| arm != Type::NIL)
}

/// The `A` of `A - B`.
pub(crate) fn without_exceptions(ty: Type) -> Type {
    if let Kind::Difference(base, _) = ty.kind() { base } else { ty }
}

pub(crate) fn untyped_array() -> Type {
    Type::array(Type::UNTYPED)
}

pub(crate) fn untyped_hash() -> Type {
    Type::hash_of(Type::UNTYPED, Type::UNTYPED)
}

fn is_unwieldy(ty: Type) -> bool {
    ty.arms().len() > MAX_JOINED_ARMS || ty.size() > MAX_JOINED_SIZE
}

fn loosen(arm: Type) -> Type {
    match arm.class() {
        // A collection of parsed data already allows for all that is likely to be put in it.
        _ if arm.has_reducible() && matches!(arm.kind(), Kind::Instance(..)) => arm,
        Some(Name::STRING) => Type::STRING,
        Some(Name::ARRAY) => untyped_array(),
        Some(Name::HASH) => untyped_hash(),
        Some(Name::SET) => Type::instance(Name::SET, &[Type::UNTYPED]),
        _ => arm,
    }
}

/// Freezing is shallow, and an empty collection inside a frozen one is there to be filled.
fn loosen_empty_parts(ty: Type) -> Type {
    match ty.kind() {
        Kind::Union(_) | Kind::Tuple(_) | Kind::Shape(_) | Kind::Instance(..) => {
            ty.map_children(|part| match part.kind() {
                Kind::Tuple(_) | Kind::Shape(_) if part.size() == 1 => loosen(part),
                _ => loosen_empty_parts(part),
            })
        }
        _ => ty,
    }
}

/// `Array[untyped] | [1]` says no more than `Array[untyped]`.
fn absorb_into_untyped_collections(ty: Type) -> Type {
    if !ty.has_dynamic() || ty.arms().len() < 2 {
        return ty;
    }
    ty.filter_arms(|arm| {
        let loose = loosen(arm);
        loose == arm || !ty.arms().contains(&loose)
    })
}
