//! What is kept of a call: its refusals for the rules, and its receiver for an inspection.

use rbkind_classes::Source;
use rbkind_syntax::{Node, NodeId};
use rbkind_types::Type;

use super::{Message, Target};
use crate::facts::{FactKind, ReceiverArm, RefusedCall, ResolvedMethod};
use crate::inspection::{CallRecord, UntypedOrigin};
use crate::value::Evidence;
use crate::walk::Walker;

impl Walker<'_> {
    pub(super) fn record_refusals(&mut self, targets: &[Target<'_>], message: &Message) {
        let may_fail = || {
            targets.iter().any(|target| target.refusal().is_some())
                || message.receiver.has(Evidence::HIDDEN_NIL)
                    && message.receiver_node.is_some_and(|it| self.tree.call(it).is_some())
        };
        if !self.is_checking() || targets.is_empty() || !may_fail() {
            return;
        }
        let arm = |target: &Target<'_>| ReceiverArm {
            ty: target.arm,
            method: target.method.map(|method| ResolvedMethod {
                owner: method.owner,
                signature_origin: method.signature.map(|it| it.origin),
                has_source: !matches!(method.source, Source::None),
                has_implementation: method.implementation.is_some(),
                def_takes_call: matches!(method.source, Source::Def(body)
                    if message.arguments.align(&self.env.defined_params(body)).is_ok()),
            }),
            refusal: target.refusal().cloned(),
        };
        let call = RefusedCall {
            node: message.node,
            name: message.name,
            name_span: message.name_span,
            addressing: message.addressing,
            receiver: self.with_callers_care(message),
            receiver_node: message.receiver_node,
            has_keywords: message.arguments.options.is_some(),
            arms: targets.iter().map(arm).collect(),
        };
        self.record_about(message, FactKind::RefusedCall(call));
    }

    pub(super) fn record_call(
        &mut self,
        targets: &[Target<'_>],
        message: &Message,
        unreduced: Option<Type>,
    ) {
        let methods = targets.iter().filter_map(|target| target.method);
        let mut definitions: Vec<_> =
            methods.filter_map(|it| self.env.method_location(it)).collect();
        definitions.dedup();
        let untyped_origin =
            message.receiver.ty.is_dynamic().then(|| self.untyped_origin(message.receiver_node));
        self.output.inspection.calls.push(CallRecord {
            node: message.node,
            receiver: message.receiver.ty,
            has_explicit_receiver: message.receiver_node.is_some(),
            untyped_origin,
            definitions,
            unreduced,
        });
    }

    /// Follows a chain of calls and variables back to where it first became untyped.
    fn untyped_origin(&self, mut node: Option<NodeId>) -> UntypedOrigin {
        let tree = self.tree;
        while let Some(current) = node {
            node = match tree[current] {
                Node::Call(call) => match tree[call].receiver {
                    Some(receiver) if self.values.get(receiver).ty.is_dynamic() => Some(receiver),
                    None if self.context.self_value.ty.is_dynamic() => None,
                    _ => return UntypedOrigin::Result(current),
                },
                Node::Local(local) => {
                    let write = self.task.analysis.local_usage(self.file).last_write(local);
                    match write.filter(|&write| write < current).map(|write| tree[write]) {
                        Some(Node::Assign { value, .. } | Node::Update { value, .. }) => {
                            Some(value)
                        }
                        Some(_) => return UntypedOrigin::Destructuring,
                        None => return UntypedOrigin::Parameter(current),
                    }
                }
                Node::InstanceVariable(_) => return UntypedOrigin::InstanceVariable(current),
                Node::Constant(..) => return UntypedOrigin::Constant,
                Node::Global(_) | Node::ClassVariable(_) => {
                    return UntypedOrigin::GlobalOrClassVariable;
                }
                Node::Yield(_) => return UntypedOrigin::BlockResult,
                Node::SelfRef => None,
                _ => return UntypedOrigin::Other,
            };
        }
        UntypedOrigin::SelfValue
    }
}
