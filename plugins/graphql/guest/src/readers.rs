//! The objects in graphql-client's responses, and their snake_case readers.

use rbkind_sdk::{Call, Contribution, Field, Narrowing, Opinion, Shape, Type};

use crate::names::snake_case;
use crate::schema::{Definitions, Kind, is_builtin};

const OBJECT: &str = "GraphQL::Client::TypedObject";

/// Object's methods that a field's reader may replace. The signatures declare them loosely.
const REPLACEABLE: [&str; 6] = ["class", "display", "hash", "method", "methods", "object_id"];
/// What every object has from the gem, from the libraries that it loads, or in a test.
const INHERITED: &str = "errors source_definition acts_like? as_json blank? deep_dup duplicable? \
    html_safe? in? instance_values presence presence_in present? pretty_inspect should should_not \
    to_json to_param to_query to_yaml try try! with";
/// String's own predicates, which win over those that the gem gives an enum's values.
const STRING_PREDICATES: &str =
    "blank? empty? eql? equal? frozen? in? include? match? nil? present?";

pub fn intercept(schema: &Definitions, into: &mut Contribution) {
    into.intercept(Type::class(OBJECT), &[&["*", "to_h"], &REPLACEABLE[..]].concat());
    into.intercept(Type::class("Array"), &["errors"]);
    // An enum's value is typed as a String literal, which may be widened before it is asked.
    let enums = schema.types.iter().filter(|ty| ty.kind == Kind::Enum && !is_builtin(ty.name()));
    let mut predicates: Vec<_> =
        enums.flat_map(|ty| &ty.members).map(|it| it.to_ascii_lowercase() + "?").collect();
    predicates.sort_unstable();
    predicates.dedup();
    let predicates = predicates.iter().map(String::as_str);
    let predicates: Vec<_> = predicates.filter(|it| !is_among(STRING_PREDICATES, it)).collect();
    into.intercept(Type::string(), &predicates);
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// An object of the GraphQL type `name`, with a reader for each of `fields`.
pub fn object(name: &str, fields: Shape) -> Type {
    Type::instance(OBJECT, [Type::String(name.to_owned()), Type::Shape(fields)])
}

/// The type's name and the fields, if `ty` is such an object.
fn parts(ty: &Type) -> Option<(&str, &Shape)> {
    match ty.as_instance_of(OBJECT)? {
        [Type::String(name), Type::Shape(fields)] => Some((name, fields)),
        _ => None,
    }
}

pub fn is_reader(call: &Call) -> bool {
    call.receiver.arms().iter().all(|arm| arm.as_instance_of(OBJECT).is_some())
}

pub fn read(call: &Call) -> Opinion {
    let (arms, method) = (call.receiver.arms(), call.method.as_str());
    let mut results = Vec::new();
    for arm in arms {
        let Some((name, shape)) = parts(arm) else { return Opinion::default() };
        let reader = method.strip_suffix('?').unwrap_or(method);
        results.push(match shape.fields.iter().rposition(|field| reader_name(field) == reader) {
            Some(position) if reader != method => return predicate(name, shape, position),
            Some(position) => match &shape.fields[position] {
                Field { value, required: true, .. } => value.clone(),
                Field { value, .. } => value.clone().or_nil(),
            },
            None if method == "to_h" => raw_hash(shape),
            None if REPLACEABLE.contains(&method) || is_among(INHERITED, method) => {
                return Opinion::default();
            }
            None => return Opinion::undefined(shape.fields.iter().map(reader_name)),
        });
    }
    Opinion::returns(Type::union(results))
}

/// Where `user.bio?` holds, `user.bio` is not nil.
fn predicate(name: &str, shape: &Shape, position: usize) -> Opinion {
    let mut narrowed = shape.clone();
    let field = &mut narrowed.fields[position];
    field.value =
        field.value.map_arms(|arm| if *arm == Type::Nil { Type::Bot } else { arm.clone() });
    field.required = true;
    let narrowing = Narrowing { if_truthy: Some(object(name, narrowed)), ..Narrowing::default() };
    Opinion::returns(Type::boolean()).with_narrowing(narrowing)
}

fn reader_name(field: &Field) -> String {
    snake_case(field.key.as_text().unwrap_or_default())
}

/// The JSON behind an object.
fn raw_hash(shape: &Shape) -> Type {
    let fields = shape.fields.iter().map(|it| Field { value: raw(&it.value), ..it.clone() });
    Type::Shape(Shape { fields: fields.collect(), open: shape.open })
}

fn raw(ty: &Type) -> Type {
    ty.map_arms(|arm| match (parts(arm), arm.as_instance_of("Array")) {
        (Some((_, shape)), _) => raw_hash(shape),
        (_, Some([item])) => Type::array(raw(item)),
        _ => arm.clone(),
    })
}

/// What the gem's lists and enum values have beyond Array's and String's methods.
pub fn extension(call: &Call) -> Opinion {
    let is_predicate = call.method.ends_with('?') && call.declared_result.is_untyped();
    if is_predicate { Opinion::returns(Type::boolean()) } else { Opinion::default() }
}
