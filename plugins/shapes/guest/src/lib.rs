//! Type functions over hash shapes that the body grammar cannot express.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use rbkind_sdk::{Field, Host, Plugin, Result, Shape, Type, Verdict};

const SYMBOLIZE: &str = "shapes::symbolize";

struct Shapes;

rbkind_sdk::export!(Shapes);

impl Plugin for Shapes {
    fn body(host: &dyn Host, uri: &str, arguments: &[Type]) -> Result<Type> {
        Ok(match (uri, arguments) {
            ("shapes::pick", [hash, keys]) => {
                let keys = Keys::new(host, keys);
                unfold(host, hash).map_arms(|arm| pick(arm, &keys))
            }
            ("shapes::omit", [hash, keys]) => {
                let keys = Keys::new(host, keys);
                unfold(host, hash).map_arms(|arm| omit(arm, &keys))
            }
            ("shapes::partial", [hash]) => unfold(host, hash).map_arms(partial),
            (SYMBOLIZE, [hash]) => symbolize(&unfold(host, hash)),
            _ => return Err(format!("no {uri} with {} arguments", arguments.len()).into()),
        })
    }
}

fn unfold(host: &dyn Host, ty: &Type) -> Type {
    ty.map_arms(|arm| match arm {
        Type::Alias(..) | Type::App(..) => host.reduce(arm),
        _ => arm.clone(),
    })
}

/// The `Keys` argument: a literal, a tuple of them, or a type that only bounds them. A union is one
/// of its arms, so only a key that each arm has is certain.
struct Keys<'a> {
    host: &'a dyn Host,
    certain: Vec<Type>,
    possible: Type,
}

impl<'a> Keys<'a> {
    fn new(host: &'a dyn Host, keys: &Type) -> Self {
        let keys = unfold(host, keys);
        let lists: Vec<Vec<Type>> = (keys.arms().iter())
            .map(|arm| match (arm, arm.as_instance_of("Array")) {
                (Type::Tuple(items), _) => items.iter().map(|it| unfold(host, it)).collect(),
                // It may be empty, so not even a literal element is certain.
                (_, Some([element])) => vec![Type::dynamic(element.clone())],
                (_, Some(_)) => vec![Type::untyped()],
                _ => vec![arm.clone()],
            })
            .collect();
        let is_certain = |key: &&Type| key.is_literal() && lists.iter().all(|it| it.contains(key));
        let certain = lists.iter().take(1).flatten().filter(is_certain).cloned().collect();
        let others = lists.iter().flatten().filter(|key| !is_certain(key));
        Self { host, certain, possible: Type::union(others.map(|it| it.guess().clone())) }
    }

    fn holds(&self, key: &Type) -> Verdict {
        if self.certain.contains(key) {
            Verdict::Yes
        } else if self.are_all_known() || self.host.subtype(key, &self.possible) == Verdict::No {
            Verdict::No
        } else {
            Verdict::Maybe
        }
    }

    fn are_all_known(&self) -> bool {
        self.possible == Type::Bot
    }

    /// The fields whose keys do not get the verdict `dropped`. A doubtful one becomes optional.
    fn filter(&self, shape: &Shape, dropped: Verdict) -> Vec<Field> {
        let judged = shape.fields.iter().map(|field| (field, self.holds(&field.key)));
        let kept = judged.filter(|&(_, verdict)| verdict != dropped);
        kept.map(|(field, verdict)| Field {
            required: field.required && verdict != Verdict::Maybe,
            ..field.clone()
        })
        .collect()
    }
}

fn pick(hash: &Type, keys: &Keys) -> Type {
    match (hash, hash.as_instance_of("Hash")) {
        (Type::Shape(shape), _) => {
            let mut fields = keys.filter(shape, Verdict::No);
            if shape.open {
                let unlisted = keys.certain.iter().filter(|key| shape.field(key).is_none());
                fields.extend(unlisted.map(|key| Field::optional(key.clone(), Type::untyped())));
            }
            Type::Shape(Shape { fields, open: shape.open && !keys.are_all_known() })
        }
        (Type::Refined(_, base), _) => pick(base, keys),
        (_, Some([key, value])) if keys.are_all_known() => {
            let held = keys.certain.iter().filter(|it| keys.host.subtype(it, key) != Verdict::No);
            Type::shape(held.map(|it| Field::optional(it.clone(), value.clone())))
        }
        _ => hash.clone(),
    }
}

fn omit(hash: &Type, keys: &Keys) -> Type {
    match hash {
        Type::Shape(shape) => {
            Type::Shape(Shape { fields: keys.filter(shape, Verdict::Yes), open: shape.open })
        }
        Type::Refined(_, base) => omit(base, keys),
        _ => hash.clone(),
    }
}

fn partial(hash: &Type) -> Type {
    match hash {
        Type::Shape(shape) => {
            let fields = shape.fields.iter().map(|it| Field { required: false, ..it.clone() });
            Type::Shape(Shape { fields: fields.collect(), open: shape.open })
        }
        Type::Refined(_, base) => partial(base),
        _ => hash.clone(),
    }
}

fn symbolize(ty: &Type) -> Type {
    ty.map_arms(|arm| match arm {
        Type::Shape(shape) => Type::Shape(symbolize_shape(shape)),
        Type::Tuple(items) => Type::Tuple(items.iter().map(symbolize).collect()),
        Type::Refined(refinement, base) => Type::Refined(*refinement, Box::new(symbolize(base))),
        Type::Instance(class, arguments) => match (class.as_str(), &arguments[..]) {
            ("Array", [element]) => Type::array(symbolize(element)),
            ("Hash", [key, value]) => Type::hash(key.map_arms(to_symbol), symbolize(value)),
            _ => arm.clone(),
        },
        // A recursive type has no end to walk to, so the rest is done when it is unfolded.
        Type::Alias(..) | Type::App(..) => Type::app(SYMBOLIZE, [arm.clone()]),
        _ => arm.clone(),
    })
}

fn symbolize_shape(shape: &Shape) -> Shape {
    let mut fields: Vec<Field> = Vec::new();
    let mut positions = BTreeMap::new();
    for field in &shape.fields {
        let value = symbolize(&field.value);
        let next = fields.len();
        let position = field.key.as_text().map_or(next, |it| *positions.entry(it).or_insert(next));
        // "a" and :a become one key.
        if let Some(twin) = fields.get_mut(position) {
            twin.value = std::mem::take(&mut twin.value).or(value);
            twin.required |= field.required;
        } else {
            fields.push(Field { key: to_symbol(&field.key), value, required: field.required });
        }
    }
    Shape { fields, open: shape.open }
}

fn to_symbol(key: &Type) -> Type {
    match key {
        Type::String(text) => Type::Symbol(text.clone()),
        Type::Refined(_, base) | Type::Difference(base, _) if **base == Type::string() => {
            Type::symbol()
        }
        _ if *key == Type::string() => Type::symbol(),
        _ => key.clone(),
    }
}
