//! What a schema or a contract gives when it is called.

use rbkind_sdk::{Call, Field, Finding, Host, Opinion, Place, Shape, Type};

use crate::types::read;

const SUCCESS: &str = "Dry::Monads::Result::Success";
const FAILURE: &str = "Dry::Monads::Result::Failure";

/// One arm of a result.
struct Outcome<'a> {
    /// `None` if it is not known to have passed or failed.
    has_passed: Option<bool>,
    keys: Option<&'a Type>,
}

impl<'a> Outcome<'a> {
    fn of(arm: &'a Type) -> Option<Self> {
        let Type::Instance(class, arguments) = arm else { return None };
        let name = class
            .strip_prefix("Dry::Schema::")
            .or_else(|| class.strip_prefix("Dry::Validation::"))?;
        let has_passed = (name != "Result").then_some(name == "Passed");
        Some(Self { has_passed, keys: arguments.first() })
    }
}

/// The output of input that failed: it has no other keys, but each may be missing or hold anything.
pub fn unchecked(keys: &Type) -> Type {
    if let Type::Shape(shape) = keys { Type::Shape(loosened(shape)) } else { Type::untyped() }
}

pub fn loosened(shape: &Shape) -> Shape {
    let loosen = |it: &Field| Field::optional(it.key.clone(), Type::dynamic(it.value.clone()));
    Shape { fields: shape.fields.iter().map(loosen).collect(), open: shape.open }
}

/// `result[:key]`. A String, an Array or a Hash would be a path.
pub fn lookup(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let [key @ Type::Symbol(_)] = &call.arguments[..] else { return None };
    let (mut values, mut declared) = (Vec::new(), Vec::new());
    for arm in call.receiver.arms() {
        let outcome = Outcome::of(arm)?;
        let Type::Shape(shape) = outcome.keys? else { return None };
        match shape.field(key) {
            Some(field) if outcome.has_passed == Some(true) => values.push(read(field)),
            Some(field) => values.push(Type::dynamic(read(field))),
            None if shape.open => return None,
            None => declared = shape.fields.iter().map(|it| host.display(&it.key)).collect(),
        }
    }
    if values.is_empty() {
        let message =
            format!("the schema has no key {}, only {}", host.display(key), listed(&declared));
        let finding = Finding::warning("unknown-key", message).at(Place::Argument(0));
        return Some(Opinion::default().with_finding(finding));
    }
    values.extend((!declared.is_empty()).then_some(Type::Nil));
    Some(Opinion::returns(Type::union(values)))
}

fn listed(keys: &[String]) -> String {
    const MOST: usize = 8;
    match keys.split_at_checked(MOST) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => keys.join(", "),
    }
}

/// Each side holds the result itself.
pub fn to_monad(host: &dyn Host, call: &Call) -> Option<Opinion> {
    host.class(SUCCESS)?;
    Some(Opinion::returns(call.receiver.map_arms(|arm| {
        let side = |class| Type::instance(class, [arm.clone()]);
        match Outcome::of(arm).and_then(|it| it.has_passed) {
            Some(true) => side(SUCCESS),
            Some(false) => side(FAILURE),
            None => side(SUCCESS).or(side(FAILURE)),
        }
    })))
}
