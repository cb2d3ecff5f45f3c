//! Parsing a schema or a query with apollo-parser, as leniently as the gems do.

use std::ops::Range;

use apollo_parser::cst::{self, CstNode};
use apollo_parser::{Error, Lexer, Parser, SyntaxNode, Token, TokenKind};

/// How deep brackets of any kind may nest.
pub const MAX_NESTING: usize = 256;

/// What a text is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Schema,
    /// A query for graphql-ruby.
    Server,
    /// A query for graphql-client, which has anonymous fragments and spreads Ruby constants.
    Client,
    /// A query that no call is known to take. It may be for either gem or for a front end, and
    /// fragments may yet be joined to it.
    Loose,
}

impl Dialect {
    fn may_be_for_client(self) -> bool {
        matches!(self, Self::Client | Self::Loose)
    }
}

/// A mistake at some bytes of a text.
#[derive(Debug, PartialEq, Eq)]
pub struct Problem {
    pub message: String,
    pub at: Range<usize>,
}

/// A name, and where it is written.
#[derive(Clone, Default)]
pub struct Word {
    pub text: String,
    pub at: Range<usize>,
}

impl Word {
    pub fn of(name: Option<cst::Name>) -> Self {
        name.map(|name| Self::first_of(name.syntax())).unwrap_or_default()
    }

    pub fn first_of(node: &SyntaxNode) -> Self {
        let word = |token: apollo_parser::SyntaxToken| Self {
            text: token.text().to_owned(),
            at: token.text_range().into(),
        };
        node.first_token().map(word).unwrap_or_default()
    }

    pub fn problem(&self, message: String) -> Problem {
        Problem { message, at: self.at.clone() }
    }
}

/// The document, or its first syntax error. [`check_nesting`] comes first.
pub fn parse(text: &str, dialect: Dialect) -> Result<cst::Document, Problem> {
    // The parser reads on past every error, which is costly in a text of some other kind.
    let text = first_stray_token(text).and_then(|end| text.get(..end)).unwrap_or(text);
    parse_strictly(text, dialect).or_else(|problem| match standardise(text, dialect) {
        standard if standard == text => Err(problem),
        standard => parse_strictly(&standard, dialect),
    })
}

/// The end of the text's first token, if no definition starts like that.
fn first_stray_token(text: &str) -> Option<usize> {
    const KEYWORDS: &str = "directive enum extend fragment input interface mutation query scalar \
        schema subscription type union";
    match Lexer::new(text).find(|token| !token.as_ref().is_ok_and(is_trivia))? {
        Ok(token) => {
            let can_start = matches!(token.kind(), TokenKind::LCurly | TokenKind::StringValue)
                || KEYWORDS.split(' ').any(|keyword| keyword == token.data());
            (!can_start).then(|| token.index() + token.data().len())
        }
        // The gems let a string hold a line break.
        Err(error) => (!error.data().starts_with('"')).then(|| error.index() + error.data().len()),
    }
}

fn is_trivia(token: &Token<'_>) -> bool {
    matches!(token.kind(), TokenKind::Whitespace | TokenKind::Comment | TokenKind::Comma)
}

/// The text of each token that means something.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    Lexer::new(text).flatten().filter(|token| !is_trivia(token)).map(|token| token.data())
}

/// Whether the text starts as a query does, and not as a schema.
pub fn starts_as_query(text: &str) -> bool {
    matches!(tokens(text).next(), Some("{" | "query" | "mutation" | "subscription" | "fragment"))
}

fn parse_strictly(text: &str, dialect: Dialect) -> Result<cst::Document, Problem> {
    let tree = Parser::new(text).recursion_limit(2 * MAX_NESTING).parse();
    let is_allowed = |error: &Error| match dialect {
        Dialect::Client | Dialect::Loose => error.message() == "Fragment Name cannot be 'on'",
        // One file of several may be empty.
        Dialect::Schema => error.message() == "Unexpected <EOF>.",
        Dialect::Server => false,
    };
    match tree.errors().filter(|error| !is_allowed(error)).min_by_key(|error| error.index()) {
        Some(error) => Err(describe(error, text)),
        None => Ok(tree.document()),
    }
}

fn describe(error: &Error, text: &str) -> Problem {
    let cause = error.message().trim_end_matches('.');
    if error.is_limit() {
        return too_deep(error.index());
    }
    if error.is_eof() {
        let end = text.trim_end().len();
        let message = match end {
            0 => "the query is empty".to_owned(),
            _ => format!("syntax error at the end: {}", in_plain_words(cause)),
        };
        return Problem { message, at: end.saturating_sub(1)..end };
    }
    let line = error.data().lines().next().unwrap_or_default();
    let shown: String = line.chars().take(24).collect();
    Problem {
        message: format!("syntax error at `{shown}`: {}", in_plain_words(cause)),
        at: error.index()..error.index() + line.len(),
    }
}

