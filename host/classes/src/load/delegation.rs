//! Forwardable's macros, and the `delegate :name, to: :other` that many libraries share.

use rbkind_syntax::Reflection;
use rbkind_types::{Name, Visibility};

use super::Loader;
use super::calls::Message;
use super::frame::{Frame, Target};
use super::value::{Value, names_in};
use crate::model::{HOLE, Source};

impl Loader<'_> {
    pub(super) fn delegate(
        &mut self,
        reflection: Reflection,
        target: Target,
        message: &Message,
        frame: &Frame,
    ) -> Option<Value> {
        let arguments = &message.arguments[..];
        let (names, to_singleton) = match (reflection, arguments) {
            (Reflection::DelegateMissing, _) => (vec![Name::METHOD_MISSING.to_string()], false),
            (Reflection::DelegateOne { to_singleton }, [.., name]) => {
                (vec![name.to_text()], to_singleton)
            }
            (Reflection::DelegateMany { to_singleton }, [Value::Many]) => {
                (names_in(arguments), to_singleton)
            }
            (Reflection::DelegateMany { to_singleton }, [_, names @ ..]) => {
                (names_in(names), to_singleton)
            }
            (Reflection::DelegateTable { to_singleton }, [table]) => (keys_of(table), to_singleton),
            (Reflection::Delegate, [table @ Value::Hash(_)]) => (keys_of(table), false),
            (Reflection::Delegate, [names @ .., options @ Value::Hash(_)]) => {
                (prefixed(names, options), false)
            }
            _ => return None,
        };
        let is_plain = !message.name.as_str().contains("instance");
        let is_single =
            is_plain && target.table().is_some_and(|it| self.single_forwarders.contains(&it.class));
        let mut defined = Vec::new();
        for name in names {
            if to_singleton || is_single {
                self.define(target.singleton(), &name, Source::Opaque, message.node, frame);
            }
            if !to_singleton {
                // They are defined from a string, so a `private` above does not reach them.
                let frame = Frame {
                    default_access: super::frame::Access::Plain(Visibility::Public),
                    ..frame.clone()
                };
                self.define(target, &name, Source::Opaque, message.node, &frame);
            }
            defined.push(Value::symbol(&name));
        }
        Some(Value::list(defined))
    }
}

fn keys_of(table: &Value) -> Vec<String> {
    match super::folding::fold(table, "keys", &[]) {
        Value::List(keys) => names_in(&keys),
        _ => vec![HOLE.into()],
    }
}

fn prefixed(names: &[Value], options: &Value) -> Vec<String> {
    let names = names_in(names);
    let with = |prefix: String| names.iter().map(|name| format!("{prefix}{name}")).collect();
    match options.option("prefix") {
        Value::Nil | Value::Bool(false) => names,
        Value::Bool(true) => with(options.option("to").to_text() + "_"),
        Value::Unknown => with(HOLE.into()),
        prefix => with(prefix.to_text() + "_"),
    }
}
