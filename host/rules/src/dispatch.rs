//! Handing each fact to its rule.

use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_hkt::BUDGET_EXHAUSTED;
use rbkind_infer::facts::{Fact, FactKind};

use crate::context::Context;
use crate::{
    always_truthy_condition, argument_type_mismatch, constructor_variable, dead_assignment,
    duplicate_hash_key, failing_call, ivar_write_mismatch, missing_block, never_assigned,
    non_exhaustive, plugin_finding, private_constant, probes, raise_non_exception, refused_call,
    return_type_mismatch, signature_mismatch, undefined_constant, unknown_name, unreachable_branch,
};

/// Each finding comes with the fact behind it.
pub(crate) fn findings<'f>(cx: Context<'_>, facts: &'f [Fact]) -> Vec<(Diagnostic, &'f Fact)> {
    let is_error = |(finding, _): &(Diagnostic, _)| finding.severity == Severity::Error;
    let mut all = Vec::new();
    for fact in facts {
        let tree = &cx.env.file(fact.file).tree;
        let cx = Context { file: fact.file, tree, guards: fact.guards, ..cx };
        let finding = match fact.kind {
            // The rest was said when the function was walked by itself, or holds for this use only.
            FactKind::Specialised(ref inner) => {
                all.extend(findings(cx, inner).into_iter().filter(is_error));
                None
            }
            FactKind::PolymorphicTrial(ref trial) => {
                let (errors, others): (Vec<_>, Vec<_>) =
                    findings(cx, &trial.facts).into_iter().partition(is_error);
                all.extend(others);
                argument_type_mismatch::check_trial(cx, trial, errors.first())
            }
            FactKind::RefusedCall(ref call) => refused_call::check(cx, call),
            FactKind::UnresolvedCall(ref call) => unknown_name::check(cx, call),
            FactKind::FailingCall(ref call) => failing_call::check(cx, call),
            FactKind::BlocklessCall(call) => missing_block::check(cx, call),
            FactKind::AbsentConstant(constant) => undefined_constant::check(cx, constant),
            FactKind::PrivateConstant { node, class, name } => {
                private_constant::check(cx, node, class, name)
            }
            FactKind::UnassignedRead(read) => never_assigned::check(cx, read),
            FactKind::AlwaysDefined { operand } => {
                Some(always_truthy_condition::report_always_defined(cx, operand))
            }
            FactKind::Unraisable { node, value } => raise_non_exception::check(cx, node, value),
            FactKind::PluginFinding { plugin, ref finding, location } => {
                plugin_finding::check(cx, plugin, finding, location)
            }
            FactKind::WrongFunctionResult(result) => {
                argument_type_mismatch::check_function_result(cx, result)
            }
            FactKind::WrongLambdaArity { lambda, takes, given } => {
                argument_type_mismatch::check_lambda_arity(cx, lambda, takes, given)
            }
            FactKind::Monomorphic { variables, function } => {
                Some(argument_type_mismatch::report_monomorphic(cx, variables, function))
            }
            FactKind::RivalConstructor { variable, mismatch } => {
                Some(argument_type_mismatch::report_rival_constructor(cx, variable, mismatch))
            }
            FactKind::NoConstructor { ref variable, found } => {
                Some(constructor_variable::report(cx, variable, found))
            }
            FactKind::FuelExhausted { node, ref explanation } => {
                Some(cx.finding_at(&BUDGET_EXHAUSTED, node, explanation))
            }
            FactKind::WrongResult { method, mismatch } => {
                return_type_mismatch::check(cx, method, mismatch)
            }
            FactKind::WrongElement { collection, mismatch } => {
                argument_type_mismatch::check_element(cx, collection, mismatch)
            }
            FactKind::WrongApplication(mismatch) => {
                argument_type_mismatch::check_application(cx, mismatch)
            }
            FactKind::SignatureMismatch { name, location, disagreement } => {
                Some(signature_mismatch::report(name, location, disagreement))
            }
            FactKind::WrongWrite { variable, mismatch } => {
                ivar_write_mismatch::check(cx, variable, mismatch)
            }
            FactKind::SettledCondition(ref condition) => {
                unreachable_branch::check_condition(cx, condition)
            }
            FactKind::UnmatchableTest { subject, test } => {
                unreachable_branch::check_test(cx, subject, test)
            }
            FactKind::MissedArms(ref arms) => non_exhaustive::check(cx, arms),
            FactKind::DeadAssignment { target, name } => dead_assignment::check(cx, target, name),
            FactKind::RepeatedKey(key) => Some(duplicate_hash_key::report(cx, key)),
            FactKind::DumpedType(value) => Some(probes::report_dump(cx, value)),
            FactKind::AssertedType { expected, actual } => {
                probes::check_assertion(cx, expected, actual)
            }
        };
        all.extend(finding.map(|finding| (finding, fact)));
    }
    all
}
