//! Between the SDK's values and the generated bindings. Only [`export!`](crate::export) uses it.

/// Converts both ways between two enums that have the same variants.
macro_rules! mirror {
    ($ours:ty = $theirs:ty { $($variant:ident $(($field:ident))?),* }) => {
        mirror!($ours => $theirs { $($variant $(($field))?),* });
        mirror!($theirs => $ours { $($variant $(($field))?),* });
    };
    ($from:ty => $to:ty { $($variant:ident $(($field:ident))?),* }) => {
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                type Source = $from;
                match value {
                    $(Source::$variant $(($field))? => Self::$variant $(($field))?,)*
                }
            }
        }
    };
}

mod flat;
mod hooks;

use std::marker::PhantomData;

use self::bindings::rbkind::plugin::{hooks as wit, host, types};
use self::flat::{flatten, unflatten};
use crate::{Host, Plugin, Result, Type, Value, Verdict};

#[expect(clippy::too_many_arguments, reason = "generated")]
pub mod bindings {
    wit_bindgen::generate!({
        path: "wit/0.1",
        world: "plugin",
        pub_export_macro: true,
        export_macro_name: "export_bindings",
    });
}

pub struct Exports<P>(PhantomData<P>);

impl<P: Plugin> bindings::Guest for Exports<P> {
    fn prepare() -> std::result::Result<wit::Contribution, String> {
        run(|| P::prepare(&Imports).map(Into::into))
    }

    fn body_callback(
        uri: String,
        arguments: Vec<types::FlatType>,
    ) -> std::result::Result<types::FlatType, String> {
        let arguments: Vec<_> = arguments.iter().map(|argument| unflatten(argument)).collect();
        run(|| P::body(&Imports, &uri, &arguments).map(|ty| flatten(&ty)))
    }

    fn return_callback(call: wit::Call) -> std::result::Result<wit::Opinion, String> {
        run(|| P::call(&Imports, &call.into()).map(Into::into))
    }

    fn declaration_callback(
        declaration: wit::Declaration,
    ) -> std::result::Result<wit::Additions, String> {
        run(|| P::declaration(&Imports, &declaration.into()).map(Into::into))
    }
}

fn run<T>(hook: impl FnOnce() -> Result<T>) -> std::result::Result<T, String> {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.payload_as_str().unwrap_or("no message");
        host::abort(&match panic.location() {
            Some(place) => format!("{text} (at {}:{})", place.file(), place.line()),
            None => text.to_owned(),
        });
    }));
    hook().map_err(|error| error.to_string())
}

mirror!(types::Verdict => Verdict { No, Maybe, Yes });

struct Imports;

impl Host for Imports {
    fn config(&self) -> Value {
        let nodes = host::config();
        value(&nodes, nodes.len() as u32 - 1)
    }

    fn fact(&self, key: &str) -> Option<Vec<u8>> {
        host::fact(key)
    }

    fn subtype(&self, sub: &Type, sup: &Type) -> Verdict {
        host::subtype(&flatten(sub), &flatten(sup)).into()
    }

    fn reduce(&self, ty: &Type) -> Type {
        unflatten(&host::reduce(&flatten(ty)))
    }

    fn display(&self, ty: &Type) -> String {
        host::display(&flatten(ty))
    }

    fn read(&self, path: &str) -> Result<Vec<u8>> {
        Ok(host::read_file(path)?)
    }

    fn files(&self, pattern: &str) -> Result<Vec<String>> {
        Ok(host::list_files(pattern)?)
    }

    fn log(&self, line: &str) {
        host::log(line);
    }
}

fn value(nodes: &[host::ValueNode], index: u32) -> Value {
    match &nodes[index as usize] {
        host::ValueNode::Boolean(value) => Value::Bool(*value),
        host::ValueNode::Integer(value) => Value::Integer(*value),
        host::ValueNode::Float(value) => Value::Float(*value),
        host::ValueNode::Text(text) => Value::Text(text.clone()),
        host::ValueNode::Array(items) => {
            Value::Array(items.iter().map(|&item| value(nodes, item)).collect())
        }
        host::ValueNode::Table(entries) => {
            Value::table(entries.iter().map(|(key, item)| (key.as_str(), value(nodes, *item))))
        }
    }
}
