//! Checking each operation and fragment against the schema.

use std::collections::HashSet;
use std::rc::Rc;

use super::MAX_PROBLEMS;
use super::document::{Document, Field, Fragment, Operation, Selection, SelectionKind, Variable};
use super::references::References;
use crate::names::hint;
use crate::schema::{Kind, NamedType, Schema, TypeRef};
use crate::syntax::{Dialect, Problem, Word};

/// How many of a union's or interface's types are searched for a field that it lacks itself.
const MAX_OWNERS_SEARCHED: usize = 500;

pub fn validate(schema: &Schema<'_>, document: &Document, dialect: Dialect) -> Vec<Problem> {
    let references = References::default();
    let mut validator = Validator { schema, document, dialect, references, problems: Vec::new() };
    let operations: Vec<_> = document.operations.iter().map(|it| validator.operation(it)).collect();
    let fragments: Vec<_> = document.fragments.iter().map(|it| validator.fragment(it)).collect();
    validator.definition_names();
    validator.references(&operations, &fragments);
    validator.problems
}

pub(super) struct Validator<'a> {
    pub schema: &'a Schema<'a>,
    pub document: &'a Document,
    pub dialect: Dialect,
    /// Those of the definition being checked.
    pub references: References<'a>,
    pub problems: Vec<Problem>,
}

impl<'a> Validator<'a> {
    /// The message is lazy because a hint is costly, and a query can have thousands of mistakes.
    pub fn report(&mut self, word: &Word, message: &dyn Fn() -> String) {
        if self.problems.len() < MAX_PROBLEMS
            && !self.document.is_hole(word)
            && !self.problems.iter().any(|it| it.at == word.at)
        {
            self.problems.push(word.problem(message()));
        }
    }

    /// `what` says what the words name.
    pub fn report_repeats(&mut self, words: &mut dyn Iterator<Item = &Word>, what: &str) {
        let mut seen = HashSet::new();
        for word in words.filter(|word| !seen.insert(word.text.as_str())) {
            self.report(word, &|| format!("there is already {what} named `{}`", word.text));
        }
    }

    fn definition_names(&mut self) {
        let Document { operations, fragments, .. } = self.document;
        self.report_repeats(&mut operations.iter().flat_map(|it| &it.name), "an operation");
        self.report_repeats(&mut fragments.iter().flat_map(|it| &it.name), "a fragment");
        if self.dialect == Dialect::Server && operations.len() > 1 {
            for operation in operations.iter().filter(|it| it.name.is_none()) {
                self.report(&operation.kind, &|| "one operation of several needs a name".into());
            }
        }
    }

