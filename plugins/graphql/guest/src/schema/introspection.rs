//! A schema as the JSON result of the introspection query.

use rbkind_sdk::word_at;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::declarations::{Declarations, Role, TypeDeclaration};
use super::{Directive, Field, Input, Kind};
use crate::names::is_name;
use crate::syntax::{Problem, Word};

/// Tools write the whole response, or only its data.
#[derive(Deserialize)]
#[serde(expecting = "an object with `data` or `__schema`")]
struct Response<'a> {
    #[serde(borrow)]
    data: Option<Box<Response<'a>>>,
    #[serde(rename = "__schema")]
    schema: Option<Schema<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a schema")]
struct Schema<'a> {
    #[serde(borrow)]
    types: Vec<Type<'a>>,
    query_type: Option<Reference<'a>>,
    mutation_type: Option<Reference<'a>>,
    subscription_type: Option<Reference<'a>>,
    directives: Option<Vec<Member<'a>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a type")]
struct Type<'a> {
    kind: &'a str,
    name: &'a str,
    fields: Option<Vec<Member<'a>>>,
    input_fields: Option<Vec<Member<'a>>>,
    enum_values: Option<Vec<Member<'a>>>,
    interfaces: Option<Vec<Reference<'a>>>,
    possible_types: Option<Vec<Reference<'a>>>,
}

/// A field, an argument, an enum's value or a directive. One struct keeps the component small.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with a name")]
struct Member<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    ty: Option<Reference<'a>>,
    args: Option<Vec<Member<'a>>>,
    default_value: Option<IgnoredAny>,
    locations: Option<Vec<&'a str>>,
    is_repeatable: Option<bool>,
    is_deprecated: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a type")]
struct Reference<'a> {
    kind: Option<&'a str>,
    name: Option<&'a str>,
    of_type: Option<Box<Reference<'a>>>,
}

pub fn read(text: &str, into: &mut Declarations) -> Result<(), Problem> {
    let response: Response = serde_json::from_str(text).map_err(|error| describe(&error, text))?;
    let Some(schema) = response.schema.or_else(|| response.data?.schema) else {
        let message = "this is not an introspection result: it has no `__schema`".to_owned();
        return Err(Problem { message, at: 0..1 });
    };
    Reader { text, into }.schema(&schema)
}

fn describe(error: &serde_json::Error, text: &str) -> Problem {
    let whole = error.to_string();
    let cause = whole.rsplit_once(" at line ").map_or(whole.as_str(), |(cause, _)| cause);
    let format = if error.is_data() { "an introspection result" } else { "valid JSON" };
    // serde_json counts columns in bytes.
    let start = word_at(text, error.line(), 1).start + error.column().saturating_sub(1);
    Problem { message: format!("this is not {format}: {cause}"), at: start..start + 1 }
}

struct Reader<'a> {
    text: &'a str,
    into: &'a mut Declarations,
}

