//! A URI for each of the schema's types.

use std::collections::{HashMap, HashSet};

use rbkind_sdk::{Contribution, Field, Origin, Type};

use crate::names::snake_case;
use crate::schema::{Kind, TypeDeclaration, TypeRef, builtin_scalar, enum_type, is_builtin};

/// The manifest registers it.
const RESULT: &str = "graphql::result";
/// rbkind refuses a type of over 100,000 nodes. The two others are the most that each part takes.
const MAX_NODES: usize = 90_000;
const FIELD_NODES: usize = 6;
const LIST_NODES: usize = 3;

/// Defines the URIs, and gives those of the scalars that `scalars` maps, by name.
pub fn register(
    types: &[TypeDeclaration],
    scalars: &[(String, String)],
    into: &mut Contribution,
) -> HashMap<String, String> {
    let own: Vec<_> = types.iter().filter(|ty| !is_builtin(ty.name())).collect();
    let names: Vec<_> = own.iter().map(|ty| ty.name()).collect();
    let uris: HashMap<&str, String> = names.iter().copied().zip(distinct_uris(&names)).collect();
    let mut scalar_uris = HashMap::new();
    for ty in own {
        let uri = &uris[ty.name()];
        match scalars.iter().find(|(name, _)| ty.kind == Kind::Scalar && name == ty.name()) {
            Some((name, written)) => {
                into.define(uri, written.as_str(), Origin::Config("scalars".to_owned()));
                scalar_uris.insert(name.clone(), uri.clone());
            }
            None => into.define(uri, body(ty, &uris), ty.name.origin()),
        }
    }
    scalar_uris
}

/// Of names with one snake_case form the first keeps it, and the others get a number that takes no
/// other name's own URI.
fn distinct_uris(names: &[&str]) -> Vec<String> {
    let plain: Vec<_> = names.iter().map(|it| format!("graphql::{}", snake_case(it))).collect();
    let reserved: HashSet<_> = plain.iter().cloned().collect();
    let mut last_numbers = HashMap::from([(RESULT, 1_usize)]);
    let uris = plain.iter().map(|uri| {
        let number = last_numbers.entry(uri).or_default();
        loop {
            *number += 1;
            match format!("{uri}_{number}") {
                _ if *number == 1 => return uri.clone(),
                numbered if !reserved.contains(&numbered) => return numbered,
                _ => {}
            }
        }
    });
    uris.collect()
}

fn body(ty: &TypeDeclaration, uris: &HashMap<&str, String>) -> Type {
    let named = |name: &str| match uris.get(name) {
        Some(uri) => Type::app(uri, []),
        None => builtin_scalar(name).unwrap_or_else(Type::untyped),
    };
    let field = |key: &String, written: &str, required| {
        let value = TypeRef(written).around(named(TypeRef(written).name()));
        Field { key: Type::String(key.clone()), value, required }
    };
    match ty.kind {
        Kind::Object | Kind::Input if most_nodes(ty) > MAX_NODES => {
            Type::hash(Type::string(), Type::untyped())
        }
        Kind::Object => sorted_shape(ty.fields.iter().map(|(key, it)| field(key, &it.ty, true))),
        Kind::Input => {
            // The usual introspection query leaves these out, and both formats must agree.
            let current = ty.inputs.iter().filter(|it| !it.is_deprecated);
            sorted_shape(current.map(|it| field(&it.name, &it.ty, it.is_required())))
        }
        _ if ty.members.is_empty() => Type::untyped(),
        Kind::Enum => enum_type(&ty.members),
        _ if ty.members.len() > MAX_NODES => Type::untyped(),
        _ => Type::union(ty.members.iter().map(|member| named(member))),
    }
}

fn most_nodes(ty: &TypeDeclaration) -> usize {
    let written = ty.fields.iter().map(|(_, it)| &it.ty).chain(ty.inputs.iter().map(|it| &it.ty));
    written.map(|it| FIELD_NODES + LIST_NODES * TypeRef(it).list_depth()).sum()
}

/// Dumps of one schema list fields in different orders, and must give one registry.
fn sorted_shape(fields: impl Iterator<Item = Field>) -> Type {
    let mut fields: Vec<_> = fields.collect();
    fields.sort_unstable_by(|a, b| a.key.as_text().cmp(&b.key.as_text()));
    Type::shape(fields)
}

#[cfg(test)]
mod tests {
    use super::distinct_uris;

    #[test]
    fn names_with_one_snake_case_form_get_distinct_uris() {
        let uris =
            distinct_uris(&["HTTPError", "HttpError", "HttpError_2", "Result", "http_error"]);
        let expected = ["http_error", "http_error_3", "http_error_2", "result_2", "http_error_4"];
        assert_eq!(uris, expected.map(|name| format!("graphql::{name}")));
    }
}
