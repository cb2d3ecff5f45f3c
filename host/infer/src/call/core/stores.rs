//! Holding what is put into a declared collection to its declared elements.

use rbkind_classes::Method;
use rbkind_syntax::{Node, NodeId, Param, ParamKind};
use rbkind_types::{Kind, Name, Type};

use crate::call::Message;
use crate::facts::{FactKind, Mismatch};
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, without_nil};
use crate::walk::Walker;

impl Walker<'_> {
    /// For a call of a core method that changes its receiver.
    pub(in crate::call) fn record_wrong_elements(&mut self, message: &Message) {
        let receiver = message.receiver;
        if !self.is_checking()
            || !receiver.has(Evidence::DECLARED)
            || receiver.has(Evidence::FILTERED | Evidence::INFERRED_ARGUMENTS)
            || !message.receiver_node.is_some_and(|it| self.is_declared_storage(it))
        {
            return;
        }
        let collection = without_nil(self.lattice.expand(receiver.ty));
        let given =
            Vec::from_iter(message.arguments.positional.iter().chain(&message.arguments.options));
        let [first, second] = [0, 1].map(|index| collection.nominal().argument(index));
        let expected = match (collection.class(), message.name.as_str(), &given[..]) {
            _ if matches!(collection.kind(), Kind::Tuple(_)) => return,
            (Some(Name::ARRAY | Name::SET), ..)
                if message.effects.has(MethodEffects::ADDS_ARGUMENTS) =>
            {
                vec![first; given.len()]
            }
            (Some(Name::ARRAY), "insert", [_, added @ ..]) => {
                [vec![Type::TOP], vec![first; added.len()]].concat()
            }
            (Some(Name::ARRAY), "concat", _) => vec![Type::array(first); given.len()],
            (Some(Name::ARRAY), "[]=", [index, _])
                if index.value.ty.class() == Some(Name::INTEGER) =>
            {
                vec![Type::TOP, first]
            }
            (Some(Name::HASH), "[]=" | "store", [key, _]) => match collection.kind() {
                Kind::Shape(shape) => {
                    vec![Type::TOP, shape.field(key.value.ty).map_or(Type::TOP, |it| it.value)]
                }
                _ => vec![first, second],
            },
            (Some(Name::HASH), "merge!" | "update", _)
                if !message.may_have_block() && !matches!(collection.kind(), Kind::Shape(_)) =>
            {
                vec![collection.nominal(); given.len()]
            }
            _ => return,
        };
        let wrong = given.into_iter().zip(expected).find(|(argument, expected)| {
            let value = argument.value;
            !value.ty.is_bot()
                && !value.is_unproved_nil()
                && self.lattice.disjoint(value.ty, *expected)
        });
        if let Some((argument, expected)) = wrong {
            let node = argument.node.unwrap_or(message.node);
            let mismatch = Mismatch { node, expected, actual: argument.value.ty };
            self.record(FactKind::WrongElement { collection, mismatch });
        }
    }

    /// Whether others rely on the declared type of this very object. A copy or a method's result
    /// is the caller's to fill as it likes.
    fn is_declared_storage(&self, node: NodeId) -> bool {
        match self.tree[node] {
            Node::InstanceVariable(_) | Node::Constant(..) => true,
            Node::Local(local) => self.method.as_ref().is_some_and(|method| {
                let is_it = |it: &Param| it.local == Some(local) && it.kind != ParamKind::Rest;
                self.tree[method.body.def].params.iter().any(is_it)
                    && self.task.analysis.local_usage(self.file).last_write(local).is_none()
            }),
            Node::Call(call) => {
                let call = &self.tree[call];
                let Some(name) = call.name() else { return false };
                let owner = call.receiver.map_or(self.read_self(), |it| self.values.get(it));
                let picks_one = MethodEffects::of(name).has(MethodEffects::PICKS)
                    && owner.ty.class() == Some(Name::HASH);
                match call.receiver {
                    Some(receiver) if picks_one => self.is_declared_storage(receiver),
                    _ => self.method_of(owner.ty, name).is_some_and(Method::is_attribute),
                }
            }
            _ => false,
        }
    }
}
