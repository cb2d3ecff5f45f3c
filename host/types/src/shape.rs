//! Hashes with known keys.

use rustc_hash::FxHashMap;

use crate::{Kind, Type, Verdict};

/// Up to this many fields, a scan is cheaper than an index.
const SCANNED_FIELDS: usize = 32;

/// A Hash with known keys, in the order they were written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape<'a> {
    pub fields: &'a [Field],
    /// Whether it may hold other keys too.
    pub open: bool,
}

impl Shape<'_> {
    pub fn field(&self, key: Type) -> Option<Field> {
        self.fields.iter().find(|field| field.key == key).copied()
    }

    /// As [`Shape::field`], for looking up many keys.
    pub(crate) fn indexed(&self) -> impl Fn(Type) -> Option<Field> {
        let index: Option<FxHashMap<Type, Field>> = (self.fields.len() > SCANNED_FIELDS)
            .then(|| self.fields.iter().map(|&field| (field.key, field)).collect());
        move |key| match &index {
            Some(index) => index.get(&key).copied(),
            None => self.field(key),
        }
    }

    pub(crate) fn required_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.required)
    }

    /// Whether this has the keys that `wanted` asks for, each with a value that `value_fits`.
    /// `unlisted` is the verdict on a key that an open shape does not list.
    pub fn fits(
        &self,
        wanted: Shape<'_>,
        unlisted: Verdict,
        mut value_fits: impl FnMut(Type, Type) -> Verdict,
    ) -> Verdict {
        let (own_field, wanted_field) = (self.indexed(), wanted.indexed());
        let is_wanted = |field: &Field| wanted_field(field.key).is_some();
        if !wanted.open && (self.open || !self.fields.iter().all(is_wanted)) {
            return Verdict::No;
        }
        Verdict::all(wanted.fields.iter().map(|wanted| match own_field(wanted.key) {
            Some(found) if wanted.required && !found.required => Verdict::No,
            Some(found) => value_fits(found.value, wanted.value),
            None if self.open => unlisted,
            None => (!wanted.required).into(),
        }))
    }
}

/// The hashes that have the keys of both. Each is a shape, or a union of shapes.
pub(crate) fn merge_records(left: Type, right: Type) -> Type {
    const MAX_ARMS: usize = 256;
    if left == right {
        return left;
    }
    if left.arms().len() * right.arms().len() > MAX_ARMS {
        return Type::hash_of(Type::UNTYPED, Type::UNTYPED);
    }
    let merge = |left: Type, right: Type| {
        let (Kind::Shape(left), Kind::Shape(right)) = (left.kind(), right.kind()) else {
            return Type::BOT;
        };
        let (in_left, in_right) = (left.indexed(), right.indexed());
        let shared = left.fields.iter().map(|&own| match in_right(own.key) {
            Some(other) => Field {
                key: own.key,
                value: Type::intersection([own.value, other.value]),
                required: own.required || other.required,
            },
            None => own,
        });
        let added = right.fields.iter().copied().filter(|it| in_left(it.key).is_none());
        Type::shape(&shared.chain(added).collect::<Vec<_>>(), left.open || right.open)
    };
    left.map_arms(|left| right.map_arms(|right| merge(left, right)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    /// A literal type.
    pub key: Type,
    pub value: Type,
    pub required: bool,
}

impl Field {
    pub fn required(key: Type, value: Type) -> Self {
        Self { key, value, required: true }
    }
}
