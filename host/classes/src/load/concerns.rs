//! The convention by which a module brings class methods and class-body code to its includers:
//! a nested `ClassMethods`, `class_methods do` and `included do`.

use std::rc::Rc;

use rbkind_hooks::MixinKind;
use rbkind_types::Name;

use super::Loader;
use super::blocks::Rebinding;
use super::calls::Message;
use super::frame::Frame;
use super::mixins::MixinApplication;
use super::value::{Closure, Value};
use crate::Site;
use crate::model::{Binding, ClassId, Scope};

#[derive(Default)]
pub(super) struct Concern {
    blocks: Vec<Rc<Closure>>,
    /// The modules that it includes, which take effect on its includers and not on itself.
    dependencies: Vec<ClassId>,
    /// The class that it was last applied to, so that a diamond applies it once.
    last_base: Option<ClassId>,
}

impl Loader<'_> {
    /// Whether this module implements the convention, which is followed in place of its code.
    pub(super) fn is_concern_helper(&self, module: ClassId) -> bool {
        self.model[module].short_name() == "Concern"
    }

    pub(super) fn concern_block(&mut self, message: &Message) -> Option<Value> {
        let module = message.receiver.as_class().filter(|&it| self.model[it].is_module)?;
        let block =
            message.closure().filter(|_| message.is_to_self && message.arguments.is_empty())?;
        match message.name.as_str() {
            "included" | "prepended" => {
                self.concerns.entry(module).or_default().blocks.push(block.clone());
                let scope = self.model.add_scope(Scope::inside(block.frame.scope));
                self.model.body_scopes.insert((block.frame.file, block.node), scope);
                // It may have no includer in sight, or one that cannot be told.
                let unknown = Rebinding::class_body(Value::Unknown);
                self.at_most(super::Reachability::Eventual, |this| {
                    this.run_block(block, &[Value::Unknown], Some(unknown))
                });
            }
            "class_methods" => {
                self.concerns.entry(module).or_default();
                let name = Name::new("ClassMethods");
                let nested = self.model.intern_class(self.model[module].name.child(name), true);
                self.model[nested].container = module;
                let Frame { file, scope, .. } = block.frame;
                self.model[nested].bodies.push(Site { file, node: message.node, scope });
                self.model.constants.insert((module, name), Binding::Class(nested));
                self.run_block(block, &[], Some(Rebinding::class_body(Value::class(nested))));
            }
            _ => return None,
        }
        Some(Value::Unknown)
    }

    pub(super) fn class_methods_of(&self, module: ClassId) -> Option<ClassId> {
        match self.model.constants.get(&(module, Name::new("ClassMethods"))) {
            Some(&Binding::Class(nested)) if self.model[nested].is_module => Some(nested),
            _ => None,
        }
    }

    pub(super) fn apply_concern(
        &mut self,
        MixinApplication { module, table, .. }: MixinApplication,
    ) {
        let base = table.class;
        // Whatever unseen module extends this one may have given it hooks.
        if self.model[module.singleton()].ancestry.mixins().any(|it| it.module.is_unseen()) {
            self.extend_unseen(base);
        }
        let Some(concern) = self.concerns.get(&module) else { return };
        let (blocks, dependencies) = (concern.blocks.clone(), concern.dependencies.clone());
        if concern.last_base == Some(base) {
            return;
        }
        if let Some(outer) = self.concerns.get_mut(&base) {
            return outer.dependencies.push(module);
        }
        self.concerns.entry(module).or_default().last_base = Some(base);

        for dependency in dependencies {
            self.run_mixin_hooks(MixinApplication {
                kind: MixinKind::Include,
                module: dependency,
                table,
            });
        }
        if let Some(class_methods) = self.class_methods_of(module) {
            self.mix_in(MixinApplication {
                kind: MixinKind::Extend,
                module: class_methods,
                table: base.singleton(),
            });
        }
        self.run.depth += 1;
        for block in blocks {
            let this = Value::class(base);
            self.run_block(
                &block,
                std::slice::from_ref(&this),
                Some(Rebinding::class_body(this.clone())),
            );
        }
        self.run.depth -= 1;
    }
}
