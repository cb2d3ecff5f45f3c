//! How sure it is that a method which was found, or was not, is what a call meets.

use rbkind_classes::{Body, Doubt, Lookup, Method, ScopeId, Source};
use rbkind_types::{Kind, Name, Type, Visibility};

use super::{Addressing, Message, Plan, Refusal, Target, dispatch_class};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// Whether `arm` can be of no subclass of its class, or must be treated so because it stands for
/// every one of them.
pub(super) fn is_exact(arm: Type, receiver: Value) -> bool {
    receiver.has(Evidence::EXACT)
        || matches!(receiver.ty.kind(), Kind::Opaque(..))
        || !matches!(arm.kind(), Kind::Instance(..) | Kind::Singleton(_) | Kind::Refined(..))
}

impl<'a> Walker<'a> {
    /// A refusal stands only if `method` is sure to be the one that runs.
    pub(super) fn with_method(
        &self,
        arm: Type,
        method: Method<'a>,
        plan: Plan<'a>,
        message: &Message,
    ) -> Target<'a> {
        let plan = match plan {
            Plan::Refused(_)
                if !method.is_certain
                    || self.may_come_later(method, &plan, message)
                    || self.is_overridden(arm, method, message) =>
            {
                Plan::Unknown
            }
            plan => plan,
        };
        Target {
            arm,
            method: Some(method),
            plan,
            constructs: None,
            is_uncertain: !method.is_certain,
        }
    }

    /// A class body runs before the definitions and `private` calls below it have taken effect.
    fn may_come_later(&self, method: Method<'_>, plan: &Plan<'_>, message: &Message) -> bool {
        let is_loading = self.method.is_none() && self.context.scope != ScopeId::TOP;
        let is_defined_below =
            |body: Body| body.file == self.file && self.tree.def_node(body.def) > message.node;
        is_loading
            && (matches!(plan, Plan::Refused(Refusal::Private))
                || matches!(method.source, Source::Def(body) if is_defined_below(body)))
    }

    /// Whether a value of a subclass could run another method of this name.
    pub(super) fn is_overridden(&self, arm: Type, method: Method<'_>, message: &Message) -> bool {
        self.overriders(arm, method, message).next().is_some()
    }

    pub(super) fn overriders(
        &self,
        arm: Type,
        method: Method<'_>,
        message: &Message,
    ) -> impl Iterator<Item = Method<'a>> + use<'a> {
        let is_fixed =
            is_exact(arm, message.receiver) || matches!(message.addressing, Addressing::Super(_));
        let (env, name) = (self.env, method.name);
        let table = dispatch_class(arm).filter(|_| !is_fixed);
        table.into_iter().flat_map(move |(class, side)| env.overriders(class, side, name))
    }

    /// Whether a name that no class has would be proved missing, so no `method_missing` steps in.
    pub(super) fn is_closed(&self, arm: Type, message: &Message) -> bool {
        let unheard_of = Name::new("a method of no class");
        dispatch_class(arm).is_some_and(|(class, side)| {
            !self.task.is_abstract(class, side)
                && !matches!(
                    self.env.method(class, side, unheard_of),
                    Lookup::Open | Lookup::Unproved(Doubt::LooseSignatures(_))
                )
                && (is_exact(arm, message.receiver)
                    || !self.env.descendant_may_have(class, side, unheard_of))
        })
    }

    pub(crate) fn has_public_method(&self, arm: Type, name: Name) -> bool {
        self.method_of(arm, name).is_some_and(|it| it.visibility == Visibility::Public)
    }

    pub(crate) fn method_of(&self, arm: Type, name: Name) -> Option<Method<'a>> {
        let (class, side) = dispatch_class(arm)?;
        self.task.method(class, side, name).found()
    }
}
