//! Cutting long types down for a message, so that what matters still shows.

use crate::{Field, Kind, Lattice, Name, Shape, Type};

/// A longer type is cut short in a message.
const MAX_SHOWN_CHARACTERS: usize = 160;
/// How many parts of each tuple, shape and union to keep, and to what depth: the first that fits.
const BUDGETS: [(usize, u8); 8] = [(12, 6), (8, 4), (6, 3), (4, 3), (3, 3), (2, 3), (1, 3), (1, 1)];

fn ellipsis() -> Type {
    Type::var(Name::new("…"))
}

fn is_short(text: &str) -> bool {
    text.chars().nth(MAX_SHOWN_CHARACTERS).is_none()
}

impl Type {
    /// Its text, with later and deeper parts left out if it is long.
    pub fn abridged(self) -> String {
        let mut text = self.to_string();
        for (width, depth) in BUDGETS {
            if is_short(&text) {
                return text;
            }
            text = self.pruned(width, depth).to_string();
        }
        if let Some((cut, _)) = text.char_indices().nth(MAX_SHOWN_CHARACTERS) {
            text.replace_range(cut.., "…");
        }
        text
    }

    fn pruned(self, width: usize, depth: u8) -> Self {
        let first = |parts: &[Self], depth| {
            let kept = parts.iter().take(width).map(|part| part.pruned(width, depth));
            Vec::from_iter(kept.chain((parts.len() > width).then(ellipsis)))
        };
        match self.kind() {
            Kind::Union(arms) => Self::union(first(arms, depth)),
            _ if depth == 0 && self.size() > 1 => ellipsis(),
            Kind::Tuple(items @ [_, ..]) => Self::tuple(&first(items, depth - 1)),
            Kind::Shape(Shape { fields, .. }) if fields.len() > width => {
                Self::shape(&fields[..width], true).pruned(width, depth)
            }
            _ => self.map_children(|part| part.pruned(width, depth - 1)),
        }
    }
}

impl Lattice<'_> {
    /// The texts of a type and of one that it does not fit. If either is long, the parts in which
    /// they agree are left out.
    pub fn contrasted(self, actual: Type, expected: Type) -> (String, String) {
        let texts = (actual.to_string(), expected.to_string());
        if is_short(&texts.0) && is_short(&texts.1) {
            return texts;
        }
        let (actual, expected) = self.differing_parts(actual, expected);
        (actual.abridged(), expected.abridged())
    }

    fn differing_parts(self, actual: Type, expected: Type) -> (Type, Type) {
        let alike = expected.filter_arms(|arm| arm.class() == actual.class());
        let differ = |found, wanted| self.subtype(found, wanted).is_no();
        let pair = |found, wanted| {
            if differ(found, wanted) {
                self.differing_parts(found, wanted)
            } else {
                (ellipsis(), ellipsis())
            }
        };
        match (actual.kind(), alike.kind()) {
            (Kind::Shape(found), Kind::Shape(wanted)) => self.differing_fields(found, wanted),
            (Kind::Shape(found), Kind::Instance(_, &[key, value])) => {
                let is_odd = |it: &&Field| differ(it.key, key) || differ(it.value, value);
                let odd: Vec<_> = found.fields.iter().filter(is_odd).copied().collect();
                (Type::shape(&odd, odd.len() < found.fields.len()), expected)
            }
            (Kind::Tuple(found), Kind::Tuple(wanted)) if found.len() == wanted.len() => {
                let mut items: Vec<_> =
                    found.iter().zip(wanted).map(|(&a, &b)| pair(a, b)).collect();
                items.dedup_by(|a, b| a == b && a.0 == ellipsis());
                let (found, wanted): (Vec<_>, Vec<_>) = items.into_iter().unzip();
                (Type::tuple(&found), Type::tuple(&wanted))
            }
            (Kind::Tuple(found), Kind::Instance(_, &[element])) => {
                let mut items: Vec<_> = found.iter().map(|&it| pair(it, element)).collect();
                let wanted = items.iter().map(|it| it.1).find(|&it| it != ellipsis());
                items.dedup_by(|a, b| a == b && a.0 == ellipsis());
                let found: Vec<_> = items.iter().map(|it| it.0).collect();
                (Type::tuple(&found), wanted.map_or(expected, Type::array))
            }
            (Kind::Instance(class, found), Kind::Instance(_, wanted)) if !found.is_empty() => {
                let (found, wanted): (Vec<_>, Vec<_>) =
                    found.iter().zip(wanted).map(|(&a, &b)| self.differing_parts(a, b)).unzip();
                (Type::instance(class, &found), Type::instance(class, &wanted))
            }
            _ => (actual, expected),
        }
    }

    fn differing_fields(self, found: Shape<'_>, wanted: Shape<'_>) -> (Type, Type) {
        let (in_found, in_wanted) = (found.indexed(), wanted.indexed());
        let (mut odd, mut unmet) = (Vec::new(), Vec::new());
        for &field in wanted.fields {
            match in_found(field.key) {
                Some(own) if self.subtype(own.value, field.value).is_no() => {
                    let values = self.differing_parts(own.value, field.value);
                    odd.push(Field { value: values.0, ..own });
                    unmet.push(Field { value: values.1, ..field });
                }
                None if field.required => unmet.push(field),
                _ => {}
            }
        }
        odd.extend(found.fields.iter().filter(|it| !wanted.open && in_wanted(it.key).is_none()));
        let part_of = |whole: Shape<'_>, part: &[Field]| match part {
            [] => Type::shape(whole.fields, whole.open),
            _ => Type::shape(part, whole.open || part.len() < whole.fields.len()),
        };
        (part_of(found, &odd), part_of(wanted, &unmet))
    }
}
