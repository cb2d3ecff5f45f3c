//! The tables of the project's databases.

mod ruby;
mod sql;

use std::collections::BTreeMap;
use std::ops::Range;

use rbkind_sdk::{Contribution, Diagnostic, Host, Origin, Result, Severity, Type};

use crate::signatures::suggestion;

const TABLE_NAMES: &str = "tables";
const COLUMN_NAMES: &str = "columns";
const HOW_TO_DUMP: &str =
    "the models' columns are unknown; `bin/rails db:schema:dump` writes the schema that types them";

#[derive(Debug, PartialEq)]
pub struct Column {
    pub name: String,
    /// As a migration names it, with `[]` after it for an array.
    pub kind: String,
    pub is_nullable: bool,
    span: Range<usize>,
}

impl Column {
    pub fn ty(&self) -> Type {
        let ty = type_of(&self.kind);
        if self.is_nullable { ty.or_nil() } else { ty }
    }
}

pub struct Table {
    path: String,
    pub columns: Vec<Column>,
}

/// A table's name, and its columns if all could be read.
type Definition = (String, Option<Vec<Column>>);

impl Table {
    pub fn load(host: &dyn Host, name: &str) -> Option<Self> {
        let text = host.fact_text(&format!("table {name}"))?;
        let (path, lines) = text.split_once('\n')?;
        let column = |line: &str| {
            let mut fields = line.splitn(5, '\t');
            let span = fields.next()?.parse().ok()?..fields.next()?.parse().ok()?;
            let (is_nullable, kind) = (fields.next()? == "true", fields.next()?.to_owned());
            Some(Column { name: fields.next()?.to_owned(), kind, is_nullable, span })
        };
        Some(Self { path: path.to_owned(), columns: lines.lines().filter_map(column).collect() })
    }

    pub fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|it| it.name == column)
    }

    /// What to say of a name that is none of its columns.
    pub fn lacks(&self, own_name: &str, column: &str) -> String {
        let hint = suggestion(column, self.columns.iter().map(|it| &*it.name));
        format!("the table `{own_name}` has no column `{column}`{hint}")
    }

    pub fn origin(&self, column: &Column) -> Origin {
        Origin::File(self.path.clone(), column.span.clone())
    }

    fn to_fact(&self) -> String {
        let line = |Column { name, kind, is_nullable, span }: &Column| {
            format!("{}\t{}\t{is_nullable}\t{kind}\t{name}\n", span.start, span.end)
        };
        format!("{}\n{}", self.path, self.columns.iter().map(line).collect::<String>())
    }

    fn has_columns_of(&self, other: &Self) -> bool {
        let outline = |it: &Column| (it.name.clone(), it.ty());
        self.columns.iter().map(outline).eq(other.columns.iter().map(outline))
    }
}

pub fn prepare(host: &dyn Host, root: &str, contribution: &mut Contribution) -> Result<()> {
    let mut tables: BTreeMap<String, Option<Table>> = BTreeMap::new();
    let files = |glob| host.files(&format!("{root}db/{glob}"));
    let paths = [files("*schema.rb")?, files("*structure.sql")?].concat();
    if paths.is_empty()
        && !host.files(&format!("{root}config/application.rb"))?.is_empty()
        && !files("migrate/*.rb")?.is_empty()
    {
        contribution.diagnostics.push(Diagnostic {
            rule: "advice".to_owned(),
            severity: Severity::Info,
            message: HOW_TO_DUMP.to_owned(),
            origin: Origin::Manifest,
        });
    }
    for path in paths {
        let read =
            if path.ends_with(".rb") { ruby::read(host, &path) } else { sql::read(host, &path) };
        let definitions = read.unwrap_or_else(|(message, origin)| {
            let message = format!("the schema cannot be read: {message}");
            contribution.error("invalid-schema", message, origin);
            Vec::new()
        });
        for (name, columns) in definitions {
            let table = columns.map(|columns| Table { path: path.clone(), columns });
            match (tables.get(&name), &table) {
                (None, _) => tables.insert(name, table),
                (Some(Some(earlier)), Some(later)) if earlier.has_columns_of(later) => continue,
                // Which of the two a model means is settled at run time.
                _ => tables.insert(name, None),
            };
        }
    }
    let known = || tables.iter().filter_map(|(name, table)| Some((name, table.as_ref()?)));
    known().for_each(|(name, table)| contribution.fact(format!("table {name}"), table.to_fact()));
    let columns = known().flat_map(|(_, table)| &table.columns).map(|it| it.name.as_str());
    contribution.fact(COLUMN_NAMES, Vec::from_iter(columns).join("\n"));
    contribution.fact(TABLE_NAMES, Vec::from_iter(tables.into_keys()).join("\n"));
    Ok(())
}

/// One a line. It is empty if there is no schema.
pub fn table_names(host: &dyn Host) -> String {
    host.fact_text(TABLE_NAMES).unwrap_or_default()
}

pub fn any_table_has(host: &dyn Host, column: &str) -> bool {
    host.fact_text(COLUMN_NAMES).is_some_and(|names| names.lines().any(|it| it == column))
}

/// What Active Record casts a column or an attribute of this kind to.
pub fn type_of(kind: &str) -> Type {
    if let Some(element) = kind.strip_suffix("[]") {
        return Type::array(type_of(element));
    }
    match kind {
        "string" | "text" | "citext" | "uuid" | "binary" | "blob" | "enum" | "immutable_string" => {
            Type::string()
        }
        "integer" | "bigint" | "big_integer" | "serial" | "bigserial" | "primary_key" => {
            Type::integer()
        }
        "float" => Type::float(),
        "decimal" | "numeric" | "money" => Type::class("BigDecimal"),
        "boolean" => Type::boolean(),
        "date" => Type::class("Date"),
        // A TimeWithZone counts as a Time, and which of the two it is depends on the configuration.
        "datetime" | "timestamp" | "timestamptz" | "time" => Type::class("Time"),
        _ => Type::untyped(),
    }
}
