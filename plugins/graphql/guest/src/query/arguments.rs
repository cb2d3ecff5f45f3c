//! Checking directives, arguments and the literals in them.

use super::document::{Argument, Directive, Value, ValueKind};
use super::references::VariableUse;
use super::validate::Validator;
use crate::names::hint;
use crate::schema::{Input, Kind, TypeRef};
use crate::syntax::{Dialect, Word};

impl<'a> Validator<'a> {
    /// `location` is as the schema writes it: `FRAGMENT_SPREAD`.
    pub fn directives(&mut self, directives: &'a [Directive], location: &str) {
        let schema = self.schema;
        let mut unrepeatable = Vec::new();
        for directive @ Directive { name, arguments } in directives {
            let text = &name.text;
            if self.is_foreign(directive) {
                self.unchecked_arguments(arguments);
                continue;
            }
            let Some(definition) = schema.directive(text) else {
                self.report(name, &|| {
                    format!("the schema has no directive `@{text}`{}", schema.directive_hint(text))
                });
                self.unchecked_arguments(arguments);
                continue;
            };
            if !definition.locations.iter().any(|it| it == location) {
                let allowed = definition.locations.join(", ");
                self.report(name, &|| format!("`@{text}` is for {allowed}, not for {location}"));
            }
            unrepeatable.extend((!definition.is_repeatable).then_some(name));
            self.arguments(name, arguments, &definition.arguments, "argument");
        }
        self.report_repeats(&mut unrepeatable.into_iter(), "a directive");
    }

    /// Whether it may be for a front end's tools, which take it out before the query is sent.
    pub fn is_foreign(&self, directive: &Directive) -> bool {
        self.dialect == Dialect::Loose && self.schema.directive(&directive.name.text).is_none()
    }

    /// `owner` is the field, directive or input type that has the `expected` ones, and `noun` is
    /// what it calls them.
    pub fn arguments(
        &mut self,
        owner: &Word,
        given: &'a [Argument],
        expected: &[Input],
        noun: &str,
    ) {
        self.report_repeats(&mut given.iter().map(|it| &it.name), "an argument");
        let is_given = |input: &&Input| given.iter().any(|it| it.name.text == input.name);
        let absent = || expected.iter().filter(|it| !is_given(it));
        // What is interpolated for one value may go on to name others.
        let mut has_unknown = given.iter().any(|it| self.document.is_hole(&it.value.word));
        for Argument { name, value } in given {
            if let Some(input) = expected.iter().find(|it| it.name == name.text) {
                self.value(value, TypeRef(&input.ty), input.has_default);
                continue;
            }
            has_unknown = true;
            self.report(name, &|| {
                let hint = hint(&name.text, absent().map(|it| it.name.as_str()));
                format!("`{}` has no {noun} `{}`{hint}", owner.text, name.text)
            });
            self.unchecked_value(value);
        }
        // A misspelt name is one mistake, not two.
        let missing = absent().filter(|it| it.is_required() && !has_unknown);
        let missing: Vec<_> = missing.map(|it| format!("`{}: {}`", it.name, it.ty)).collect();
        if !missing.is_empty() {
            let plural = if missing.len() > 1 { "s" } else { "" };
            self.report(owner, &|| {
                format!("`{}` needs the {noun}{plural} {}", owner.text, missing.join(", "))
            });
        }
    }

    /// `has_default` says whether the place where it stands has a default value.
    pub fn value(&mut self, value: &'a Value, expected: TypeRef<'_>, has_default: bool) {
        match (&value.kind, expected.item()) {
            (ValueKind::Variable, _) => {
                let expected = Some(expected.0.to_owned());
                self.references.variables.push(VariableUse {
                    name: &value.word,
                    expected,
                    has_default,
                });
            }
            (ValueKind::Null, _) if expected.is_non_null() => self.mismatch(value, expected),
            (ValueKind::Null, _) => {}
            (ValueKind::List(items), Some(item)) => {
                items.iter().for_each(|value| self.value(value, item, false));
            }
            // A single value stands for a list of one.
            _ => self.named_value(value, expected),
        }
    }

    fn named_value(&mut self, value: &'a Value, expected: TypeRef<'_>) {
        let (name, text) = (expected.name(), &value.word.text);
        let Some(ty) = self.schema.named_type(name) else { return };
        match (ty.kind, name, &value.kind) {
            (Kind::Input, _, ValueKind::Object(fields)) => {
                let owner = Word { text: name.to_owned(), at: value.word.at.clone() };
                self.arguments(&owner, fields, &ty.inputs, "field");
            }
            (Kind::Enum, _, ValueKind::Enum) if ty.has_member(text) => {}
            (Kind::Enum, _, ValueKind::Enum | ValueKind::String) => {
                self.report(&value.word, &|| {
                    let hint = hint(text.trim_matches('"'), ty.members.iter().map(String::as_str));
                    format!("`{name}` has no value `{text}`{hint}")
                })
            }
            (_, "Int", ValueKind::Int) if text.parse::<i32>().is_err() => {
                self.report(&value.word, &|| format!("{text} does not fit the 32 bits of `Int`"));
            }
            (_, "Int" | "Float" | "ID", ValueKind::Int)
            | (_, "Float", ValueKind::Float)
            | (_, "String" | "ID", ValueKind::String)
            | (_, "Boolean", ValueKind::Boolean) => {}
            (Kind::Input | Kind::Enum, ..)
            | (_, "Int" | "Float" | "ID" | "String" | "Boolean", _) => {
                self.mismatch(value, expected);
            }
            // Only the server knows what a custom scalar accepts.
            _ => self.unchecked_value(value),
        }
    }

    fn mismatch(&mut self, value: &'a Value, expected: TypeRef<'_>) {
        let found = match value.kind {
            ValueKind::List(_) => "a list".to_owned(),
            ValueKind::Object(_) => "an object".to_owned(),
            ValueKind::String => "a string".to_owned(),
            _ => format!("`{}`", value.word.text),
        };
        self.report(&value.word, &|| format!("expected `{}`, but this is {found}", expected.0));
        self.unchecked_value(value);
    }

    /// Notes the variables in arguments whose types are not known.
    pub fn unchecked_arguments(&mut self, arguments: &'a [Argument]) {
        arguments.iter().for_each(|argument| self.unchecked_value(&argument.value));
    }

    fn unchecked_value(&mut self, value: &'a Value) {
        match &value.kind {
            ValueKind::Variable => {
                let used = VariableUse { name: &value.word, expected: None, has_default: false };
                self.references.variables.push(used);
            }
            ValueKind::List(items) => items.iter().for_each(|item| self.unchecked_value(item)),
            ValueKind::Object(fields) => self.unchecked_arguments(fields),
            _ => {}
        }
    }
}
