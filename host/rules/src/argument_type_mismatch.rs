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
use crate::{return_type_mismatch, signature_trust, undefined_method};

pub(crate) static RULE: Rule = Rule {
    id: "call.argument-type-mismatch",
    severity: Severity::Error,
    documentation: "\
No overload of the method accepts an argument. An argument that may fit, such as a union with one \
good arm, is not reported, nor in a test one that only breaks the project's own signature.

A generic argument must also keep to its class's declared variance and to the method's bounds, and \
agree with the other uses of each type variable. A `yield` is held to the declared block, and what \
is put into a declared collection to its elements.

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
    let method = method_label(arm.ty, call.name);
    let (expected, actual) = cx.contrasted(expected, actual);
    let finding =
        cx.finding(&RULE, span, format!("`{method}` expects {expected} here, but gets {actual}"));
    Some(signature_trust::weigh(cx, finding, call, arm))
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
    (!is_lenient && !is_deliberate(cx)).then(|| {
        let (expected, actual) = cx.contrasted(expected, actual);
        cx.finding_at(&RULE, node, format!("this should return {expected}, but returns {actual}"))
    })
}

pub(crate) fn check_element(
    cx: Context<'_>,
    collection: Type,
    Mismatch { node, expected, actual }: Mismatch,
) -> Option<Diagnostic> {
    (!is_deliberate(cx)).then(|| {
        let (collection, actual) = (shown(collection), cx.contrasted(expected, actual).1);
        cx.finding_at(
            &RULE,
            node,
            format!("this is put into a declared {collection}, but is {actual}"),
        )
    })
}

pub(crate) fn check_application(cx: Context<'_>, mismatch: Mismatch) -> Option<Diagnostic> {
    (!is_deliberate(cx)).then(|| {
        let (expected, actual) = cx.contrasted(mismatch.expected, mismatch.actual);
        let text = format!("this should hold {expected}, but holds {actual}");
        cx.finding_at(&RULE, mismatch.node, text)
    })
}

/// Whether a signature may be broken here on purpose.
fn is_deliberate(cx: Context<'_>) -> bool {
    cx.is_under(Guards::EXPECTS_FAILURE) || cx.is_test()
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
    let finding = not_polymorphic(cx, trial.variables, node, &flaw);
    Some(match trial.returned_by {
        Some(_) => cx.finding_at(&return_type_mismatch::RULE, node, finding.message),
        None => finding,
    })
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
