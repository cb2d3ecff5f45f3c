//! Indexed access: `(T)[K]`.

use rbkind_types::{Ancestry, Field, Kind, Name, Shape, Type};

use super::Reducer;

impl Reducer<'_> {
    /// As in Ruby, a key that is certainly absent gives `nil`.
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
            (Kind::Shape(shape), _) => self.field_at(shape, key),
            (Kind::Opaque(_, bound), _) => self.indexed(bound, key),
            _ => {
                let argument = |(class, index)| match self.lattice().view_as(container, class) {
                    Ancestry::Inherits(arguments) => arguments.get::<usize>(index).copied(),
                    _ => None,
                };
                let collections = [(Name::ARRAY, 0), (Name::HASH, 1)];
                collections.into_iter().find_map(argument).unwrap_or(Type::UNTYPED)
            }
        }
    }

    fn field_at(&self, shape: Shape<'_>, key: Type) -> Type {
        let value = |field: &Field| if field.required { field.value } else { field.value.or_nil() };
        if let Some(field) = shape.field(key) {
            return value(&field);
        }
        let may_be_key = |field: &&Field| !self.lattice().subtype(field.key, key).is_no();
        match Type::union(shape.fields.iter().filter(may_be_key).map(value)) {
            _ if shape.open => Type::UNTYPED,
            values if values.is_bot() => Type::NIL,
            values => values,
        }
    }
}
