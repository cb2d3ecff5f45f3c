//! `include`, `prepend` and `extend`, with their hooks.

use rbkind_hooks::MixinKind;
use rbkind_syntax::{Node, NodeId, Reflection};
use rbkind_types::{Callable, Name, Params, Side, Type, Visibility};
use rustc_hash::FxHashSet;

use super::calls::Message;
use super::frame::{Code, Frame, Target};
use super::value::Value;
use super::{Extent, Loader, Postponed, Reachability};
use crate::model::{ClassId, Mixin, OpenReason, Source, TableId};

/// One module going into one table.
#[derive(Clone, Copy)]
pub(super) struct MixinApplication {
    pub(super) kind: MixinKind,
    pub(super) module: ClassId,
    pub(super) table: TableId,
}

impl MixinApplication {
    /// What the module's hooks are given.
    pub(super) fn base(self) -> Value {
        match (self.kind, self.table.side) {
            (MixinKind::Extend, Side::Singleton) => Value::class(self.table.class),
            (MixinKind::Extend, Side::Instance) => Value::Instance(self.table.class),
            _ => Value::Class(self.table),
        }
    }
}

pub(super) fn kind_of(reflection: Reflection) -> Option<MixinKind> {
    match reflection {
        Reflection::Include => Some(MixinKind::Include),
        Reflection::Prepend => Some(MixinKind::Prepend),
        Reflection::Extend => Some(MixinKind::Extend),
        _ => None,
    }
}

