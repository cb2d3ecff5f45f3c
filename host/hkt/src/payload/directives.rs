//! Directives: `rigor:v1:NAME …` and `rbkind:v1:NAME …`, with keys as `key=value` or `key: value`.

use rbkind_diagnostics::{Span, nearest};
use rbkind_types::{Kind, Name, Type, Variance};

use super::cursor::{Parser, is_word_char, leading_word};
use super::{Parsed, PayloadError, Word, check_uri};

use crate::wording::did_you_mean;
use crate::{Expr, MethodExpr};

#[derive(Clone, Debug)]
pub enum Directive {
    Register {
        uri: Word,
        arity: usize,
        variance: Vec<Variance>,
        bound: Option<Expr>,
    },
    Define {
        uri: Word,
        params: Vec<Name>,
        params_span: Span,
        body: Expr,
    },
    Trait {
        name: Word,
        self_type: Expr,
        extends: Option<Word>,
    },
    Impl {
        trait_name: Word,
        constructor: Expr,
    },
    Signature(Vec<MethodExpr>),
    Return(Expr),
    ReturnOverride {
        when: Vec<(Name, Type)>,
        ty: Expr,
    },
    Param {
        name: Word,
        ty: Expr,
    },
    /// `predicate-if-…` and `assert…`. The subject is a parameter or `self`.
    Narrowing {
        subject: Word,
        moment: NarrowingCondition,
        is_predicate: bool,
        ty: Expr,
    },
    ConformsTo(Expr),
    Variant,
}

impl Directive {
    /// Whether it is one of the `hkt_*` directives.
    pub fn is_for_registry(&self) -> bool {
        matches!(
            self,
            Self::Register { .. } | Self::Define { .. } | Self::Trait { .. } | Self::Impl { .. }
        )
    }
}

/// When a narrowing holds, by the method's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NarrowingCondition {
    IfTrue,
    IfFalse,
    Always,
}

