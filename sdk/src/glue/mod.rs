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

mod classes;
mod flat;
mod hooks;

use std::marker::PhantomData;

use self::bindings::rbkind::plugin0_1_0::{hooks as wit, host, types};
use self::bindings::rbkind::plugin0_2_0::{classes as wit_classes, program, syntax};
use self::flat::{flatten, unflatten};
use self::hooks::each;
use crate::{
    Class, ClassFact, Constant, Host, MethodLookup, Node, Plugin, Result, RubyError, Statement,
    Type, Value, Verdict,
};

#[expect(clippy::too_many_arguments, reason = "generated")]
pub mod bindings {
    wit_bindgen::generate!({
        path: ["wit/0.1", "wit/0.2"],
        world: "rbkind:plugin/plugin@0.2.0",
        generate_all,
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

    fn class_callback(
        class: wit_classes::Class,
        statements: Vec<wit_classes::Statement>,
    ) -> std::result::Result<wit_classes::Changes, String> {
        run(|| {
            let class = class.into();
            let changes = P::class(&Imports, &class, &each(statements, Into::into))?;
            Ok(classes::changes_of(class.name, changes))
        })
    }

    fn claim_callback(path: String) -> std::result::Result<Option<wit_classes::Claim>, String> {
        run(|| Ok(P::claim(&Imports, &path)?.map(Into::into)))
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

    fn call_tree(&self) -> Option<Node> {
        program::call_tree().map(Into::into)
    }

    fn call_path(&self) -> Option<String> {
        program::call_path()
    }

    fn is_chained(&self) -> bool {
        program::is_chained()
    }

    fn bundle_folder(&self) -> String {
        program::bundle_folder()
    }

    fn resolve(&self, path: &str, scope: Option<&str>) -> Option<Constant> {
        program::resolve(path, scope).map(Into::into)
    }

    fn class(&self, name: &str) -> Option<Class> {
        program::find_class(name).map(Into::into)
    }

    fn class_facts(&self, class: &str, key: &str) -> Vec<ClassFact> {
        each(program::class_facts(class, key), Into::into)
    }

    fn statements(&self, class: &str) -> Vec<Statement> {
        each(program::statements(class), Into::into)
    }

    fn method(&self, receiver: &Type, name: &str) -> MethodLookup {
        program::find_method(&flatten(receiver), name).into()
    }

    fn result_of(&self, receiver: &Type, name: &str) -> Type {
        unflatten(&program::result_of(&flatten(receiver), name))
    }

    fn parse_type(&self, text: &str) -> Result<Type> {
        Ok(unflatten(&program::parse_type(text)?))
    }

    fn read_ruby(&self, path: &str) -> std::result::Result<Node, RubyError> {
        let refusal =
            |(message, origin): (_, wit::Origin)| RubyError { message, origin: origin.into() };
        program::read_ruby(path).map(Into::into).map_err(refusal)
    }

    fn extend_manifest(&self, tables: &str) {
        program::extend_manifest(tables);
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
