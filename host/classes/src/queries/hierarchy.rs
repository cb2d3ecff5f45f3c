//! The environment as the type lattice sees it.

use rbkind_signatures::{Origin, Overload};
use rbkind_types::{
    Ancestry, Hierarchy, Kind, Member, Name, Side, Substitution, Type, Variance, Visibility,
};

use crate::Environment;
use crate::model::{Link, Lookup, OpenReason, Source, TableId};

impl Environment {
    /// Whether the class itself includes or prepends a module that cannot be seen.
    pub fn has_unseen_mixin(&self, class: Name) -> bool {
        let links =
            self.table(class, Side::Instance).map_or(&[][..], |it| self.model.own_chain(it));
        links.iter().any(|link| link.table.class.is_unseen())
    }

    /// Whether the project's signatures declare the class or an ancestor that it surely has.
    pub fn has_declared_ancestor(&self, class: Name) -> bool {
        let chain = self.table(class, Side::Instance).map_or(&[][..], |it| self.model.chain(it));
        let is_declared =
            |link: &Link| self.model[link.table.class].origin == Some(Origin::Project);
        chain.iter().any(|link| link.is_certain && is_declared(link))
    }

    pub fn view_as(&self, ty: Type, ancestor: Name) -> Ancestry {
        self.ancestry(ty, ancestor)
    }

    /// The table that answers calls on a value of this type.
    fn table_of(&self, ty: Type) -> Option<TableId> {
        match ty.kind() {
            Kind::Singleton(class) => self.table(class, Side::Singleton),
            _ => self.table(ty.class()?, Side::Instance),
        }
    }

    /// The type arguments of `ancestor`, which is in `chain`. Only signatures can give any.
    fn arguments_of(&self, ty: Type, chain: &[Link], ancestor: Name) -> Vec<Type> {
        let arity = self.type_params(ancestor).count();
        if arity == 0 {
            return Vec::new();
        }
        let declared = chain.iter().filter(|link| link.table.side == Side::Instance);
        let declared =
            declared.map(|link| &self.model[link.table.class]).filter(|it| it.origin.is_some());
        std::iter::once(ty)
            .chain(declared.map(|class| Type::instance(class.name, &[])))
            .find_map(|ty| match self.library().ancestry(ty, ancestor) {
                Ancestry::Inherits(arguments) => Some(arguments),
                _ => None,
            })
            .unwrap_or_else(|| vec![Type::UNTYPED; arity])
    }

    pub(super) fn has_unseen_ancestors(&self, table: TableId) -> bool {
        self.model.chain(table).iter().any(|link| {
            !link.is_universal && self.model[link.table].open_reason == OpenReason::Unseen
        })
    }
}

impl Hierarchy for Environment {
    fn ancestry(&self, ty: Type, ancestor: Name) -> Ancestry {
        let (Some(table), Some(wanted)) = (self.table_of(ty), self.table(ancestor, Side::Instance))
        else {
            return match ty.kind() {
                Kind::Instance(class, arguments) if class == ancestor => {
                    Ancestry::Inherits(arguments.to_vec())
                }
                _ => Ancestry::Unknown,
            };
        };
        let chain = self.model.chain(table);
        match chain.iter().rfind(|link| link.table == wanted) {
            Some(_) if chain.iter().any(|link| link.table == wanted && link.is_certain) => {
                Ancestry::Inherits(self.arguments_of(ty, chain, ancestor))
            }
            Some(_) => Ancestry::Unknown,
            None if self.has_unseen_ancestors(table)
                || self.model[wanted.class].is_scattered
                || self.gems_may_mix_in(chain, wanted.class) =>
            {
                Ancestry::Unknown
            }
            None => Ancestry::Unrelated,
        }
    }

    fn ancestors(&self, class: Name) -> Vec<Name> {
        let Some(table) = self.table(class, Side::Instance) else { return vec![class] };
        let others =
            self.model.chain(table).iter().filter(|link| link.is_certain && link.table != table);
        let others = others.map(|link| &self.model[link.table.class]).filter(|it| !it.is_anonymous);
        std::iter::once(class).chain(others.map(|it| it.name)).collect()
    }

    fn may_share_instances(&self, left: Name, right: Name) -> bool {
        let (Some(left), Some(right)) =
            (self.table(left, Side::Instance), self.table(right, Side::Instance))
        else {
            return true;
        };
        let may_gain = |class: TableId, module: TableId| {
            let mixin = &self.model[module.class];
            mixin.is_module
                && (mixin.is_scattered
                    || mixin.is_from_gem
                    || self.model[class.class].is_module
                    || self.model.chain(class).iter().any(|link| link.table == module)
                    || self.below(class).is_some_and(|it| it.has_unseen || it.contains(module)))
        };
        self.has_unseen_ancestors(left)
            || self.has_unseen_ancestors(right)
            || may_gain(left, right)
            || may_gain(right, left)
    }

    fn subclass_may_have(&self, ty: Type, method: Name) -> bool {
        ty.class().is_some_and(|class| {
            matches!(class, Name::OBJECT | Name::BASIC_OBJECT)
                || self.is_module(class)
                || self.descendant_may_have(class, Side::Instance, method)
        })
    }

    fn variance(&self, constructor: Name, index: usize) -> Variance {
        self.library().variance(constructor, index)
    }

    fn is_variant(&self, class: Name) -> bool {
        self.library().is_variant(class)
    }

    fn unfold(&self, folded: Type) -> Option<Type> {
        match folded.kind() {
            Kind::Alias(..) => self.library().unfold(folded),
            _ => self.reducer().unfold_application(folded),
        }
    }

    fn bound(&self, uri: Name) -> Type {
        self.library().bound(uri)
    }

    fn interface_methods(&self, interface: Name) -> Vec<Name> {
        self.library().interface_methods(interface)
    }

    fn member(&self, receiver: Type, name: Name) -> Member {
        if matches!(receiver.kind(), Kind::Interface(..)) {
            return self.library().member(receiver, name);
        }
        let Some(table) = self.table_of(receiver) else { return Member::Untyped };
        let class = self.model[table.class].name;
        let method = match self.method(class, table.side, name) {
            Lookup::Found(method) if method.is_certain => method,
            // A gem that gives a core class a conversion method is too rare to allow for.
            Lookup::Missing | Lookup::Unproved(crate::Doubt::UnseenGems(_))
                if !self.is_loosely_declared(table) =>
            {
                return Member::Missing;
            }
            _ => return Member::Untyped,
        };
        match (method.visibility, method.signature, method.source) {
            (Visibility::Private | Visibility::Protected, ..) => Member::Missing,
            (_, Some(signature), _) => {
                let arguments = match method.side {
                    Side::Instance => {
                        self.arguments_of(receiver, self.model.chain(table), method.owner)
                    }
                    Side::Singleton => Vec::new(),
                };
                let substitution = Substitution::zip(self.type_params(method.owner), &arguments);
                let on_receiver = |overload: &Overload| {
                    substitution.apply(overload.to_type()).on_receiver(receiver)
                };
                Member::Typed(signature.overloads.iter().map(on_receiver).collect())
            }
            (_, None, Source::Added(ty)) => Member::Typed(vec![ty.on_receiver(receiver)]),
            _ => Member::Untyped,
        }
    }
}
