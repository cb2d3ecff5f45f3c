//! `call.argument-type-mismatch`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Params, Type};

use super::{counted_arguments, method_label, shown};
use crate::call::{Message, Target, is_trusted};
use crate::walk::Walker;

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

impl Walker<'_> {
    pub(super) fn report_mismatch(
        &mut self,
        target: &Target<'_>,
        argument: Option<NodeId>,
        actual: Type,
        expected: Type,
        message: &Message,
    ) {
        let is_library =
            target.method.and_then(|it| it.signature).is_some_and(|it| !is_trusted(it.origin));
        if is_library && self.is_convertible(actual, expected) {
            return;
        }
        let span = argument.map_or(message.name_span, |node| self.tree.span(node));
        let (method, expected, actual) =
            (method_label(target, message), shown(expected), shown(actual));
        self.report_refusal(
            &RULE,
            target,
            message,
            span,
            format!("`{method}` expects {expected} here, but gets {actual}"),
        );
    }

    /// `function`, a block or a lambda, gives `result` to a project's method that declares
    /// `wanted`.
    pub(crate) fn check_function_result(&mut self, function: NodeId, result: Type, wanted: Type) {
        // Any value serves as a condition, and a result that must be nil is one that nobody wants.
        let is_lenient =
            wanted.arms().iter().all(|it| matches!(it.kind(), Kind::Bool(_) | Kind::Nil));
        if self.is_checking()
            && !is_lenient
            && !result.is_bot()
            && !self.excuses.expects_failure
            && self.lattice.disjoint(result, wanted)
        {
            self.report(&RULE, self.tree.span(function), || {
                format!("this should return {}, but returns {}", shown(wanted), shown(result))
            });
        }
    }

    pub(crate) fn check_lambda_arity(&mut self, lambda: NodeId, params: &Params, given: usize) {
        if !params.accepts_count(given) && !self.excuses.expects_failure {
            self.report(&RULE, self.tree.span(lambda), || {
                format!(
                    "this lambda takes {}, but will be given {given}",
                    counted_arguments(params.min_positional())
                )
            });
        }
    }

    fn is_convertible(&self, actual: Type, expected: Type) -> bool {
        let expected = self.lattice.expand(expected);
        let wants = |class| expected.arms().iter().any(|arm| arm.class() == Some(class));
        CONVERSIONS.iter().any(|&(class, method)| {
            wants(class)
                && actual.arms().iter().any(|&arm| !self.lacks_method(arm, Name::new(method)))
        })
    }
}