type Reader = fn(&mut Parser<'_>) -> Parsed<Directive>;

const READERS: &[(&str, Reader)] = &[
    ("hkt_register", |it| it.registration()),
    ("hkt_define", |it| it.definition()),
    ("hkt_trait", |it| it.trait_declaration()),
    ("hkt_impl", |it| it.impl_declaration()),
    ("sig", |it| it.overloads().map(Directive::Signature)),
    ("return", |it| it.ty().map(Directive::Return)),
    ("return_override", |it| it.return_override()),
    ("param", |it| it.statement().map(|(name, ty)| Directive::Param { name, ty })),
    ("predicate-if-true", |it| it.predicate(NarrowingCondition::IfTrue)),
    ("predicate-if-false", |it| it.predicate(NarrowingCondition::IfFalse)),
    ("assert", |it| it.assertion(NarrowingCondition::Always)),
    ("assert-if-true", |it| it.assertion(NarrowingCondition::IfTrue)),
    ("assert-if-false", |it| it.assertion(NarrowingCondition::IfFalse)),
    ("conforms-to", |it| it.ty().map(Directive::ConformsTo)),
    ("variant", |_| Ok(Directive::Variant)),
];

impl Parser<'_> {
    pub(super) fn directive(&mut self) -> Option<Parsed<Directive>> {
        let is_ours = self.eat("rbkind:v1:");
        if !is_ours && !self.eat("rigor:v1:") {
            return None;
        }
        let (start, rest) = (self.position, self.rest());
        let name = &rest[..rest.find(|c| !is_word_char(c) && c != '-').unwrap_or(rest.len())];
        self.advance(name.len());
        let Some((_, read)) = READERS.iter().find(|(known, _)| *known == name) else {
            // Rigor has directives that rbkind lacks, so only a likely slip is a fault there.
            let near = nearest(name, READERS.iter().map(|(known, _)| *known));
            let message = format!("unknown directive `{name}`{}", did_you_mean(near));
            let error = PayloadError::invalid(self.span_from(start), message);
            return (is_ours || near.is_some()).then_some(Err(error));
        };
        if self.touches(":") {
            self.advance(1);
        }
        Some(self.whole(read))
    }

    fn registration(&mut self) -> Parsed<Directive> {
        let (mut uri, mut arity, mut variance, mut bound) = (None, None, Vec::new(), None);
        let all = self.entries(&["uri", "arity", "variance", "bound"], |this, key| {
            match key {
                "uri" => uri = Some(this.uri()?),
                "arity" => arity = Some(this.count()?),
                "variance" => variance = this.items(Self::variance)?,
                _ => bound = Some(this.block_scalar()?),
            }
            Ok(())
        })?;
        let (uri, arity) = (required(uri, "uri", all)?, required(arity, "arity", all)?);
        Ok(Directive::Register { uri, arity, variance, bound })
    }

    fn definition(&mut self) -> Parsed<Directive> {
        let (mut uri, mut params, mut params_span, mut body) = (None, Vec::new(), None, None);
        let all = self.entries(&["uri", "params", "body"], |this, key| {
            let start = this.position;
            match key {
                "uri" => uri = Some(this.uri()?),
                "params" => {
                    params = this.items(|it| Ok(it.word("a parameter")?.name))?;
                    params_span = Some(this.span_from(start));
                }
                _ => body = Some(this.block_scalar()?),
            }
            Ok(())
        })?;
        let (uri, body) = (required(uri, "uri", all)?, required(body, "body", all)?);
        Ok(Directive::Define { uri, params, params_span: params_span.unwrap_or(uri.span), body })
    }

    fn trait_declaration(&mut self) -> Parsed<Directive> {
        let (mut name, mut self_type, mut extends) = (None, None, None);
        let all = self.entries(&["name", "self", "extends"], |this, key| {
            match key {
                "name" => name = Some(this.path("the name of the trait")?),
                "self" => self_type = Some(this.ty()?),
                _ => extends = Some(this.path("the name of a trait")?),
            }
            Ok(())
        })?;
        let (name, self_type) = (required(name, "name", all)?, required(self_type, "self", all)?);
        Ok(Directive::Trait { name, self_type, extends })
    }

    fn impl_declaration(&mut self) -> Parsed<Directive> {
        let (mut trait_name, mut constructor) = (None, None);
        let all = self.entries(&["trait", "for"], |this, key| {
            match key {
                "trait" => trait_name = Some(this.path("the name of a trait")?),
                _ => constructor = Some(this.ty()?),
            }
            Ok(())
        })?;
        Ok(Directive::Impl {
            trait_name: required(trait_name, "trait", all)?,
            constructor: required(constructor, "for", all)?,
        })
    }

    fn return_override(&mut self) -> Parsed<Directive> {
        let (mut when, mut ty) = (None, None);
        let all = self.entries(&["when", "type"], |this, key| {
            match key {
                "when" => when = Some(this.options()?),
                _ => ty = Some(this.ty()?),
            }
            Ok(())
        })?;
        Ok(Directive::ReturnOverride {
            when: required(when, "when", all)?,
            ty: required(ty, "type", all)?,
        })
    }

    /// Without braces, the options end at `type`, unless that is the first of them.
    fn options(&mut self) -> Parsed<Vec<(Name, Type)>> {
        if self.eat("{") {
            return self.list("}", Self::option);
        }
        let mut options = Vec::new();
        while options.is_empty() || !matches!(leading_word(self.rest()), "" | "type") {
            options.push(self.option()?);
            self.eat(",");
        }
        Ok(options)
    }

    fn option(&mut self) -> Parsed<(Name, Type)> {
        let before = *self;
        let name = if self.at_key() {
            self.entry_key()?.name
        } else {
            match self.key()?.kind() {
                Kind::Symbol(name) | Kind::String(name) => name,
                _ => return Err(before.expected("the name of an option")),
            }
        };
        let value = self.literal()?;
        Ok((name, value.ok_or_else(|| self.expected("a literal, such as `true` or `:name`"))?))
    }

    fn predicate(&mut self, moment: NarrowingCondition) -> Parsed<Directive> {
        let (subject, ty) = self.statement()?;
        Ok(Directive::Narrowing { subject, moment, is_predicate: true, ty })
    }

    fn assertion(&mut self, moment: NarrowingCondition) -> Parsed<Directive> {
        let (subject, ty) = self.statement()?;
        Ok(Directive::Narrowing { subject, moment, is_predicate: false, ty })
    }

    /// `name is T`.
    fn statement(&mut self) -> Parsed<(Word, Expr)> {
        let name = self.word("the name of a parameter")?;
        self.eat_word("is");
        Ok((name, self.ty()?))
    }

    /// Reads keys and values to the end, and gives the span of them all.
    fn entries(
        &mut self,
        keys: &[&str],
        mut value: impl FnMut(&mut Self, &str) -> Parsed<()>,
    ) -> Parsed<Span> {
        let start = self.position;
        let mut seen = Vec::new();
        while !self.rest().is_empty() {
            if !self.at_key() {
                return Err(self.expected(&format!("one of `{}=`", keys.join("=`, `"))));
            }
            let Word { name, span } = self.entry_key()?;
            if !keys.contains(&name.as_str()) {
                let hint = match nearest(name.as_str(), keys.iter().copied()) {
                    None => format!("; the keys are `{}`", keys.join("`, `")),
                    near => did_you_mean(near),
                };
                return Err(PayloadError::invalid(span, format!("unknown key `{name}`{hint}")));
            }
            if seen.contains(&name) {
                return Err(PayloadError::invalid(span, format!("`{name}` is given twice")));
            }
            seen.push(name);
            value(self, name.as_str())?;
            self.eat(",");
        }
        Ok(self.span_from(start))
    }

    fn at_key(&self) -> bool {
        let word = leading_word(self.rest());
        let after = self.rest()[word.len()..].trim_start();
        !word.is_empty() && after.starts_with(['=', ':']) && !after.starts_with("::")
    }

    fn entry_key(&mut self) -> Parsed<Word> {
        let key = self.word("a key")?;
        self.advance(1);
        Ok(key)
    }

    /// `a,b` or `[a, b]`.
    fn items<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.eat("[") {
            return self.list("]", item);
        }
        let mut items = Vec::new();
        while !self.rest().is_empty() && !self.at_key() && (items.is_empty() || self.eat(",")) {
            if !self.at_key() {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    /// Anything up to a space, so that a malformed URI is refused as a whole.
    fn uri(&mut self) -> Parsed<Word> {
        let rest = self.rest();
        let end = rest.find(|c: char| c.is_whitespace() || matches!(c, ',' | '#'));
        let uri = self.take(&rest[..end.unwrap_or(rest.len())], "a URI")?;
        check_uri(uri).map(|()| uri)
    }

    fn count(&mut self) -> Parsed<usize> {
        let before = *self;
        usize::try_from(self.integer()?).map_err(|_| before.expected("a number that is 0 or more"))
    }

    fn variance(&mut self) -> Parsed<Variance> {
        let words = [
            ("out", Variance::Out),
            ("in", Variance::In),
            ("inv", Variance::Invariant),
            ("invariant", Variance::Invariant),
        ];
        let found = words.into_iter().find(|(word, _)| self.eat_word(word));
        found.map(|(_, variance)| variance).ok_or_else(|| self.expected("`out`, `in` or `inv`"))
    }
}

fn required<T>(value: Option<T>, key: &str, span: Span) -> Parsed<T> {
    value.ok_or_else(|| PayloadError::invalid(span, format!("this directive needs `{key}=`")))
}
