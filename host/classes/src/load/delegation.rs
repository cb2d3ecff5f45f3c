//! Forwardable's macros, and the `delegate :name, to: :other` that many libraries share.

use rbkind_syntax::Reflection;
use rbkind_types::Name;

use super::Loader;
use super::calls::Message;
use super::frame::{Access, Frame, Target};
use super::value::{Value, names_in};
use crate::model::{HOLE, Source};

/// One method that a macro defines.
struct Forward {
    name: String,
    source: Source,
}

impl Forward {
    fn new(accessor: &Value, method: String) -> Self {
        let source = match accessor.exact_text().filter(|_| !method.contains(HOLE)) {
            Some(accessor) => Source::Delegated {
                accessor: Name::new(accessor),
                method: Name::new(&method),
                allows_nil: false,
            },
            None => Source::Opaque,
        };
        Self { name: method, source }
    }

    fn all(accessor: &Value, names: &[Value]) -> Vec<Self> {
        names_in(names).into_iter().map(|name| Self::new(accessor, name)).collect()
    }
}

impl Loader<'_> {
    pub(super) fn delegate(
        &mut self,
        reflection: Reflection,
        target: Target,
        message: &Message,
        frame: &Frame,
    ) -> Option<Value> {
        let arguments = &message.arguments[..];
        let (forwards, to_singleton) = match (reflection, arguments) {
            (Reflection::DelegateMissing, _) => {
                (vec![Forward::new(&Value::Unknown, Name::METHOD_MISSING.to_string())], false)
            }
            (Reflection::DelegateOne { to_singleton }, [accessor, method, alias]) => {
                let forward = Forward::new(accessor, method.to_text());
                (vec![Forward { name: alias.to_text(), ..forward }], to_singleton)
            }
            (Reflection::DelegateOne { to_singleton }, [.., name]) => {
                (vec![Forward::new(&arguments[0], name.to_text())], to_singleton)
            }
            (Reflection::DelegateMany { to_singleton }, [Value::Many]) => {
                (Forward::all(&Value::Unknown, arguments), to_singleton)
            }
            (Reflection::DelegateMany { to_singleton }, [accessor, names @ ..]) => {
                (Forward::all(accessor, names), to_singleton)
            }
            (Reflection::DelegateTable { to_singleton }, [table]) => (tabled(table), to_singleton),
            (Reflection::Delegate, [table @ Value::Hash(_)]) => (tabled(table), false),
            (Reflection::Delegate, [names @ .., options @ Value::Hash(_)]) => {
                (with_options(names, options), false)
            }
            _ => return None,
        };
        let is_plain = !message.name.as_str().contains("instance");
        let is_single =
            is_plain && target.table().is_some_and(|it| self.single_forwarders.contains(&it.class));
        let mut defined = Vec::new();
        for Forward { name, source } in forwards {
            if to_singleton || is_single {
                self.define(target.singleton(), &name, source, message.node, frame);
            }
            if !to_singleton {
                // They are defined from a string, so a `private` above does not reach them.
                let frame = Frame { default_access: Access::PUBLIC, ..frame.clone() };
                self.define(target, &name, source, message.node, &frame);
            }
            defined.push(Value::symbol(&name));
        }
        Some(Value::list(defined))
    }
}

/// `delegate [:a, :b] => :accessor`.
fn tabled(table: &Value) -> Vec<Forward> {
    let Value::Hash(rows) = table else { return vec![Forward::new(&Value::Unknown, HOLE.into())] };
    let row =
        |(names, accessor): &(Value, Value)| Forward::all(accessor, std::slice::from_ref(names));
    rows.iter().flat_map(row).collect()
}

/// `delegate :a, :b, to: :accessor, prefix: true`.
fn with_options(names: &[Value], options: &Value) -> Vec<Forward> {
    let accessor = options.option("to");
    let prefix = match options.option("prefix") {
        Value::Nil | Value::Bool(false) => String::new(),
        Value::Bool(true) => accessor.to_text() + "_",
        Value::Unknown => HOLE.into(),
        prefix => prefix.to_text() + "_",
    };
    let mut forwards = Forward::all(&accessor, names);
    for forward in &mut forwards {
        forward.name.insert_str(0, &prefix);
        if let Source::Delegated { allows_nil, .. } = &mut forward.source {
            *allows_nil = options.option("allow_nil").truth() != Some(false);
        }
    }
    forwards
}
