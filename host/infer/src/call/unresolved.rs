//! Calls whose method is not found or not certain, and what their name alone can tell.

use rbkind_classes::Roles;
use rbkind_types::{Name, Type};

use super::{Addressing, Message, Plan, Target};
use crate::facts::{FactKind, UnresolvedCall, UnresolvedReason};
use crate::value::Evidence;
use crate::walk::Walker;

impl Walker<'_> {
    pub(super) fn record_unresolved(
        &mut self,
        targets: &[Target<'_>],
        message: &Message,
        is_verified: bool,
    ) {
        let is_written = matches!(message.addressing, Addressing::Explicit | Addressing::OnSelf);
        let is_guess = !is_verified
            || (self.context.is_self_presumed && message.receiver.has(Evidence::LIKE_SELF));
        let is_open = |it: &Target<'_>| match it.plan {
            Plan::Unknown => it.constructs.is_none(),
            Plan::Refused(_) if is_guess => true,
            // The `nil` beside an untyped or open arm settles nothing.
            _ => it.arm == Type::NIL && it.is_missing() && targets.len() > 1,
        };
        if self.is_checking()
            && is_written
            && targets.iter().all(is_open)
            && let Some(reason) = self.unresolved_reason(message)
        {
            let &Message { node, name, name_span, addressing, receiver, .. } = message;
            let call = UnresolvedCall { node, name, name_span, addressing, receiver, reason };
            self.record_about(message, FactKind::UnresolvedCall(call));
        }
    }

    fn unresolved_reason(&self, message: &Message) -> Option<UnresolvedReason> {
        let usage = self.env.vocabulary().usage(message.name);
        if !usage.is(Roles::METHOD) {
            return self
                .env
                .library()
                .overrides(message.name)
                .is_empty()
                .then_some(UnresolvedReason::NoSuchName);
        }
        let body = usage.sole_definition().filter(|_| message.name != Name::NEW)?;
        let params = self.env.defined_params(body);
        let problem = message.arguments.align(&params).err()?;
        Some(UnresolvedReason::Misfit { body, problem })
    }
}
