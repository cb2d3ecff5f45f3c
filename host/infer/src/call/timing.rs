//! When a callee runs its block, and under which `self`.

use rbkind_classes::{Body, Source};
use rbkind_signatures::Origin;
use rbkind_syntax::ParamKind;
use rbkind_types::{Kind, Name, Type};

use super::{Addressing, Message, Plan, Target};
use crate::method_effects::MethodEffects;
use crate::walk::{BlockSelf, Timing, Walker};

impl Walker<'_> {
    pub(super) fn block_timing(
        &self,
        targets: &[Target<'_>],
        message: &Message,
    ) -> (Timing, BlockSelf) {
        let is_core = targets.iter().all(Target::is_core);
        if message.effects.has(MethodEffects::REBINDS_SELF) {
            (Timing::AnyTime, BlockSelf::Unknown)
        } else if targets.iter().all(|target| self.only_yields(target, message)) {
            let lets_errors_through = is_core || message.effects.has(MethodEffects::ITERATES);
            (
                if lets_errors_through { Timing::DuringCall } else { Timing::Interruptibly },
                BlockSelf::Same,
            )
        } else if targets.iter().any(|it| it.arm == Type::singleton(Name::PROC)) {
            (Timing::AnyTime, BlockSelf::Presumed)
        } else if is_core || targets.iter().all(Target::is_declared_by_plugin) {
            // A plugin knows its library, and would have declared another `self`.
            (Timing::AnyTime, BlockSelf::Same)
        } else {
            (Timing::AnyTime, BlockSelf::Presumed)
        }
    }

    fn only_yields(&self, target: &Target<'_>, message: &Message) -> bool {
        match (&target.plan, target.method.map(|it| it.source)) {
            (Plan::Refused(_), _) => true,
            _ if is_lazy(target.arm) => false,
            (Plan::Signature(selection), _) if selection.overload_set.origin == Origin::Core => {
                target.constructs.is_none() && !message.effects.has(MethodEffects::KEEPS_BLOCK)
            }
            _ if message.effects.has(MethodEffects::ITERATES) => true,
            (_, Some(Source::Def(body))) => {
                !self.takes_its_block(body) && !matches!(message.addressing, Addressing::Super(_))
            }
            _ => false,
        }
    }

    fn takes_its_block(&self, body: Body) -> bool {
        let params = &self.env.file(body.file).tree[body.def].params;
        params.iter().any(|it| matches!(it.kind, ParamKind::Block | ParamKind::Forwarding))
    }
}

pub(super) fn is_lazy(arm: Type) -> bool {
    matches!(arm.kind(), Kind::Instance(class, [_, _]) if class.as_str() == "Enumerator::Lazy")
}

pub(super) fn may_iterate_over_nothing(target: &Target<'_>, message: &Message) -> bool {
    let Kind::Instance(Name::ARRAY | Name::HASH, [element, ..]) = target.arm.kind() else {
        return false;
    };
    !element.is_dynamic() && target.is_core() && message.effects.has(MethodEffects::VISITS_EACH)
}
