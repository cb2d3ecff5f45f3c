//! Filling in the type arguments that a use leaves out.

use rbkind_hkt::{Scope, with_stack};
use rbkind_types::{Name, Substitution, Type};

use super::Index;
use crate::file::ast::Param;

impl Index {
    pub(super) fn names_with_defaults(&self) -> impl Iterator<Item = Name> {
        let owners = self.owners.keys().map(|&name| (name, self.params(name)));
        let aliases =
            self.aliases.iter().map(|(&name, it)| (name, &self.alias_at(it.place).params[..]));
        let has_default = |params: &[Param]| params.iter().any(|it| it.default.is_some());
        owners.chain(aliases).filter_map(move |(name, params)| has_default(params).then_some(name))
    }

    /// One argument for each of `params`, or fewer if the rest have no default.
    pub(super) fn with_defaults(
        &self,
        name: Name,
        params: &[Param],
        scope: Scope,
        given: &[Type],
    ) -> Vec<Type> {
        let mut arguments = given[..given.len().min(params.len())].to_vec();
        while params.get(arguments.len()).is_some_and(|param| param.default.is_some()) {
            let default = self.defaults(name, params, scope).get(arguments.len()).copied();
            let earlier = Substitution::zip(params.iter().map(|it| it.name), &arguments);
            arguments.push(earlier.apply(default.unwrap_or(Type::UNTYPED)));
        }
        arguments
    }

    /// The arguments of a class, module or interface, with its defaults filled in.
    pub(crate) fn owner_arguments(&self, name: Name, given: &[Type]) -> Vec<Type> {
        self.generic_part(name).map_or_else(Vec::new, |place| {
            self.with_defaults(name, &self.owner(place).params, place.inside(), given)
        })
    }

    /// Resolved once, since each may name a type with defaults of its own. Empty if they recur.
    fn defaults(&self, name: Name, params: &[Param], scope: Scope) -> &[Type] {
        let Some(resolved) = self.defaults.get(&name).filter(|_| !self.recursive.contains(&name))
        else {
            return &[];
        };
        resolved.get_or_init(|| {
            let mut resolver = self.resolver(scope).with_variables(params.iter().map(|it| it.name));
            let resolve =
                |param: &Param| param.default.as_ref().map_or(Type::UNTYPED, |it| resolver.ty(it));
            with_stack(|| params.iter().map(resolve).collect())
        })
    }
}