impl Loader<'_> {
    pub(super) fn mix_in_all(&mut self, kind: MixinKind, message: &Message, frame: &Frame) {
        let target = match kind {
            MixinKind::Extend => Target::singleton_of(&message.receiver),
            MixinKind::Include | MixinKind::Prepend => Target::methods_of(&message.receiver),
        };
        for (index, argument) in message.arguments.iter().enumerate().rev() {
            let written = self.written_name(message, index, frame);
            if let (Value::Unknown, Some(table), Some(node)) =
                (argument, target.table(), self.argument_node(message, index, frame))
            {
                self.note_written_ancestor(table.class, frame.site(node), false);
            }
            if self.mix_in_by_convention(kind, written, target, message, frame) {
                continue;
            }
            match (argument.as_class(), argument) {
                (Some(module), _) if self.model[module].is_module => {
                    self.mix_into(kind, module, target, frame)
                }
                (_, Value::Unknown | Value::Many) => {
                    self.has_unknown_mixin |= written.is_none()
                        && !self.model[frame.file].is_foreign
                        && target.table().is_none()
                        && self.is_variable(message, frame);
                    self.mix_in_unseen(kind, target, frame);
                }
                _ => {}
            }
        }
    }

    /// Whether the call's last argument is a local variable.
    fn is_variable(&self, message: &Message, frame: &Frame) -> bool {
        let tree = self.tree(frame.file);
        let last = tree.call(message.node).and_then(|call| tree[call.arguments].last());
        last.is_some_and(|&node| matches!(tree[node], Node::Local(_)))
    }

    /// The modules with instance methods that nothing in sight mixes in.
    pub(super) fn unused_mixins(&self) -> Vec<ClassId> {
        let model = &*self.model;
        let mixins = model.classes.iter().flat_map(|class| class.mixins());
        let used: FxHashSet<ClassId> = mixins.map(|it| it.module).collect();
        let is_mixin = |class: ClassId| {
            model[class].is_module
                && !model[class].is_from_library()
                && !model.is_foreign_class(class)
                && !model[class.instance()].methods.is_empty()
        };
        model.class_ids().filter(|&class| is_mixin(class) && !used.contains(&class)).collect()
    }

    /// The last name of the constant that is written as an argument.
    fn written_name(&self, message: &Message, index: usize, frame: &Frame) -> Option<&'static str> {
        let tree = self.tree(frame.file);
        let node = self.argument_node(message, index, frame)?;
        if let Node::Constant(_, name) = tree[node] { Some(name.as_str()) } else { None }
    }

    fn argument_node(&self, message: &Message, index: usize, frame: &Frame) -> Option<NodeId> {
        let tree = self.tree(frame.file);
        let nodes = &tree[tree.call(message.node)?.arguments];
        nodes.get((nodes.len() + index).checked_sub(message.arguments.len())?).copied()
    }

    /// Deals with the modules whose effect is known by their name. True if nothing is left to do.
    fn mix_in_by_convention(
        &mut self,
        kind: MixinKind,
        name: Option<&str>,
        target: Target,
        message: &Message,
        frame: &Frame,
    ) -> bool {
        let (Some(name), Some(table), [argument]) = (name, target.table(), &message.arguments[..])
        else {
            return false;
        };
        let is_standard = argument.as_class().is_none_or(|it| self.model[it].name.as_str() == name);
        match (kind, name) {
            (MixinKind::Extend, "Concern") => {
                self.concerns.entry(table.class).or_default();
                for name in ["included", "prepended", "class_methods"] {
                    self.define_possibly(target, name, frame);
                }
            }
            (MixinKind::Extend, "Forwardable") if is_standard => {}
            (MixinKind::Extend, "SingleForwardable") if is_standard => {
                self.single_forwarders.push(table.class)
            }
            (MixinKind::Include, "Singleton") if is_standard && table.side == Side::Instance => {
                let class = table.class;
                let instance =
                    Callable::new(Params::default(), Type::instance(self.model[class].name, &[]));
                let singleton = Target::Table(class.singleton());
                self.define(
                    singleton,
                    "instance",
                    Source::Added(Type::proc(&instance)),
                    message.node,
                    frame,
                );
                let hidden = ["new", "allocate"].map(Value::symbol);
                self.set_visibility(singleton, &hidden, Visibility::Private, message.node, frame);
            }
            _ => return false,
        }
        argument.as_class().is_none()
    }

    fn mix_in_unseen(&mut self, kind: MixinKind, target: Target, frame: &Frame) {
        for table in self.likely_tables(target) {
            if !self.may_open(table, frame) {
                continue;
            }
            self.link(MixinApplication { kind, module: ClassId::UNSEEN_MODULE, table }, true);
            // Its `included` hook may well add class methods, and so may those of its includers.
            if kind != MixinKind::Extend && table.side == Side::Instance {
                self.extend_unseen(table.class);
            }
        }
    }

    pub(super) fn extend_unseen(&mut self, class: ClassId) {
        self.link(
            MixinApplication {
                kind: MixinKind::Extend,
                module: ClassId::UNSEEN_MODULE,
                table: class.singleton(),
            },
            true,
        );
    }

    fn mix_into(&mut self, kind: MixinKind, module: ClassId, target: Target, frame: &Frame) {
        self.load(module);
        // The gems' words answer for what a gem does with its own modules.
        let is_gems_affair =
            self.model[frame.file].is_foreign && self.model.is_foreign_class(module);
        if (target.table().is_none() || frame.code == Code::LooseBlock) && !is_gems_affair {
            self.unowned_modules.push(module);
            self.unowned_modules.extend(self.class_methods_of(module));
        }
        let certainty =
            if target.table().is_some() { Reachability::Certain } else { Reachability::Eventual };
        for table in self.likely_tables(target) {
            self.at_most(certainty, |this| this.mix_in(MixinApplication { kind, module, table }));
        }
    }

    pub(super) fn mix_in(&mut self, mixing: MixinApplication) {
        self.load(mixing.module);
        let is_new = self.link(mixing, self.run.certainty == Reachability::Certain);
        if !is_new {
            return;
        }
        if self.extent != Extent::Program && !self.model[mixing.module].bodies.is_empty() {
            // The blocks that a concern keeps for its includers ended with the first load.
            self.model[mixing.table.class].open(OpenReason::Computed);
        }
        if self.is_loaded(mixing.module) || !self.postpone(Postponed::MixinHooks(mixing)) {
            self.run_mixin_hooks(mixing);
        }
    }

    /// False if the table had the module already, or would come to include itself.
    pub(super) fn link(
        &mut self,
        MixinApplication { kind, module, table }: MixinApplication,
        is_certain: bool,
    ) -> bool {
        if !self.model.add_mixin(table, Mixin { module, is_certain }, kind == MixinKind::Prepend) {
            return false;
        }
        if table.side == Side::Singleton {
            for link in self.model.module_chain(module) {
                self.extenders.entry(link.table.class).or_default().push(table.class);
            }
        }
        true
    }

    pub(super) fn run_mixin_hooks(&mut self, mixing: MixinApplication) {
        let hooks = match mixing.kind {
            MixinKind::Include => ["append_features", "included"],
            MixinKind::Prepend => ["prepend_features", "prepended"],
            MixinKind::Extend => ["extend_object", "extended"],
        };
        if mixing.kind != MixinKind::Extend && mixing.table.side == Side::Instance {
            self.apply_concern(mixing);
        }
        for hook in hooks {
            self.run_hook(mixing.module, Name::new(hook), mixing.base());
        }
    }
}
