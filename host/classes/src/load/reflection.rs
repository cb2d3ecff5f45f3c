//! What each reflective method does.

use rbkind_syntax::Reflection;
use rbkind_types::{Name, Side};

use super::blocks::Rebinding;
use super::calls::Message;
use super::frame::{Access, Code, Frame, Target};
use super::value::{Value, name_in, names_in};
use super::{Loader, Reachability};
use crate::Site;
use crate::model::{Binding, Source};

impl Loader<'_> {
    /// `None` if the call turns out to be a namesake.
    pub(super) fn reflect(
        &mut self,
        reflection: Reflection,
        message: &Message,
        frame: &mut Frame,
    ) -> Option<Value> {
        let Message { node, ref receiver, ref arguments, .. } = *message;
        match *receiver {
            Value::Class(table) => self.load(table.class),
            Value::String(_) | Value::List(_) | Value::Hash(_) | Value::Symbol(_) => return None,
            _ => {}
        }
        let target = Target::methods_of(receiver);
        if reflection.is_from_a_library() && matches!(receiver, Value::Class(_)) {
            // The library that has this macro need not be in sight.
            self.model.unowned_names.insert(message.name);
        }
        match reflection {
            Reflection::Attribute { reader, writer } => {
                // `attr :name, true` is the old way to ask for a writer.
                let writer = writer || matches!(message.argument(1), Value::Bool(true));
                return Some(self.attributes(
                    target,
                    &names_in(arguments),
                    (reader, writer),
                    node,
                    frame,
                ));
            }
            Reflection::SharedAttribute => self.shared_attributes(target, message, frame),
            Reflection::DefineMethod => return self.define_by_block(target, message, frame),
            Reflection::DefineSingletonMethod => {
                return self.define_by_block(Target::singleton_of(receiver), message, frame);
            }
            Reflection::AliasMethod => {
                self.alias(target, message.argument(0), message.argument(1), node, frame);
                return Some(message.argument(0).clone());
            }
            Reflection::UndefMethod => self.undefine(target, arguments, node, frame),
            Reflection::RemoveMethod => self.remove(target, arguments, frame),
            Reflection::Visibility(visibility) if arguments.is_empty() => {
                self.set_default_access(Access::Plain(visibility), message, frame);
            }
            Reflection::Visibility(visibility) => {
                self.set_visibility(target, arguments, visibility, node, frame);
                return Some(message.argument(0).clone());
            }
            Reflection::ClassVisibility(visibility) => {
                self.set_visibility(target.singleton(), arguments, visibility, node, frame);
            }
            Reflection::ModuleFunction if arguments.is_empty() => {
                self.set_default_access(Access::ModuleFunction, message, frame);
            }
            Reflection::ModuleFunction => self.copy_to_singleton(target, arguments, node, frame),
            Reflection::Include | Reflection::Prepend | Reflection::Extend => {
                self.mix_in_all(super::mixins::kind_of(reflection)?, message, frame);
                return Some(receiver.clone());
            }
            Reflection::Refine => {
                // A refinement holds only in some files, so its methods are merely possible.
                let (block, refined) =
                    (message.closure()?, Rebinding::class_body(message.argument(0).clone()));
                self.at_most(Reachability::Eventual, |this| {
                    this.run_block(block, &[], Some(refined))
                });
            }
            Reflection::ClassEval => {
                return Some(self.evaluate_in(
                    Rebinding::class_body(receiver.clone()),
                    message,
                    frame,
                ));
            }
            Reflection::InstanceEval => {
                let rebinding =
                    Rebinding { this: receiver.clone(), definee: Target::singleton_of(receiver) };
                return Some(self.evaluate_in(rebinding, message, frame));
            }
            Reflection::Eval if message.is_to_self => {
                if frame.code == Code::ClassBody || message.argument(0).text().is_some() {
                    let definee = if arguments.get(1).is_some_and(|it| !matches!(it, Value::Nil))
                        && frame.code != Code::ClassBody
                    {
                        Target::Unknown(Side::Instance)
                    } else {
                        frame.definee
                    };
                    self.evaluate_string(definee, message, frame);
                }
            }
            Reflection::ConstSet => self.note_computed_constant(message, frame),
            Reflection::ConstantVisibility(it) => self.set_constant_visibility(message, it),
            Reflection::Autoload => self.reserve_constant(message),
            Reflection::Delegate
            | Reflection::DelegateOne { .. }
            | Reflection::DelegateMany { .. }
            | Reflection::DelegateTable { .. }
            | Reflection::DelegateMissing => {
                return self.delegate(reflection, target, message, frame);
            }
            Reflection::Eval | Reflection::Send | Reflection::InstanceVariableSet => {}
        }
        Some(Value::Unknown)
    }

    fn set_default_access(&mut self, access: Access, message: &Message, frame: &mut Frame) {
        let may_be_skipped =
            self.run.certainty != Reachability::Certain && matches!(access, Access::Plain(_));
        if message.is_to_self
            && frame.code != Code::Method
            && (access == Access::PUBLIC || !may_be_skipped)
        {
            frame.default_access = access;
        }
    }

    fn shared_attributes(&mut self, target: Target, message: &Message, frame: &Frame) {
        let class_side = if target.table().is_some_and(|it| it.side == Side::Singleton) {
            target
        } else {
            target.singleton()
        };
        for name in names_in(&message.arguments) {
            for method in [format!("{name}="), format!("{name}?"), name] {
                self.define_possibly(target, &method, frame);
                self.define_possibly(class_side, &method, frame);
            }
        }
    }

    fn define_by_block(
        &mut self,
        target: Target,
        message: &Message,
        frame: &Frame,
    ) -> Option<Value> {
        let name = name_in(message.arguments.first()?)?;
        let source = message.closure().map_or(Source::Opaque, |it| {
            Source::Block(Site { file: it.frame.file, node: it.node, scope: it.frame.scope })
        });
        self.define(target, &name, source, message.node, frame);
        if let Some(block) = message.closure() {
            let this = match target.table() {
                Some(table) if table.side == Side::Singleton => Value::class(table.class),
                Some(table) => Value::Instance(table.class),
                None => Value::Unknown,
            };
            self.run_as_method(block, this);
        }
        Some(Value::symbol(&name))
    }

    /// `class_eval` or `instance_eval`, with a block or with a string.
    fn evaluate_in(&mut self, rebinding: Rebinding, message: &Message, frame: &Frame) -> Value {
        match &message.block {
            Value::Closure(block) => {
                let is_exec = message.name.as_str().ends_with("_exec");
                let arguments = if is_exec {
                    &message.arguments[..]
                } else {
                    std::slice::from_ref(&message.receiver)
                };
                return self.run_block(block, arguments, Some(rebinding));
            }
            Value::Nil if !message.arguments.is_empty() => {
                // Text that is evaluated on a plain object is a script for it, not its class.
                let is_script = message.name.as_str().starts_with("instance")
                    && message.argument(0).text().is_none();
                if !is_script || matches!(message.receiver, Value::Class(_)) {
                    self.evaluate_string(rebinding.definee, message, frame);
                }
            }
            // A block from elsewhere was run loosely where it is written.
            _ => {}
        }
        Value::Unknown
    }

    /// The constant hides any other of its name, though its value is not followed.
    fn reserve_constant(&mut self, message: &Message) {
        if let (Some(class), Some(name)) =
            (message.receiver.as_class(), message.argument(0).exact_text())
        {
            self.model.constants.entry((class, Name::new(name))).or_insert(Binding::Unknown);
        }
    }
}
