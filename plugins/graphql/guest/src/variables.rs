//! Checking the Ruby values that a call passes as `variables:`.

use rbkind_sdk::{Call, Finding, Host, Place, Shape, Type};

use crate::names::{hint, nearest};
use crate::schema::{Input, Kind, NamedType, Schema, TypeRef};
use crate::syntax::Dialect;

const KEYWORD: &str = "variables";

/// At most one finding, since they would all be at one place.
pub fn check(
    host: &dyn Host,
    call: &Call,
    declared: &[Input],
    dialect: Dialect,
) -> Option<Finding> {
    let checker = Checker { host, schema: Schema::new(host), dialect };
    let (given, place) = match call.keyword(KEYWORD) {
        Some(given) => (given, Place::Keyword(KEYWORD.to_owned())),
        None if call.has_splat || call.arguments.len() > 1 => return None,
        None => (&Type::Nil, Place::Call),
    };
    let message = for_every_arm(given, &|arm| match arm {
        Type::Nil => checker.fields(&Shape::default(), declared, "$"),
        Type::Shape(shape) => checker.fields(shape, declared, "$"),
        _ => None,
    })?;
    Some(Finding::error("invalid-variables", message).at(place))
}

/// What is wrong with the first arm, if something is wrong with each.
fn for_every_arm(ty: &Type, fault: &dyn Fn(&Type) -> Option<String>) -> Option<String> {
    let (first, others) = ty.arms().split_first()?;
    fault(first).filter(|_| others.iter().all(|arm| fault(arm).is_some()))
}

struct Checker<'a> {
    host: &'a dyn Host,
    schema: Schema<'a>,
    dialect: Dialect,
}

/// Each method says what is certainly wrong, if anything. A path is as in `$input.tags`.
impl Checker<'_> {
    fn fields(&self, given: &Shape, expected: &[Input], prefix: &str) -> Option<String> {
        expected.iter().find_map(|input| {
            let path = format!("{prefix}{}", input.name);
            match given.fields.iter().find(|it| it.key.as_text() == Some(&input.name)) {
                Some(field) if field.required => {
                    self.value(&field.value, TypeRef(&input.ty), &path)
                }
                None if input.is_required() && !given.open => {
                    let strays: Vec<_> = stray_keys(given, expected).collect();
                    let stray =
                        nearest(&input.name, &strays).map(|it| format!("; `{it}` is passed"));
                    Some(format!("`{path}: {}` is required{}", input.ty, stray.unwrap_or_default()))
                }
                _ => None,
            }
        })
    }

    fn value(&self, given: &Type, expected: TypeRef<'_>, path: &str) -> Option<String> {
        for_every_arm(given, &|arm| match (arm, expected.item()) {
            (Type::Nil, _) if expected.is_non_null() => self.mismatch(arm, expected, path),
            (Type::Nil, _) => None,
            (Type::Tuple(items), Some(item)) => (items.iter().enumerate())
                .find_map(|(index, it)| self.value(it, item, &format!("{path}[{index}]"))),
            // It may be empty.
            (_, Some(_)) if class_of(arm) == Some("Array") => None,
            // A single value stands for a list of one.
            _ => self.named_value(arm, expected, path),
        })
    }

    fn named_value(&self, given: &Type, expected: TypeRef<'_>, path: &str) -> Option<String> {
        let (name, class) = (expected.name(), class_of(given)?);
        let ty = self.schema.named_type(name)?;
        let fits = match (ty.kind, name, given) {
            (Kind::Input, _, Type::Shape(shape)) => return self.input(shape, name, &ty, path),
            (Kind::Input, ..) => class == "Hash",
            (Kind::Enum, _, Type::String(text) | Type::Symbol(text)) => {
                return self.enum_value(text, name, &ty, path);
            }
            (_, "Int", &Type::Integer(number)) => i32::try_from(number).is_ok(),
            (_, "Int", _) => class == "Integer",
            (_, "Float", _) => matches!(class, "Integer" | "Float"),
            (_, "Boolean", _) => class == "bool",
            // On its way to a server as JSON, a Symbol becomes a string.
            (_, "String" | "ID", _) if class == "Symbol" => self.dialect == Dialect::Client,
            (_, "String", _) => class == "String",
            (_, "ID", _) => matches!(class, "String" | "Integer"),
            _ => true,
        };
        if fits { None } else { self.mismatch(given, expected, path) }
    }

    fn input(&self, given: &Shape, name: &str, ty: &NamedType, path: &str) -> Option<String> {
        let Some(stray) = stray_keys(given, &ty.inputs).next() else {
            return self.fields(given, &ty.inputs, &format!("{path}."));
        };
        let hint = hint(stray, ty.inputs.iter().map(|it| it.name.as_str()));
        Some(format!("`{path}` is `{name}`, which has no field `{stray}`{hint}"))
    }

    fn enum_value(&self, text: &str, name: &str, ty: &NamedType, path: &str) -> Option<String> {
        // graphql-ruby also takes the Ruby value behind a name, which the schema does not tell. By
        // custom it is the name in lower case.
        let is_known = ty.has_member(text)
            || (self.dialect == Dialect::Server && ty.has_member(&text.to_ascii_uppercase()));
        (!is_known).then(|| {
            let hint = hint(text, ty.members.iter().map(String::as_str));
            format!("`{path}` is `{name}`, which has no value `{text}`{hint}")
        })
    }

    fn mismatch(&self, given: &Type, expected: TypeRef<'_>, path: &str) -> Option<String> {
        Some(format!("`{path}` must be `{}`, but is {}", expected.0, self.host.display(given)))
    }
}

/// The keys that are certainly there and name no input.
fn stray_keys<'a>(given: &'a Shape, expected: &[Input]) -> impl Iterator<Item = &'a str> {
    let keys = given.fields.iter().filter(|it| it.required).filter_map(|it| it.key.as_text());
    keys.filter(|&key| expected.iter().all(|input| input.name != key))
}

/// The class of a plain value. Any other object may convert itself, so it is not judged.
fn class_of(ty: &Type) -> Option<&str> {
    const PLAIN: [&str; 6] = ["Integer", "Float", "String", "Symbol", "Array", "Hash"];
    match ty {
        Type::Bool(_) => Some("bool"),
        Type::Integer(_) | Type::IntRange(..) => Some("Integer"),
        Type::Float(_) => Some("Float"),
        Type::String(_) => Some("String"),
        Type::Symbol(_) => Some("Symbol"),
        Type::Tuple(_) => Some("Array"),
        Type::Shape(_) => Some("Hash"),
        Type::Refined(_, base) | Type::Difference(base, _) => class_of(base),
        Type::Instance(class, _) if PLAIN.contains(&class.as_str()) => Some(class),
        _ => None,
    }
}
