//! The rules, one a file: each has its declaration, its documentation and its logic.

mod always_raises;
mod always_truthy_condition;
pub(crate) mod argument_type_mismatch;
mod credence;
mod dead_assignment;
mod duplicate_hash_key;
mod excuses;
mod ivar_write_mismatch;
mod method_visibility_mismatch;
mod non_exhaustive;
mod possible_nil_receiver;
mod probes;
pub(crate) mod protocol;
mod raise_non_exception;
mod return_type_mismatch;
mod unchecked_arm;
pub(crate) mod undefined_method;
pub(crate) mod unknown_key;
mod unreachable_branch;
pub(crate) mod unsatisfied_conformance;
mod wrong_arity;

pub(crate) use dead_assignment::UnseenReads;
pub(crate) use excuses::Excuses;
use rbkind_diagnostics::Rule;
use rbkind_types::{Kind, Type};

use crate::call::{Message, Refusal, Target};
use crate::walk::Walker;

pub static RULES: &[&Rule] = &[
    &undefined_method::RULE,
    &wrong_arity::RULE,
    &argument_type_mismatch::RULE,
    &possible_nil_receiver::RULE,
    &unknown_key::RULE,
    &raise_non_exception::RULE,
    &unchecked_arm::RULE,
    &always_raises::RULE,
    &unreachable_branch::RULE,
    &always_truthy_condition::RULE,
    &dead_assignment::RULE,
    &duplicate_hash_key::RULE,
    &method_visibility_mismatch::RULE,
    &return_type_mismatch::RULE,
    &ivar_write_mismatch::RULE,
    &unsatisfied_conformance::RULE,
    &non_exhaustive::RULE,
    &probes::TYPE_MISMATCH,
    &probes::DUMP,
];

/// A longer type is cut short in a message.
const MAX_SHOWN_CHARACTERS: usize = 160;

impl Walker<'_> {
    /// Reports at most one finding for a call, from what each arm of its receiver made of it.
    pub(crate) fn check_call(&mut self, targets: &[Target<'_>], message: &Message) {
        if !self.is_checking() || targets.is_empty() {
            return;
        }
        if targets.iter().all(|target| target.refusal().is_none()) {
            return self.check_unchecked_arm(targets, message);
        }
        if self.is_excused(targets, message) || self.check_unknown_key(targets, message) {
            return;
        }
        if targets.iter().any(|target| target.refusal().is_none()) {
            if !self.check_possible_nil(targets, message) {
                self.check_unchecked_arm(targets, message);
            }
            return;
        }
        // An arm that has the method says more about the mistake than one that lacks it.
        let Some(target) = targets
            .iter()
            .rfind(|target| !target.is_missing())
            .filter(|it| it.arm != Type::NIL || targets.len() == 1)
        else {
            return self.report_undefined_method(targets, message);
        };
        match target.refusal() {
            Some(Refusal::Private) => self.report_private_call(target, message),
            Some(&Refusal::Arity(problem)) => self.report_wrong_arity(target, problem, message),
            Some(&Refusal::Mismatch { argument, actual, expected }) => {
                self.report_mismatch(target, argument, actual, expected, message);
            }
            Some(Refusal::AlwaysRaises(reason)) => self.report_always_raises(reason, message),
            _ => {}
        }
    }
}

/// A type as a message shows it.
pub(crate) fn shown(ty: Type) -> String {
    let mut text = ty.to_string();
    if let Some((cut, _)) = text.char_indices().nth(MAX_SHOWN_CHARACTERS) {
        text.replace_range(cut.., "…");
    }
    text
}

/// `1 argument` or `2 arguments`.
pub(crate) fn counted_arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// `String#upcase` or `File.join`.
fn method_label(target: &Target<'_>, message: &Message) -> String {
    match (target.arm.kind(), target.arm.class()) {
        (Kind::Singleton(class), _) => format!("{class}.{}", message.name),
        (_, Some(class)) => format!("{class}#{}", message.name),
        _ => message.name.to_string(),
    }
}
