//! The schema as facts: one for each type, field and directive, so that a callback pays only for
//! what its query touches, however large the schema is.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use rbkind_sdk::{Contribution, Host, Type};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Definitions, Directive, Field, NamedType, builtin_scalar, enum_type};
use crate::names::{MAX_CANDIDATES, hint, nearest};

/// The builtin type that holds the query root's own introspection fields.
const META_FIELDS: &str = "__Root";
const TYPE_NAMES: &str = "types";
const DIRECTIVE_NAMES: &str = "directives";

fn key(parts: &[&str]) -> String {
    parts.join(" ")
}

/// `scalar_uris` has the URI of each custom scalar that the config maps.
pub fn store(schema: Definitions, scalar_uris: &HashMap<String, String>, into: &mut Contribution) {
    fn put(into: &mut Contribution, parts: &[&str], value: &impl Serialize) {
        into.fact(key(parts), postcard::to_allocvec(value).unwrap_or_default());
    }
    /// The names are only for hints, so a list that is too long for one is left out.
    fn put_names(into: &mut Contribution, parts: &[&str], names: Vec<&str>) {
        if names.len() <= MAX_CANDIDATES {
            put(into, parts, &names);
        }
    }
    for (operation, root) in &schema.roots {
        put(into, &["root", operation], root);
    }
    for (name, directive) in &schema.directives {
        put(into, &["directive", name], directive);
    }
    put_names(into, &[DIRECTIVE_NAMES], schema.directives.iter().map(|it| &*it.0).collect());
    put_names(into, &[TYPE_NAMES], schema.types.iter().map(|it| it.name()).collect());
    for ty in schema.types {
        let name = &ty.name.word.text;
        for (field_name, field) in &ty.fields {
            put(into, &["field", name, field_name], field);
        }
        put_names(into, &["fields", name], ty.fields.iter().map(|it| &*it.0).collect());
        let uri = scalar_uris.get(name).cloned();
        let named = NamedType { kind: ty.kind, members: ty.members, inputs: ty.inputs, uri };
        put(into, &["type", name], &named);
    }
}

/// Each fact that has been read, by its key.
type Cache<T> = RefCell<HashMap<String, Option<Rc<T>>>>;

pub struct Schema<'a> {
    host: &'a dyn Host,
    /// In the prepare hook, whose facts the host does not have yet.
    unsent_facts: Option<HashMap<&'a str, &'a [u8]>>,
    types: Cache<NamedType>,
    fields: Cache<Field>,
    directives: Cache<Directive>,
    scalars: RefCell<HashMap<String, Type>>,
}

impl<'a> Schema<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self {
            host,
            unsent_facts: None,
            types: Cache::default(),
            fields: Cache::default(),
            directives: Cache::default(),
            scalars: RefCell::default(),
        }
    }

    /// The schema that has just been stored in `contribution`.
    pub fn stored_in(host: &'a dyn Host, contribution: &'a Contribution) -> Self {
        let facts = contribution.facts.iter().map(|(key, value)| (&**key, &**value));
        Self { unsent_facts: Some(facts.collect()), ..Self::new(host) }
    }

    /// The root type of `query`, `mutation` or `subscription`.
    pub fn root(&self, operation: &str) -> Option<String> {
        self.read(&key(&["root", operation]))
    }

    pub fn named_type(&self, name: &str) -> Option<Rc<NamedType>> {
        self.cached(&self.types, key(&["type", name]))
    }

    pub fn field(&self, parent: &str, name: &str) -> Option<Rc<Field>> {
        if name == "__typename" {
            return Some(Rc::new(Field { ty: "String!".to_owned(), arguments: Vec::new() }));
        }
        let own = |parent| self.cached(&self.fields, key(&["field", parent, name]));
        own(parent)
            .or_else(|| own(META_FIELDS).filter(|_| self.root("query").as_deref() == Some(parent)))
    }

    pub fn directive(&self, name: &str) -> Option<Rc<Directive>> {
        self.cached(&self.directives, key(&["directive", name]))
    }

    /// The Ruby type of a scalar's or an enum's values.
    pub fn leaf(&self, name: &str, ty: &NamedType) -> Type {
        match &ty.uri {
            // Each reduction is charged to the call site, so a scalar is reduced only once.
            Some(uri) => (self.scalars.borrow_mut().entry(uri.clone()))
                .or_insert_with(|| self.host.reduce(&Type::app(uri, [])))
                .clone(),
            None if ty.members.is_empty() => builtin_scalar(name).unwrap_or_else(Type::untyped),
            None => enum_type(&ty.members),
        }
    }

    pub fn type_hint(&self, name: &str) -> String {
        self.hint(name, TYPE_NAMES)
    }

    pub fn field_hint(&self, parent: &str, name: &str) -> String {
        self.hint(name, &key(&["fields", parent]))
    }

    pub fn nearest_field(&self, parent: &str, name: &str) -> Option<String> {
        let fact = self.fact(&key(&["fields", parent]))?;
        nearest(name, &postcard::from_bytes::<Vec<&str>>(&fact).ok()?).map(str::to_owned)
    }

    pub fn directive_hint(&self, name: &str) -> String {
        self.hint(name, DIRECTIVE_NAMES)
    }

    fn hint(&self, name: &str, key: &str) -> String {
        let fact = self.fact(key).unwrap_or_default();
        hint(name, postcard::from_bytes::<Vec<&str>>(&fact).unwrap_or_default())
    }

    fn cached<T: DeserializeOwned>(&self, cache: &Cache<T>, key: String) -> Option<Rc<T>> {
        cache.borrow_mut().entry(key).or_insert_with_key(|key| self.read(key).map(Rc::new)).clone()
    }

    fn read<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        postcard::from_bytes(&self.fact(key)?).ok()
    }

    fn fact(&self, key: &str) -> Option<Vec<u8>> {
        match &self.unsent_facts {
            Some(facts) => facts.get(key).map(|it| it.to_vec()),
            None => self.host.fact(key),
        }
    }
}
