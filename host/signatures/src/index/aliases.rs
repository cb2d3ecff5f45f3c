//! Type aliases: a plain one is expanded where it is used, and a recursive one stays folded.

use std::sync::OnceLock;

use rbkind_diagnostics::Diagnostic;
use rbkind_hkt::{Expr, ExprKind, Scope, cyclic_nodes, with_stack};
use rbkind_types::{Name, Substitution, Type};
use rustc_hash::FxHashMap;

use super::{Index, Place, padded};
use crate::INVALID;
use crate::file::ast::{Param, TypeAlias};

pub(crate) struct Alias {
    pub(crate) place: Place,
    pub(crate) folding: Folding,
    body: OnceLock<Type>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Folding {
    Expanded,
    /// Recursive, under its own name.
    Folded,
    /// Recursive, under the URI that it registers.
    Registered(Name),
    /// It is one of its own arms.
    Meaningless,
}

impl Alias {
    pub(super) fn new(place: Place) -> Self {
        Self { place, folding: Folding::Expanded, body: OnceLock::new() }
    }
}

impl Index {
    pub(crate) fn alias_at(&self, place: Place) -> &TypeAlias {
        &self.file(place).contents.aliases[place.index as usize]
    }

    pub(super) fn apply_alias(&self, name: Name, alias: &Alias, given: &[Type]) -> Type {
        let TypeAlias { params, namespace, .. } = self.alias_at(alias.place);
        let arguments = self.with_defaults(name, params, alias.place.scope(*namespace), given);
        let arguments = padded(arguments, params.len());
        match alias.folding {
            Folding::Expanded => self.expand(alias, &arguments),
            Folding::Folded => Type::alias(name, &arguments),
            Folding::Registered(uri) => Type::app(uri, &arguments),
            Folding::Meaningless => Type::UNTYPED,
        }
    }

    pub(crate) fn expand(&self, alias: &Alias, arguments: &[Type]) -> Type {
        let written = self.alias_at(alias.place);
        let params = || written.params.iter().map(|param| param.name);
        let body = alias.body.get_or_init(|| {
            let resolver = self.resolver(alias.place.scope(written.namespace));
            with_stack(|| resolver.with_variables(params()).ty(&written.body))
        });
        Substitution::zip(params(), arguments).apply(*body)
    }

    /// Decides which aliases and defaults can be resolved without meeting themselves.
    pub(super) fn find_recursion(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        let mut mentions = FxHashMap::default();
        let mut arms = FxHashMap::default();
        for (&name, alias) in &self.aliases {
            let written = self.alias_at(alias.place);
            let scope = alias.place.scope(written.namespace);
            let parts = defaults(&written.params).chain([&written.body]);
            mentions.insert(name, self.mentions(scope, parts));
            arms.insert(name, self.arms(scope, &written.body));
        }
        for &name in self.owners.keys() {
            if let Some(place) = self.generic_part(name) {
                let parts = defaults(&self.owner(place).params);
                mentions.insert(name, self.mentions(place.inside(), parts));
            }
        }
        self.circular_defaults = cyclic_nodes(&mentions);
        let meaningless = cyclic_nodes(&arms);
        for (name, alias) in &mut self.aliases {
            if meaningless.contains(name) {
                alias.folding = Folding::Meaningless;
            } else if self.circular_defaults.contains(name) {
                alias.folding = Folding::Folded;
            }
        }
        for name in meaningless {
            let place = self.aliases[&name].place;
            let message = format!(
                "the alias {name} stands for itself; it may recur only inside another type, such \
                 as an Array or a tuple"
            );
            let location = self.location(place, self.alias_at(place).span);
            diagnostics.push(Diagnostic::new(&INVALID, location, message));
        }
    }

    fn mentions<'a>(&self, scope: Scope, exprs: impl Iterator<Item = &'a Expr>) -> Vec<Name> {
        let mut names = Vec::new();
        for expr in exprs {
            expr.walk(&mut |part| {
                if let ExprKind::Named(path, _) = part.kind {
                    names.extend(self.absolute(scope, path));
                }
            });
        }
        names
    }

    /// The names that `expr` reaches through unions and intersections alone.
    fn arms(&self, scope: Scope, expr: &Expr) -> Vec<Name> {
        match &expr.kind {
            ExprKind::Named(path, _) => self.absolute(scope, *path).into_iter().collect(),
            ExprKind::Union(parts) | ExprKind::Intersection(parts) => {
                parts.iter().flat_map(|part| self.arms(scope, part)).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn defaults(params: &[Param]) -> impl Iterator<Item = &Expr> {
    params.iter().filter_map(|param| param.default.as_ref())
}
