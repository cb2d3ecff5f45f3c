//! The columns in a piece of SQL. A query may be built on elsewhere, so these are warnings.

use rbkind_sdk::{Finding, HOLE, Node, NodeKind, Place, Type};

use super::ModelCall;
use crate::model::table_of;
use crate::schema::{self, Table};

const TAKE_SQL: [&str; 7] = ["where", "order", "reorder", "group", "having", "pluck", "joins"];
/// These bring no other table into a query.
const PLAIN: &str = "all distinct group limit lock not offset order pluck reorder unscoped where";
/// What may stand where a column does, and the columns that databases add.
const NO_COLUMNS: &str = "cmax cmin ctid current_date current_time current_timestamp false \
    localtime localtimestamp not null oid rank rowid tableoid true xmax xmin";
/// After one of these, or at the start, a condition or a term of an order begins.
const OPENERS: [&str; 4] = ["and", "or", ",", "("];
const FOLLOWERS: [&str; 12] =
    ["=", "<", ">", "!", "asc", "between", "desc", "ilike", "in", "is", "like", "nulls"];

impl ModelCall<'_> {
    pub(super) fn check_sql(&self) -> Vec<Finding> {
        let is_text = |it: &Type| {
            it.as_instance_of("String").is_some()
                || matches!(it, Type::String(_) | Type::Refined(..))
        };
        let takes_sql = TAKE_SQL.contains(&self.call.method.as_str())
            && self.call.arguments.iter().any(is_text);
        let Some(tree) = takes_sql.then(|| self.host.call_tree()).flatten() else {
            return Vec::new();
        };
        // The other arguments of a condition are its values.
        let count = if matches!(tree.method(), Some("where" | "having")) { 1 } else { usize::MAX };
        let mut findings = Vec::new();
        for (index, argument) in tree.arguments().iter().enumerate().take(count) {
            let Some(sql) = self.text_of(argument, &tree) else { continue };
            let words = tokens(&sql);
            let mut messages = self.qualified_mistakes(&words, &tree);
            messages.extend(self.bare_mistakes(&words));
            messages.dedup();
            let finding = |it| Finding::warning("unknown-column", it).at(Place::Argument(index));
            findings.extend(messages.into_iter().map(finding));
        }
        findings
    }

    /// In lower case, with the table's name in place of each `#{Model.table_name}`.
    fn text_of(&self, string: &Node, call: &Node) -> Option<String> {
        let text = match &string.kind {
            NodeKind::Literal(Type::String(text)) | NodeKind::Interpolated(text) => text,
            _ => return None,
        };
        let table = |part: &Node| {
            part.method().filter(|it| matches!(*it, "table_name" | "quoted_table_name"))?;
            match part.receiver() {
                Some(model) => table_of(self.host, model.constant()?),
                None if call.receiver().is_none() => table_of(self.host, self.model),
                None => None,
            }
        };
        let parts = string.children.iter().map(|it| table(it).unwrap_or_else(|| HOLE.into()));
        let pieces = text.split(HOLE).zip(parts.chain([String::new()]));
        Some(String::from_iter(pieces.map(|(piece, part)| format!("{piece}{part}"))).to_lowercase())
    }

    /// `table.column`.
    fn qualified_mistakes(&self, words: &[&str], call: &Node) -> Vec<String> {
        let mistake = |at: usize| {
            let [name, ".", column, rest @ ..] = &words[at..] else { return None };
            let is_whole = is_column_like(column)
                && !matches!(rest, ["." | "(", ..])
                && !words[..at].ends_with(&["."]);
            let table = Table::load(self.host, Some(*name).filter(|_| is_whole)?)?;
            let has_it = table.columns.iter().any(|it| it.name.eq_ignore_ascii_case(column));
            (!has_it && !is_alias(name, call)).then(|| table.lacks(name, column))
        };
        (0..words.len()).filter_map(mistake).collect()
    }

    /// A name that starts a comparison or a term of an order, in SQL with no subquery.
    fn bare_mistakes(&self, words: &[&str]) -> Vec<String> {
        let is_simple = matches!(self.call.method.as_str(), "where" | "order" | "reorder")
            && !words.iter().any(|it| *it == "select" || it.contains(HOLE));
        let mistake = |at: usize| {
            let column = words[at];
            let is_operand = is_column_like(column)
                && words[..at].last().is_none_or(|it| OPENERS.contains(it))
                && words.get(at + 1).map_or(at == 0, |it| FOLLOWERS.contains(it));
            if !is_operand || !self.is_no_column(column) {
                return None;
            }
            let name = table_of(self.host, self.model)?;
            let table = Table::load(self.host, &name)?;
            let has_it = table.columns.iter().any(|it| it.name.eq_ignore_ascii_case(column));
            // An order may also name what the query selects.
            let is_nowhere =
                self.call.method == "where" && !schema::any_table_has(self.host, column);
            (!has_it && (is_nowhere && !self.may_join_subquery() || self.joins_nothing()))
                .then(|| table.lacks(&name, column))
        };
        (0..words.len()).filter(|_| is_simple).filter_map(mistake).collect()
    }

    /// Whether the call ends a chain of plain calls on the model, or in one of its scopes.
    pub(super) fn joins_nothing(&self) -> bool {
        let Some(tree) = self.host.call_tree() else { return false };
        let chain = tree.chain();
        let is_plain = |call: &&Node| PLAIN.split(' ').any(|it| Some(it) == call.method());
        let start = chain.first().and_then(|it| it.receiver());
        (!self.host.is_chained() || self.call.method == "pluck")
            && chain.iter().all(is_plain)
            && start.is_none_or(|it| it.constant().is_some())
    }

    fn may_join_subquery(&self) -> bool {
        let is_sql = |it: &Node| {
            it.arguments().iter().any(|it| !matches!(it.literal(), Some(Type::Symbol(_))))
        };
        let brings_one =
            |it: &Node| matches!(it.method(), Some("joins" | "select" | "with")) && is_sql(it);
        self.host.call_tree().is_none_or(|tree| tree.walk().any(brings_one))
    }
}

fn is_column_like(word: &str) -> bool {
    word.starts_with(|it: char| it.is_ascii_lowercase())
        && !word.contains(HOLE)
        && !NO_COLUMNS.split(' ').any(|it| it == word)
}

/// Whether the query may give a table's name to something else.
fn is_alias(name: &str, call: &Node) -> bool {
    call.walk().any(|node| match &node.kind {
        NodeKind::Literal(Type::String(text)) | NodeKind::Interpolated(text) => {
            let text = text.to_lowercase();
            tokens(&text)
                .windows(3)
                .any(|it| matches!(it, [")" | "as", alias, next] if *alias == name && *next != "."))
                || tokens(&text).windows(2).any(|it| it == ["as", name] || it == [name, "as"])
        }
        _ => node.method() == Some("with"),
    })
}

/// Names without their quotes, and signs. A String is its opening quote.
fn tokens(sql: &str) -> Vec<&str> {
    let is_in_name = |it: char| it.is_alphanumeric() || it == '_' || it == HOLE;
    let (mut tokens, mut rest) = (Vec::new(), sql);
    while let Some(first) = rest.chars().next() {
        let length = match is_in_name(first) {
            true => rest.find(|it| !is_in_name(it)).unwrap_or(rest.len()),
            false => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        let past = |end| after.split_once(end).map_or("", |it| it.1);
        rest = match first {
            '\'' => past('\''),
            '-' if after.starts_with('-') => past('\n'),
            _ => after,
        };
        if !first.is_whitespace() && !matches!(first, '"' | '`') {
            tokens.push(token);
        }
    }
    tokens
}
