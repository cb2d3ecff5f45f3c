//! `call.argument-type-mismatch`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::{
    Fact, FactKind, Mismatch, PolymorphicTrial, ReceiverArm, RefusedCall, Typed,
};
use rbkind_infer::{Guards, is_trusted};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Quantified, Type};

use crate::context::Context;
use crate::wording::{counted_arguments, method_label, shown};
use crate::{signature_trust, undefined_method};

pub(crate) static RULE: Rule = Rule {
    id: "call.argument-type-mismatch",
    severity: Severity::Error,
    documentation: "\
No overload of the method accepts an argument. An argument that may fit, such as a union with one \
good arm, is not reported.

A function passed for a `forall` type is checked with its variables opaque, and fails under this \
rule if it does not work for every type.",
    example: r#"
```rbs sig/example.rbs
class Till
  def add: (Integer cents) -> Integer
end
```

```ruby lib/example.rb
Till.new.add("5") # expect: call.argument-type-mismatch
```
"#,
};

/// The methods by which Ruby's own code converts an argument to the class that it wants.
const CONVERSIONS: &[(Name, &str)] = &[
    (Name::STRING, "to_str"),
    (Name::STRING, "to_path"),
    (Name::INTEGER, "to_int"),
    (Name::INTEGER, "coerce"),
    (Name::FLOAT, "coerce"),
    (Name::NUMERIC, "coerce"),
    (Name::ARRAY, "to_ary"),
    (Name::HASH, "to_hash"),
    (Name::PROC, "to_proc"),
    (Name::SYMBOL, "to_str"),
];

pub(crate) fn check(
    cx: Context<'_>,
    call: &RefusedCall,
    arm: &ReceiverArm,
    argument: Option<NodeId>,
    [expected, actual]: [Type; 2],
) -> Option<Diagnostic> {
    let is_library =
        arm.method.and_then(|it| it.signature_origin).is_some_and(|it| !is_trusted(it));
    if is_library && is_convertible(cx, actual, expected) {
        return None;
    }
    let span = argument.map_or(call.name_span, |node| cx.tree.span(node));
    let (method, expected, actual) =
        (method_label(arm.ty, call.name), shown(expected), shown(actual));
    let finding =
        cx.finding(&RULE, span, format!("`{method}` expects {expected} here, but gets {actual}"));
    Some(signature_trust::weigh(finding, call, arm))
}

fn is_convertible(cx: Context<'_>, actual: Type, expected: Type) -> bool {
    let expected = cx.env.lattice().expand(expected);
    let wants = |class| expected.arms().iter().any(|arm| arm.class() == Some(class));
    CONVERSIONS.iter().any(|&(class, method)| {
        wants(class)
            && actual.arms().iter().any(|&arm| !cx.task.lacks_method(arm, Name::new(method)))
    })
}

pub(crate) fn check_function_result(cx: Context<'_>, result: Mismatch) -> Option<Diagnostic> {
    let Mismatch { node, expected, actual } = result;
    // Any value serves as a condition, and a result that must be nil is one that nobody wants.
    let is_lenient =
        expected.arms().iter().all(|it| matches!(it.kind(), Kind::Bool(_) | Kind::Nil));
    (!is_lenient && !cx.is_under(Guards::EXPECTS_FAILURE)).then(|| {
        let text = format!("this should return {}, but returns {}", shown(expected), shown(actual));
        cx.finding_at(&RULE, node, text)
    })
}

pub(crate) fn check_lambda_arity(
    cx: Context<'_>,
    lambda: NodeId,
    takes: usize,
    given: usize,
) -> Option<Diagnostic> {
    (!cx.is_under(Guards::EXPECTS_FAILURE)).then(|| {
        let text =
            format!("this lambda takes {}, but will be given {given}", counted_arguments(takes));
        cx.finding_at(&RULE, lambda, text)
    })
}

pub(crate) fn report_rival_constructor(
    cx: Context<'_>,
    variable: Name,
    mismatch: Mismatch,
) -> Diagnostic {
    let Mismatch { node, expected, actual } = mismatch;
    let text = format!(
        "`{variable}` is {expected} in an earlier argument, so it cannot be {actual} in this one"
    );
    cx.finding_at(&RULE, node, text)
}

/// `error` is the first that the trial gave, with the fact behind it.
pub(crate) fn check_trial(
    cx: Context<'_>,
    trial: &PolymorphicTrial,
    error: Option<&(Diagnostic, &Fact)>,
) -> Option<Diagnostic> {
    let Mismatch { node, expected, actual } = trial.result;
    let flaw = match error.map(|(finding, fact)| (finding, &fact.kind)) {
        Some((finding, FactKind::RefusedCall(call)))
            if finding.rule == undefined_method::RULE.id =>
        {
            format!("calls `{}` on it", call.name)
        }
        Some((finding, _)) => format!("does not: {}", finding.message),
        None if cx.env.lattice().subtype(actual, expected).is_no() => {
            format!("returns {actual} instead of {expected}")
        }
        None => return None,
    };
    Some(not_polymorphic(cx, trial.variables, node, &flaw))
}

pub(crate) fn report_monomorphic(
    cx: Context<'_>,
    variables: &[Quantified],
    function: Typed,
) -> Diagnostic {
    not_polymorphic(cx, variables, function.node, &format!("is {}", function.ty))
}

fn not_polymorphic(
    cx: Context<'_>,
    variables: &[Quantified],
    node: NodeId,
    flaw: &str,
) -> Diagnostic {
    let names = Vec::from_iter(variables.iter().map(|it| it.name.as_str())).join(" and ");
    let text =
        format!("expected a function that works for every type {names}, but this one {flaw}");
    cx.finding_at(&RULE, node, text)
}
