//! `new`: checking its arguments against `initialize`, and the instance that it gives.

use rbkind_classes::{Lookup, Method, Source};
use rbkind_signatures::{Origin, Overload};
use rbkind_types::{Kind, Name, Side, Substitution, Type, Visibility};
use smallvec::SmallVec;

use super::overloads::{OverloadSet, as_first_of_many};
use super::{Addressing, Arguments, Message, Plan, Target, is_trusted};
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
        let initializer = match self.task.method(class, Side::Instance, Name::INITIALIZE) {
            Lookup::Found(it) if self.describes_construction(class, it, message) => Some(it),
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
                self.select_held_to_def(
                    overload_set.solving_also(self.env.type_params(class).collect()),
                    method,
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
    fn describes_construction(
        &self,
        class: Name,
        initializer: Method<'_>,
        message: &Message,
    ) -> bool {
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
            Source::Def(_) => {
                message.arguments.has_only_keywords() || !self.is_data(class, initializer)
            }
            _ => true,
        }
    }

    /// A Data's generated `initialize` is the one with overloads that requires its keywords.
    fn is_data(&self, class: Name, initializer: Method<'_>) -> bool {
        let inherited =
            self.env.super_method(class, Side::Instance, initializer.owner, Name::INITIALIZE);
        let Some(Source::Added(ty)) = inherited.found().map(|it| it.source) else { return false };
        let requires_keywords = |overload: &Type| matches!(overload.kind(), Kind::Proc(it) if it.params.keywords.iter().any(|it| it.required));
        matches!(ty.kind(), Kind::Intersection(overloads) if overloads.iter().any(requires_keywords))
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
        let argument = |name| solved(name).map_or(Type::UNTYPED, as_first_of_many);
        let is_tracked = matches!(class, Name::ARRAY | Name::HASH | Name::SET)
            || self.env.library().class(class).is_some_and(|it| is_trusted(it.origin));
        let args: SmallVec<[Type; 2]> = self
            .env
            .type_params(class)
            .map(|it| if is_tracked { argument(it) } else { Type::UNTYPED })
            .collect();
        let evidence = message.receiver.evidence & (Evidence::EXACT | Evidence::LIKE_SELF);
        let mut instance = Value::of(Type::instance(class, &args)).with(evidence);
        instance.evidence.set(Evidence::INFERRED_ARGUMENTS, !args.is_empty());
        instance
    }
}

fn makes_classes(class: Name) -> bool {
    matches!(class, Name::STRUCT | Name::CLASS | Name::MODULE)
}

/// A record that is given nothing but keywords takes them by name. Before Ruby 3.2 a plain Struct
/// took them as its first value, which is taken to be meant if none is a member's name.
pub(super) fn drop_positional_overloads(overloads: &mut Vec<Overload>, arguments: &Arguments) {
    let Some(by_name) =
        overloads.iter().map(|it| &it.callable.params).find(|it| it.takes_keywords())
    else {
        return;
    };
    let names_a_member =
        arguments.keywords.iter().any(|&(name, _)| by_name.keyword(name).is_some());
    if arguments.has_only_keywords() && !arguments.has_hidden_keywords {
        overloads.retain(|it| {
            let params = &it.callable.params;
            params.takes_keywords() || (!names_a_member && !params.optional.is_empty())
        });
    }
}
