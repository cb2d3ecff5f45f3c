//! Types as they are written, before names are resolved. Payloads and RBS share this form.

use rbkind_diagnostics::Span;
use rbkind_types::{Name, Refinement, Test, Type};

use crate::Word;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A type that mentions no name: a literal, `top`, `self`, `int<1, 5>`.
    Known(Type),
    /// A variable, class, interface, alias or URI, with its path as written.
    Named(Name, Vec<Expr>),
    Singleton(Name),
    /// `App[head, arguments…]`.
    App(Box<Expr>, Vec<Expr>),
    Union(Vec<Expr>),
    Intersection(Vec<Expr>),
    /// The first without any of the others.
    Difference(Vec<Expr>),
    Dynamic(Box<Expr>),
    Refined(Refinement, Box<Expr>),
    Tuple(Vec<Expr>),
    Shape {
        fields: Vec<FieldExpr>,
        open: bool,
    },
    Proc(Box<FunctionExpr>),
    Forall(Vec<VariableExpr>, Box<Expr>),
    /// The subject, what it is tested against, and the two branches.
    Conditional(Test, Box<[Expr; 4]>),
    /// The container and the key.
    Indexed(Box<[Expr; 2]>),
    Wildcard,
    Binder(Name),
    Rest(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct FieldExpr {
    /// A literal.
    pub key: Type,
    pub value: Expr,
    pub required: bool,
}

#[derive(Clone, Debug)]
pub struct FunctionExpr {
    /// `None` for RBS's `(?)`.
    pub params: Option<Vec<ParamExpr>>,
    pub block: Option<BlockExpr>,
    pub self_type: Option<Box<Expr>>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct BlockExpr {
    pub ty: Box<Expr>,
    pub required: bool,
}

#[derive(Clone, Debug)]
pub struct ParamExpr {
    pub kind: ParamKind,
    /// The keyword, or the name given to a positional parameter.
    pub name: Option<Name>,
    pub ty: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParamKind {
    /// Trailing, if an optional or rest parameter comes before it.
    Required,
    Optional,
    Rest,
    RequiredKeyword,
    OptionalKeyword,
    KeywordRest,
}

/// The declaration of a type variable.
#[derive(Clone, Debug)]
pub struct VariableExpr {
    pub name: Name,
    pub span: Span,
    /// An upper bound. On a method it may name traits instead.
    pub bound: Option<Expr>,
}

/// One overload of a method.
#[derive(Clone, Debug)]
pub struct MethodExpr {
    pub variables: Vec<VariableExpr>,
    pub function: FunctionExpr,
}

impl Expr {
    pub fn known(ty: Type) -> Self {
        Self { kind: ExprKind::Known(ty), span: Span::default() }
    }

    /// The path, if this is a name without arguments.
    pub fn bare_name(&self) -> Option<Name> {
        match &self.kind {
            ExprKind::Named(path, arguments) if arguments.is_empty() => Some(*path),
            _ => None,
        }
    }

    /// Visits this expression and everything in it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        let children: &[Self] = match &self.kind {
            ExprKind::Named(_, children)
            | ExprKind::Union(children)
            | ExprKind::Intersection(children)
            | ExprKind::Difference(children)
            | ExprKind::Tuple(children) => children,
            ExprKind::Conditional(_, children) => &children[..],
            ExprKind::Indexed(children) => &children[..],
            ExprKind::Dynamic(child) | ExprKind::Refined(_, child) | ExprKind::Rest(child) => {
                std::slice::from_ref(child)
            }
            ExprKind::App(head, arguments) => {
                head.walk(visit);
                arguments
            }
            ExprKind::Forall(variables, body) => {
                variables.iter().flat_map(|it| &it.bound).for_each(|bound| bound.walk(visit));
                std::slice::from_ref(body)
            }
            ExprKind::Shape { fields, .. } => {
                return fields.iter().for_each(|field| field.value.walk(visit));
            }
            ExprKind::Proc(function) => return function.walk(visit),
            ExprKind::Known(_)
            | ExprKind::Singleton(_)
            | ExprKind::Wildcard
            | ExprKind::Binder(_) => &[],
        };
        children.iter().for_each(|child| child.walk(visit));
    }
}

impl FunctionExpr {
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        let params = self.params.iter().flatten().map(|param| &param.ty);
        let block = self.block.as_ref().map(|block| &*block.ty);
        for part in params.chain(block).chain(self.self_type.as_deref()).chain([&self.result]) {
            part.walk(visit);
        }
    }
}

impl From<Word> for Expr {
    fn from(word: Word) -> Self {
        Self { kind: ExprKind::Named(word.name, Vec::new()), span: word.span }
    }
}
