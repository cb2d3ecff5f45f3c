//! The plugin's `config` table in rbkind.toml.

use rbkind_sdk::{Host, Origin, Type, Value, Verdict};

use crate::names::{hint, is_name};
use crate::schema::Fault;

const KEYS: [&str; 4] = ["schema", "schema_classes", "unchecked_classes", "scalars"];

#[derive(Default)]
pub struct Config {
    /// Files, folders or globs. With none, the dump is searched for.
    pub schema: Vec<String>,
    /// Classes whose `execute` is checked, besides the subclasses of `GraphQL::Schema`.
    pub schema_classes: Vec<String>,
    /// Schema and client classes that serve some other schema.
    unchecked_classes: Vec<String>,
    /// Custom scalars, each with its Ruby type as written.
    pub scalars: Vec<(String, String)>,
}

impl Config {
    pub fn read(host: &dyn Host) -> Result<Self, Fault> {
        let mut config = Self::default();
        let table = host.config();
        for (key, value) in table.entries() {
            let expected = |what: &str| fault(key, format!("`{key}` must be {what}"));
            let classes = || {
                class_names(value)
                    .ok_or_else(|| expected("a list of classes, as in [\"AppSchema\"]"))
            };
            match key.as_str() {
                "schema" => {
                    config.schema = texts(value)
                        .ok_or_else(|| expected("a path, a folder or a glob, or a list of them"))?;
                }
                "schema_classes" => config.schema_classes = classes()?,
                "unchecked_classes" => config.unchecked_classes = classes()?,
                "scalars" => {
                    config.scalars = text_table(value)
                        .ok_or_else(|| expected("a table of types, as in { Date = \"String\" }"))?;
                }
                _ => return Err(fault(key, format!("unknown key `{key}`{}", hint(key, KEYS)))),
            }
        }
        Ok(config)
    }

    /// Whether `value` may be an unchecked class, or an instance of one.
    pub fn is_unchecked(&self, host: &dyn Host, value: &Type) -> bool {
        self.unchecked_classes.iter().any(|class| {
            let unchecked = Type::Singleton(class.clone()).or(Type::class(class));
            value.guess().arms().iter().any(|arm| host.subtype(arm, &unchecked) == Verdict::Yes)
        })
    }
}

pub fn fault(key: &str, message: String) -> Fault {
    Fault { message, origin: Origin::Config(key.to_owned()) }
}

fn texts(value: &Value) -> Option<Vec<String>> {
    value.items().iter().map(|item| item.as_str().map(str::to_owned)).collect()
}

fn class_names(value: &Value) -> Option<Vec<String>> {
    let is_constant = |part: &str| is_name(part) && part.as_bytes()[0].is_ascii_uppercase();
    let names = value.items().iter().map(|item| {
        let name = item.as_str()?.trim_start_matches("::");
        name.split("::").all(is_constant).then(|| name.to_owned())
    });
    names.collect()
}

fn text_table(value: &Value) -> Option<Vec<(String, String)>> {
    let Value::Table(entries) = value else { return None };
    entries.iter().map(|(key, text)| Some((key.clone(), text.as_str()?.to_owned()))).collect()
}
