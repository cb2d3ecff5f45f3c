//! The gem's two-sided monads, read from types and written back.

use rbkind_sdk::{Host, Type, Verdict};

pub const UNIT: &str = "Dry::Monads::Unit";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Success,
    Failure,
    Some,
    None,
    Value,
    Error,
    Valid,
    Invalid,
}

impl Variant {
    const ALL: [Self; 8] = [
        Self::Success,
        Self::Failure,
        Self::Some,
        Self::None,
        Self::Value,
        Self::Error,
        Self::Valid,
        Self::Invalid,
    ];

    pub fn named(class: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|variant| variant.class() == class)
    }

    fn class(self) -> &'static str {
        match self {
            Self::Success => "Dry::Monads::Result::Success",
            Self::Failure => "Dry::Monads::Result::Failure",
            Self::Some => "Dry::Monads::Maybe::Some",
            Self::None => "Dry::Monads::Maybe::None",
            Self::Value => "Dry::Monads::Try::Value",
            Self::Error => "Dry::Monads::Try::Error",
            Self::Valid => "Dry::Monads::Validated::Valid",
            Self::Invalid => "Dry::Monads::Validated::Invalid",
        }
    }

    /// The side of this variant's monad that carries on.
    pub fn right(self) -> Self {
        match self {
            Self::Success | Self::Failure => Self::Success,
            Self::Some | Self::None => Self::Some,
            Self::Value | Self::Error => Self::Value,
            Self::Valid | Self::Invalid => Self::Valid,
        }
    }

    pub fn is_right(self) -> bool {
        self == self.right()
    }

    pub fn of(self, payload: Type) -> Type {
        match (self, payload) {
            (Self::None, _) => Type::class(self.class()),
            (_, Type::Bot) => Type::Bot,
            (_, payload) => Type::instance(self.class(), [payload]),
        }
    }
}

/// One arm of a monad. That of `None` holds Unit, which is how patterns see it.
pub struct Arm {
    pub variant: Variant,
    pub payload: Type,
}

impl Arm {
    pub fn of(ty: &Type) -> Option<Self> {
        let Type::Instance(class, arguments) = ty else { return None };
        let variant = Variant::named(class)?;
        let payload = match variant {
            Variant::None => Type::class(UNIT),
            _ => arguments.first().cloned().unwrap_or_else(Type::untyped),
        };
        Some(Self { variant, payload })
    }

    pub fn to_type(&self) -> Type {
        self.variant.of(self.payload.clone())
    }
}

/// A type all of whose arms are the gem's own variants.
pub struct Monad {
    pub arms: Vec<Arm>,
}

impl Monad {
    pub fn of(host: &dyn Host, ty: &Type) -> Option<Self> {
        let arms = unfolded(host, ty).arms().iter().map(Arm::of).collect::<Option<Vec<_>>>()?;
        (!arms.is_empty()).then_some(Self { arms })
    }

    /// What it holds when it carries on.
    pub fn value(&self) -> Type {
        Type::union(self.rights().map(|arm| arm.payload.clone()))
    }

    /// What it holds when it stops.
    pub fn error(&self) -> Type {
        let lefts = self.arms.iter().filter(|arm| !arm.variant.is_right());
        Type::union(lefts.map(|arm| arm.payload.clone()))
    }

    /// The arms that stop a chain.
    pub fn stops(&self) -> Type {
        Type::union(self.arms.iter().filter(|arm| !arm.variant.is_right()).map(Arm::to_type))
    }

    pub fn rights(&self) -> impl Iterator<Item = &Arm> {
        self.arms.iter().filter(|arm| arm.variant.is_right())
    }

    pub fn has(&self, variant: Variant) -> bool {
        self.arms.iter().any(|arm| arm.variant == variant)
    }

    /// The union of `f` of each arm.
    pub fn map(&self, f: impl FnMut(&Arm) -> Type) -> Type {
        Type::union(self.arms.iter().map(f))
    }
}

pub fn guessed_result(value: Type, error: Type) -> Type {
    Type::dynamic(Variant::Success.of(value).or(Variant::Failure.of(error)))
}

/// `ty` with no application or alias among its arms.
pub fn unfolded(host: &dyn Host, ty: &Type) -> Type {
    ty.map_arms(|arm| match arm {
        Type::App(..) | Type::Alias(..) => host.reduce(arm),
        _ => arm.clone(),
    })
}

/// Whether `ty` has values, and none of them answers `to_monad`.
pub fn is_plain(host: &dyn Host, ty: &Type) -> bool {
    let monad = Type::Interface("Dry::Monads::_Monad".to_owned(), Vec::new());
    let is_plain_arm = |arm: &Type| match arm {
        Type::Instance(..) => {
            host.subtype(arm, &monad) == Verdict::No
                && host.subtype(&Variant::Success.of(Type::Nil), arm) == Verdict::No
        }
        Type::IntRange(..) | Type::Refined(..) | Type::Tuple(_) | Type::Shape(_) => true,
        _ => arm.is_literal(),
    };
    let ty = unfolded(host, ty);
    !ty.arms().is_empty() && ty.arms().iter().all(is_plain_arm)
}
