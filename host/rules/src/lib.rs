//! The rules, one a file: each has its declaration, its documentation and its logic.
//!
//! A rule reads the facts that inference recorded, and can change nothing. Levels and wording live
//! only here.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod always_raises;
mod always_truthy_condition;
mod argument_type_mismatch;
mod checker;
mod constructor_variable;
mod context;
mod dead_assignment;
mod dispatch;
mod duplicate_hash_key;
mod failing_call;
mod ivar_write_mismatch;
mod method_visibility_mismatch;
mod missing_block;
mod never_assigned;
mod non_exhaustive;
mod plugin_finding;
mod possible_nil_receiver;
mod private_constant;
mod probes;
mod protocol;
mod raise_non_exception;
mod refused_call;
mod return_type_mismatch;
mod signature_mismatch;
mod signature_trust;
mod spelling;
mod unchecked_arm;
mod undefined_constant;
mod undefined_method;
mod unknown_constant;
mod unknown_key;
mod unknown_name;
mod unreachable_branch;
mod unsatisfied_conformance;
mod variables_in_scope;
mod wording;
mod wrong_arity;

pub use checker::Checker;
use rbkind_diagnostics::Rule;

pub static RULES: &[&Rule] = &[
    &undefined_method::RULE,
    &unknown_name::RULE,
    &undefined_constant::RULE,
    &unknown_constant::RULE,
    &private_constant::RULE,
    &never_assigned::RULE,
    &missing_block::RULE,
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
    &signature_mismatch::RULE,
    &return_type_mismatch::RULE,
    &ivar_write_mismatch::RULE,
    &unsatisfied_conformance::RULE,
    &non_exhaustive::RULE,
    &probes::TYPE_MISMATCH,
    &probes::DUMP,
];
