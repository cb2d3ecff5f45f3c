//! `db/structure.sql`, as PostgreSQL, MySQL and SQLite dump it.
//!
//! Only `CREATE TABLE` matters. A full SQL parser would be many times the size of this plugin, and
//! would stop at each statement that it does not know.

use std::ops::Range;

use rbkind_sdk::{Host, Origin};

use super::{Column, Definition};

const CONSTRAINTS: &str =
    "check constraint exclude foreign fulltext index key primary spatial unique";

type Failure = (&'static str, Range<usize>);

/// A word, a quoted name or string with its quotes, or one other character.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    start: usize,
}

impl<'a> Token<'a> {
    fn is(self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    fn name(self) -> &'a str {
        self.text.trim_matches(['"', '`', '\''])
    }

    fn span(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub fn read(host: &dyn Host, path: &str) -> Result<Vec<Definition>, (String, Origin)> {
    let bytes = host.read(path).map_err(|error| (error.to_string(), Origin::Manifest))?;
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        return Err(("it is UTF-16; save it as UTF-8".into(), Origin::File(path.into(), 0..0)));
    }
    // A comment in another encoding costs nothing.
    let text = String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes));
    parse(&text).map_err(|(message, span)| (message.into(), Origin::File(path.into(), span)))
}

fn parse(text: &str) -> Result<Vec<Definition>, Failure> {
    let tokens = tokenize(text)?;
    tokens.split(|it| it.is(";")).filter_map(|it| table(it).transpose()).collect()
}

fn tokenize(text: &str) -> Result<Vec<Token<'_>>, Failure> {
    let has_backslash_escapes = text.contains("CREATE TABLE `");
    let is_word = |it: char| it.is_alphanumeric() || it == '_';
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let through =
            |from: usize, end: &str| rest[from..].find(end).map(|it| from + it + end.len());
        // psql's own commands, such as `\restrict`, end with their line.
        let is_line_comment = rest.starts_with("--") || first == '\\';
        let length = match first {
            _ if is_line_comment => Some(rest.find(['\n', '\r']).unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => through(2, "*/"),
            '\'' | '"' | '`' => quoted_length(rest, first, has_backslash_escapes),
            '$' if let Some(tag) = through(1, "$").map(|end| &rest[..end])
                && tag.trim_matches('$').chars().all(is_word) =>
            {
                through(tag.len(), tag)
            }
            _ if is_word(first) => {
                Some(rest.find(|it| !is_word(it) && it != '$').unwrap_or(rest.len()))
            }
            _ => Some(first.len_utf8()),
        };
        let length = length.ok_or(("this quote or comment is never closed", start..start + 1))?;
        if !(first.is_whitespace() || is_line_comment || rest.starts_with("/*")) {
            tokens.push(Token { text: &rest[..length], start });
        }
        start += length;
    }
    Ok(tokens)
}

fn quoted_length(text: &str, quote: char, has_backslash_escapes: bool) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (_, '\\') if has_backslash_escapes => drop(letters.next()),
            (index, letter) if letter == quote => return Some(index + 1),
            _ => {}
        }
    }
}

fn table(statement: &[Token<'_>]) -> Result<Option<Definition>, Failure> {
    let keyword = statement.iter().take(3).position(|it| it.is("table"));
    let open = statement.iter().position(|it| it.is("("));
    let (Some(keyword), Some(open)) = (keyword, open) else { return Ok(None) };
    let mut path = statement.get(keyword + 1..open).unwrap_or_default();
    if path.first().is_some_and(|it| it.is("if")) {
        path = path.get(3..).unwrap_or_default();
    }
    let name = match *path {
        _ if !statement[0].is("create") => return Ok(None),
        [name] => name.name().to_owned(),
        [schema, _, name] if schema.name() == "public" => name.name().to_owned(),
        [schema, dot, name] if dot.is(".") => format!("{}.{}", schema.name(), name.name()),
        _ => return Ok(None),
    };
    let (mut items, mut start, mut depth) = (Vec::new(), open + 1, 0);
    for (index, token) in statement.iter().enumerate().skip(start) {
        match token.text {
            "(" | "[" => depth += 1,
            ")" | "]" if depth > 0 => depth -= 1,
            "," | ")" if depth == 0 => {
                items.push(&statement[start..index]);
                start = index + 1;
                if token.is(")") {
                    let has_more = statement.get(start).is_some_and(|it| it.is("inherits"))
                        || items.iter().any(|it| it.first().is_some_and(|it| it.is("like")));
                    let columns = items.into_iter().filter_map(column).collect();
                    return Ok(Some((name, (!has_more).then_some(columns))));
                }
            }
            _ => {}
        }
    }
    Err(("this parenthesis is never closed", statement[open].span()))
}

fn column(item: &[Token<'_>]) -> Option<Column> {
    let (name, rest) = item.split_first()?;
    let mut kind = kind_of(rest).to_owned();
    // PostgreSQL does not quote a column that is named `key` or `index`.
    let may_be_column = (name.is("key") || name.is("index")) && name.text.starts_with(['k', 'i']);
    if CONSTRAINTS.split(' ').any(|it| name.is(it)) && !may_be_column {
        return None;
    }
    let is_option = |it: &&Token<'_>| it.is("default") || it.is("generated") || it.is("check");
    if rest.iter().take_while(|it| !is_option(it)).any(|it| it.is("[")) {
        kind += "[]";
    }
    let mut depth = 0;
    let is_required = rest.windows(2).any(|pair| {
        depth += i32::from(pair[0].is("(")) - i32::from(pair[0].is(")"));
        depth == 0 && (pair[0].is("not") && pair[1].is("null") || pair[0].is("primary"))
    });
    Some(Column {
        name: name.name().to_owned(),
        kind,
        is_nullable: !is_required,
        span: name.span(),
    })
}

fn kind_of(tokens: &[Token<'_>]) -> &'static str {
    let words: Vec<_> = tokens.iter().take(6).map(|it| it.text.to_ascii_lowercase()).collect();
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    match words[..] {
        ["tinyint", "(", "1", ..] | ["boolean" | "bool", ..] => "boolean",
        ["decimal" | "numeric", "(", _, ")", ..]
        | ["decimal" | "numeric", "(", _, ",", "0", ..] => "integer",
        [_, ".", "citext", ..] => "string",
        [word, ..] => match word {
            "int" | "integer" | "bigint" | "smallint" | "mediumint" | "tinyint" | "serial"
            | "bigserial" => "integer",
            "character" | "varchar" | "char" | "uuid" | "enum" | "bytea" | "binary"
            | "varbinary" => "string",
            _ if word.ends_with("text") || word.ends_with("blob") => "string",
            "float" | "double" | "real" => "float",
            "decimal" | "numeric" | "money" => "decimal",
            "date" => "date",
            "datetime" | "timestamp" | "timestamptz" | "time" => "datetime",
            _ => "other",
        },
        [] => "other",
    }
}
