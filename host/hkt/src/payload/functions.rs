//! Procs, blocks and method types.

use rbkind_types::{Name, Type};

use super::Parsed;
use super::cursor::Parser;
use crate::{
    BlockExpr, Expr, ExprKind, FunctionExpr, MethodExpr, ParamExpr, ParamKind, VariableExpr,
};

impl Parser<'_> {
    pub(super) fn overloads(&mut self) -> Parsed<Vec<MethodExpr>> {
        let mut overloads = vec![self.method()?];
        while self.eat("|") {
            overloads.push(self.method()?);
        }
        Ok(overloads)
    }

    fn method(&mut self) -> Parsed<MethodExpr> {
        let variables = if self.eat("[") { self.list("]", Self::variable)? } else { Vec::new() };
        Ok(MethodExpr { variables, function: self.function(Self::method_result)? })
    }

    /// `A`, `A < Numeric`, `F: Functor` or `F: Functor & Foldable`.
    fn variable(&mut self) -> Parsed<VariableExpr> {
        let word = self.word("a type variable")?;
        let bound = self
            .eat_bound_mark()
            .then(|| self.chain(|this| this.eat("+"), Self::union, ExprKind::Intersection))
            .transpose()?;
        Ok(VariableExpr { name: word.name, span: word.span, bound })
    }

    pub(super) fn eat_bound_mark(&mut self) -> bool {
        self.eat(":") || self.eat("<:") || self.eat("<")
    }

    /// Unlike RBS, a union needs no parentheses here: `|` starts an overload only if one follows.
    fn method_result(&mut self) -> Parsed<Expr> {
        let continues = |this: &mut Self| {
            let mut ahead = *this;
            ahead.eat("|") && !ahead.at_method() && this.eat("|")
        };
        self.chain(continues, Self::difference, ExprKind::Union)
    }

    fn at_method(mut self) -> bool {
        (!self.eat("[") || self.list("]", Self::variable).is_ok())
            && self.function(|_| Ok(Expr::known(Type::TOP))).is_ok()
    }

    pub(super) fn function(
        &mut self,
        result: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<FunctionExpr> {
        let mut block = None;
        let params = if self.eat("(") { self.params(&mut block)? } else { Some(Vec::new()) };
        let self_type = self.self_binding()?;
        if block.is_none() && (self.at("{") || self.at("?")) {
            let required = !self.eat("?");
            self.expect("{")?;
            block = Some(BlockExpr { ty: Box::new(self.block_body()?), required });
            self.expect("}")?;
        }
        self.expect("->")?;
        Ok(FunctionExpr { params, block, self_type, result: result(self)? })
    }

    fn self_binding(&mut self) -> Parsed<Option<Box<Expr>>> {
        if !self.eat("[") {
            return Ok(None);
        }
        self.expect("self")?;
        self.expect(":")?;
        let self_type = self.ty()?;
        self.expect("]")?;
        Ok(Some(Box::new(self_type)))
    }

    /// A function without its `^`, or a type such as a `forall`.
    fn block_body(&mut self) -> Parsed<Expr> {
        if !["(", "[", "->"].iter().any(|token| self.at(token)) {
            return self.ty();
        }
        self.nested(|this| {
            let start = this.position;
            this.descend()?;
            let function = this.function(Self::ty)?;
            Ok(this.node(start, ExprKind::Proc(Box::new(function))))
        })
    }

    /// What follows `(`. A last parameter that starts with `&` goes to `block`.
    fn params(&mut self, block: &mut Option<BlockExpr>) -> Parsed<Option<Vec<ParamExpr>>> {
        let mut ahead = *self;
        if ahead.eat("?") && ahead.eat(")") {
            *self = ahead;
            return Ok(None);
        }
        let params = self.list(")", |this| {
            if block.is_some() {
                return Err(this.expected("`)` after the block"));
            }
            let required = !this.eat("?");
            if !this.eat("&") {
                return this.param(required).map(Some);
            }
            *block = Some(BlockExpr { ty: Box::new(this.ty()?), required });
            this.param_name();
            Ok(None)
        })?;
        Ok(Some(params.into_iter().flatten().collect()))
    }

    fn param(&mut self, required: bool) -> Parsed<ParamExpr> {
        let keyword = self.label();
        let kind = match (keyword, required) {
            (Some(_), true) => ParamKind::RequiredKeyword,
            (Some(_), false) => ParamKind::OptionalKeyword,
            (None, false) => ParamKind::Optional,
            (None, true) if self.eat("**") => ParamKind::KeywordRest,
            (None, true) if self.eat("*") => ParamKind::Rest,
            (None, true) => ParamKind::Required,
        };
        let ty = self.ty()?;
        let name = self.param_name();
        Ok(ParamExpr { kind, name: keyword.or(name), ty })
    }

    /// A word, or any text in backquotes.
    fn param_name(&mut self) -> Option<Name> {
        if let Some((name, _)) = self.rest().strip_prefix('`').and_then(|it| it.split_once('`')) {
            self.advance(name.len() + "``".len());
            return Some(Name::new(name));
        }
        let starts_name = self.rest().starts_with(|c: char| c.is_alphabetic() || c == '_');
        starts_name.then(|| self.word("a name").ok()).flatten().map(|word| word.name)
    }
}
