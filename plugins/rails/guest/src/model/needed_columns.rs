//! The columns that a model's macros count on: foreign keys, and the attributes that they wrap.
//!
//! Rails raises only once the association or the attribute is used, so these are warnings.

use rbkind_sdk::{Declaration, Node, Statement, Type};

use super::associations::MACROS;
use super::table::stated_name;
use super::{Model, TABLE, table_of};
use crate::schema::Table;
use crate::signatures::{is_overridden, names};

/// Their first argument is a column.
const OF_ONE: [&str; 7] =
    ["default_value", "enum", "has_json", "random_string", "serialize", "store", "store_accessor"];
/// Each of their arguments is one.
const OF_EACH: [&str; 3] = ["attr_readonly", "encrypts", "normalizes"];

impl Model<'_> {
    /// It runs when only the table's columns are attributes.
    pub(super) fn check_needed_columns(&mut self, statements: &[Statement]) {
        for statement in statements {
            for column in own_columns(statement) {
                self.check_own(&column, statement, statements);
            }
            self.check_foreign_columns(statement);
        }
    }

    fn check_own(&mut self, column: &str, needing: &Statement, all: &[Statement]) -> Option<()> {
        let may_add_it = |it: &Statement| {
            let method = it.declaration.method.as_str();
            let adds_nothing = (OF_ONE.contains(&method) && !method.starts_with("store"))
                || OF_EACH.contains(&method)
                || MACROS.contains(&method)
                || method.starts_with("validates")
                || method.ends_with("scope");
            let Declaration { arguments, keywords, .. } = &it.declaration;
            !adds_nothing
                && !own_columns(it).iter().any(|it| it == column)
                && (arguments.iter().any(|it| mentions(it, column))
                    || keywords.iter().any(|(key, value)| key == column || mentions(value, column)))
        };
        let is_there = self.type_of_attribute(column).is_some()
            || all.iter().any(may_add_it)
            || self
                .host
                .method(&Type::class(&self.class.name), column)
                .found()
                .is_some_and(|it| !it.is_def || it.owner != self.class.name)
            || self.class.is_open && !MACROS.contains(&needing.declaration.method.as_str());
        if is_there {
            return None;
        }
        let own = self.changes.own.facts.iter().find(|it| it.0 == TABLE).map(|it| it.1.clone());
        let table = own.or_else(|| table_of(self.host, &self.class.name))?;
        self.report_if_lacking(&table, column, needing)
    }

    /// Those of an association that lie in another table.
    fn check_foreign_columns(&mut self, statement: &Statement) -> Option<()> {
        let Statement { declaration, tree } = statement;
        let method = declaration.method.as_str();
        if !MACROS.contains(&method) || declaration.keyword("through").is_some() {
            return None;
        }
        let mut columns = tree.arguments().get(1).map_or(Some(Vec::new()), scope_columns)?;
        if method == "has_and_belongs_to_many" {
            self.check_join_table(statement);
            columns.clear();
        } else if method != "belongs_to" {
            columns.extend(self.keys_to_self(declaration).unwrap_or_default());
        }
        columns.first()?;
        let target = self.target(&self.class.name, declaration, 0).ok()?;
        let usual = self.inflector.pluralize(&self.inflector.underscore(&target));
        if Table::load(self.host, &usual)
            .is_some_and(|table| columns.iter().all(|it| table.has(it)))
        {
            return None;
        }
        let table = self.table_of_other(&target)?;
        let lineage = self.superclasses(&target).into_iter().chain([target]);
        let statements = Vec::from_iter(lineage.flat_map(|it| self.host.statements(&it)));
        // A condition may name an alias or an association.
        let is_declared = |column: &str| {
            let mut declarations = statements.iter().map(|it| &it.declaration);
            declarations.any(|it| {
                (it.method == "alias_attribute" || MACROS.contains(&it.method.as_str()))
                    && it.arguments.first().and_then(Type::as_text) == Some(column)
            })
        };
        for column in columns.iter().filter(|it| !is_declared(it)) {
            self.report_if_lacking(&table, column, statement);
        }
        Some(())
    }

    /// The columns by which another table's rows belong to this model's.
    fn keys_to_self(&self, declaration: &Declaration) -> Option<Vec<String>> {
        let option = |name| declaration.keyword(name);
        let stem = match option("as") {
            Some(role) => role.as_text()?.to_owned(),
            None => self.inflector.underscore(self.class.name.rsplit("::").next()?),
        };
        let is_derived = || {
            option("inverse_of").is_some() && option("as").is_none()
                || option("query_constraints").is_some()
                || is_overridden(self.host, &Type::Singleton(self.class.name.clone()), "model_name")
        };
        let mut keys = match option("foreign_key") {
            Some(keys) => names(keys)?.into_iter().map(str::to_owned).collect(),
            None if is_derived() => Vec::new(),
            None => vec![format!("{stem}_id")],
        };
        if option("as").is_some() && option("foreign_type").is_none() {
            keys.push(format!("{stem}_type"));
        }
        Some(keys)
    }

    fn check_join_table(&mut self, statement: &Statement) -> Option<()> {
        let Statement { declaration, tree } = statement;
        let target = self.target(&self.class.name, declaration, 0).ok()?;
        let table = match declaration.keyword("join_table") {
            Some(name) => stated_name(Some(name), tree.keyword("join_table"))?,
            None => {
                let mut both =
                    [self.table_of_other(&self.class.name)?, self.table_of_other(&target)?];
                both.sort();
                both.join("_")
            }
        };
        let other = match declaration.keyword("association_foreign_key") {
            Some(key) => key.as_text()?.to_owned(),
            None => format!("{}_id", self.inflector.underscore(target.rsplit("::").next()?)),
        };
        for key in self.keys_to_self(declaration)?.iter().chain([&other]) {
            self.report_if_lacking(&table, key, statement);
        }
        Some(())
    }

    fn report_if_lacking(&mut self, name: &str, column: &str, needing: &Statement) -> Option<()> {
        let table = Table::load(self.host, name).filter(|it| !it.has(column))?;
        let Statement { declaration, tree } = needing;
        let message =
            format!("`{}` needs a column, but {}", declaration.method, table.lacks(name, column));
        let origin = tree.arguments().first().unwrap_or(tree).origin();
        self.changes.warning("unknown-column", message, origin);
        Some(())
    }
}

