//! Which calls without arguments give the same answer twice, so that a test of one says something
//! of the next.

use rbkind_classes::{Body, Method, Source};
use rbkind_syntax::{Call, Node, NodeId};
use rbkind_types::{Kind, Name, Type};

use crate::method_effects::MethodEffects;
use crate::walk::Walker;

/// A method with more nodes than this is no plain reader.
const MAX_READER_NODES: usize = 100;
/// Only this many of a receiver's arms are looked at.
const MAX_ARMS: usize = 8;

impl Walker<'_> {
    /// Whether the call at `node` is a question rather than a plain reader: a predicate, or a
    /// method of a class or module, which is free to answer differently each time.
    pub(crate) fn may_answer_anew(&self, node: NodeId) -> bool {
        let Some((name, receiver)) = self.reader_at(node) else { return false };
        let is_attribute = || self.method_of(receiver, name).is_some_and(Method::is_attribute);
        self.values.get(node).ty == Type::BOOL
            || (matches!(receiver.kind(), Kind::Singleton(_)) && !is_attribute())
    }

    /// Whether the call at `node` is seen to change its object, itself or through a method of
    /// `self`.
    pub(super) fn changes_state(&self, node: NodeId) -> bool {
        let Some((name, receiver)) = self.reader_at(node) else { return false };
        receiver.arms().iter().take(MAX_ARMS).any(|&arm| {
            let is_stateful =
                |name| self.body_of(arm, name).is_some_and(|body| self.has_state(body, &|_| false));
            self.body_of(arm, name).is_some_and(|body| self.has_state(body, &is_stateful))
        })
    }

    /// The name and receiver of a call without arguments.
    fn reader_at(&self, node: NodeId) -> Option<(Name, Type)> {
        let call = self.tree.call(node).filter(|it| it.arguments.is_empty())?;
        let receiver = call.receiver.map_or(self.context.self_value, |it| self.values.get(it));
        Some((call.name()?, receiver.ty))
    }

    fn body_of(&self, receiver: Type, name: Name) -> Option<Body> {
        match self.method_of(receiver, name)?.source {
            Source::Def(body) => Some(body),
            _ => None,
        }
    }

    /// `is_stateful` judges the methods that `body` calls on `self`. A memo, `@x ||= …`, is no
    /// state.
    fn has_state(&self, body: Body, is_stateful: &dyn Fn(Name) -> bool) -> bool {
        let tree = &self.env.file(body.file).tree;
        let is_variable = |node: NodeId| {
            matches!(
                tree[node],
                Node::InstanceVariable(_) | Node::ClassVariable(_) | Node::Global(_)
            )
        };
        let changes = |call: &Call, name: Name| match call.receiver {
            Some(receiver) if tree[receiver] != Node::SelfRef => {
                (is_variable(receiver) || tree.call(receiver).is_some())
                    && name != Name::NOT
                    && MethodEffects::of(name).has(MethodEffects::MUTATES | MethodEffects::ADVANCES)
            }
            _ => is_stateful(name),
        };
        tree.nodes_in(body.def).enumerate().any(|(index, (_, node))| match node {
            _ if index == MAX_READER_NODES => true,
            Node::Assign { target, .. } => is_variable(target),
            Node::Update { target, operator, .. } => {
                !matches!(tree[target], Node::Local(_)) && operator.as_str() != "||"
            }
            Node::Call(call) => tree[call].name().is_some_and(|name| changes(&tree[call], name)),
            _ => false,
        })
    }
}
