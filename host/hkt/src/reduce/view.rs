//! The hierarchy as a reduction sees it.
//!
//! A test may unfold an application, whose body may hold that same test. Unfolding on the
//! reducer's own fuel, with its own record of what is under way, is what makes that end.

use rbkind_types::{Ancestry, Hierarchy, Kind, Member, Name, Type, Variance};

use super::Reducer;

impl Hierarchy for Reducer<'_> {
    fn unfold(&self, folded: Type) -> Option<Type> {
        match folded.kind() {
            _ if !self.may_step() => None,
            Kind::App(..) => self.unfold_application(folded),
            _ => self.hierarchy.unfold(folded),
        }
    }

    fn bound(&self, uri: Name) -> Type {
        self.registry.bound(uri)
    }

    fn variance(&self, constructor: Name, index: usize) -> Variance {
        let registered = self.registry.variance(constructor, index);
        registered.unwrap_or_else(|| self.hierarchy.variance(constructor, index))
    }

    fn ancestry(&self, ty: Type, ancestor: Name) -> Ancestry {
        self.hierarchy.ancestry(ty, ancestor)
    }

    fn ancestors(&self, class: Name) -> Vec<Name> {
        self.hierarchy.ancestors(class)
    }

    fn may_share_instances(&self, left: Name, right: Name) -> bool {
        self.hierarchy.may_share_instances(left, right)
    }

    fn subclass_may_have(&self, ty: Type, method: Name) -> bool {
        self.hierarchy.subclass_may_have(ty, method)
    }

    fn is_variant(&self, class: Name) -> bool {
        self.hierarchy.is_variant(class)
    }

    fn interface_methods(&self, interface: Name) -> Vec<Name> {
        self.hierarchy.interface_methods(interface)
    }

    fn member(&self, receiver: Type, name: Name) -> Member {
        self.hierarchy.member(receiver, name)
    }
}
