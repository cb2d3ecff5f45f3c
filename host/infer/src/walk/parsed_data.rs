//! Parsed data that is changed in place, after which it may hold anything, at any depth.

use std::ops::Range;

use rbkind_classes::Body;
use rbkind_hkt::Layer;
use rbkind_syntax::{Node, NodeId, Param};
use rbkind_types::Kind;

use super::Walker;
use crate::call::{BlockArgument, Message};
use crate::changes::{InPlaceChanges, may_store};
use crate::flow::{Place, Root};
use crate::value::{Evidence, Value};

fn is_any_changed(params: &[Param], changes: &InPlaceChanges) -> bool {
    params.iter().filter_map(|it| it.local).any(|it| changes.of_local(it).is_some())
}

impl Walker<'_> {
    /// Whether some part of `value` is of a builtin constructor, which no signature stands behind.
    pub(crate) fn holds_parsed_data(&self, value: Value) -> bool {
        if !value.ty.has_reducible() || value.ty.is_dynamic() || value.has(Evidence::DECLARED) {
            return false;
        }
        let registry = self.env.library().registry();
        let mut is_parsed = false;
        value.ty.walk(&mut |part| {
            is_parsed |= matches!(part.kind(), Kind::App(uri, _)
                if registry.registration(uri).is_some_and(|it| it.provenance.layer == Layer::Builtin));
        });
        is_parsed
    }

    /// Whether this file changes what `node` reads: a local by now, anything else at any time.
    pub(super) fn is_changed_in_file(&self, node: NodeId) -> bool {
        let changes = self.task.analysis.in_place_changes(self.file);
        match self.tree[node] {
            Node::Local(local) => changes.of_local(local).is_some_and(|change| {
                let write = self.task.analysis.local_usage(self.file).last_write(local);
                change < node && !write.is_some_and(|write| change < write && write < node)
            }),
            Node::InstanceVariable(name) | Node::Constant(_, name) => changes.has_name(name),
            Node::Call(call) => {
                let call = &self.tree[call];
                let is_on_data =
                    call.receiver.is_some_and(|it| self.holds_parsed_data(self.values.get(it)));
                !is_on_data
                    && call.arguments.is_empty()
                    && call.name().is_some_and(|it| changes.has_name(it))
            }
            _ => false,
        }
    }

    /// Whether a method changes, in place, something that it is given.
    pub(crate) fn changes_its_arguments(&self, body: Body) -> bool {
        is_any_changed(&self.env.def(body).params, self.task.analysis.in_place_changes(body.file))
    }

    /// The `result` of a call is unverified if it is parsed data that the call or its block changes.
    pub(crate) fn after_changes(&self, message: &Message, result: Value) -> Value {
        let is_changed = || {
            may_store(message.name)
                || match message.block {
                    BlockArgument::Literal(node) => self.tree.closure(node).is_some_and(|block| {
                        is_any_changed(
                            &block.params,
                            self.task.analysis.in_place_changes(self.file),
                        )
                    }),
                    BlockArgument::Symbol(_, name) => may_store(name),
                    BlockArgument::None | BlockArgument::Method(..) | BlockArgument::Other(_) => {
                        false
                    }
                }
        };
        let is_data = self.holds_parsed_data(result) && self.holds_parsed_data(message.receiver);
        if is_data && is_changed() { result.unverified() } else { result }
    }

    /// Ends what was known of the parsed data among `reads`, and of all that shares a part with it.
    pub(crate) fn doubt_parsed_data(&mut self, reads: Range<usize>) {
        for index in reads {
            let node = self.reads.nodes(index..index + 1)[0];
            let Node::Local(local) = self.tree[node] else { continue };
            if !self.holds_parsed_data(self.values.get(node)) {
                continue;
            }
            for member in self.reads.aliases_of(local) {
                if let Some(value) =
                    self.flow.local(member).filter(|&it| self.holds_parsed_data(it))
                {
                    self.flow.forget(&Place::new(Root::Local(member)));
                    self.change_local(member, value.unverified());
                }
            }
        }
    }
}
