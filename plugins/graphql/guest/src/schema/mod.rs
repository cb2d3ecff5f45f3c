//! The schema: read and checked once, then looked up piece by piece.

mod declarations;
mod discovery;
mod facts;
mod introspection;
mod load;
mod sdl;

use rbkind_sdk::{Origin, Type};
use serde::{Deserialize, Serialize};

pub use declarations::{Definitions, TypeDeclaration};
pub use discovery::{Discovery, discover};
pub use facts::{Schema, store};
pub use load::{is_graphql_file, load};

/// Lists nested deeper than this are untyped.
const MAX_LIST_DEPTH: usize = 16;
/// An enum with more values than this is any String.
const MAX_ENUM_LITERALS: usize = 5_000;

/// Why the schema cannot be used.
#[derive(Debug)]
pub struct Fault {
    pub message: String,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub enum Kind {
    Scalar,
    Enum,
    Object,
    Interface,
    Union,
    Input,
}

impl Kind {
    /// Whether a query selects from its values.
    pub fn is_composite(self) -> bool {
        matches!(self, Self::Object | Self::Interface | Self::Union)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Scalar => "a scalar",
            Self::Enum => "an enum",
            Self::Object => "an object type",
            Self::Interface => "an interface",
            Self::Union => "a union",
            Self::Input => "an input type",
        }
    }
}

#[derive(Deserialize, Serialize)]
pub struct NamedType {
    pub kind: Kind,
    /// An enum's values, or the object types that a composite value can have. Sorted.
    pub members: Vec<String>,
    /// An input type's fields.
    pub inputs: Vec<Input>,
    /// For a custom scalar that the config maps to a Ruby type.
    pub uri: Option<String>,
}

impl NamedType {
    pub fn has_member(&self, name: &str) -> bool {
        self.members.binary_search_by(|member| member.as_str().cmp(name)).is_ok()
    }

    pub fn shares_member_with(&self, other: &Self) -> bool {
        let is_smaller = self.members.len() <= other.members.len();
        let (few, many) = if is_smaller { (self, other) } else { (other, self) };
        few.members.iter().any(|member| many.has_member(member))
    }
}

#[derive(Deserialize, Serialize)]
pub struct Field {
    pub ty: String,
    pub arguments: Vec<Input>,
}

/// An argument, a field of an input type, or a variable.
#[derive(Clone, Deserialize, Serialize)]
pub struct Input {
    pub name: String,
    pub ty: String,
    pub has_default: bool,
    pub is_deprecated: bool,
}

impl Input {
    pub fn is_required(&self) -> bool {
        TypeRef(&self.ty).is_non_null() && !self.has_default
    }
}

#[derive(Deserialize, Serialize)]
pub struct Directive {
    pub arguments: Vec<Input>,
    /// As in `FRAGMENT_SPREAD`.
    pub locations: Vec<String>,
    pub is_repeatable: bool,
}

/// A type as GraphQL writes it, without spaces: `[Post!]!`.
#[derive(Clone, Copy)]
pub struct TypeRef<'a>(pub &'a str);

impl<'a> TypeRef<'a> {
    pub fn is_non_null(self) -> bool {
        self.0.ends_with('!')
    }

    pub fn nullable(self) -> Self {
        Self(self.0.strip_suffix('!').unwrap_or(self.0))
    }

    /// The type of the items, if it is a list.
    pub fn item(self) -> Option<Self> {
        self.nullable().0.strip_prefix('[')?.strip_suffix(']').map(Self)
    }

    pub fn name(self) -> &'a str {
        self.0.trim_matches(['[', ']', '!'])
    }

    pub fn list_depth(self) -> usize {
        self.0.bytes().take_while(|&byte| byte == b'[').count()
    }

    /// Its Ruby type, given that of the named type inside it.
    pub fn around(self, named: Type) -> Type {
        let inner = match self.item() {
            None => named,
            Some(_) if self.list_depth() > MAX_LIST_DEPTH => Type::untyped(),
            Some(item) => Type::array(item.around(named)),
        };
        if self.is_non_null() { inner } else { inner.or_nil() }
    }
}

/// The Ruby type of a scalar that every schema has.
pub fn builtin_scalar(name: &str) -> Option<Type> {
    match name {
        "ID" | "String" => Some(Type::string()),
        "Int" => Some(Type::integer()),
        "Float" => Some(Type::float()),
        "Boolean" => Some(Type::boolean()),
        _ => None,
    }
}

/// Whether every schema has the type, so that a file's own account of it is ignored.
pub fn is_builtin(name: &str) -> bool {
    name.starts_with("__") || builtin_scalar(name).is_some()
}

/// The union of the names as String literals.
pub fn literals<'a>(names: impl IntoIterator<Item = &'a String>) -> Type {
    Type::union(names.into_iter().cloned().map(Type::String))
}

/// The Ruby type of an enum with these values.
pub fn enum_type(values: &[String]) -> Type {
    if values.len() > MAX_ENUM_LITERALS { Type::string() } else { literals(values) }
}
