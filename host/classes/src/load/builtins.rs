//! The core methods that the loader runs itself: loops, and ways to get from one class to another.

use std::rc::Rc;

use rbkind_syntax::Factory;
use rbkind_types::Name;

use super::calls::Message;
use super::folding::fold;
use super::frame::{Frame, Target};
use super::value::{Closure, Value};
use super::{Loader, Reachability};

/// Methods that run their block at once and under the same `self`, whatever their receiver.
const LOOPS: [&str; 20] = [
    "collect",
    "downto",
    "each",
    "each_char",
    "each_cons",
    "each_entry",
    "each_key",
    "each_line",
    "each_pair",
    "each_slice",
    "each_value",
    "each_with_index",
    "each_with_object",
    "flat_map",
    "map",
    "reverse_each",
    "tap",
    "times",
    "upto",
    "with_index",
];

impl Loader<'_> {
    /// A call on a literal, a closure or something unknown.
    pub(super) fn call_value(&mut self, message: &Message, frame: &mut Frame) -> Value {
        let name = message.name.as_str();
        match (&message.receiver, name, &message.block) {
            (Value::Closure(closure), "call" | "yield" | "[]", _) => {
                self.call_block(closure, &message.arguments)
            }
            (Value::List(items), "map" | "collect", Value::Symbol(method)) => {
                Value::list(items.iter().map(|item| fold(item, method, &[])))
            }
            (receiver, _, Value::Closure(block)) if LOOPS.contains(&name) => {
                self.iterate(receiver, name, block)
            }
            (receiver, "each" | "map", &Value::Method(class, name)) => {
                let items =
                    if let Value::List(items) = receiver { &items[..] } else { &[Value::Unknown] };
                for item in items {
                    let (receiver, arguments) = (Value::class(class), vec![item.clone()]);
                    self.send(
                        Message { receiver, name, arguments, block: Value::Nil, ..message.clone() },
                        frame,
                    );
                }
                if message.name == Name::EACH { receiver.clone() } else { Value::Unknown }
            }
            (Value::Unknown, "singleton_class", _) => Value::SomeSingleton,
            (receiver, "is_a?" | "kind_of?" | "instance_of?", _) => {
                let verdict = message
                    .argument(0)
                    .as_class()
                    .and_then(|_| self.case_equals(message.argument(0), receiver));
                verdict.map_or(Value::Unknown, Value::Bool)
            }
            (receiver, _, Value::Nil) => {
                self.note_escape(message, frame);
                fold(receiver, name, &message.arguments)
            }
            _ => Value::Unknown,
        }
    }

    fn iterate(&mut self, receiver: &Value, method: &str, block: &Rc<Closure>) -> Value {
        let pair = |(key, value): &(Value, Value)| Value::list([key.clone(), value.clone()]);
        let items: Vec<Value> = match (receiver, method) {
            (_, "tap") => vec![receiver.clone()],
            (_, "each_cons" | "each_slice") => vec![Value::Many],
            (Value::List(items), _) => items.to_vec(),
            (Value::Hash(pairs), "each_key") => pairs.iter().map(|(key, _)| key.clone()).collect(),
            (Value::Hash(pairs), "each_value") => {
                pairs.iter().map(|(_, value)| value.clone()).collect()
            }
            (Value::Hash(pairs), _) => pairs.iter().map(pair).collect(),
            _ => vec![Value::Many],
        };
        let has_second = matches!(method, "each_with_index" | "each_with_object");
        let mut results = Vec::new();
        for item in items {
            let is_last = self.run.fuel == 0;
            if is_last || matches!(item, Value::Many) {
                let assigns = &self.tree(block.frame.file)[block.block].assigns;
                block.frame.variables.forget(assigns);
                self.at_most(Reachability::Conditional, |this| {
                    this.run_block(block, &[Value::Many], None)
                });
                block.frame.variables.forget(assigns);
                results.push(Value::Many);
            } else if has_second {
                self.run_block(block, &[item, Value::Unknown], None);
            } else {
                results.push(self.run_block(block, &[item], None));
            }
            if is_last {
                break;
            }
        }
        block.has_run.set(true);
        match method {
            "map" | "collect" => Value::list(results),
            "each" => receiver.clone(),
            "tap" if receiver.as_class().is_some() => receiver.clone(),
            _ => Value::Unknown,
        }
    }

    /// The methods of Object and Module that lead from one class to another.
    pub(super) fn call_builtin(&mut self, message: &Message, frame: &mut Frame) -> Option<Value> {
        let class = message.receiver.as_class();
        if let Some(factory) = class.and_then(|it| Factory::of(self.model[it].name, message.name)) {
            let made = self.model.add_anonymous(factory == Factory::Module);
            self.model[made].is_from_gem = self.is_foreign_run();
            self.make_class(made, factory, message, frame);
            return Some(Value::class(made));
        }
        Some(match (message.name.as_str(), &message.receiver) {
            ("class", &Value::Instance(class)) if !class.is_universal() => Value::class(class),
            ("singleton_class", receiver) => {
                Target::singleton_of(receiver).table().map_or(Value::SomeSingleton, Value::Class)
            }
            ("const_get", _) => match (class, message.argument(0).exact_text()) {
                (Some(class), Some(name)) => self.constant_in(class, Name::new(name)),
                _ => Value::Unknown,
            },
            ("method", _) => Value::Method(class?, Name::new(message.argument(0).exact_text()?)),
            ("block_given?", _) => {
                let block = frame.activation.as_ref().and_then(|it| it.block.truth());
                block.map_or(Value::Unknown, Value::Bool)
            }
            ("Array", _) => match message.argument(0) {
                list @ Value::List(_) => list.clone(),
                Value::Nil => Value::list([]),
                single @ (Value::String(_) | Value::Symbol(_)) => Value::list([single.clone()]),
                _ => Value::Unknown,
            },
            ("===", _) => self
                .case_equals(&message.receiver, message.argument(0))
                .map_or(Value::Unknown, Value::Bool),
            ("tap", receiver) => self.iterate(receiver, "tap", message.closure()?),
            ("proc" | "lambda", _) if message.is_to_self => message.block.clone(),
            _ => return self.concern_block(message),
        })
    }
}
