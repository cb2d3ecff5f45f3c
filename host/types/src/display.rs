//! Writing types as text that the payload grammar reads back.

use std::fmt::{self, Display, Formatter, Write};

use crate::{Callable, Field, IntRange, Kind, Name, Params, Refinement, Shape, Term, Test, Type};

/// How tightly a type binds, loosest first. A looser type needs parentheses in a tighter place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Arrow,
    Union,
    Difference,
    Intersection,
    Atom,
}

#[derive(Clone, Copy)]
struct Printer {
    ty: Type,
    place: Precedence,
    as_rbs: bool,
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer { ty: *self, place: Precedence::Arrow, as_rbs: false }.fmt(f)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Type {
    /// An erased type in RBS's spelling.
    pub fn rbs(self) -> impl Display {
        Printer { ty: self, place: Precedence::Arrow, as_rbs: true }
    }

    /// As [`Type::rbs`], parenthesised where a method's result must be.
    pub fn rbs_result(self) -> impl Display {
        Printer { ty: self, place: Precedence::Atom, as_rbs: true }
    }
}

impl Display for Printer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let own = match self.ty.kind() {
            Kind::Proc(_) | Kind::Forall(..) => Precedence::Arrow,
            Kind::Union(_) => Precedence::Union,
            Kind::Difference(..) => Precedence::Difference,
            Kind::Intersection(_) => Precedence::Intersection,
            _ => Precedence::Atom,
        };
        if own < self.place { write!(f, "({})", self.inner(self.ty)) } else { self.write_bare(f) }
    }
}

impl Printer {
    fn inner(self, ty: Type) -> Self {
        self.at(Precedence::Arrow, ty)
    }

    fn at(self, place: Precedence, ty: Type) -> Self {
        Self { ty, place, ..self }
    }

    fn write_bare(self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.ty.kind() {
            Kind::Top => f.write_str("top"),
            Kind::Bot => f.write_str("bot"),
            Kind::Nil => f.write_str("nil"),
            Kind::SelfType => f.write_str("self"),
            Kind::InstanceType => f.write_str("instance"),
            Kind::ClassType => f.write_str("class"),
            Kind::Dynamic(_) if self.as_rbs => f.write_str("untyped"),
            Kind::Dynamic(guess) => write!(f, "Dynamic[{}]", self.inner(guess)),
            Kind::Bool(value) => write!(f, "{value}"),
            Kind::Integer(value) => write!(f, "{value}"),
            Kind::Float(bits) => write!(f, "{:?}", bits.value()),
            Kind::String(text) => write_quoted(f, text.as_str()),
            Kind::Symbol(text) if is_bare_symbol(text.as_str()) => write!(f, ":{text}"),
            Kind::Symbol(text) => f.write_char(':').and_then(|()| write_quoted(f, text.as_str())),
            Kind::Var(name) | Kind::Opaque(name, _) => write!(f, "{name}"),
            Kind::Singleton(class) => write!(f, "singleton({class})"),
            Kind::Instance(name, args)
            | Kind::Interface(name, args)
            | Kind::Alias(name, args)
            | Kind::App(name, args) => self.write_applied(f, name.as_str(), args),
            Kind::Applied(head, args) => self.write_applied(f, "App", &[&[head], args].concat()),
            Kind::IntRange(range) => write_range(f, range),
            Kind::Refined(refinement, base) => self.write_refined(f, refinement, base),
            Kind::Tuple([]) => f.write_str("[]"),
            Kind::Tuple(items) => self.write_applied(f, "", items),
            Kind::Shape(shape) => self.write_shape(f, shape),
            Kind::Proc(callable) => {
                f.write_char('^').and_then(|()| self.write_callable(f, callable))
            }
            Kind::Union(arms) => self.write_sorted(f, arms, Precedence::Difference, " | "),
            Kind::Intersection(parts) => self.write_sorted(f, parts, Precedence::Atom, " & "),
            Kind::Difference(base, removed) => {
                let removed = self.at(Precedence::Atom, removed);
                if base == Type::TOP {
                    write!(f, "~{removed}")
                } else {
                    write!(f, "{} - {removed}", self.at(Precedence::Atom, base))
                }
            }
            Kind::Forall(variables, body) => {
                f.write_str("forall")?;
                for variable in variables {
                    write!(f, " {}", variable.name)?;
                    if variable.bound != Type::TOP {
                        write!(f, ": {}", self.at(Precedence::Atom, variable.bound))?;
                    }
                }
                write!(f, ". {}", self.inner(body))
            }
            Kind::Term(term) => self.write_term(f, term),
        }
    }

    fn write_applied(self, f: &mut Formatter<'_>, head: &str, args: &[Type]) -> fmt::Result {
        f.write_str(head)?;
        if args.is_empty() {
            return Ok(());
        }
        let args: Vec<_> = args.iter().map(|&arg| self.inner(arg).to_string()).collect();
        write!(f, "[{}]", args.join(", "))
    }

    fn write_sorted(
        self,
        f: &mut Formatter<'_>,
        parts: &[Type],
        place: Precedence,
        separator: &str,
    ) -> fmt::Result {
        let mut texts: Vec<_> =
            parts.iter().map(|&part| self.at(place, part).to_string()).collect();
        texts.sort_unstable();
        f.write_str(&texts.join(separator))
    }

