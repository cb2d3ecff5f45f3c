//! Columns, and the macros that add attributes or change their types.

use rbkind_sdk::{Declaration, Origin, Type};

use super::{Model, attribute_type};
use crate::schema::type_of;
use crate::signatures::{
    all_names, any_arguments, is_frameworks, names, predicate, reader, writer,
};

/// What a generated method gives.
#[derive(Clone, Copy)]
enum Gives {
    Boolean,
    /// It also takes `from:` and `to:`.
    WhetherChanged,
    EarlierValue,
    Change,
    Untyped,
}

/// Each attribute's methods beside its reader and writer, by prefix and suffix.
const PATTERNS: [(&str, &str, Gives); 19] = [
    ("", "?", Gives::Boolean),
    ("", "_came_from_user?", Gives::Boolean),
    ("", "_changed?", Gives::WhetherChanged),
    ("", "_previously_changed?", Gives::WhetherChanged),
    ("saved_change_to_", "?", Gives::WhetherChanged),
    ("will_save_change_to_", "?", Gives::WhetherChanged),
    ("", "_was", Gives::EarlierValue),
    ("", "_previously_was", Gives::EarlierValue),
    ("", "_before_last_save", Gives::EarlierValue),
    ("", "_in_database", Gives::EarlierValue),
    ("", "_change", Gives::Change),
    ("", "_previous_change", Gives::Change),
    ("", "_change_to_be_saved", Gives::Change),
    ("saved_change_to_", "", Gives::Change),
    ("", "_before_type_cast", Gives::Untyped),
    ("", "_for_database", Gives::Untyped),
    ("", "_will_change!", Gives::Untyped),
    ("restore_", "!", Gives::Untyped),
    ("clear_", "_change", Gives::Untyped),
];
const STORE_PATTERNS: [(&str, &str); 6] = [
    ("", "_changed?"),
    ("", "_change"),
    ("", "_was"),
    ("", "_before_last_save"),
    ("saved_change_to_", "?"),
    ("saved_change_to_", ""),
];

