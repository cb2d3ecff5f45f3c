//! Type aliases: a plain one is expanded where it is used, and a recursive one stays folded.

use std::sync::OnceLock;

use rbkind_diagnostics::Diagnostic;
use rbkind_hkt::{Expr, ExprKind, Scope, cycles, with_stack};
use rbkind_types::{Name, Substitution, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Index, Place, padded};
use crate::file::ast::{Param, TypeAlias};
use crate::rules::report_cycle;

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
        let body = alias.body.get_or_init(|| with_stack(|| self.resolve_body(alias.place)));
        Substitution::zip(written.params.iter().map(|param| param.name), arguments).apply(*body)
    }

    /// The arms of a plain alias in a union are gathered in place. Were each alias of a chain to
    /// build its own union, that would take quadratic time and memory.
    fn resolve_body(&self, place: Place) -> Type {
        let (mut arms, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(place, &self.alias_at(place).body)];
        while let Some((place, expr)) = pending.pop() {
            let TypeAlias { params, namespace, .. } = self.alias_at(place);
            let scope = place.scope(*namespace);
            if let ExprKind::Union(parts) = &expr.kind {
                pending.extend(parts.iter().map(|part| (place, part)));
            } else if let Some(inner) = self.plain_alias(scope, expr) {
                if seen.insert(inner) {
                    pending.push((inner, &self.alias_at(inner).body));
                }
            } else {
                arms.push(
                    self.resolver(scope).with_variables(params.iter().map(|it| it.name)).ty(expr),
                );
            }
        }
        Type::union(arms)
    }

    /// The alias that `expr` names, if it is neither generic nor recursive.
    fn plain_alias(&self, scope: Scope, expr: &Expr) -> Option<Place> {
        let alias = self.aliases.get(&self.absolute(scope, expr.bare_name()?)?)?;
        let is_plain =
            alias.folding == Folding::Expanded && self.alias_at(alias.place).params.is_empty();
        is_plain.then_some(alias.place)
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
        self.recursive = cycles(&mentions).into_iter().flatten().collect();
        let meaningless = cycles(&arms);
        let foldings = (self.recursive.iter().map(|name| (name, Folding::Folded)))
            .chain(meaningless.iter().flatten().map(|name| (name, Folding::Meaningless)));
        for (name, folding) in foldings {
            self.aliases.entry(*name).and_modify(|alias| alias.folding = folding);
        }
        let fault = |name: Name| {
            let place = self.aliases[&name].place;
            let message = format!(
                "the alias {name} stands for itself; it may recur only inside another type, such \
                 as an Array or a tuple"
            );
            (self.location(place, self.alias_at(place).span), message)
        };
        for cycle in meaningless {
            report_cycle(cycle.into_iter().map(fault).collect(), diagnostics);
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
