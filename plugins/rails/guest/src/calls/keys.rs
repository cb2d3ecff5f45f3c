//! The names of columns, associations and writers in a call's arguments.

use rbkind_sdk::{Finding, MethodLookup, Place, Severity, Type};

use super::{ModelCall, Subject, missing};
use crate::model::{association_class, association_names, attribute_type, table_of};
use crate::schema::{self, Table};
use crate::signatures::{is_frameworks, is_overridden, suggestion};

/// These hand a column to the database and to no record, so it may be one that the model ignores.
const ONLY_SQL: &str = "average delete_by destroy_by exists? find_by find_by! find_sole_by group \
    maximum minimum not order pick pluck reorder reselect rewhere select sum update_all where";

/// A Symbol or a key in the arguments.
struct Key<'a> {
    name: &'a str,
    value: Option<&'a Type>,
    place: Place,
}

impl ModelCall<'_> {
    pub(super) fn check_names(&self) -> Vec<Finding> {
        let (symbols, pairs) = (self.symbols(), self.pairs());
        let each = |keys: &[Key<'_>], check: fn(&Self, &Key<'_>) -> Option<Finding>| {
            Vec::from_iter(keys.iter().filter_map(|key| check(self, key)))
        };
        let first = &symbols
            [..usize::from(symbols.first().is_some_and(|it| it.place == Place::Argument(0)))];
        let has_positional = self.call.arguments.iter().any(|it| !matches!(it, Type::Shape(_)));
        match self.call.method.as_str() {
            // After a piece of SQL, the keys are its placeholders.
            "where"
            | "rewhere"
            | "not"
            | "find_by"
            | "find_by!"
            | "find_sole_by"
            | "exists?"
            | "destroy_by"
            | "delete_by"
            | "find_or_create_by"
            | "find_or_create_by!"
            | "find_or_initialize_by"
            | "update_all"
            | "update_columns"
                if !has_positional =>
            {
                each(&pairs, Self::check_condition)
            }
            "order" | "reorder" | "group" => {
                let columns = pairs
                    .into_iter()
                    .filter(|it| matches!(it.value, Some(Type::Symbol(_) | Type::String(_))));
                each(&Vec::from_iter(symbols.into_iter().chain(columns)), Self::check_selected)
            }
            "pluck" | "pick" | "select" | "reselect" | "sum" | "minimum" | "maximum"
            | "average" => each(&symbols, Self::check_selected),
            "touch" => each(&symbols, Self::check_condition),
            "write_attribute" => each(first, Self::check_written),
            "update_column" | "increment!" | "decrement!" | "toggle!" => {
                each(first, Self::check_condition)
            }
            "update_attribute" => each(first, Self::check_writer),
            "new"
            | "build"
            | "create"
            | "create!"
            | "create_with"
            | "create_or_find_by"
            | "create_or_find_by!"
            | "first_or_create"
            | "first_or_create!"
            | "first_or_initialize"
                if !is_overridden(self.host, &self.record, "initialize") =>
            {
                each(&pairs, Self::check_writer)
            }
            "update" | "update!" | "assign_attributes" => each(&pairs, Self::check_writer),
            "includes" | "preload" | "eager_load" | "joins" | "left_joins" | "left_outer_joins"
            | "missing" | "associated" => {
                let mut findings = Vec::new();
                for Key { name, value, place } in symbols.iter().chain(&pairs) {
                    self.check_association(self.model, name, *value, place, &mut findings);
                }
                findings
            }
            method if method.starts_with("validates") && self.subject == Subject::Class => each(
                &Vec::from_iter(symbols.into_iter().chain(self.uniqueness_scope())),
                Self::check_reader,
            ),
            _ => Vec::new(),
        }
    }

    fn symbols(&self) -> Vec<Key<'_>> {
        let arguments = self.call.arguments.iter().enumerate();
        let keys = arguments.flat_map(|(index, argument)| {
            let symbols = entries(argument).into_iter().filter(|it| it.1.is_none());
            symbols.map(move |(name, value)| Key { name, value, place: Place::Argument(index) })
        });
        keys.collect()
    }

    fn pairs(&self) -> Vec<Key<'_>> {
        let keywords = self.call.keywords.iter().map(|(name, value)| Key {
            name,
            value: Some(value),
            place: Place::Keyword(name.clone()),
        });
        let in_hashes = self.call.arguments.iter().enumerate().flat_map(|(index, argument)| {
            let pairs = entries(argument).into_iter().filter(|it| it.1.is_some());
            pairs.map(move |(name, value)| Key { name, value, place: Place::Argument(index) })
        });
        in_hashes.chain(keywords).collect()
    }

    fn uniqueness_scope(&self) -> Vec<Key<'_>> {
        let (option, scope) = match self.call.method.as_str() {
            "validates_uniqueness_of" => ("scope", self.call.keyword("scope")),
            _ => {
                let options = self.call.keyword("uniqueness").map(entries).unwrap_or_default();
                ("uniqueness", options.into_iter().find(|it| it.0 == "scope").and_then(|it| it.1))
            }
        };
        let key = |(name, value)| Key { name, value, place: Place::Keyword(option.to_owned()) };
        scope.map(entries).unwrap_or_default().into_iter().map(key).collect()
    }

    fn check_condition(&self, key: &Key<'_>) -> Option<Finding> {
        if self.is_column(key.name) || association_class(self.host, self.model, key.name).is_some()
        {
            return None;
        }
        // A Hash holds the conditions on a joined table.
        if let Some(Type::Shape(conditions)) = key.value {
            let table = Table::load(self.host, key.name)?;
            let is_unknown = |name: &&str| {
                !table.has(name)
                    && !table.has(&format!("{name}_id"))
                    && !suggestion(name, table.columns.iter().map(|it| &*it.name)).is_empty()
            };
            let name =
                conditions.fields.iter().filter_map(|it| it.key.as_text()).find(is_unknown)?;
            return Some(unknown_column(key.name, &table, name, &key.place));
        }
        let may_be_hash = key.value.is_some_and(|it| it.as_instance_of("Hash").is_some());
        let is_table = || schema::table_names(self.host).lines().any(|it| it == key.name);
        (!may_be_hash && self.is_ruled_out(self.model, key.name) && !is_table())
            .then(|| self.unknown(key))?
    }

    /// SQL finds such a name in any joined table.
    fn check_selected(&self, key: &Key<'_>) -> Option<Finding> {
        let finding = self.check_written(key)?;
        if self.subject != Subject::Relation || !schema::any_table_has(self.host, key.name) {
            return Some(finding);
        }
        self.joins_nothing().then_some(Finding { severity: Severity::Warning, ..finding })
    }

    fn check_written(&self, key: &Key<'_>) -> Option<Finding> {
        self.is_no_column(key.name).then(|| self.unknown(key))?
    }

    /// Whether the name is proved to be neither a column nor one that a query selects.
    pub(super) fn is_no_column(&self, name: &str) -> bool {
        let is_selected =
            || self.host.method(&self.record, name).found().is_some_and(|it| !it.is_def);
        !self.is_column(name) && !is_selected() && self.is_ruled_out(self.model, name)
    }

    fn check_writer(&self, key: &Key<'_>) -> Option<Finding> {
        let writer = format!("{}=", key.name);
        (is_plain(key.name) && missing::is_absent(self.host, self.model, &writer))
            .then(|| self.unknown(key))?
    }

    fn check_reader(&self, key: &Key<'_>) -> Option<Finding> {
        let is_custom = || is_overridden(self.host, &self.record, "read_attribute_for_validation");
        (missing::is_absent(self.host, self.model, key.name) && !is_custom())
            .then(|| self.unknown(key))?
    }

    fn check_association(
        &self,
        model: &str,
        name: &str,
        nested: Option<&Type>,
        place: &Place,
        findings: &mut Vec<Finding>,
    ) {
        match association_class(self.host, model, name) {
            Some(target) if target.is_empty() => {}
            Some(target) => {
                for (name, nested) in nested.map(entries).unwrap_or_default() {
                    self.check_association(&target, name, nested, place, findings);
                }
            }
            None if self.is_ruled_out(model, name) => {
                let message = self.lacks_association(model, name);
                findings.push(Finding::error("unknown-association", message).at(place.clone()));
            }
            None => {}
        }
    }

    pub(super) fn lacks_association(&self, model: &str, name: &str) -> String {
        let known = association_names(self.host, model);
        let hint = suggestion(name, known.iter().map(String::as_str));
        format!("{model} has no association `{name}`{hint}")
    }

    fn is_column(&self, name: &str) -> bool {
        !is_plain(name) || attribute_type(self.host, self.model, name).is_some()
    }

    /// Whether no subclass and no unseen code can have made `name` a column or an association.
    pub(super) fn is_ruled_out(&self, model: &str, name: &str) -> bool {
        match self.host.method(&Type::class(model), name) {
            MethodLookup::Missing => true,
            MethodLookup::Found(method) => {
                let is_column = || attribute_type(self.host, model, name).is_some();
                (method.is_def && method.owner == model || is_frameworks(&method) || is_column())
                    && self.host.class(model).is_some_and(|it| !it.is_open)
                    && table_of(self.host, model).is_some()
            }
            MethodLookup::Unknown => false,
        }
    }

    fn unknown(&self, key: &Key<'_>) -> Option<Finding> {
        let name = table_of(self.host, self.model)?;
        let table = Table::load(self.host, &name)?;
        let is_only_sql = ONLY_SQL.split_whitespace().any(|it| it == self.call.method);
        (!is_only_sql || !table.has(key.name))
            .then(|| unknown_column(&name, &table, key.name, &key.place))
    }
}

fn unknown_column(table_name: &str, table: &Table, name: &str, place: &Place) -> Finding {
    let reason = match table.has(name) {
        true => format!("the column `{name}` of `{table_name}` is ignored"),
        false => table.lacks(table_name, name),
    };
    Finding::error("unknown-column", reason).at(place.clone())
}

/// Whether it is a name, and not `people.name`, `*` or `born_on(1i)`.
fn is_plain(name: &str) -> bool {
    name.chars().all(|it| it.is_alphanumeric() || it == '_')
}

/// The Symbols of a value or a list, and the Symbol keys of its hashes with their values.
fn entries(value: &Type) -> Vec<(&str, Option<&Type>)> {
    match value {
        Type::Symbol(name) => vec![(name, None)],
        Type::Tuple(items) => items.iter().flat_map(entries).collect(),
        Type::Shape(shape) => (shape.fields.iter())
            .filter_map(|field| match &field.key {
                Type::Symbol(name) => Some((name.as_str(), Some(&field.value))),
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}