fn mentions(value: &Type, name: &str) -> bool {
    match value {
        Type::Tuple(items) => items.iter().any(|it| mentions(it, name)),
        Type::Shape(shape) => shape.fields.iter().any(|it| mentions(&it.key, name)),
        _ => value.as_text() == Some(name),
    }
}

/// The columns of the model's own table that a macro needs.
fn own_columns(Statement { declaration, .. }: &Statement) -> Vec<String> {
    let mut given = declaration.arguments.iter().map(|it| it.as_text().map(str::to_owned));
    let option = |name| declaration.keyword(name);
    match declaration.method.as_str() {
        "belongs_to" | "delegated_type" => {
            let has_hidden_options = declaration.keywords.is_empty() && given.len() > 1;
            let Some(Some(name)) = given
                .next()
                .filter(|_| !has_hidden_options && option("query_constraints").is_none())
            else {
                return Vec::new();
            };
            let column = |key, suffix| match option(key) {
                Some(column) => column.as_text().map(str::to_owned),
                None => Some(format!("{name}_{suffix}")),
            };
            let is_polymorphic =
                option("polymorphic") == Some(&Type::Bool(true)) || option("types").is_some();
            let kind = column("foreign_type", "type").filter(|_| is_polymorphic);
            column("foreign_key", "id").into_iter().chain(kind).collect()
        }
        "enum" if given.len() == 0 => {
            let keys = declaration.keywords.iter().map(|it| it.0.clone());
            keys.filter(|it| !it.starts_with('_')).collect()
        }
        "alias_attribute" => Vec::from_iter(given.nth(1).flatten().filter(|it| it != "id")),
        "has_secure_password" => {
            let name = given.next().unwrap_or_else(|| Some("password".to_owned()));
            Vec::from_iter(name.map(|it| format!("{it}_digest")))
        }
        "has_secure_token" => {
            Vec::from_iter(given.next().unwrap_or_else(|| Some("token".to_owned())))
        }
        method if OF_ONE.contains(&method) => Vec::from_iter(given.next().flatten()),
        method if OF_EACH.contains(&method) => given.flatten().collect(),
        _ => Vec::new(),
    }
}

/// The columns in a scope such as `-> { where(open: true).order(:name) }`. `None` if it does more,
/// as it may then join another table or drop the foreign key's condition.
fn scope_columns(scope: &Node) -> Option<Vec<String>> {
    let [body] = scope.statements() else { return None };
    let mut columns = Vec::new();
    for call in body.chain() {
        let (symbols, is_plain) = (call.arguments().iter(), call.arguments().is_empty());
        let keys = call
            .pairs()
            .filter(|it| it.1.children.is_empty() && it.1.literal().is_some())
            .map(|it| it.0);
        let named = match call.method()? {
            "order" => Vec::from_iter(symbols.chain(keys)),
            "where" if is_plain => keys.collect(),
            "where" | "distinct" | "limit" | "readonly" => Vec::new(),
            "includes" | "joins" | "preload" => return Some(Vec::new()),
            _ => return None,
        };
        let symbols = named.into_iter().filter(|it| matches!(it.literal(), Some(Type::Symbol(_))));
        columns.extend(
            symbols.filter_map(Node::text).filter(|it| !it.contains('.')).map(str::to_owned),
        );
    }
    Some(columns)
}
