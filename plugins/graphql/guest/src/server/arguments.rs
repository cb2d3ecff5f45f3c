//! The keywords that graphql-ruby passes for `argument`s and `extras`.

use rbkind_sdk::{Host, Origin, Type};

use super::macros::Macro;
use super::types;
use crate::names::{camel_case, snake_case};

/// What leaves an argument's value as its type makes it.
const PLAIN_OPTIONS: &str = "as camelize comment default_value deprecation_reason description \
    directives method_access replace_null_with_default required type validates";
const PLAIN_CALLS: &str = "comment deprecation_reason description directive validates";

pub struct Keyword {
    pub name: String,
    /// The argument's name in a query.
    graphql_name: String,
    pub ty: Type,
    pub presence: Presence,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Always,
    /// Only if the query gives it.
    Optional,
    Unknown,
}

#[derive(Default)]
pub struct Keywords {
    pub all: Vec<Keyword>,
    /// Whether others may be passed too.
    pub is_open: bool,
}

impl Keywords {
    /// Those of the `argument`s and `extras` among `macros`.
    pub fn of<'a>(host: &dyn Host, macros: impl IntoIterator<Item = &'a Macro>) -> Self {
        let mut keywords = Self::default();
        for declared in macros {
            match declared.name.as_str() {
                "argument" => keywords.add_argument(host, declared),
                "extras" => keywords.add_extras(declared.arguments.first(), &declared.origin),
                _ => {}
            }
        }
        keywords
    }

    pub fn get(&self, name: &str) -> Option<&Keyword> {
        self.all.iter().find(|it| it.name == name)
    }

    pub fn add_extras(&mut self, extras: Option<&Type>, origin: &Origin) {
        let Some(Type::Tuple(extras)) = extras else {
            self.is_open |= extras.is_some();
            return;
        };
        for extra in extras {
            let Some(name) = extra.as_text() else {
                self.is_open = true;
                continue;
            };
            self.add(Keyword {
                name: name.to_owned(),
                graphql_name: String::new(),
                ty: Type::untyped(),
                presence: Presence::Always,
                origin: origin.clone(),
            });
        }
    }

    fn add_argument(&mut self, host: &dyn Host, argument: &Macro) {
        let (Some(name), Some(written)) = (keyword_name(argument), argument.first_text()) else {
            self.is_open = true;
            return;
        };
        let default = argument.option("default_value");
        let required = argument.option("required").unwrap_or(&Type::Bool(true));
        let presence = match required {
            _ if default.is_some() => Presence::Always,
            Type::Bool(true) | Type::Symbol(_) => Presence::Always,
            Type::Bool(false) | Type::Nil => Presence::Optional,
            _ => Presence::Unknown,
        };
        let ty = match argument.written_type() {
            Some(ty) if argument.has_only(PLAIN_OPTIONS, PLAIN_CALLS) => types::input(host, ty),
            _ => Type::untyped(),
        };
        // A query can give `null` in place of a default, but code is seldom written for that.
        let ty = match (required, default) {
            (Type::Bool(true), _) => ty,
            (_, Some(default)) if *default != Type::Nil => ty,
            _ if presence == Presence::Unknown => Type::dynamic(ty),
            _ => ty.or_nil(),
        };
        let (graphql_name, origin) = (camel_case(written), argument.origin.clone());
        // A subclass's argument replaces the inherited one.
        self.all.retain(|it| it.graphql_name != graphql_name);
        self.add(Keyword { name, graphql_name, ty, presence, origin });
    }

    fn add(&mut self, keyword: Keyword) {
        match self.all.iter_mut().find(|it| it.name == keyword.name) {
            // Two arguments with one `as:`, of which a query gives either.
            Some(twin) => (twin.ty, twin.presence) = (Type::untyped(), Presence::Unknown),
            None => self.all.push(keyword),
        }
    }
}

fn keyword_name(argument: &Macro) -> Option<String> {
    if argument.is_partial {
        return None;
    }
    if let Some(name) = argument.option("as") {
        return name.as_text().map(str::to_owned);
    }
    let name = match argument.arguments.first()? {
        Type::Symbol(name) => name.clone(),
        Type::String(name) => snake_case(name),
        _ => return None,
    };
    Some(match (argument.option("loads"), name.strip_suffix("_id"), name.strip_suffix("_ids")) {
        (Some(_), Some(stem), _) => stem.to_owned(),
        (Some(_), _, Some(stem)) if stem.ends_with('s') => stem.to_owned(),
        (Some(_), _, Some(stem)) => format!("{stem}s"),
        _ => name,
    })
}
