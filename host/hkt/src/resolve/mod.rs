//! From expressions to types: variables, names and URIs get their meaning.

mod applications;
mod methods;

use rbkind_diagnostics::{Diagnostic, Location, Rule, Severity, Span};
use rbkind_types::{Conditional, Field, Name, Quantified, Term, Test, Type};
use rustc_hash::FxHashMap;

use crate::registry::Catalog;
use crate::{Expr, ExprKind, FieldExpr, INVALID_DIRECTIVE, PayloadError, VariableExpr};

/// A place in the signatures from which names are looked up. Only [`Names`] gives it meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    pub file: u32,
    pub namespace: u32,
}

impl Scope {
    /// The top level, outside any file.
    pub const TOP: Self = Self { file: u32::MAX, namespace: u32::MAX };
}

/// The classes, interfaces and aliases that a path may name.
pub trait Names {
    fn named(&self, scope: Scope, path: Name, arguments: &[Type]) -> Option<Type>;

    /// The full name of a class or module, and how many type parameters it has.
    fn class(&self, scope: Scope, path: Name) -> Option<(Name, usize)>;
}

/// Where `_` and binders may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holes {
    Forbidden,
    /// `_` leaves an argument of a constructor open.
    OpenArguments,
    Pattern,
}

/// Resolves the expressions of one place. A fault is recorded, and its part becomes untyped.
pub struct Resolver<'a> {
    names: &'a dyn Names,
    catalog: &'a Catalog,
    scope: Scope,
    /// The author whose URIs may be written without one.
    author: Option<&'a str>,
    keeps_unknown_classes: bool,
    variables: Vec<(Name, Type)>,
    /// How many arguments each variable was first used with.
    arities: FxHashMap<Type, usize>,
    holes: Holes,
    binders: Vec<Name>,
    problems: Vec<PayloadError>,
    is_sound: bool,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(names: &'a dyn Names, catalog: &'a Catalog, scope: Scope) -> Self {
        Self {
            names,
            catalog,
            scope,
            author: None,
            keeps_unknown_classes: false,
            variables: Vec::new(),
            arities: FxHashMap::default(),
            holes: Holes::Forbidden,
            binders: Vec::new(),
            problems: Vec::new(),
            is_sound: true,
        }
    }

    /// For plain RBS, which can name no URI and no trait.
    pub fn without_registry(names: &'a dyn Names, scope: Scope) -> Self {
        Self::new(names, Catalog::empty(), scope)
    }

    pub fn with_variables(self, variables: impl IntoIterator<Item = Name>) -> Self {
        self.with_bindings(variables.into_iter().map(|name| (name, Type::var(name))))
    }

    /// Lets each name stand for a type.
    pub fn with_bindings(mut self, bindings: impl IntoIterator<Item = (Name, Type)>) -> Self {
        self.variables.extend(bindings);
        self
    }

    /// Makes a class that nobody declares an instance of that name, instead of untyped.
    pub fn keeping_unknown_classes(self) -> Self {
        Self { keeps_unknown_classes: true, ..self }
    }

    pub(crate) fn inside(self, uri: Name) -> Self {
        Self { author: uri.as_str().rsplit_once("::").map(|(author, _)| author), ..self }
    }

    /// `resolved`, unless it had an error, and what to report: the first error, or the warnings.
    pub fn finish<T>(mut self, resolved: T) -> (Option<T>, Vec<PayloadError>) {
        if let Some(first) = self.problems.iter().position(|it| it.rule.severity == Severity::Error)
        {
            return (None, vec![self.problems.swap_remove(first)]);
        }
        (self.is_sound.then_some(resolved), self.problems)
    }

    /// As [`Resolver::finish`], adding what there is to report of the payload at `location`.
    pub fn finish_at<T>(
        self,
        resolved: T,
        location: Location,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        let (resolved, problems) = self.finish(resolved);
        diagnostics.extend(problems.iter().map(|problem| problem.at(location)));
        resolved
    }

    fn report(&mut self, rule: &'static Rule, span: Span, message: impl Into<String>) -> Type {
        self.problems.push(PayloadError { rule, span, message: message.into() });
        Type::UNTYPED
    }

    fn variable(&self, name: Name) -> Option<Type> {
        self.variables.iter().rev().find(|(declared, _)| *declared == name).map(|&(_, ty)| ty)
    }

    pub fn each(&mut self, exprs: &[Expr]) -> Vec<Type> {
        exprs.iter().map(|expr| self.ty(expr)).collect()
    }

    pub fn ty(&mut self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Known(ty) => *ty,
            ExprKind::Named(path, arguments) => self.named(*path, arguments, expr.span),
            ExprKind::App(head, arguments) => self.application(head, arguments, expr.span),
            ExprKind::Singleton(path) => match self.names.class(self.scope, *path) {
                Some((class, _)) => Type::singleton(class),
                None => self.unknown_class(*path).map_or(Type::UNTYPED, Type::singleton),
            },
            ExprKind::Union(arms) => Type::union(self.each(arms)),
            ExprKind::Intersection(parts) => Type::intersection(self.each(parts)),
            ExprKind::Difference(parts) => {
                self.each(parts).into_iter().reduce(Type::difference).unwrap_or(Type::BOT)
            }
            ExprKind::Dynamic(guess) => Type::dynamic(self.ty(guess)),
            ExprKind::Refined(refinement, base) => Type::refined(*refinement, self.ty(base)),
            ExprKind::Tuple(items) => self.tuple(items),
            ExprKind::Shape { fields, open } => self.shape(fields, *open),
            ExprKind::Proc(function) => Type::proc(&self.callable(function)),
            ExprKind::Forall(variables, body) => self.forall(variables, body),
            ExprKind::Conditional(test, parts) => self.conditional(*test, parts),
            ExprKind::Indexed(parts) => {
                let [container, key] = parts.each_ref().map(|part| self.whole(part));
                Type::term(Term::Indexed(container, key))
            }
            ExprKind::Rest(inner) => Type::term(Term::Rest(self.ty(inner))),
            ExprKind::Wildcard if self.holes != Holes::Forbidden => Type::WILDCARD,
            ExprKind::Binder(name) if self.holes == Holes::Pattern => self.binder(*name, expr.span),
            ExprKind::Wildcard | ExprKind::Binder(_) => {
                let message = "wildcards and binders belong on the right of `<:`";
                self.report(&INVALID_DIRECTIVE, expr.span, message)
            }
        }
    }

    fn with_holes<T>(&mut self, holes: Holes, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.holes, holes);
        let resolved = resolve(self);
        self.holes = outer;
        resolved
    }

    fn whole(&mut self, expr: &Expr) -> Type {
        self.with_holes(Holes::Forbidden, |this| this.ty(expr))
    }

    fn binder(&mut self, name: Name, span: Span) -> Type {
        if self.variable(name).is_some() {
            let message = format!("`{name}` is already a variable here; give this one a new name");
            return self.report(&INVALID_DIRECTIVE, span, message);
        }
        self.binders.push(name);
        Type::term(Term::Binder(name))
    }

    fn tuple(&mut self, items: &[Expr]) -> Type {
        let mut rests = items.iter().filter(|item| matches!(item.kind, ExprKind::Rest(_)));
        match rests.nth(1) {
            Some(second) if self.holes == Holes::Pattern => self.report(
                &INVALID_DIRECTIVE,
                second.span,
                "a tuple pattern can have only one `*`",
            ),
            _ => Type::tuple(&self.each(items)),
        }
    }

    /// As in a Hash literal, a repeated key keeps its first place and its last value.
    fn shape(&mut self, written: &[FieldExpr], open: bool) -> Type {
        let mut places = FxHashMap::default();
        let mut fields = Vec::with_capacity(written.len());
        for FieldExpr { key, value, required } in written {
            let field = Field { key: *key, value: self.ty(value), required: *required };
            let place = *places.entry(*key).or_insert(fields.len());
            match fields.get_mut(place) {
                Some(earlier) => *earlier = field,
                None => fields.push(field),
            }
        }
        Type::shape(&fields, open)
    }

    fn forall(&mut self, variables: &[VariableExpr], body: &Expr) -> Type {
        let outer = self.variables.len();
        let shadowed = self.arities.clone();
        for variable in variables {
            self.declare(variable, outer, variable.name);
            self.arities.remove(&Type::var(variable.name));
        }
        let quantify = |it: &VariableExpr| Quantified {
            name: it.name,
            bound: it.bound.as_ref().map_or(Type::TOP, |bound| self.ty(bound)),
        };
        let quantified: Vec<_> = variables.iter().map(quantify).collect();
        let body = self.ty(body);
        for (_, variable) in self.variables.split_off(outer) {
            self.arities.remove(&variable);
        }
        self.arities.extend(shadowed);
        Type::forall(&quantified, body)
    }

    /// Brings `variable` into scope as `name`. Its siblings start at `outer`.
    fn declare(&mut self, variable: &VariableExpr, outer: usize, name: Name) {
        if self.variables[outer..].iter().any(|(sibling, _)| *sibling == variable.name) {
            let message = format!("`{}` is declared twice", variable.name);
            self.report(&INVALID_DIRECTIVE, variable.span, message);
        }
        self.variables.push((variable.name, Type::var(name)));
    }

    fn conditional(&mut self, test: Test, parts: &[Expr; 4]) -> Type {
        let [subject, against, then, otherwise] = parts;
        if test == Test::In && !matches!(against.kind, ExprKind::Tuple(_)) {
            return self.report(&INVALID_DIRECTIVE, against.span, "`in` takes a list: `[A, B]`");
        }
        let subject = self.whole(subject);
        let (outer_binders, outer_variables) = (self.binders.len(), self.variables.len());
        let holes = if test == Test::Subtype { Holes::Pattern } else { Holes::Forbidden };
        let against = self.with_holes(holes, |this| this.ty(against));
        let bound = self.binders.drain(outer_binders..).map(|name| (name, Type::var(name)));
        self.variables.extend(bound);
        let then = self.whole(then);
        self.variables.truncate(outer_variables);
        let otherwise = self.whole(otherwise);
        Type::term(Term::Conditional(&Conditional { subject, test, against, then, otherwise }))
    }
}
