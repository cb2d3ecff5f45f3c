//! Names, and what is applied to them.

use rbkind_diagnostics::Span;
use rbkind_types::{Kind, Name, Type};

use super::{Holes, Resolver};
use crate::wording::{counted, suggestion};
use crate::{ARITY_MISMATCH, Expr, ExprKind, INVALID_DIRECTIVE, UNKNOWN_URI, is_uri};

/// One capital letter, with optional digits.
fn looks_like_variable(path: Name) -> bool {
    let digits = path.as_str().strip_prefix(|c: char| c.is_ascii_uppercase());
    digits.is_some_and(|it| it.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_lower_case(path: Name) -> bool {
    let last = path.as_str().rsplit("::").next().unwrap_or_default();
    last.starts_with(|c: char| c.is_lowercase())
}

impl Resolver<'_> {
    pub(super) fn named(&mut self, path: Name, arguments: &[Expr], span: Span) -> Type {
        if arguments.is_empty() {
            if let Some(variable) = self.variable(path) {
                self.note_use(path, variable, 0, span);
                return variable;
            }
            if self.holes == Holes::Pattern && looks_like_variable(path) {
                return self.binder(path, span);
            }
        }
        if let Some(uri) = self.uri(path) {
            return self.apply_uri(uri, arguments, span);
        }
        let types = self.each(arguments);
        if !types.is_empty()
            && let Some((class, arity)) = self.names.class(self.scope, path)
            && types.len() > arity
        {
            self.wrong_count(class, arity, types.len(), span);
        }
        if let Some(ty) = self.names.named(self.scope, path, &types) {
            return ty;
        }
        match self.author {
            Some(author) if is_lower_case(path) && !path.as_str().contains("::") => {
                self.apply_uri_to(Name::new(&format!("{author}::{path}")), &types, span)
            }
            _ => self.unknown(path, &types, span),
        }
    }

    fn unknown(&mut self, path: Name, arguments: &[Type], span: Span) -> Type {
        let message = if self.variable(path).is_some() {
            format!(
                "`{path}[` starts a class; write `App[{path}, …]` to apply the variable, or \
                 `({path})[…]` to index it"
            )
        } else if looks_like_variable(path) {
            format!("`{path}` is not a type variable here")
        } else if is_lower_case(path) && (self.keeps_unknown_classes || !arguments.is_empty()) {
            let message = format!("`{path}` is no alias, and a URI has the form `author::name`");
            return self.report(&UNKNOWN_URI, span, message);
        } else {
            let class = self.unknown_class(path);
            return class.map_or(Type::UNTYPED, |class| Type::instance(class, arguments));
        };
        self.report(&INVALID_DIRECTIVE, span, message)
    }

    pub(super) fn unknown_class(&self, path: Name) -> Option<Name> {
        self.keeps_unknown_classes.then(|| Name::new(path.as_str().trim_start_matches("::")))
    }

    /// The URI that `path` spells out, or is short for.
    fn uri(&self, path: Name) -> Option<Name> {
        if path.as_str().starts_with(|c: char| c.is_ascii_uppercase() || c == ':') {
            return None;
        }
        if is_uri(path.as_str()) {
            return Some(path);
        }
        let sibling = Name::new(&format!("{}::{path}", self.author?));
        self.catalog.arities.contains_key(&sibling).then_some(sibling)
    }

    fn apply_uri(&mut self, uri: Name, arguments: &[Expr], span: Span) -> Type {
        let types = self.with_open_arguments(|this| this.each(arguments));
        self.apply_uri_to(uri, &types, span)
    }

    fn with_open_arguments<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let holes = if self.holes == Holes::Pattern { self.holes } else { Holes::OpenArguments };
        self.with_holes(holes, resolve)
    }

    fn apply_uri_to(&mut self, uri: Name, arguments: &[Type], span: Span) -> Type {
        match self.catalog.arities.get(&uri) {
            Some(&arity) if arity != arguments.len() => {
                return self.wrong_count(uri, arity, arguments.len(), span);
            }
            Some(_) => {}
            None if self.catalog.is_disabled => self.is_sound = false,
            None if self.catalog.unreadable.contains(&uri) => return Type::UNTYPED,
            None => {
                let hint = suggestion(uri, self.catalog.arities.keys());
                let message = format!("nothing registers the URI `{uri}`{hint}");
                self.report(&UNKNOWN_URI, span, message);
            }
        }
        Type::app(uri, arguments)
    }

    fn wrong_count(&mut self, constructor: Name, arity: usize, given: usize, span: Span) -> Type {
        let message = match arity {
            0 => format!("{constructor} is not a type constructor: it takes no arguments"),
            _ => format!("{constructor} takes {}, but gets {given}", counted(arity, "argument")),
        };
        self.report(&ARITY_MISMATCH, span, message)
    }

    /// Holds each variable to the number of arguments that it is first used with.
    pub(super) fn note_use(&mut self, name: Name, variable: Type, count: usize, span: Span) {
        let arity = *self.arities.entry(variable).or_insert(count);
        let message = match (arity, count) {
            _ if arity == count || !matches!(variable.kind(), Kind::Var(_)) => return,
            (0, _) => format!("{name} is used as a plain type elsewhere, so it cannot be applied"),
            (_, 0) => format!(
                "{name} is a type constructor that takes {}, so it cannot stand as a type",
                counted(arity, "argument")
            ),
            _ => format!("{name} takes {}, but here gets {count}", counted(arity, "argument")),
        };
        self.report(&ARITY_MISMATCH, span, message);
    }

    pub(super) fn application(&mut self, head: &Expr, arguments: &[Expr], span: Span) -> Type {
        if let Some(path) = head.bare_name() {
            if let Some(variable) = self.variable(path) {
                self.is_sound &= !self.catalog.is_disabled;
                self.note_use(path, variable, arguments.len(), head.span);
                return Type::applied(variable, &self.each(arguments));
            }
            if let Some((class, arity)) = self.names.class(self.scope, path)
                && arity != arguments.len()
            {
                return self.wrong_count(class, arity, arguments.len(), span);
            }
            return self.named(path, arguments, span);
        }
        let constructor = self.with_open_arguments(|this| this.ty(head));
        let open = open_arguments(constructor);
        if open != arguments.len() || open == 0 {
            let shown = Name::new(&constructor.to_string());
            return self.wrong_count(shown, open, arguments.len(), span);
        }
        Type::applied(constructor, &self.each(arguments))
    }

    /// The `for=` of an impl of a trait of this `arity`: `Box[_]` for `Box`. Where arguments are
    /// written, each is `_`, a type, or a new variable.
    pub(crate) fn constructor(&mut self, expr: &Expr, trait_name: Name, arity: usize) -> Type {
        let constructor = match expr.bare_name() {
            Some(path) => {
                let count = match self.uri(path) {
                    Some(uri) => self.catalog.arities.get(&uri).copied(),
                    None => self.names.class(self.scope, path).map(|(_, count)| count),
                };
                let wildcard = Expr { kind: ExprKind::Wildcard, span: expr.span };
                let wildcards = vec![wildcard; count.unwrap_or(arity)];
                self.with_open_arguments(|this| this.named(path, &wildcards, expr.span))
            }
            None => {
                expr.walk(&mut |part| {
                    if let Some(path) = part.bare_name()
                        && self.uri(path).is_none()
                        && (looks_like_variable(path)
                            || self.names.named(self.scope, path, &[]).is_none())
                    {
                        self.variables.push((path, Type::var(path)));
                    }
                });
                self.with_open_arguments(|this| this.ty(expr))
            }
        };
        let shown = expr.bare_name().map_or_else(|| constructor.to_string(), |it| it.to_string());
        let expected =
            format!("{trait_name} expects one that takes {}", counted(arity, "argument"));
        let message = match open_arguments(constructor) {
            _ if !self.problems.is_empty() => {
                self.is_sound = false;
                return constructor;
            }
            open if open == arity => return constructor,
            0 if constructor.is_dynamic() => {
                format!("{shown} is not a known class or URI ({expected})")
            }
            0 => format!("{shown} is not a type constructor ({expected})"),
            open if open > arity => format!(
                "{shown} takes {} ({expected}); write `_` for each of the trait's, and a \
                 variable for the others",
                counted(open, "argument")
            ),
            open => format!("{shown} takes {} ({expected})", counted(open, "argument")),
        };
        self.report(&ARITY_MISMATCH, expr.span, message)
    }
}

fn open_arguments(constructor: Type) -> usize {
    match constructor.kind() {
        Kind::Instance(_, arguments) | Kind::App(_, arguments) => {
            arguments.iter().filter(|&&argument| argument == Type::WILDCARD).count()
        }
        _ => 0,
    }
}
