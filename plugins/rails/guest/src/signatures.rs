//! The types of generated methods, and questions about existing ones.

use rbkind_sdk::{Callable, Host, Method, MethodLookup, Parameter, Type};

pub fn reader(result: Type) -> Type {
    Type::proc([], result)
}

/// Rails casts whatever it is given.
pub fn writer() -> Type {
    Type::proc([Type::untyped()], Type::untyped())
}

pub fn predicate() -> Type {
    reader(Type::boolean())
}

pub fn any_arguments(result: Type) -> Type {
    Type::Proc(Box::new(Callable { parameters: Vec::new(), unchecked: true, result }))
}

pub fn with_parameters(parameters: Vec<(Parameter, Type)>, result: Type) -> Type {
    Type::Proc(Box::new(Callable { parameters, unchecked: false, result }))
}

pub fn is_missing(host: &dyn Host, receiver: &Type, name: &str) -> bool {
    host.method(receiver, name) == MethodLookup::Missing
}

/// Whether it is one of Ruby's root classes, or a part of Rails.
pub fn is_frameworks_class(class: &str) -> bool {
    const ROOTS: &str = "AbstractController ActionController ActionMailer ActionView ActiveJob \
        ActiveModel ActiveRecord ActiveSupport BasicObject Class Enumerable Kernel Module Object";
    let root = class.split("::").next();
    ROOTS.split(' ').any(|it| Some(it) == root)
}

pub fn is_frameworks(method: &Method) -> bool {
    is_frameworks_class(&method.owner)
}

/// Whether a `def` of the project's, or of another gem's, stands before Rails's method.
pub fn is_overridden(host: &dyn Host, receiver: &Type, name: &str) -> bool {
    host.method(receiver, name).found().is_some_and(|it| it.is_def && !is_frameworks(&it))
}

/// `; did you mean …?`, if one of `known` is near `name`.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distances = known.into_iter().map(|it| (strsim::osa_distance(name, it), it));
    let nearest = distances.filter(|&(distance, _)| distance <= name.len().div_ceil(4)).min();
    nearest.map(|(_, it)| format!("; did you mean `{it}`?")).unwrap_or_default()
}

/// The Symbols and Strings of a value or a list, unless it holds something else.
pub fn names(value: &Type) -> Option<Vec<&str>> {
    match value {
        Type::Tuple(items) => all_names(items),
        _ => Some(vec![value.as_text()?]),
    }
}

pub fn all_names(values: &[Type]) -> Option<Vec<&str>> {
    Some(values.iter().map(names).collect::<Option<Vec<_>>>()?.concat())
}
