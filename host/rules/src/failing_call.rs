//! A call whose arguments make the callee's body fail. It has the rule of that failure.

use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_infer::facts::FailingCall;
use rbkind_infer::{Evidence, Guards};

use crate::context::Context;
use crate::dispatch;

const ALLOWED_FOR: Guards = Guards::EXPECTS_FAILURE
    .union(Guards::RESCUES_ANYTHING)
    .union(Guards::TESTS_RUBY)
    .union(Guards::TESTS_LIBRARY)
    .union(Guards::UNREACHABLE);

pub(crate) fn check(cx: Context<'_>, call: &FailingCall) -> Option<Diagnostic> {
    let is_presumed = cx.is_under(Guards::SELF_PRESUMED) && call.receiver.has(Evidence::LIKE_SELF);
    if cx.is_under(ALLOWED_FOR) || is_presumed {
        return None;
    }
    let inside = dispatch::findings(cx, &call.facts).into_iter().map(|(finding, _)| finding);
    // A `rescue` around the call is there for what a core method raises, such as a KeyError.
    let is_rescued = |it: &Diagnostic| {
        it.rule == crate::always_raises::RULE.id && cx.is_under(Guards::RESCUES_OPERATION)
    };
    let cause = inside.filter(|it| it.severity == Severity::Error && !is_rescued(it)).min()?;
    let file = cause.location.file;
    let place = match cx.task.line_of(cause.location) {
        Some(line) => format!("{file}:{line}"),
        None => file.to_string(),
    };
    let message =
        format!("with these arguments, `{}` fails at {place}: {}", call.name, cause.message);
    Some(Diagnostic { location: cx.env.file(cx.file).id.at(call.name_span), message, ..cause })
}
