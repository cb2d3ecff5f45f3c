//! Indexed access: `(T)[K]`.

use rbkind_types::{Ancestry, Field, Kind, Name, Refinement, Shape, Type};

use super::Reducer;

impl Reducer<'_> {
    /// As in Ruby, a key that is absent gives `nil`, and one that may be absent may.
    pub(super) fn indexed(&self, container: Type, key: Type) -> Type {
        let (container, key) = (self.lattice().expand(container), self.lattice().expand(key));
        let value = container.guess().map_arms(|arm| {
            key.guess().map_arms(|key| {
                if self.may_step() { self.value_at(arm, key) } else { Type::UNTYPED }
            })
        });
        if container.is_dynamic() || key.is_dynamic() { Type::dynamic(value) } else { value }
    }

    fn value_at(&self, container: Type, key: Type) -> Type {
        match (container.kind(), key.kind()) {
            (Kind::Tuple(items), Kind::Integer(index)) => {
                let index = if index < 0 { index + items.len() as i64 } else { index };
                let item = usize::try_from(index).ok().and_then(|index| items.get(index));
                item.copied().unwrap_or(Type::NIL)
            }
            (Kind::Tuple(items), Kind::IntRange(range)) => {
                let length = items.len() as i64;
                let held = (-length..length).filter(|it| (range.min..=range.max).contains(it));
                let values =
                    Type::union(held.map(|it| self.value_at(container, Type::integer(it))));
                if -length <= range.min && range.max < length { values } else { values.or_nil() }
            }
            // As with `dig`, the `nil` of one absent key passes through the next.
            (Kind::Nil, _) => container,
            (Kind::Shape(shape), _) => self.field_at(shape, key),
            (Kind::Opaque(_, bound), _) => self.indexed(bound, key),
            (Kind::Refined(Refinement::NonEmpty, _), Kind::Integer(0 | -1))
                if container.class() == Some(Name::ARRAY) =>
            {
                self.element(container)
            }
            (_, Kind::Instance(Name::RANGE, _)) if container.class() == Some(Name::ARRAY) => {
                container.nominal().or_nil()
            }
            _ => self.element(container).or_nil(),
        }
    }

    /// Any value that an Array or a Hash holds.
    pub(super) fn element(&self, container: Type) -> Type {
        let argument = |(class, index)| match self.lattice().view_as(container, class) {
            Ancestry::Inherits(arguments) => arguments.get::<usize>(index).copied(),
            _ => None,
        };
        let collections = [(Name::ARRAY, 0), (Name::HASH, 1)];
        collections.into_iter().find_map(argument).unwrap_or(Type::UNTYPED)
    }

    fn field_at(&self, shape: Shape<'_>, key: Type) -> Type {
        match shape.field(key) {
            Some(field) if field.required => field.value,
            Some(field) => field.value.or_nil(),
            None if shape.open => Type::UNTYPED,
            None => {
                let may_be_key = |field: &&Field| !self.lattice().subtype(field.key, key).is_no();
                Type::union(shape.fields.iter().filter(may_be_key).map(|it| it.value)).or_nil()
            }
        }
    }
}
