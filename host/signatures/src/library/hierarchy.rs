//! The lattice's questions, answered from RBS alone.

use rbkind_types::{Ancestry, Hierarchy, Kind, Member, Name, Side, Type, Variance, Visibility};

use super::Library;
use super::lineage::Lineage;

impl Library {
    fn lineage_of(&self, ty: Type) -> Option<Lineage<'_>> {
        Some(match ty.kind() {
            Kind::Singleton(class) => self.lineage(class, Side::Singleton, &[]),
            Kind::Instance(class, arguments) => self.lineage(class, Side::Instance, arguments),
            _ => self.lineage(ty.class()?, Side::Instance, &[]),
        })
    }
}

impl Hierarchy for Library {
    fn ancestry(&self, ty: Type, ancestor: Name) -> Ancestry {
        let Some(mut lineage) = self.lineage_of(ty) else { return Ancestry::Unknown };
        match lineage.find(|it| it.side == Side::Instance && it.class.name == ancestor) {
            Some(link) => Ancestry::Inherits(link.arguments),
            None if ty.class() == Some(ancestor) => Ancestry::Inherits(Vec::new()),
            None if lineage.is_complete => Ancestry::Unrelated,
            None => Ancestry::Unknown,
        }
    }

    fn ancestors(&self, class: Name) -> Vec<Name> {
        let links = self.lineage(class, Side::Instance, &[]);
        let inherited = links.map(|link| link.class.name).filter(|&name| name != class);
        std::iter::once(class).chain(inherited).collect()
    }

    fn may_share_instances(&self, left: Name, right: Name) -> bool {
        [left, right].iter().any(|&name| self.class(name).is_none_or(|it| it.is_module))
    }

    fn subclass_may_have(&self, ty: Type, method: Name) -> bool {
        let Some(class) = ty.class() else { return false };
        let mut holders =
            self.classes().filter(|it| self.declares(it.name, Side::Instance, method));
        holders.any(|it| self.ancestors(it.name).contains(&class))
    }

    fn variance(&self, constructor: Name, index: usize) -> Variance {
        let declared = match (self.owners.get(&constructor), self.index.aliases.get(&constructor)) {
            (Some(owner), _) => owner.type_params.get(index).map(|param| param.variance),
            (_, Some(alias)) => {
                self.index.alias_at(alias.place).params.get(index).map(|it| it.variance)
            }
            (None, None) => self.registry.variance(constructor, index),
        };
        declared.unwrap_or_default()
    }

    fn is_variant(&self, class: Name) -> bool {
        self.owners.get(&class).is_some_and(|it| it.is_variant)
    }

    fn unfold(&self, folded: Type) -> Option<Type> {
        let Kind::Alias(name, arguments) = folded.kind() else {
            return self.reducer(self).unfold_application(folded);
        };
        let alias = self.index.aliases.get(&name);
        Some(alias.map_or(Type::UNTYPED, |alias| self.index.expand(alias, arguments)))
    }

    fn bound(&self, uri: Name) -> Type {
        self.registry.bound(uri)
    }

    fn interface_methods(&self, interface: Name) -> Vec<Name> {
        self.method_names(interface, Side::Instance).collect()
    }

    fn member(&self, receiver: Type, name: Name) -> Member {
        if let Kind::Interface(..) = receiver.kind() {
            return match self.interface_method(receiver, name) {
                Some((method, bindings)) => Member::Typed(
                    method.overloads.iter().map(|it| bindings.apply(it.to_type())).collect(),
                ),
                None => self.member(Type::OBJECT, name),
            };
        }
        let Some(mut lineage) = self.lineage_of(receiver) else { return Member::Untyped };
        let found = lineage.find_map(|link| {
            Some((self.method(link.class.name, link.side, name)?, link.bindings()))
        });
        match found {
            Some((method, bindings)) if method.visibility == Visibility::Public => {
                let types = method.overloads.iter().map(|it| bindings.apply(it.to_type()));
                Member::Typed(types.map(|ty| ty.on_receiver(receiver)).collect())
            }
            None if !lineage.is_complete => Member::Untyped,
            _ => Member::Missing,
        }
    }
}
