//! Types, from the loosest form to the tightest: conditional, `|`, `-`, `&`, postfix, primary.

use rbkind_types::{IntRange, Kind, Name, Refinement, Test, Type};

use super::cursor::{Parser, leading_word};
use super::{Parsed, PayloadError};
use crate::{Expr, ExprKind, FieldExpr, VariableExpr};

impl Parser<'_> {
    /// A type that may follow YAML's `|`, as in `body: | T | nil`.
    pub(super) fn block_scalar(&mut self) -> Parsed<Expr> {
        self.eat("|");
        self.ty()
    }

    pub(super) fn ty(&mut self) -> Parsed<Expr> {
        let start = self.position;
        let subject = self.union()?;
        let Some(test) = self.test() else { return Ok(subject) };
        self.nested(|this| {
            this.descend()?;
            let against = this.union()?;
            if !this.eat("?") {
                return Err(this.expected("`?`, with a space before it"));
            }
            let then = this.ty()?;
            if !this.eat(":") {
                return Err(this.expected("`:` and the second branch"));
            }
            let parts = [subject, against, then, this.ty()?];
            Ok(this.node(start, ExprKind::Conditional(test, Box::new(parts))))
        })
    }

    fn test(&mut self) -> Option<Test> {
        let mut ahead = *self;
        if ahead.eat_word("in") && ahead.at("[") {
            *self = ahead;
            return Some(Test::In);
        }
        let operators = [("<:", Test::Subtype), ("==", Test::Equal)];
        operators.into_iter().find(|(token, _)| self.eat(token)).map(|(_, test)| test)
    }

    pub(super) fn union(&mut self) -> Parsed<Expr> {
        self.chain(|this| this.eat("|"), Self::difference, ExprKind::Union)
    }

    pub(super) fn difference(&mut self) -> Parsed<Expr> {
        self.chain(|this| !this.at("->") && this.eat("-"), Self::intersection, ExprKind::Difference)
    }

    fn intersection(&mut self) -> Parsed<Expr> {
        self.chain(|this| this.eat("&"), Self::postfix, ExprKind::Intersection)
    }

    pub(super) fn chain(
        &mut self,
        operator: fn(&mut Self) -> bool,
        operand: fn(&mut Self) -> Parsed<Expr>,
        combine: fn(Vec<Expr>) -> ExprKind,
    ) -> Parsed<Expr> {
        let start = self.position;
        let first = operand(self)?;
        if !operator(self) {
            return Ok(first);
        }
        let mut operands = vec![first, operand(self)?];
        while operator(self) {
            operands.push(operand(self)?);
        }
        Ok(self.node(start, combine(operands)))
    }

    /// `T?` and `(T)[K]`.
    pub(super) fn postfix(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let start = this.position;
            this.descend()?;
            let mut expr = this.primary()?;
            loop {
                let kind = if this.touches("?") && this.eat("?") {
                    ExprKind::Union(vec![expr, Expr::known(Type::NIL)])
                } else if this.touches("[") && this.follows_bracket() && this.eat("[") {
                    let key = this.ty()?;
                    this.expect("]")?;
                    ExprKind::Indexed(Box::new([expr, key]))
                } else {
                    return Ok(expr);
                };
                this.descend()?;
                expr = this.node(start, kind);
            }
        })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.position;
        let kind = if let Some(literal) = self.literal()? {
            ExprKind::Known(literal)
        } else if self.eat("(") {
            let inner = self.ty()?;
            self.expect(")")?;
            inner.kind
        } else if self.eat("[") {
            ExprKind::Tuple(self.list("]", Self::tuple_item)?)
        } else if self.eat("{") {
            self.shape("}")?
        } else if self.eat("^") {
            ExprKind::Proc(Box::new(self.function(Self::postfix)?))
        } else if self.eat("~") {
            ExprKind::Difference(vec![Expr::known(Type::TOP), self.postfix()?])
        } else if let Some(refinement) = self.refinement()? {
            refinement
        } else {
            self.named()?
        };
        Ok(self.node(start, kind))
    }

    fn tuple_item(&mut self) -> Parsed<Expr> {
        let start = self.position;
        if !self.eat("*") {
            return self.ty();
        }
        let inner = self.postfix()?;
        Ok(self.node(start, ExprKind::Rest(Box::new(inner))))
    }

    fn shape(&mut self, close: &str) -> Parsed<ExprKind> {
        let entries = self.list(close, |this| {
            if this.eat("...") {
                return Ok(None);
            }
            let required = !this.eat("?");
            Ok(Some(FieldExpr { key: this.key()?, value: this.ty()?, required }))
        })?;
        let open = entries.iter().any(Option::is_none);
        Ok(ExprKind::Shape { fields: entries.into_iter().flatten().collect(), open })
    }

    /// `name:`, `"name":` or `literal =>`.
    pub(super) fn key(&mut self) -> Parsed<Type> {
        if let Some(label) = self.label() {
            return Ok(Type::symbol(label));
        }
        let key = self.literal()?.ok_or_else(|| self.expected("a key, such as `name:`"))?;
        match key.kind() {
            Kind::String(text) if self.eat(":") => Ok(Type::symbol(text)),
            _ => self.expect("=>").map(|()| key),
        }
    }

    fn refinement(&mut self) -> Parsed<Option<ExprKind>> {
        let (start, rest) = (self.position, self.rest());
        if !rest[leading_word(rest).len()..].starts_with('-') {
            return Ok(None);
        }
        let length = rest.bytes().take_while(|b| b.is_ascii_lowercase() || *b == b'-').count();
        let known = match &rest[..length] {
            "non-empty-string" => Type::refined(Refinement::NonEmpty, Type::STRING),
            "numeric-string" => Type::refined(Refinement::Numeric, Type::STRING),
            "literal-string" => Type::refined(Refinement::Literal, Type::STRING),
            "non-zero-int" => Type::refined(Refinement::NonZero, Type::INTEGER),
            "positive-int" => Type::int_range(IntRange::POSITIVE),
            "negative-int" => Type::int_range(IntRange::NEGATIVE),
            "non-negative-int" => Type::int_range(IntRange::NON_NEGATIVE),
            "non-positive-int" => Type::int_range(IntRange::NON_POSITIVE),
            collection @ ("non-empty-array" | "non-empty-hash") => {
                self.advance(length);
                let class = if collection == "non-empty-array" { "::Array" } else { "::Hash" };
                let base = ExprKind::Named(Name::new(class), self.arguments()?);
                let base = Box::new(self.node(start, base));
                return Ok(Some(ExprKind::Refined(Refinement::NonEmpty, base)));
            }
            unknown if !unknown.is_empty() && !unknown.ends_with('-') => {
                self.advance(length);
                let message = format!("`{unknown}` is not a refinement that rbkind knows");
                return Err(PayloadError::invalid(self.span_from(start), message));
            }
            _ => return Ok(None),
        };
        self.advance(length);
        Ok(Some(ExprKind::Known(known)))
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        let start = self.position;
        let path = self.path("a type")?.name;
        let before_capital = self.rest().starts_with(char::is_uppercase);
        Ok(match path.as_str() {
            "untyped" | "__todo__" => ExprKind::Known(Type::UNTYPED),
            "top" | "void" => ExprKind::Known(Type::TOP),
            "bot" => ExprKind::Known(Type::BOT),
            "bool" => ExprKind::Known(Type::BOOL),
            "self" => ExprKind::Known(Type::SELF),
            "instance" => ExprKind::Known(Type::INSTANCE),
            "class" => ExprKind::Known(Type::CLASS),
            "_" => ExprKind::Wildcard,
            "infer" if before_capital => ExprKind::Binder(self.word("a name")?.name),
            "forall" if before_capital => self.forall()?,
            "int" if self.touches("<") && !self.at("<:") && self.eat("<") => {
                ExprKind::Known(self.angled_range(start)?)
            }
            "Integer" if self.at_range() && self.eat("[") => {
                ExprKind::Known(self.dotted_range(start)?)
            }
            "singleton" if self.eat("(") => {
                let class = self.path("the name of a class")?.name;
                self.expect(")")?;
                // RBS allows arguments here, but a class object keeps none.
                if self.touches("[") {
                    self.arguments()?;
                }
                ExprKind::Singleton(class)
            }
            "Record" if self.at_fields() && self.eat("[") => self.shape("]")?,
            "Dynamic" if self.eat("[") => {
                let guess = self.ty()?;
                self.expect("]")?;
                ExprKind::Dynamic(Box::new(guess))
            }
            "App" if self.eat("[") => {
                let head = self.ty()?;
                if !self.eat(",") && !self.at("]") {
                    return Err(self.expected("`,` or `]`"));
                }
                ExprKind::App(Box::new(head), self.list("]", Self::ty)?)
            }
            _ => ExprKind::Named(path, self.arguments()?),
        })
    }

    fn at_range(&self) -> bool {
        let mut ahead = *self;
        ahead.eat("[") && (ahead.at("..") || (ahead.integer().is_ok() && ahead.at("..")))
    }

    /// Tells `Record[name: String]` from a generic class called Record.
    fn at_fields(&self) -> bool {
        let mut ahead = *self;
        ahead.eat("[") && (["]", "?", "..."].iter().any(|it| ahead.at(it)) || ahead.key().is_ok())
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        if self.eat("[") { self.list("]", Self::ty) } else { Ok(Vec::new()) }
    }

    fn forall(&mut self) -> Parsed<ExprKind> {
        let mut variables = Vec::new();
        while !self.eat(".") {
            let word = self.word("a type variable or `.`")?;
            let bound = self.eat_bound_mark().then(|| self.union()).transpose()?;
            variables.push(VariableExpr { name: word.name, span: word.span, bound });
            self.eat(",");
        }
        Ok(ExprKind::Forall(variables, Box::new(self.union()?)))
    }
}