/// The parser names tokens as its own source does, and repeats the one that it found.
fn in_plain_words(cause: &str) -> String {
    const TOKENS: [(&str, &str); 8] = [
        ("a StringValue, Name or OperationDefinition", "a definition"),
        ("L_CURLY", "`{`"),
        ("R_CURLY", "`}`"),
        ("L_PAREN", "`(`"),
        ("R_PAREN", "`)`"),
        ("R_BRACK", "`]`"),
        ("COLON", "`:`"),
        ("StringValue", "string"),
    ];
    let cause = cause.split(", got ").next().unwrap_or(cause).to_owned();
    let cause = TOKENS.iter().fold(cause, |cause, (name, token)| cause.replace(name, token));
    cause.to_ascii_lowercase()
}

pub fn check_nesting(text: &str, dialect: Dialect) -> Result<(), Problem> {
    // Counting bytes spares nearly every text a pass of the lexer. In a schema, whose fuel grows
    // with its size, what strings and comments hide from the count is left to the parser's limit.
    let is_counted =
        |&(_, byte): &(usize, u8)| dialect == Dialect::Schema || b"{[(".contains(&byte);
    if first_too_deep(text.bytes().enumerate().filter(is_counted)).is_none() {
        return Ok(());
    }
    let tokens = Lexer::new(text).flatten();
    match first_too_deep(tokens.filter_map(|it| Some((it.index(), it.data().bytes().next()?)))) {
        None => Ok(()),
        Some(start) => Err(too_deep(start)),
    }
}

fn too_deep(start: usize) -> Problem {
    let message = format!("brackets are nested more than {MAX_NESTING} deep");
    Problem { message, at: start..start + 1 }
}

fn first_too_deep(bytes: impl Iterator<Item = (usize, u8)>) -> Option<usize> {
    let mut depth = 0_usize;
    for (index, byte) in bytes {
        match byte {
            b'{' | b'[' | b'(' if depth == MAX_NESTING => return Some(index),
            b'{' | b'[' | b'(' => depth += 1,
            b'}' | b']' | b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

/// Rewrites what the gems accept and the specification does not. Every byte keeps its offset.
fn standardise(text: &str, dialect: Dialect) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut previous = (TokenKind::Eof, 0);
    let mut depth = 0_usize;
    let mut lists_interfaces = false;
    for token in Lexer::new(text) {
        let token = match token {
            Ok(token) => token,
            Err(error) => {
                let is_string = error.data().starts_with('"') && error.data().ends_with('"');
                let string = bytes.iter_mut().skip(error.index()).take(error.data().len());
                string.filter(|it| is_string && b"\r\n".contains(it)).for_each(|it| *it = b' ');
                continue;
            }
        };
        let (kind, index) = (token.kind(), token.index());
        match (previous.0, kind) {
            (_, TokenKind::Whitespace | TokenKind::Comment) => continue,
            // `...Views::User`
            (TokenKind::Colon, TokenKind::Colon)
                if dialect.may_be_for_client() && previous.1 + 1 == index =>
            {
                bytes[previous.1..=index].fill(b'_');
            }
            // `type Empty {}`
            (TokenKind::LCurly, TokenKind::RCurly) if dialect == Dialect::Schema && depth == 1 => {
                (bytes[previous.1], bytes[index]) = (b' ', b' ');
            }
            // `query() { id }`
            (TokenKind::LParen, TokenKind::RParen) if depth == 1 => {
                (bytes[previous.1], bytes[index]) = (b' ', b' ');
            }
            // `implements Node, Actor`
            (TokenKind::Name, TokenKind::Comma) if lists_interfaces => bytes[index] = b'&',
            (_, TokenKind::Name) => lists_interfaces |= depth == 0 && token.data() == "implements",
            _ => lists_interfaces = false,
        }
        match kind {
            TokenKind::LCurly | TokenKind::LParen => depth += 1,
            TokenKind::RCurly | TokenKind::RParen => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = (kind, index);
    }
    String::from_utf8(bytes).unwrap_or_default()
}

/// A type as in `[Post!]!`, and the name inside it.
pub fn written_type(ty: Option<cst::Type>) -> (String, Word) {
    match ty {
        None => Default::default(),
        Some(cst::Type::NamedType(named)) => {
            let name = Word::of(named.name());
            (name.text.clone(), name)
        }
        Some(cst::Type::ListType(list)) => {
            let (item, name) = written_type(list.ty());
            (format!("[{item}]"), name)
        }
        Some(cst::Type::NonNullType(required)) => {
            let (inner, name) = written_type(child(required.syntax()));
            (inner + "!", name)
        }
    }
}

pub fn child<T: CstNode>(node: &SyntaxNode) -> Option<T> {
    node.children().find_map(T::cast)
}

/// The children of an optional list node, such as the arguments between a pair of parentheses.
pub fn items<T: CstNode>(list: Option<impl CstNode>) -> impl Iterator<Item = T> {
    list.into_iter().flat_map(|list| list.syntax().children()).filter_map(T::cast)
}