impl Reader<'_> {
    fn schema(&mut self, schema: &Schema<'_>) -> Result<(), Problem> {
        for ty in &schema.types {
            let declaration = self.named_type(ty)?;
            self.into.types.push(declaration);
        }
        for member in schema.directives.iter().flatten() {
            // Before 2016 a directive did not list its locations.
            let Some(locations) = &member.locations else { continue };
            let directive = Directive {
                arguments: self.inputs(member.args.as_deref())?,
                locations: locations.iter().map(|&location| location.to_owned()).collect(),
                // Few introspection queries ask for it.
                is_repeatable: member.is_repeatable.unwrap_or(!is_condition(member.name)),
            };
            self.into.directives.push((self.name(member.name)?.text, directive));
        }
        self.into.lists_roots |= schema.query_type.is_some();
        for (operation, root) in [
            ("query", &schema.query_type),
            ("mutation", &schema.mutation_type),
            ("subscription", &schema.subscription_type),
        ] {
            if let Some(name) = root.as_ref().and_then(|root| root.name) {
                let name = self.refer(name, Role::Object)?;
                self.into.roots.push((operation.to_owned(), name));
            }
        }
        Ok(())
    }

    fn named_type(&mut self, ty: &Type<'_>) -> Result<TypeDeclaration, Problem> {
        let kind = match ty.kind {
            "SCALAR" => Kind::Scalar,
            "ENUM" => Kind::Enum,
            "OBJECT" => Kind::Object,
            "INTERFACE" => Kind::Interface,
            "UNION" => Kind::Union,
            "INPUT_OBJECT" => Kind::Input,
            other => return Err(self.word(other).problem(format!("`{other}` is no kind of type"))),
        };
        let mut fields = Vec::new();
        for field in ty.fields.iter().flatten() {
            let arguments = self.inputs(field.args.as_deref())?;
            let ty = self.type_of(field, Role::Output)?;
            fields.push((self.name(field.name)?.text, Field { ty, arguments }));
        }
        let mut members = self.refer_to_all(ty.possible_types.as_deref(), Role::Object)?;
        for value in ty.enum_values.iter().flatten() {
            members.push(self.name(value.name)?.text);
        }
        Ok(TypeDeclaration {
            name: self.into.mention(self.name(ty.name)?),
            kind,
            is_extension: false,
            fields,
            inputs: self.inputs(ty.input_fields.as_deref())?,
            interfaces: self.refer_to_all(ty.interfaces.as_deref(), Role::Interface)?,
            members,
        })
    }

    fn inputs(&mut self, members: Option<&[Member<'_>]>) -> Result<Vec<Input>, Problem> {
        let inputs = members.unwrap_or_default().iter().map(|member| {
            Ok(Input {
                name: self.name(member.name)?.text,
                ty: self.type_of(member, Role::Input)?,
                has_default: member.default_value.is_some(),
                is_deprecated: member.is_deprecated == Some(true),
            })
        });
        inputs.collect()
    }

    fn type_of(&mut self, member: &Member<'_>, role: Role) -> Result<String, Problem> {
        let Some((written, name)) = member.ty.as_ref().and_then(written_type) else {
            let message = format!("the type of `{}` is missing or cut short", member.name);
            return Err(self.word(member.name).problem(message));
        };
        self.refer(name, role)?;
        Ok(written)
    }

    fn refer_to_all(
        &mut self,
        types: Option<&[Reference<'_>]>,
        role: Role,
    ) -> Result<Vec<String>, Problem> {
        let names = types.unwrap_or_default().iter().filter_map(|it| it.name);
        names.map(|name| self.refer(name, role)).collect()
    }

    fn refer(&mut self, name: &str, role: Role) -> Result<String, Problem> {
        Ok(self.into.refer(self.name(name)?, role))
    }

    fn name(&self, name: &str) -> Result<Word, Problem> {
        match self.word(name) {
            word if is_name(name) => Ok(word),
            word => Err(word.problem(format!("\"{name}\" is not a GraphQL name"))),
        }
    }

    /// Every string is borrowed from the text, so its address gives its place.
    fn word(&self, borrowed: &str) -> Word {
        let start = borrowed.as_ptr().addr() - self.text.as_ptr().addr();
        Word { text: borrowed.to_owned(), at: start..start + borrowed.len() }
    }
}

fn is_condition(directive: &str) -> bool {
    matches!(directive, "skip" | "include")
}

/// A type as in `[Post!]!`, and the name inside it.
fn written_type<'a>(reference: &Reference<'a>) -> Option<(String, &'a str)> {
    let inner = || written_type(reference.of_type.as_deref()?);
    match reference.kind {
        Some("LIST") => inner().map(|(item, name)| (format!("[{item}]"), name)),
        Some("NON_NULL") => {
            inner().map(|(ty, name)| (format!("{}!", ty.trim_end_matches('!')), name))
        }
        _ => reference.name.map(|name| (name.to_owned(), name)),
    }
}
