//! Showing plugins the values of a class wherever they are passed to a method.

use rbkind_hooks::ARGUMENT;
use rbkind_syntax::NodeId;
use rbkind_types::{Name, Type};

use super::{Addressing, Argument, Message, Refusal};
use crate::facts::{Fact, FactKind};
use crate::value::Value;
use crate::walk::Walker;

impl Walker<'_> {
    pub(super) fn show_arguments_to_plugins(&mut self, call: &Message) {
        if call.addressing == Addressing::Quiet || self.has_just_failed(call.node) {
            return;
        }
        for (index, argument) in call.arguments.positional.iter().enumerate() {
            self.show_argument(call, argument, || Type::integer(index as i64));
        }
        for (keyword, argument) in &call.arguments.keywords {
            self.show_argument(call, argument, || Type::symbol(*keyword));
        }
    }

    fn show_argument(&mut self, call: &Message, argument: &Argument, slot: impl Fn() -> Type) {
        let value = self.lattice.expand(argument.value.ty).guess();
        let Some(node) = argument.node.filter(|_| value != Type::TOP && !value.is_bot()) else {
            return;
        };
        let event = Name::new(ARGUMENT);
        if self.env.library().overrides(event).iter().any(|it| self.is_receiver_of(it, value)) {
            let about = [call.receiver.ty, Type::symbol(call.name), slot()].map(Value::of);
            let mut message = self.message(node, Value::of(value), event, &about);
            message.addressing = Addressing::Explicit;
            self.overridden_yield(&message, Value::UNTYPED);
        }
    }

    /// A call that is proved to fail, here or inside its method, has a finding of its own.
    fn has_just_failed(&self, call: NodeId) -> bool {
        self.output.facts.last().is_some_and(|fact| match &fact.kind {
            FactKind::RefusedCall(it) => it.node == call && !is_in_doubt(fact),
            FactKind::FailingCall(it) => it.node == call && !is_in_doubt(fact),
            _ => false,
        })
    }
}

fn is_in_doubt(failure: &Fact) -> bool {
    match &failure.kind {
        FactKind::RefusedCall(call) => call
            .arms
            .iter()
            .any(|it| matches!(it.refusal, Some(Refusal::Missing { doubt: Some(_) }))),
        FactKind::FailingCall(call) => call.facts.iter().all(is_in_doubt),
        _ => false,
    }
}
