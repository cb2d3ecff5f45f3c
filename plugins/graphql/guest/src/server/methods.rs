//! Holding a `def` against the keywords that it is called with.

use rbkind_sdk::{Callable, Changes, Class, Method, Origin, Parameter, Type};

use super::arguments::{Keywords, Presence};
use crate::names::nearest;

/// A method that graphql-ruby calls.
pub struct Called<'a> {
    pub name: &'a str,
    pub method: &'a Method,
    pub keywords: &'a Keywords,
}

impl Called<'_> {
    /// Reports a misfit, and says whether there is none. One in an inherited method is reported at
    /// `declaration`, since the method may suit its other classes.
    pub fn check(&self, class: &Class, declaration: &Origin, changes: &mut Changes) -> bool {
        let Some(message) = self.misfit() else { return true };
        let origin =
            if self.method.owner == class.name { &self.method.origin } else { declaration };
        changes.error("resolver-mismatch", message, origin.clone());
        false
    }

    /// Types the `def`'s keywords and its result, if it is the class's own. It must fit.
    pub fn give_signature(&self, class: &Class, result: Type, changes: &mut Changes) {
        let typed = |(parameter, _): &(Parameter, Type)| {
            let keyword = keyword_of(parameter).and_then(|name| self.keywords.get(name));
            (parameter.clone(), keyword.map_or_else(Type::untyped, |it| it.ty.clone()))
        };
        let parameters: Vec<_> = self.parameters().iter().map(typed).collect();
        let says_something = !result.is_untyped() || parameters.iter().any(|it| !it.1.is_untyped());
        if says_something && self.method.owner == class.name {
            let signature = Type::Proc(Box::new(Callable { parameters, unchecked: false, result }));
            changes.own.signature(self.name, signature, self.method.origin.clone());
        }
    }

    fn parameters(&self) -> &[(Parameter, Type)] {
        self.method.overloads.first().map_or(&[], |it| &it.parameters)
    }

    fn count(&self, kinds: &[Parameter]) -> usize {
        self.parameters().iter().filter(|(it, _)| kinds.contains(it)).count()
    }

    fn misfit(&self) -> Option<String> {
        let (name, Keywords { all, is_open }) = (self.name, self.keywords);
        if !matches!(&self.method.overloads[..], [only] if !only.unchecked) {
            return None;
        }
        let named: Vec<_> = self.parameters().iter().filter_map(|it| keyword_of(&it.0)).collect();
        let takes_any = self.count(&[Parameter::KeywordRest]) > 0;
        let required = self.count(&[Parameter::Required, Parameter::Trailing]);
        let optional = self.count(&[Parameter::Optional, Parameter::Rest]);
        // Without keyword parameters, the keywords arrive as one Hash.
        let takes_hash = named.is_empty() && !takes_any && required + optional > 0;
        if required > usize::from(takes_hash) {
            return Some(format!(
                "`{name}` requires a positional argument, but gets only keywords"
            ));
        }
        if required > 0 && !is_open && all.iter().all(|it| it.presence == Presence::Optional) {
            return Some(format!(
                "`{name}` requires a Hash, but gets none from a query with no arguments"
            ));
        }
        let mut refused = all.iter().filter(|it| !named.contains(&&*it.name));
        if let Some(keyword) = refused.next().filter(|_| !takes_any && !takes_hash) {
            let spare = named.iter().copied().filter(|it| self.keywords.get(it).is_none());
            let near = nearest(&keyword.name, &Vec::from_iter(spare));
            let hint = near.map(|it| format!("; it has `{it}:`")).unwrap_or_default();
            return Some(format!("`{name}` does not take the argument `{}:`{hint}", keyword.name));
        }
        self.parameters().iter().find_map(|(parameter, _)| {
            let Parameter::RequiredKeyword(keyword) = parameter else { return None };
            let cause = match self.keywords.get(keyword).map(|it| it.presence) {
                None if !is_open => "which is no argument",
                Some(Presence::Optional) => "which a query may leave out; give it a default",
                _ => return None,
            };
            Some(format!("`{name}` requires `{keyword}:`, {cause}"))
        })
    }
}

fn keyword_of(parameter: &Parameter) -> Option<&str> {
    match parameter {
        Parameter::RequiredKeyword(name) | Parameter::OptionalKeyword(name) => Some(name),
        _ => None,
    }
}
