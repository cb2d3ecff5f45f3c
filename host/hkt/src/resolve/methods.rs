//! Functions and method types, with their variables and traits.

use rbkind_types::{BlockParam, Callable, Keyword, Name, Params, Type};

use super::Resolver;
use crate::wording::{counted, suggestion};
use crate::{
    ARITY_MISMATCH, Expr, ExprKind, FunctionExpr, INVALID_DIRECTIVE, MethodExpr, Overload,
    ParamExpr, ParamKind, TypeParam, VariableExpr,
};

/// Marks a method's variable that has the name of one of its class's.
const RENAMED: char = '_';

impl Resolver<'_> {
    pub fn overload(&mut self, method: &MethodExpr) -> Overload {
        let outer = self.variables.len();
        let names: Vec<_> = method.variables.iter().map(|it| self.unshadowed(it.name)).collect();
        for (variable, &name) in method.variables.iter().zip(&names) {
            self.declare(variable, outer, name);
        }
        let mut overload = Overload::new(&self.callable(&method.function));
        overload.type_params = method
            .variables
            .iter()
            .zip(names)
            .map(|(it, name)| self.type_param(it, name))
            .collect();
        let is_positional = |param: &&ParamExpr| {
            matches!(param.kind, ParamKind::Required | ParamKind::Optional | ParamKind::Rest)
        };
        let params = method.function.params.iter().flatten();
        overload.positional_names = params.filter(is_positional).map(|it| it.name).collect();
        for (_, variable) in self.variables.split_off(outer) {
            self.arities.remove(&variable);
        }
        overload
    }

    /// Brings the variables of overloads that are resolved already into scope, as they were written.
    pub fn with_method_variables(self, names: impl IntoIterator<Item = Name>) -> Self {
        let written = |name: Name| Name::new(name.as_str().trim_end_matches(RENAMED));
        self.with_bindings(names.into_iter().map(|name| (written(name), Type::var(name))))
    }

    /// A name for a method's variable that none of its class has, so that neither captures the other.
    fn unshadowed(&self, name: Name) -> Name {
        let is_free = |it: &Name| self.variables.iter().all(|(_, ty)| *ty != Type::var(*it));
        let renamed = |it: &Name| Some(Name::new(&format!("{it}{RENAMED}")));
        std::iter::successors(Some(name), renamed).find(is_free).unwrap_or(name)
    }

    fn type_param(&mut self, variable: &VariableExpr, name: Name) -> TypeParam {
        let used_with = self.arities.get(&Type::var(name)).copied();
        let mut param =
            TypeParam { name, bound: None, traits: Vec::new(), arity: used_with.unwrap_or(0) };
        let Some(bound) = &variable.bound else { return param };
        let parts = match &bound.kind {
            ExprKind::Intersection(parts) => parts.as_slice(),
            _ => std::slice::from_ref(bound),
        };
        let names_trait =
            |part: &Expr| part.bare_name().is_some_and(|it| self.catalog.traits.contains_key(&it));
        if param.arity == 0 && !parts.iter().any(names_trait) {
            param.bound = Some(self.ty(bound));
            return param;
        }
        for part in parts {
            let Some((trait_name, arity)) = self.find_trait(part) else { continue };
            let expected =
                format!("{trait_name} expects one that takes {}", counted(arity, "argument"));
            let message = match *self.arities.entry(Type::var(name)).or_insert(arity) {
                used if used == arity => {
                    param.arity = arity;
                    param.traits.push(trait_name);
                    continue;
                }
                0 => format!("{name} is used as a plain type, not a constructor ({expected})"),
                used => format!("{name} is applied to {} ({expected})", counted(used, "argument")),
            };
            self.report(&ARITY_MISMATCH, part.span, message);
        }
        param
    }

    /// A trait's name and arity. One that was dropped has been reported where it is declared.
    pub(crate) fn find_trait(&mut self, expr: &Expr) -> Option<(Name, usize)> {
        let Some(name) = expr.bare_name() else {
            self.report(&INVALID_DIRECTIVE, expr.span, "expected the name of a trait");
            return None;
        };
        match self.catalog.traits.get(&name) {
            Some(&Some(arity)) => return Some((name, arity)),
            None if !self.catalog.is_disabled => {
                let hint = suggestion(name, self.catalog.traits.keys());
                let message = format!("unknown trait `{name}`{hint}");
                self.report(&INVALID_DIRECTIVE, expr.span, message);
            }
            _ => self.is_sound = false,
        }
        None
    }

    /// Fixes how many arguments a variable that is in scope takes.
    pub(crate) fn with_arity(mut self, variable: Name, arity: usize) -> Self {
        self.arities.insert(Type::var(variable), arity);
        self
    }

    pub(super) fn callable(&mut self, function: &FunctionExpr) -> Callable {
        Callable {
            params: function.params.as_ref().map_or_else(Params::unchecked, |it| self.params(it)),
            block: (function.block.as_ref())
                .map(|block| BlockParam { ty: self.ty(&block.ty), required: block.required }),
            self_type: function.self_type.as_ref().map(|it| self.ty(it)),
            result: self.ty(&function.result),
        }
    }

    fn params(&mut self, written: &[ParamExpr]) -> Params {
        let mut params = Params::default();
        for param in written {
            let ty = self.ty(&param.ty);
            match param.kind {
                ParamKind::Required if params.optional.is_empty() && params.rest.is_none() => {
                    params.required.push(ty);
                }
                ParamKind::Required => params.trailing.push(ty),
                ParamKind::Optional => params.optional.push(ty),
                ParamKind::Rest => params.rest = Some(ty),
                ParamKind::KeywordRest => params.keyword_rest = Some(ty),
                ParamKind::RequiredKeyword | ParamKind::OptionalKeyword => {
                    let required = param.kind == ParamKind::RequiredKeyword;
                    params.keywords.extend(param.name.map(|name| Keyword { name, ty, required }));
                }
            }
        }
        params
    }
}