impl Model<'_> {
    pub(super) fn add_attribute_methods(&mut self) {
        // What an enum or an association defines comes before an attribute's method of that name.
        let by_macros = std::mem::take(&mut self.changes.own.methods);
        for (name, (ty, origin)) in std::mem::take(&mut self.attributes) {
            self.changes.own.fact(format!("attribute {name}"), ty.to_fact());
            let ty = if self.is_read_elsewhere(&name) { Type::untyped() } else { ty };
            let earlier = ty.clone().or_nil();
            for (prefix, suffix, gives) in PATTERNS {
                let signature = match gives {
                    Gives::Boolean => predicate(),
                    Gives::WhetherChanged => any_arguments(Type::boolean()),
                    Gives::EarlierValue => reader(earlier.clone()),
                    Gives::Change => {
                        reader(Type::Tuple(vec![earlier.clone(), earlier.clone()]).or_nil())
                    }
                    Gives::Untyped => reader(Type::untyped()),
                };
                self.method(format!("{prefix}{name}{suffix}"), signature, &origin);
            }
            self.accessor(&name, ty, &origin);
        }
        self.changes.own.methods.extend(by_macros);
    }

    /// Whether a module or an abstract class has a reader, which may be the one that runs.
    fn is_read_elsewhere(&self, name: &str) -> bool {
        let method = self.host.method(&Type::class(&self.class.name), name).found();
        method.is_some_and(|it| it.owner != self.class.name && !is_frameworks(&it))
    }

    pub(super) fn type_of_attribute(&self, name: &str) -> Option<Type> {
        let inherited = || attribute_type(self.host, self.class.superclass.as_deref()?, name);
        self.attributes.get(name).map(|(ty, _)| ty.clone()).or_else(inherited)
    }

    /// `ty`, with `nil` unless `name` is a column that cannot be null.
    pub(super) fn as_nullable_as(&self, name: &str, ty: Type) -> Type {
        let is_required = |it: Type| !it.is_dynamic() && !it.arms().contains(&Type::Nil);
        if self.type_of_attribute(name).is_some_and(is_required) { ty } else { ty.or_nil() }
    }

    /// A column keeps its place in the schema.
    pub(super) fn retype(&mut self, name: &str, ty: Type, origin: &Origin) {
        let origin = self.attributes.remove(name).map_or_else(|| origin.clone(), |it| it.1);
        self.attributes.insert(name.to_owned(), (ty, origin));
    }

    pub(super) fn attribute(&mut self, name: &str, declaration: &Declaration, origin: &Origin) {
        let ty = match declaration.arguments.get(1) {
            Some(Type::Symbol(kind)) if declaration.keyword("range").is_none() => {
                let is_array = declaration.keyword("array") == Some(&Type::Bool(true));
                let ty = if is_array { Type::array(type_of(kind)) } else { type_of(kind) };
                self.as_nullable_as(name, ty)
            }
            Some(_) => Type::untyped(),
            None => self.type_of_attribute(name).unwrap_or_else(Type::untyped),
        };
        self.retype(name, ty, origin);
    }

    pub(super) fn alias(&mut self, new: &str, old: &str, origin: &Origin) {
        self.retype(new, self.type_of_attribute(old).unwrap_or_else(Type::untyped), origin);
    }

    pub(super) fn serialize(&mut self, name: &str, declaration: &Declaration, origin: &Origin) {
        let ty = match declaration.keyword("type").or(declaration.arguments.get(1)) {
            Some(Type::Singleton(class)) if class == "Array" => Type::array(Type::untyped()),
            Some(Type::Singleton(class)) if class == "Hash" => {
                Type::hash(Type::untyped(), Type::untyped())
            }
            _ => Type::untyped(),
        };
        self.retype(name, ty, origin);
    }

    pub(super) fn store(
        &mut self,
        store: &str,
        declaration: &Declaration,
        origin: &Origin,
    ) -> Option<()> {
        self.retype(store, Type::untyped(), origin);
        let keys = match declaration.keyword("accessors") {
            Some(keys) => names(keys)?,
            // Its accessors may be added from outside the class.
            None if declaration.method == "store" => return None,
            None => all_names(&declaration.arguments[1..])?,
        };
        let (prefix, suffix) =
            affixes(store, declaration.keyword("prefix"), declaration.keyword("suffix"))?;
        for key in keys {
            let name = format!("{prefix}{key}{suffix}");
            self.accessor(&name, Type::untyped(), origin);
            for (prefix, suffix) in STORE_PATTERNS {
                self.method(format!("{prefix}{name}{suffix}"), reader(Type::untyped()), origin);
            }
        }
        Some(())
    }

    pub(super) fn secure_password(&mut self, name: &str, origin: &Origin) {
        self.accessor(name, Type::string().or_nil(), origin);
        for suffix in ["confirmation", "challenge"] {
            self.accessor(&format!("{name}_{suffix}"), Type::untyped(), origin);
        }
        for suffix in ["salt", "reset_token", "reset_token_expires_in"] {
            self.method(format!("{name}_{suffix}"), reader(Type::untyped()), origin);
        }
        let check = Type::proc([Type::untyped()], Type::SelfType.or(Type::Bool(false)));
        self.method(format!("authenticate_{name}"), check.clone(), origin);
        if name == "password" {
            self.method("authenticate", check, origin);
        }
    }

    /// Two validators define the attributes that they check.
    pub(super) fn validation(&mut self, declaration: &Declaration, origin: &Origin) -> Option<()> {
        for (validator, suffix) in [("acceptance", ""), ("confirmation", "_confirmation")] {
            if declaration.keyword(validator).is_none() && !declaration.method.contains(validator) {
                continue;
            }
            for name in all_names(&declaration.arguments)? {
                let name = format!("{name}{suffix}");
                if self.type_of_attribute(&name).is_none() {
                    self.method(format!("{name}="), writer(), origin);
                    self.method(name, reader(Type::untyped()), origin);
                }
            }
        }
        Some(())
    }

    /// Another gem's macro may wrap the columns that it is given, as an uploader does.
    pub(super) fn forget_types(&mut self, declaration: &Declaration, origin: &Origin) {
        for name in declaration.arguments.iter().filter_map(names).flatten() {
            if self.type_of_attribute(name).is_some() {
                self.retype(name, Type::untyped(), origin);
            }
        }
    }
}

/// What `prefix:` and `suffix:` put around a name. `true` stands for `default`.
pub(super) fn affixes(
    default: &str,
    prefix: Option<&Type>,
    suffix: Option<&Type>,
) -> Option<(String, String)> {
    let word = |option: Option<&Type>| match option {
        None | Some(Type::Nil | Type::Bool(false)) => Some(None),
        Some(Type::Bool(true)) => Some(Some(default.to_owned())),
        Some(other) => Some(Some(other.as_text()?.to_owned())),
    };
    let prefix = word(prefix)?.map(|it| format!("{it}_"));
    Some((prefix.unwrap_or_default(), word(suffix)?.map(|it| format!("_{it}")).unwrap_or_default()))
}
