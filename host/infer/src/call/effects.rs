//! What a call may do besides giving a result.

use rbkind_classes::{Method, Source};
use rbkind_types::{Kind, Type};
use smallvec::SmallVec;

use super::{Addressing, Message, Plan, Target};
use crate::value::{Evidence, Value};
use crate::walk::{Walker, is_mutator};

impl Walker<'_> {
    /// Ends the facts that the call could break. Gives the receiver afterwards, if it was changed.
    pub(super) fn apply_effects(
        &mut self,
        targets: &[Target<'_>],
        message: &Message,
        is_verified: bool,
    ) -> Option<Value> {
        if message.addressing == Addressing::Quiet {
            return None;
        }
        let name = message.name.as_str();
        if let Some(receiver) = message.receiver_node.filter(|_| adds_methods(name)) {
            self.make_singular(receiver);
        }
        let mut running = targets.iter().filter(|target| target.refusal().is_none());
        let is_core = running.clone().all(Target::is_core) && !runs_other_code(name);
        let is_reader = |target: &Target<'_>| target.method.is_some_and(Method::is_attribute);
        if message.arguments.all().next().is_none() && running.all(is_reader) {
            return None;
        }

        if !is_core || is_mutator(message.name) || !message.block.presence().is_no() {
            self.hand_over_arguments(targets, message, is_core);
        }
        if !is_core {
            self.escape(message.receiver, message.receiver_reads.clone());
            self.allow_for_unknown_code(targets, message);
            return None;
        }
        let receiver = message.receiver_node.filter(|_| is_verified)?;
        let arguments = &message.arguments;
        let mut added: SmallVec<[Type; 3]> = arguments.all().map(|it| it.value.ty).collect();
        if arguments.has_splat {
            added.push(Type::UNTYPED);
        }
        self.mutate((receiver, message.receiver_reads.clone()), message.name, &added)
    }

    fn hand_over_arguments(&mut self, targets: &[Target<'_>], message: &Message, is_core: bool) {
        // A method that takes any `T` can do nothing to it.
        let is_parametric = |target: &Target<'_>| match &target.plan {
            Plan::Signature(selection) if !is_core => selection.fits.iter().all(|fit| {
                fit.alignment.iter().all(|(param, _)| matches!(param.kind(), Kind::Var(_)))
                    && !fit.alignment.is_empty()
                    && message.block.presence().is_no()
            }),
            _ => false,
        };
        let keeps_them_intact = targets.iter().all(is_parametric);
        for argument in message.arguments.all().filter(|it| !it.reads.is_empty()) {
            if !keeps_them_intact {
                self.escape_with_payloads(argument.value, argument.reads.clone());
            }
            // The callee may be there to check it.
            if !is_core {
                self.excuse_nil_in(argument.reads.clone());
            }
        }
    }

    fn allow_for_unknown_code(&mut self, targets: &[Target<'_>], message: &Message) {
        self.allow_for_closures();
        if self.nesting > 0 && !targets.iter().all(|it| matches!(it.plan, Plan::Signature(_))) {
            // In the branch where a variable is nil, this may be the call that gives up.
            self.flow.update_locals(|_, value| match value.ty == Type::NIL {
                true => value.without(Evidence::NIL_PROVED),
                false => value,
            });
        }
        if !self.flow.has_facts() {
            return;
        }
        let is_plain_read = message.arguments.all().next().is_none()
            && message.block.presence().is_no()
            && self.place_of(message.node).is_some_and(|place| self.flow.fact(&place).is_some());
        if is_plain_read {
            return;
        }
        if message.addressing == Addressing::OnSelf
            && let [Target { method: Some(method), .. }] = targets
            && let Source::Def(callee) = method.source
        {
            self.forget_what_is_cleared_by(callee);
        }
        self.flow.make_all_stale();
    }
}

fn adds_methods(name: &str) -> bool {
    matches!(
        name,
        "extend"
            | "define_singleton_method"
            | "singleton_class"
            | "instance_eval"
            | "instance_exec"
    )
}

/// Core methods that pass their arguments on, keep them, or fill them.
fn runs_other_code(name: &str) -> bool {
    name.starts_with("read")
        || name.ends_with("_set")
        || name.ends_with("_eval")
        || name.ends_with("_exec")
        || matches!(
            name,
            "send"
                | "__send__"
                | "public_send"
                | "call"
                | "bind_call"
                | "yield"
                | "resume"
                | "new"
                | "eval"
                | "sysread"
                | "pread"
                | "throw"
        )
}
