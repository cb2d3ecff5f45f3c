//! Choosing the one rule that speaks for a refused call, unless the author has allowed for it.

use rbkind_diagnostics::Diagnostic;
use rbkind_infer::facts::{ReceiverArm, RefusedCall};
use rbkind_infer::{Addressing, Evidence, Guards, Refusal, dispatch_class};
use rbkind_signatures::Origin;
use rbkind_syntax::{Call, Node};
use rbkind_types::{Name, Side, Type};

use crate::context::Context;
use crate::unknown_key::{self, FailedLookup};
use crate::{
    always_raises, argument_type_mismatch, method_visibility_mismatch, possible_nil_receiver,
    unchecked_arm, undefined_method, wrong_arity,
};

pub(crate) fn check(cx: Context<'_>, call: &RefusedCall) -> Option<Diagnostic> {
    if call.arms.iter().all(ReceiverArm::accepts) {
        return unchecked_arm::check(cx, call);
    }
    if is_excused(cx, call) {
        return None;
    }
    if let Some(lookup) = FailedLookup::of(call) {
        return unknown_key::check(cx, call, lookup);
    }
    if call.arms.iter().any(ReceiverArm::accepts) {
        return possible_nil_receiver::check(cx, call).or_else(|| unchecked_arm::check(cx, call));
    }
    // An arm that has the method says more about the mistake than one that lacks it.
    let telling = call.arms.iter().rfind(|arm| !arm.lacks_method());
    let Some(arm) = telling.filter(|it| it.ty != Type::NIL || call.arms.len() == 1) else {
        return undefined_method::check(cx, call);
    };
    match *arm.refusal.as_ref()? {
        _ if cx.is_test() && breaks_only_a_signature(call, arm) => None,
        Refusal::Private | Refusal::Protected => {
            Some(method_visibility_mismatch::report(cx, call, arm))
        }
        Refusal::Arity(problem) => Some(wrong_arity::report(cx, call, arm, problem)),
        Refusal::Mismatch { argument, actual, expected } => {
            argument_type_mismatch::check(cx, call, arm, argument, [expected, actual])
        }
        Refusal::AlwaysRaises(exception) => always_raises::check(cx, call, exception),
        Refusal::Missing { .. } | Refusal::Undefined(_) | Refusal::UnknownKey { .. } => None,
    }
}

/// Whether nothing but the project's own signature refuses the call.
fn breaks_only_a_signature(call: &RefusedCall, arm: &ReceiverArm) -> bool {
    let Some(method) = arm.method else {
        let is_declared = call.receiver.has(Evidence::DECLARED) || call.name == Name::YIELD;
        return is_declared && matches!(arm.refusal, Some(Refusal::Mismatch { .. }));
    };
    method.signature_origin == Some(Origin::Project)
        && (method.def_takes_call
            || !method.has_source
            || matches!(arm.refusal, Some(Refusal::Mismatch { .. })))
        && matches!(arm.refusal, Some(Refusal::Mismatch { .. } | Refusal::Arity(_)))
}

fn is_excused(cx: Context<'_>, call: &RefusedCall) -> bool {
    cx.is_under(Guards::EXPECTS_FAILURE | Guards::PROBED)
        || (cx.is_under(Guards::SELF_PRESUMED) && call.receiver.has(Evidence::LIKE_SELF))
        || is_rescued(cx, call)
        || is_receiver_replaceable(cx, call)
        || is_for_another_version(cx, call)
        || may_be_unseen_matcher(cx, call)
        || is_type_application(cx, call)
}

fn is_rescued(cx: Context<'_>, call: &RefusedCall) -> bool {
    let is_expected = |arm: &ReceiverArm| match arm.refusal {
        Some(Refusal::Arity(_)) => cx.is_under(Guards::RESCUES_ARITY | Guards::RETRIED),
        Some(Refusal::AlwaysRaises(_)) => cx.is_under(Guards::RESCUES_OPERATION),
        _ => false,
    };
    let fails_only_if_nil = || call.arms.iter().all(|arm| arm.ty == Type::NIL || arm.accepts());
    call.arms.iter().any(is_expected)
        || (cx.is_under(Guards::RESCUES_ANYTHING) && fails_only_if_nil())
}

/// Whether the receiver comes from a method of `self` that single objects get their own version of.
fn is_receiver_replaceable(cx: Context<'_>, call: &RefusedCall) -> bool {
    let on_self = |it: &&Call| it.receiver.is_none_or(|it| cx.tree[it] == Node::SelfRef);
    let reader = call.receiver_node.and_then(|it| cx.tree.call(it)).filter(on_self);
    reader.and_then(Call::name).is_some_and(|it| cx.env.may_be_on_any_object(it))
        && !call.receiver.has(Evidence::DECLARED)
}

fn is_for_another_version(cx: Context<'_>, call: &RefusedCall) -> bool {
    let is_from_library = |arm: &ReceiverArm| {
        let class = dispatch_class(arm.ty).and_then(|(class, _)| cx.env.library().class(class));
        class.is_some_and(|class| class.origin != Origin::Project)
    };
    if cx.is_under(Guards::TESTS_LIBRARY) {
        call.addressing == Addressing::Explicit
    } else {
        cx.is_under(Guards::TESTS_RUBY) && call.arms.iter().any(is_from_library)
    }
}

/// A gem that is out of sight may name a helper after one of Object's predicates: `kind_of(String)`.
fn may_be_unseen_matcher(cx: Context<'_>, call: &RefusedCall) -> bool {
    let predicate = || Name::new(&format!("{}?", call.name));
    call.receiver_node.is_none()
        && !cx.env.unseen_gems().is_empty()
        && call.arms.iter().all(ReceiverArm::lacks_method)
        && cx.env.method(Name::OBJECT, Side::Instance, predicate()).found().is_some()
}

/// `Box[Integer]` in a block that states types, for a checker that has its own declaration of `Box`.
fn is_type_application(cx: Context<'_>, call: &RefusedCall) -> bool {
    let states_types = |it: &Call| {
        it.name().is_some_and(|name| matches!(name.as_str(), "sig" | "type_alias"))
            && it.block.is_some_and(|block| cx.tree.span(block).covers(call.name_span))
    };
    call.name == Name::INDEX
        && call.receiver_node.is_some_and(|it| matches!(cx.tree[it], Node::Constant(..)))
        && cx.tree.nodes().filter_map(|(node, _)| cx.tree.call(node)).any(states_types)
}
