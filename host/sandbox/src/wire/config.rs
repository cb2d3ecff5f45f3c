//! A plugin's `config` table, flat.

use super::bindings::rbkind::plugin0_1_0::host::{FlatValue, ValueNode};

pub(crate) fn encode_config(config: &toml::Table) -> FlatValue {
    let mut nodes = Vec::new();
    let root = table(&mut nodes, config);
    nodes.push(root);
    nodes
}

fn table(nodes: &mut FlatValue, table: &toml::Table) -> ValueNode {
    ValueNode::Table(table.iter().map(|(key, value)| (key.clone(), add(nodes, value))).collect())
}

fn add(nodes: &mut FlatValue, value: &toml::Value) -> u32 {
    let node = match value {
        toml::Value::Boolean(value) => ValueNode::Boolean(*value),
        toml::Value::Integer(value) => ValueNode::Integer(*value),
        toml::Value::Float(value) => ValueNode::Float(*value),
        toml::Value::String(text) => ValueNode::Text(text.clone()),
        toml::Value::Datetime(moment) => ValueNode::Text(moment.to_string()),
        toml::Value::Array(items) => {
            ValueNode::Array(items.iter().map(|item| add(nodes, item)).collect())
        }
        toml::Value::Table(entries) => table(nodes, entries),
    };
    nodes.push(node);
    nodes.len() as u32 - 1
}
