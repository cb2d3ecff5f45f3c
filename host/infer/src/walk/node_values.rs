//! The latest value of each node in one body.

use rbkind_syntax::NodeId;
use rbkind_types::{Name, Type};
use rustc_hash::FxHashMap;

use crate::call::CallTrace;
use crate::narrow::Alternatives;
use crate::value::Value;

/// A body's nodes have consecutive ids that end at its root, so they are stored by their distance
/// from it.
#[derive(Default)]
pub(crate) struct NodeValues {
    root: usize,
    values: Vec<Value>,
    /// Only for calls that a condition can learn from.
    pub traces: FxHashMap<NodeId, CallTrace>,
    /// What each instance variable of each type holds, once it has been read.
    pub instance_variables: FxHashMap<(Type, Name), Value>,
    pub alternatives: Alternatives,
    /// The latest expression to be evaluated as a condition.
    pub tested: Option<NodeId>,
}

impl NodeValues {
    pub(crate) fn start_at(&mut self, root: NodeId) {
        self.root = root.index();
        self.values.clear();
    }

    pub(crate) fn set(&mut self, node: NodeId, value: Value) {
        let Some(distance) = self.root.checked_sub(node.index()) else { return };
        if distance >= self.values.len() {
            self.values.resize(distance + 1, Value::UNTYPED);
        }
        self.values[distance] = value;
    }

    pub(crate) fn get(&self, node: NodeId) -> Value {
        let distance = self.root.checked_sub(node.index());
        distance.and_then(|it| self.values.get(it).copied()).unwrap_or(Value::UNTYPED)
    }
}
