//! Calls whose arguments make the callee's body fail.

use std::sync::Arc;

use rbkind_classes::{Body, Source};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Type};

use super::Id;
use super::invocation::Invocation;
use super::profile::certain_calls;
use crate::analysis::Task;
use crate::call::{Message, Target};
use crate::facts::{Fact, FactKind, FailingCall, RefusedCall};
use crate::guards::Guards;
use crate::value::Evidence;
use crate::walk::{Purpose, Walker, with_stack};

/// A method may well look for a key that one caller's options lack, and get `nil`.
fn is_miss_in_a_literal(call: &RefusedCall) -> bool {
    call.name == Name::INDEX
        && matches!(call.receiver.ty.kind(), Kind::Shape(_))
        && !call.receiver.has(Evidence::DECLARED)
}

/// The call that `fact` shows to fail for every value.
fn failed_call(fact: &Fact) -> Option<NodeId> {
    match &fact.kind {
        _ if fact.guards.intersects(Guards::UNREACHABLE) => None,
        FactKind::RefusedCall(call) if is_miss_in_a_literal(call) => None,
        FactKind::RefusedCall(call) if call.arms.iter().all(|it| !it.accepts()) => Some(call.node),
        FactKind::FailingCall(call) => Some(call.node),
        _ => None,
    }
}

impl<'a> Task<'a> {
    /// The calls that must fail in the body for this invocation, and do not for any other.
    fn failures(&'a self, id: Id<Invocation>) -> Option<Arc<[Fact]>> {
        self.passing.failures.answer(id, || {
            let invocation = self.analysis.passing.invocations.get(id);
            with_stack(|| self.find_failures(&invocation)).into()
        })
    }

    fn find_failures(&'a self, invocation: &Arc<Invocation>) -> Vec<Fact> {
        let body = invocation.body;
        let certain = certain_calls(&self.analysis.env.file(body.file).tree, body.def);
        let failures_of = |mut walker: Walker<'a>| {
            walker.passing.last_certain_call = certain.iter().copied().max();
            walker.walk_method(body, None);
            let mut facts = walker.output.facts;
            facts.retain(|it| {
                it.file == body.file && failed_call(it).is_some_and(|it| certain.contains(&it))
            });
            facts
        };
        let mut failures = failures_of(self.walker_for(invocation, Purpose::Check));
        if !failures.is_empty() {
            // What fails whatever the arguments are is reported where it stands.
            let mut for_any_call = Walker::new(self, body.file, Purpose::Check);
            for_any_call.passing.depth = invocation.depth;
            if !failures_of(for_any_call).is_empty() {
                failures.clear();
            }
        }
        failures
    }
}

impl Walker<'_> {
    /// Whether this walk is a search for failures, and is in code that may not run. Only the flow
    /// that comes out of such code matters.
    pub(crate) fn is_beside_the_trial(&self) -> bool {
        self.passing.last_certain_call.is_some() && self.control.nesting > 0
    }

    /// Whether this walk is a search for failures, and no call after `statement` is sure to be made.
    pub(crate) fn ends_the_trial(&self, statement: NodeId) -> bool {
        self.passing.last_certain_call.is_some_and(|it| it <= statement)
            && self.control.nesting == 0
    }

    /// Whether a call of `body` from here is to be tried with its own arguments.
    pub(crate) fn tries_calls_of(&self, body: Body) -> bool {
        // Tests pass doubles and wrong values on purpose.
        self.is_checking()
            && !self.env.is_foreign(body.file)
            && self.task.profile(body).surely_uses_any()
            && !self.task.analysis.is_test(self.file)
    }

    pub(crate) fn record_failure_inside(&mut self, targets: &[Target<'_>], message: &Message) {
        let [target @ Target { method: Some(method), .. }] = targets else { return };
        let Source::Def(body) = method.source else { return };
        let may_fail = |this: &Self| {
            let mut passed = this.passed_by(body, message).into_iter().enumerate();
            passed.any(|(index, it)| it.is_known() && this.task.profile(body).surely_uses(index))
        };
        if !message.arguments.is_empty()
            && self.tries_calls_of(body)
            && may_fail(self)
            && let Some(id) = self.invocation(target, message, Type::UNTYPED)
            && let Some(facts) = self.task.failures(id).filter(|it| !it.is_empty())
        {
            let &Message { node, name, name_span, .. } = message;
            let call = FailingCall { node, name, name_span, receiver: message.receiver, facts };
            self.record_about(message, FactKind::FailingCall(call));
        }
    }
}
