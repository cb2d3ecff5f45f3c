//! What a call may do besides giving a result.

use rbkind_classes::{Method, Source};
use rbkind_syntax::Node;
use rbkind_types::{Kind, Name, Side, Type};
use smallvec::SmallVec;

use super::{Addressing, Argument, BlockArgument, Message, Plan, Target};
use crate::changes::may_store;
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, Value};
use crate::walk::Walker;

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
        let mut effects = message.effects;
        // A Set's `merge`, unlike a Hash's, is in place.
        if targets.iter().any(|it| it.arm.class() == Some(Name::SET))
            && message.name.as_str() == "merge"
        {
            effects |= MethodEffects::CHANGES_ANYHOW;
        }
        if let Some(receiver) =
            message.receiver_node.filter(|_| effects.has(MethodEffects::ADDS_METHODS))
        {
            self.note_singleton_methods(receiver);
        }
        if effects.has(MethodEffects::EVALUATES) && !message.arguments.is_empty() {
            self.expose_locals();
        }
        let mut running = targets.iter().filter(|target| target.refusal().is_none());
        let makes_collection =
            |it: &Target<'_>| matches!(it.constructs, Some(Name::ARRAY | Name::SET));
        if !targets.is_empty()
            && targets.iter().all(makes_collection)
            && message.arguments.positional.len() == 1
        {
            effects -= MethodEffects::RUNS_OTHER_CODE;
        }
        let is_core =
            running.clone().all(Target::is_core) && !effects.has(MethodEffects::RUNS_OTHER_CODE);
        let is_reader = |target: &Target<'_>| target.method.is_some_and(Method::is_attribute);
        if message.arguments.is_empty() && running.all(is_reader) {
            return None;
        }
        // Even Ruby's own methods run closures: a Hash's default, a Thread's body.
        self.allow_for_closures();

        if !is_core || effects.has(MethodEffects::MUTATES) || message.may_have_block() {
            self.hand_over_arguments(targets, message, is_core);
        }
        let is_changing_block =
            matches!(message.block, BlockArgument::Symbol(_, name) if may_store(name));
        if !message.receiver_reads.is_empty() && (may_store(message.name) || is_changing_block) {
            self.doubt_parsed_data(message.receiver_reads.clone());
        }
        if !is_core {
            self.escape(message.receiver, message.receiver_reads.clone());
            self.allow_for_unknown_code(targets, message);
            return None;
        }
        if effects.has(MethodEffects::WAITS) && targets.iter().any(may_wait) {
            self.flow.make_all_stale();
        }
        let receiver = message.receiver_node.filter(|_| is_verified)?;
        if effects.has(MethodEffects::MUTATES) {
            self.record_wrong_elements(message);
        }
        let arguments = &message.arguments;
        let mut added: SmallVec<[Type; 3]> = arguments.all().map(|it| it.value.ty).collect();
        if arguments.has_splat {
            added.push(Type::UNTYPED);
        }
        self.mutate(receiver, message.receiver_reads.clone(), effects, &added)
    }

    /// Code that cannot be seen may read and assign every local.
    pub(super) fn expose_locals(&mut self) {
        self.flow.update_locals(|_, value| value.loosened().unverified());
    }

    fn hand_over_arguments(&mut self, targets: &[Target<'_>], message: &Message, is_core: bool) {
        // A method that takes any `T` can do nothing to it.
        let is_parametric = |target: &Target<'_>| match &target.plan {
            Plan::Signature(selection) if !is_core => selection.fits.iter().all(|fit| {
                fit.alignment.iter().all(|(param, _)| matches!(param.kind(), Kind::Var(_)))
                    && !fit.alignment.is_empty()
                    && !message.may_have_block()
            }),
            _ => false,
        };
        let keeps_them_intact = targets.iter().all(is_parametric);
        for argument in message.arguments.all().filter(|it| !it.reads.is_empty()) {
            if !keeps_them_intact {
                self.escape_with_payloads(argument.value, argument.reads.clone());
            }
            if !is_core
                && self.holds_parsed_data(argument.value)
                && self.may_change_arguments(targets, message)
            {
                self.doubt_parsed_data(argument.reads.clone());
            }
            // The callee may be there to check it.
            if !is_core {
                self.excuse_nil_in(argument.reads.clone());
            }
        }
        for target in targets.iter().filter(|_| !is_core) {
            self.widen_collections(target, message);
        }
    }

    fn may_change_arguments(&self, targets: &[Target<'_>], message: &Message) -> bool {
        let changes = |method: Method<'_>| matches!(method.source, Source::Def(body) if self.changes_its_arguments(body));
        message.name.as_str().ends_with('!')
            || targets.iter().filter_map(|it| it.method).any(changes)
    }

    /// A declared collection that is passed for one of wider elements may be given such elements.
    fn widen_collections(&mut self, target: &Target<'_>, message: &Message) {
        let Plan::Signature(selection) = &target.plan else { return };
        for &(param, slot) in selection.fits.iter().flat_map(|fit| &fit.alignment) {
            if let Some(Argument { node: Some(node), value, .. }) = message.arguments.get(slot)
                && let Node::Local(local) = self.tree[*node]
                && let Kind::Instance(class @ (Name::ARRAY | Name::HASH | Name::SET), _) =
                    value.ty.kind()
                && value.has(Evidence::DECLARED)
                && let wider =
                    self.lattice.expand(param).filter_arms(|arm| arm.class() == Some(class))
                && !wider.has_variable()
                && !self.lattice.subtype(wider, value.ty).is_yes()
            {
                self.widen_local(local, self.lattice.join(wider, value.ty));
            }
        }
    }

    fn allow_for_unknown_code(&mut self, targets: &[Target<'_>], message: &Message) {
        if self.control.nesting > 0
            && !targets.iter().all(|it| matches!(it.plan, Plan::Signature(_)))
        {
            // In the branch where a variable is nil, this may be the call that gives up.
            self.flow.update_locals(|_, value| {
                if value.ty == Type::NIL { value.without(Evidence::NIL_PROVED) } else { value }
            });
        }
        if !self.flow.has_facts() {
            return;
        }
        let is_plain_read = message.arguments.is_empty()
            && !message.may_have_block()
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

/// Tells `Thread#join` and `Queue#pop` from `File.join` and `Array#pop`.
fn may_wait(target: &Target<'_>) -> bool {
    let is_collection = |owner| matches!(owner, Name::ARRAY | Name::HASH | Name::SET);
    target.method.is_some_and(|it| it.side == Side::Instance && !is_collection(it.owner))
}
