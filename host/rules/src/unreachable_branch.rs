//! `flow.unreachable-branch`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::{SettledCondition, Typed};
use rbkind_infer::{Evidence, Guards, MethodEffects, Value, has_variant};
use rbkind_syntax::{Call, Node, NodeId};
use rbkind_types::{Kind, Name, Type};

use crate::always_truthy_condition;
use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "flow.unreachable-branch",
    severity: Severity::Warning,
    documentation: "\
A branch can never run, by the literals of its own method or by a project's or plugin's signature. \
Checks for nil, guards that only raise or return, a final `else`, and conditions inside loops are \
left alone.",
    example: r#"
```ruby lib/example.rb
puts "starting"
puts "debugging" if false # expect: flow.unreachable-branch
```
"#,
};

pub(crate) fn check_condition(cx: Context<'_>, condition: &SettledCondition) -> Option<Diagnostic> {
    let &SettledCondition { node, value, outcome, dead, .. } = condition;
    let is_written_out = cx.tree[node].is_literal();
    let by_literals = matches!(value.ty.kind(), Kind::Bool(_)) && value.has(Evidence::LITERAL);
    let by_signature =
        || is_settled_by_signature(cx, condition) && !dead.is_some_and(|it| is_guard(cx, it));
    let is_proved =
        is_written_out || (!cx.is_under(Guards::ITERATED) && (by_literals || by_signature()));
    is_proved.then(|| match dead {
        Some(dead) if is_written_out || !outcome => {
            let text = format!("this branch never runs, because its condition is always {outcome}");
            cx.finding_at(&RULE, dead, text)
        }
        _ => always_truthy_condition::report(cx, condition),
    })
}

/// Whether it tests a declared variable in a way that cannot be for safety's sake. A class or a
/// value that always matches is usually the last of several, so only a miss counts for those.
fn is_settled_by_signature(cx: Context<'_>, condition: &SettledCondition) -> bool {
    let (Some(call), Some([receiver, argument])) =
        (cx.tree.call(condition.node), condition.operands)
    else {
        return false;
    };
    let is_miss = !condition.outcome;
    let is_telling = match call.name().map(Name::as_str) {
        Some("<" | "<=" | ">" | ">=") => is_miss || !cx.is_under(Guards::NESTED),
        Some("==") => is_miss && cx.tree[call.arguments].iter().all(|&it| cx.tree[it] != Node::Nil),
        Some("is_a?" | "kind_of?") => is_miss && class_of(cx, argument.ty).is_some(),
        _ => false,
    };
    is_telling
        && call.receiver.is_some_and(|it| matches!(cx.tree[it], Node::Local(_)))
        && is_declared(receiver)
}

/// A method without a signature may well allow for more than its callers pass today.
fn is_declared(value: Value) -> bool {
    value.has(Evidence::DECLARED) && !value.has(Evidence::FROM_CALLERS)
}

fn is_guard(cx: Context<'_>, branch: NodeId) -> bool {
    let name = cx.tree.call(branch).and_then(Call::name);
    matches!(cx.tree[branch], Node::Jump(..))
        || name.is_some_and(|it| MethodEffects::of(it).has(MethodEffects::RAISES))
}

pub(crate) fn check_test(cx: Context<'_>, subject: Value, test: Typed) -> Option<Diagnostic> {
    let lattice = cx.env.lattice();
    let is_plain = match cx.tree[test.node] {
        Node::Symbol(_) | Node::String(_) | Node::Integer(_) => true,
        Node::Constant(..) => class_of(cx, test.ty)
            .is_some_and(|class| class != Name::NIL_CLASS && !lattice.hierarchy.is_variant(class)),
        _ => false,
    };
    (is_plain && is_declared(subject) && !has_variant(subject.ty, lattice)).then(|| {
        let text = "this branch never runs, because no value that gets here can match it";
        cx.finding_at(&RULE, test.node, text)
    })
}

/// A module is no class here, since any object may be extended with it.
fn class_of(cx: Context<'_>, ty: Type) -> Option<Name> {
    match ty.kind() {
        Kind::Singleton(class) if !cx.env.is_module(class) => Some(class),
        _ => None,
    }
}
