//! `new`: checking its arguments against `initialize`, and the instance that it gives.

use rbkind_classes::{Lookup, Method, Source};
use rbkind_signatures::Origin;
use rbkind_types::{Kind, Name, Side, Substitution, Type, Visibility};
use smallvec::SmallVec;

use super::overloads::OverloadSet;
use super::{Addressing, Message, Plan, Target, is_trusted};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// The class that this call of `new` makes, unless the class decides that for itself.
    pub(super) fn constructed_class(&self, arm: Type, method: Method<'_>) -> Option<Name> {
        let Kind::Singleton(class) = arm.kind() else { return None };
        let is_inherited_from_library = matches!(method.source, Source::None)
            && method.owner != class
            && method.signature.is_some_and(|it| !is_trusted(it.origin));

        (method.name == Name::NEW && (is_inherited_from_library || makes_classes(class)))
            .then_some(class)
    }

    pub(super) fn construction(
        &mut self,
        arm: Type,
        class: Name,
        new: Method<'a>,
        message: &Message,
    ) -> Target<'a> {
        if makes_classes(class) {
            return Target::new(arm, Plan::Unknown);
        }
        if new.visibility == Visibility::Private && message.addressing == Addressing::Explicit {
            return self.target_of_method(arm, new, message);
        }
        let instance = Type::instance(class, &[]);
        let initializer = match self.env.method(class, Side::Instance, Name::INITIALIZE) {
            Lookup::Found(it) if self.describes_construction(class, it) => Some(it),
            _ => None,
        };
        let plan = initializer.map_or(Plan::Unknown, |method| match method.signature {
            Some(signature)
                if method.owner == class
                    && (matches!(method.source, Source::None)
                        || signature.origin == Origin::Project) =>
            {
                let overload_set =
                    OverloadSet::of_signature(signature, instance, Substitution::default());
                self.select(
                    overload_set.solving_also(self.env.type_params(class).collect()),
                    message,
                )
            }
            _ => self.plan_for(instance, method, message),
        });
        let target = match initializer {
            Some(method) => self.with_method(instance, method, plan, message),
            None => Target::new(arm, plan),
        };
        Target { arm, constructs: Some(class), is_uncertain: !new.is_certain, ..target }
    }

    /// A library class often has an `initialize` that its signatures leave out.
    fn describes_construction(&self, class: Name, initializer: Method<'_>) -> bool {
        let is_from_library = |name: Name| {
            self.env
                .library()
                .class(name)
                .is_some_and(|it| !it.is_module && it.origin != Origin::Project)
        };
        let ancestors = || self.lattice.hierarchy.ancestors(class).into_iter();
        match initializer.source {
            Source::None if matches!(initializer.owner, Name::STRUCT | Name::DATA) => false,
            Source::None if initializer.owner != class => !ancestors()
                .take_while(|&it| it != initializer.owner && it != Name::OBJECT)
                .any(is_from_library),
            // A Data turns its arguments into keywords before its own `initialize` sees them.
            Source::Def(_) => !self.is_data(class, initializer),
            _ => true,
        }
    }

    /// Only a Data's generated `initialize` has overloads.
    fn is_data(&self, class: Name, initializer: Method<'_>) -> bool {
        let inherited =
            self.env.super_method(class, Side::Instance, initializer.owner, Name::INITIALIZE);
        let Some(Source::Added(ty)) = inherited.found().map(|it| it.source) else { return false };
        matches!(ty.kind(), Kind::Intersection(_))
    }

    pub(super) fn new_instance(
        &self,
        class: Name,
        target: &Target<'_>,
        message: &Message,
    ) -> Value {
        let solved = |name: Name| match &target.plan {
            Plan::Signature(it) if it.fits.len() == 1 => it.fits[0].unifier.solved(name),
            _ => None,
        };
        // The object will come to hold more than it starts with.
        let argument = |name| match solved(name) {
            Some(ty) if !ty.is_bot() && ty != Type::NIL => Value::of(ty).loosened().ty.widen(),
            _ => Type::UNTYPED,
        };
        let is_tracked = matches!(class, Name::ARRAY | Name::HASH | Name::SET)
            || self.env.library().class(class).is_some_and(|it| is_trusted(it.origin));
        let args: SmallVec<[Type; 2]> = self
            .env
            .type_params(class)
            .map(|it| if is_tracked { argument(it) } else { Type::UNTYPED })
            .collect();
        let evidence = message.receiver.evidence & (Evidence::EXACT | Evidence::LIKE_SELF);
        Value { ty: Type::instance(class, &args), evidence }
    }
}

fn makes_classes(class: Name) -> bool {
    matches!(class, Name::STRUCT | Name::CLASS | Name::MODULE)
}
