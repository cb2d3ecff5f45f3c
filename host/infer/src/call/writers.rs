//! The writer that Ruby calls for a target such as `a.b` or `a[i]`, in `+=` or a multiple
//! assignment.

use rbkind_syntax::{Call, Node, NodeId};
use rbkind_types::{Name, Type};

use super::{Argument, Arguments};
use crate::method_effects::MethodEffects;
use crate::value::{Value, without_nil};
use crate::walk::Walker;

impl Walker<'_> {
    /// Stores `value` through the writer of `reader`, whose receiver and arguments have been
    /// evaluated.
    pub(crate) fn write_through(&mut self, target: NodeId, reader: &Call, value: Value) {
        let (Some(name), Some(receiver)) = (reader.name(), reader.receiver) else { return };
        if self.is_checking() {
            self.check_writer(target, reader, receiver, value);
        }
        let keys = &self.tree[reader.arguments];
        if name == Name::INDEX {
            let mut stored: Vec<Type> = keys.iter().map(|&key| self.values.get(key).ty).collect();
            stored.push(value.ty);
            self.doubt_parsed_data(self.reads.since(receiver));
            self.mutate(receiver, self.reads.since(receiver), MethodEffects::STORES, &stored);
        } else {
            self.flow.make_all_stale();
        }
        self.note_written(Some(receiver), name, keys, value.loosened());
    }

    fn check_writer(&mut self, target: NodeId, reader: &Call, receiver: NodeId, value: Value) {
        let object = self.values.get(receiver);
        // A `nil` is left to the reader, so that it is reported once.
        let object = object.narrowed(without_nil(self.lattice.expand(object.ty)));
        if object.ty.is_dynamic() {
            return;
        }
        let (name, addressing) = self.callee_of(reader);
        let mut message = self.message(target, object, Name::new(&format!("{name}=")), &[]);
        (message.name_span, message.addressing) = (reader.name_span, addressing);
        let keys = &self.tree[reader.arguments];
        if keys.iter().any(|&key| matches!(self.tree[key], Node::Splat(_) | Node::Keywords(_))) {
            message.arguments = Arguments::unknown();
        } else {
            let keys = keys.iter().map(|&key| Argument::new(Some(key), self.values.get(key)));
            message.arguments.positional = keys.chain([Argument::new(None, value)]).collect();
        }
        let mut targets = self.targets(object.ty, &message);
        self.match_overrides(&mut targets, &message);
        self.record_refusals(&targets, &message);
    }
}