    fn operation(&mut self, operation: &'a Operation) -> References<'a> {
        self.report_repeats(&mut operation.variables.iter().map(|it| &it.name), "a variable");
        operation.variables.iter().for_each(|variable| self.variable(variable));
        let kind = &operation.kind;
        self.directives(&operation.directives, &kind.text.to_ascii_uppercase());
        let root = self.schema.root(&kind.text);
        if root.is_none() {
            self.report(kind, &|| format!("the schema has no {} root", kind.text));
        }
        self.selections(&operation.selections, root.as_deref());
        std::mem::take(&mut self.references)
    }

    fn variable(&mut self, variable: &'a Variable) {
        let name = &variable.type_name;
        match (self.named_type(name), &variable.default) {
            (Some(ty), _) if ty.kind.is_composite() => self.report(name, &|| {
                format!("`{}` is {}, which no variable can be", name.text, ty.kind.description())
            }),
            (Some(_), Some(default)) => self.value(default, TypeRef(&variable.ty), false),
            _ => {}
        }
    }

    fn fragment(&mut self, fragment: &'a Fragment) -> References<'a> {
        self.directives(&fragment.directives, "FRAGMENT_DEFINITION");
        let parent = self.condition(&fragment.on);
        self.selections(&fragment.selections, parent);
        std::mem::take(&mut self.references)
    }

    fn named_type(&mut self, name: &Word) -> Option<Rc<NamedType>> {
        let (schema, text) = (self.schema, &name.text);
        let ty = schema.named_type(text);
        if ty.is_none() {
            self.report(name, &|| {
                format!("the schema has no type `{text}`{}", schema.type_hint(text))
            });
        }
        ty
    }

    /// The name of the type that a fragment is on, if a fragment can be on it.
    fn condition(&mut self, on: &'a Word) -> Option<&'a str> {
        let kind = self.named_type(on)?.kind;
        if !kind.is_composite() {
            self.report(on, &|| {
                format!("`{}` is {}, which no fragment can be on", on.text, kind.description())
            });
        }
        kind.is_composite().then_some(&on.text)
    }

    /// Below a mistake the parent is unknown. What is written there still refers to fragments and
    /// variables, which must not then be called unused.
    fn selections(&mut self, selections: &'a [Selection], parent: Option<&str>) {
        for (index, Selection { directives, kind }) in selections.iter().enumerate() {
            // A front end's own directives, such as `@client`, bring fields of their own.
            let parent = parent.filter(|_| !directives.iter().any(|it| self.is_foreign(it)));
            match kind {
                SelectionKind::Field(field) => {
                    self.directives(directives, "FIELD");
                    let may_continue = field.selections.is_empty()
                        && selections.get(index + 1).is_some_and(|next| self.is_hole(next));
                    let ty = self.field(field, parent, may_continue);
                    self.selections(&field.selections, ty.as_deref());
                }
                SelectionKind::Spread(name) => {
                    self.directives(directives, "FRAGMENT_SPREAD");
                    self.spread(name, parent);
                }
                SelectionKind::Inline { on, selections } => {
                    self.directives(directives, "INLINE_FRAGMENT");
                    if let Some(on) = on {
                        self.check_overlap(on, &on.text, parent);
                    }
                    let inner = on.as_ref().map_or(parent, |on| self.condition(on));
                    self.selections(selections, inner);
                }
            }
        }
    }

    fn is_hole(&self, selection: &Selection) -> bool {
        matches!(&selection.kind, SelectionKind::Field(it) if self.document.is_hole(&it.name))
    }

    /// Gives the type that the field's own selections are on. With `may_continue`, its arguments
    /// and selections may be in the interpolation that follows it.
    fn field(
        &mut self,
        field: &'a Field,
        parent: Option<&str>,
        may_continue: bool,
    ) -> Option<String> {
        let (schema, name) = (self.schema, &field.name.text);
        let Some(definition) = parent.and_then(|parent| schema.field(parent, name)) else {
            if let Some(parent) = parent {
                self.report(&field.name, &|| unknown_field(schema, parent, name));
            }
            self.unchecked_arguments(&field.arguments);
            return None;
        };
        if may_continue {
            return None;
        }
        self.arguments(&field.name, &field.arguments, &definition.arguments, "argument");
        let type_name = TypeRef(&definition.ty).name();
        let is_composite = schema.named_type(type_name)?.kind.is_composite();
        match (is_composite, field.selections.is_empty()) {
            // graphql-client selects `__typename` there.
            (true, true) if self.dialect != Dialect::Client => self.report(&field.name, &|| {
                format!(
                    "`{name}` is of type `{type_name}`, so it needs a selection: `{name} {{ … }}`"
                )
            }),
            (false, false) => self.report(&field.name, &|| {
                format!("`{name}` is of type `{type_name}`, which has no fields to select")
            }),
            _ => {}
        }
        is_composite.then(|| type_name.to_owned())
    }

    fn spread(&mut self, name: &'a Word, parent: Option<&str>) {
        let (document, text) = (self.document, &name.text);
        if let Some(position) = document.fragment_position(text) {
            self.references.spreads.push((position, name));
            return self.check_overlap(name, &document.fragments[position].on.text, parent);
        }
        self.references.has_unseen_spread = true;
        let may_be_constant = text.starts_with(|first: char| first.is_ascii_uppercase());
        let may_be_elsewhere = document.is_partial()
            || self.dialect == Dialect::Loose
            || (self.dialect == Dialect::Client && may_be_constant);
        if !may_be_elsewhere {
            let names = || document.fragments.iter().flat_map(|it| &it.name).map(|it| &*it.text);
            self.report(name, &|| format!("there is no fragment `{text}`{}", hint(text, names())));
        }
    }

    fn check_overlap(&mut self, word: &Word, on: &str, parent: Option<&str>) {
        let Some(parent) = parent.filter(|&parent| parent != on) else { return };
        let composite = |name| self.schema.named_type(name).filter(|it| it.kind.is_composite());
        if let (Some(inner), Some(outer)) = (composite(on), composite(parent))
            && !inner.shares_member_with(&outer)
        {
            self.report(word, &|| format!("a fragment on `{on}` can never apply to `{parent}`"));
        }
    }
}

fn unknown_field(schema: &Schema<'_>, parent: &str, name: &str) -> String {
    let members = schema.named_type(parent).filter(|ty| ty.kind != Kind::Object);
    let mut owners = members.iter().flat_map(|ty| &ty.members).take(MAX_OWNERS_SEARCHED);
    let owner = owners.find(|it| schema.field(it, name).is_some());
    let hint = match owner {
        Some(owner) => format!("; select it inside `... on {owner} {{ … }}`"),
        None => schema.field_hint(parent, name),
    };
    format!("`{parent}` has no field `{name}`{hint}")
}