    fn write_refined(
        self,
        f: &mut Formatter<'_>,
        refinement: Refinement,
        base: Type,
    ) -> fmt::Result {
        match (refinement, base.kind()) {
            (Refinement::NonEmpty, Kind::Instance(Name::ARRAY, args)) => {
                self.write_applied(f, "non-empty-array", args)
            }
            (Refinement::NonEmpty, Kind::Instance(Name::HASH, args)) => {
                self.write_applied(f, "non-empty-hash", args)
            }
            (Refinement::NonEmpty, _) => f.write_str("non-empty-string"),
            (Refinement::Numeric, _) => f.write_str("numeric-string"),
            (Refinement::Literal, _) => f.write_str("literal-string"),
            (Refinement::NonZero, _) => f.write_str("non-zero-int"),
        }
    }

    fn write_shape(self, f: &mut Formatter<'_>, shape: Shape<'_>) -> fmt::Result {
        let field = |field: &Field| {
            let mark = if field.required { "" } else { "?" };
            let value = self.inner(field.value);
            match field.key.kind() {
                Kind::Symbol(key) if is_identifier(key.as_str()) => format!("{mark}{key}: {value}"),
                _ => format!("{mark}{} => {value}", self.inner(field.key)),
            }
        };
        let ellipsis = shape.open.then(|| "...".to_owned());
        let entries: Vec<_> = shape.fields.iter().map(field).chain(ellipsis).collect();
        if entries.is_empty() {
            f.write_str("{}")
        } else {
            write!(f, "{{ {} }}", entries.join(", "))
        }
    }

    fn write_callable(self, f: &mut Formatter<'_>, callable: &Callable) -> fmt::Result {
        write!(f, "({})", self.params(&callable.params).join(", "))?;
        if let Some(self_type) = callable.self_type {
            write!(f, " [self: {}]", self.inner(self_type))?;
        }
        if let Some(block) = callable.block {
            f.write_str(if block.required { " { " } else { " ?{ " })?;
            match block.ty.kind() {
                Kind::Proc(inner) => self.write_callable(f, inner)?,
                _ => self.inner(block.ty).fmt(f)?,
            }
            f.write_str(" }")?;
        }
        write!(f, " -> {}", self.at(Precedence::Atom, callable.result))
    }

    fn params(self, params: &Params) -> Vec<String> {
        if params.unchecked {
            return vec!["?".to_owned()];
        }
        let marked = |mark: &str, ty: &Type| format!("{mark}{}", self.inner(*ty));
        let keywords = params.keywords.iter().map(|keyword| {
            let mark = if keyword.required { "" } else { "?" };
            marked(&format!("{mark}{}: ", keyword.name), &keyword.ty)
        });
        (params.required.iter().map(|ty| marked("", ty)))
            .chain(params.optional.iter().map(|ty| marked("?", ty)))
            .chain(params.rest.iter().map(|ty| marked("*", ty)))
            .chain(params.trailing.iter().map(|ty| marked("", ty)))
            .chain(keywords)
            .chain(params.keyword_rest.iter().map(|ty| marked("**", ty)))
            .collect()
    }

    fn write_term(self, f: &mut Formatter<'_>, term: Term<'_>) -> fmt::Result {
        match term {
            Term::Wildcard => f.write_char('_'),
            Term::Binder(name) => write!(f, "infer {name}"),
            Term::Rest(inner) => write!(f, "*{}", self.at(Precedence::Atom, inner)),
            Term::Indexed(container, key) => {
                write!(f, "({})[{}]", self.inner(container), self.inner(key))
            }
            Term::Conditional(it) => {
                let [subject, against, then, otherwise] =
                    [it.subject, it.against, it.then, it.otherwise]
                        .map(|part| self.at(Precedence::Union, part));
                write!(f, "({subject} {} {against} ? {then} : {otherwise})", it.test)
            }
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Subtype => "<:",
            Self::Equal => "==",
            Self::In => "in",
        })
    }
}

fn write_range(f: &mut Formatter<'_>, range: IntRange) -> fmt::Result {
    match range {
        IntRange::POSITIVE => f.write_str("positive-int"),
        IntRange::NEGATIVE => f.write_str("negative-int"),
        IntRange::NON_NEGATIVE => f.write_str("non-negative-int"),
        IntRange::NON_POSITIVE => f.write_str("non-positive-int"),
        IntRange { min: i64::MIN, max } => write!(f, "int<min, {max}>"),
        IntRange { min, max: i64::MAX } => write!(f, "int<{min}, max>"),
        IntRange { min, max } => write!(f, "int<{min}, {max}>"),
    }
}

/// Whether a terminal would act on `c` instead of showing it.
pub fn is_unprintable(c: char) -> bool {
    let reorders_or_breaks = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || reorders_or_breaks
}

fn write_quoted(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => f.write_str("\\n")?,
            '\r' => f.write_str("\\r")?,
            '\t' => f.write_str("\\t")?,
            _ if is_unprintable(c) => write!(f, "\\u{:04X}", u32::from(c))?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn is_bare_symbol(text: &str) -> bool {
    const OPERATORS: &[&str] = &[
        "+", "-", "*", "/", "%", "**", "<", ">", "<=", ">=", "==", "!=", "===", "<=>", "=~", "!",
        "&", "|", "^", "<<", ">>", "~", "+@", "-@", "[]", "[]=",
    ];
    is_identifier(text.strip_suffix(['?', '!', '=']).unwrap_or(text)) || OPERATORS.contains(&text)
}
