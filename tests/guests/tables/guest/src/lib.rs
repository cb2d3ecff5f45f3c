//! A small model layer that uses all that interface 0.2 adds.

mod calls;
mod classes;

use rbkind_sdk::{
    Additions, Call, Changes, Claim, Class, Contribution, Declaration, Host, Node, Opinion, Origin,
    Plugin, Result, Statement, Type,
};

const SCHEMA: &str = "db/tables.rb";

struct Tables;

rbkind_sdk::export!(Tables);

impl Plugin for Tables {
    /// `table "tags" do column "name", "String?" end`.
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        let mut contribution = Contribution::default();
        if let Ok(tables) = host.read_text("db/more.toml") {
            host.extend_manifest(&tables);
        }
        if let Ok(rbs) = host.read_text("db/more.rbs") {
            contribution.signature("more.rbs", rbs);
        }
        if host.files(SCHEMA)?.is_empty() {
            return Ok(contribution);
        }
        match host.read_ruby(SCHEMA) {
            Ok(file) => file.children.iter().for_each(|it| read_table(host, it, &mut contribution)),
            Err(error) => contribution.error("bad-schema", error.message, error.origin),
        }
        Ok(contribution)
    }

    fn body(host: &dyn Host, _: &str, arguments: &[Type]) -> Result<Type> {
        let [Type::Instance(model, _), Type::Symbol(name)] = arguments else {
            return Ok(Type::untyped());
        };
        Ok(classes::column_type(host, model, name).unwrap_or_else(Type::untyped))
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        Ok(calls::opinion(host, call))
    }

    /// Any unknown macro gives a reader of its name, which shows what the plugin was given.
    fn declaration(host: &dyn Host, declaration: &Declaration) -> Result<Additions> {
        let keywords = declaration.keywords.iter().map(|(name, _)| Type::Symbol(name.clone()));
        let in_block = host.call_tree().map_or(0, |tree| tree.statements().len());
        let given = [
            Type::Tuple(declaration.arguments.clone()),
            Type::Tuple(keywords.collect()),
            Type::Integer(in_block as i64),
        ];
        let mut additions = Additions::default();
        additions.method(&declaration.method, Type::proc([], Type::Tuple(given.into())));
        Ok(additions)
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        Ok(classes::changes(host, class, statements))
    }

    /// `views/Class/method.erb` follows that method, and `views/Class/_name.erb` has locals.
    fn claim(host: &dyn Host, path: &str) -> Result<Option<Claim>> {
        let parts: Vec<_> = path.trim_end_matches(".erb").split('/').collect();
        let [_, class, action] = parts[..] else { return Ok(None) };
        let mut claim = Claim::new("Tables::View");
        claim.modules.extend(host.class(&format!("{class}Helper")).map(|it| it.name));
        claim.variables =
            vec![("depth".into(), Type::integer()), ("@title".into(), Type::string())];
        claim.variables_from.push((class.to_owned(), vec![action.to_owned()]));
        claim.has_other_locals = action.starts_with('_');
        Ok(Some(claim))
    }
}

/// A table's fact is a tuple of its columns: each with its name, its type and its bytes.
fn read_table(host: &dyn Host, table: &Node, contribution: &mut Contribution) {
    let mut columns = Vec::new();
    for column in table.statements() {
        let [name, written] = column.arguments() else { continue };
        let bytes = Type::IntRange(column.span.start as i64, column.span.end as i64);
        match host.parse_type(written.text().unwrap_or_default()) {
            Ok(ty) => columns
                .extend(name.literal().map(|name| Type::Tuple(vec![name.clone(), ty, bytes]))),
            Err(error) => contribution.error("bad-schema", error.to_string(), written.origin()),
        }
    }
    if let Some(name) = table.arguments().first().and_then(Node::text) {
        contribution.fact(name, Type::Tuple(columns).to_fact());
    }
}

fn columns_of(host: &dyn Host, table: &str) -> Option<Vec<(String, Type, Origin)>> {
    let Type::Tuple(columns) = Type::from_fact(&host.fact_text(table)?)? else { return None };
    let column = |stored: &Type| {
        let Type::Tuple(parts) = stored else { return None };
        let [Type::String(name), ty, Type::IntRange(start, end)] = &parts[..] else { return None };
        Some((
            name.clone(),
            ty.clone(),
            Origin::File(SCHEMA.into(), *start as usize..*end as usize),
        ))
    };
    columns.iter().map(column).collect()
}
