//! `db/schema.rb`.

use rbkind_sdk::{Host, Node, NodeKind, Origin, Type};

use super::{Column, Definition};

pub fn read(host: &dyn Host, path: &str) -> Result<Vec<Definition>, (String, Origin)> {
    let file = match host.read_ruby(path) {
        Ok(file) => file,
        // rbkind itself reports a syntax error.
        Err(error) if error.origin != Origin::Manifest => return Ok(Vec::new()),
        Err(error) => return Err((error.message, error.origin)),
    };
    let definition = |node: &Node| {
        let name = node.arguments().first()?.text()?;
        let name = name.strip_prefix("public.").unwrap_or(name).to_owned();
        match node.method()? {
            "create_table" => Some((name, columns(node))),
            "add_column" | "add_reference" | "add_timestamps" | "change_table" | "create_view"
            | "rename_column" => Some((name, None)),
            _ => None,
        }
    };
    Ok(file.walk().filter_map(definition).collect())
}

fn columns(table: &Node) -> Option<Vec<Column>> {
    let mut columns = Vec::from_iter(primary_key(table));
    for statement in table.statements() {
        let is_nullable = !is_set_to(statement, "null", false);
        let mut add = |name: String, kind: &str, is_nullable, place: &Node| {
            let kind = refined_kind(statement, kind);
            columns.retain(|it| it.name != name);
            columns.push(Column { name, kind, is_nullable, span: place.span.clone() });
        };
        let option = |name| statement.keyword(name).and_then(Node::text);
        match (statement.method()?, statement.arguments()) {
            (method, _) if method.ends_with("_constraint") => {}
            ("index" | "foreign_key", _) => {}
            ("timestamps", _) => {
                for name in ["created_at", "updated_at"] {
                    add(name.into(), "datetime", is_set_to(statement, "null", true), statement);
                }
            }
            ("column", [name, kind]) => add(name.text()?.into(), kind.text()?, is_nullable, name),
            ("references" | "belongs_to", names) => {
                for name in names {
                    let kind = option("type").unwrap_or("bigint");
                    add(format!("{}_id", name.text()?), kind, is_nullable, name);
                    if statement.keyword("polymorphic").is_some() {
                        add(format!("{}_type", name.text()?), "string", is_nullable, name);
                    }
                }
            }
            (method, names) => {
                let kind = if method == "virtual" { option("type")? } else { method };
                for name in names {
                    add(name.text()?.into(), kind, is_nullable, name);
                }
            }
        }
    }
    Some(columns)
}

/// The column that `create_table` adds by itself.
fn primary_key(table: &Node) -> Option<Column> {
    let name = table.keyword("primary_key").map_or(Some("id"), Node::text)?;
    let kind = match table.keyword("id") {
        Some(id) if id.kind == NodeKind::Hash => {
            id.keyword("type").map_or(Some("bigint"), Node::text)?
        }
        Some(id) if id.literal() != Some(&Type::Bool(true)) => id.text()?,
        _ => "bigint",
    };
    let span = table.arguments().first()?.span.clone();
    Some(Column { name: name.into(), kind: kind.into(), is_nullable: false, span })
}

fn refined_kind(column: &Node, kind: &str) -> String {
    let scale = column.keyword("scale").and_then(Node::literal);
    let is_whole = kind == "decimal"
        && column.keyword("precision").is_some()
        && matches!(scale, None | Some(Type::Integer(0)));
    let kind = if is_whole { "integer" } else { kind };
    if is_set_to(column, "array", true) { format!("{kind}[]") } else { kind.to_owned() }
}

fn is_set_to(call: &Node, option: &str, value: bool) -> bool {
    call.keyword(option).and_then(Node::literal) == Some(&Type::Bool(value))
}
