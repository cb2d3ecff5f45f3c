//! Applying what a class callback gave.

use rbkind_hooks::{Changes, ClassChanges, MethodBody, MethodChange, MixinKind};
use rbkind_types::{Name, Visibility};

use super::Answer;
use crate::model::{
    Binding, ClassId, Definition, Entry, Mixin, Model, OpenReason, Source, TableId,
};
use crate::{Environment, ScopeId};

impl Model {
    /// `None` if the callback failed.
    pub(super) fn apply(&mut self, plugin: Name, subject: ClassId, changes: Option<Changes>) {
        let earlier = self.plugins.answers.remove(&(subject, plugin)).unwrap_or_default();
        for fact in earlier.facts {
            if let Some(class) = self.class_named(fact.class) {
                self[class].facts.retain(|&it| it != (plugin, fact));
            }
        }
        let Some(Changes { classes, diagnostics }) = changes else {
            return self[subject].open(OpenReason::Computed);
        };
        let mut answer = Answer { facts: Vec::new(), diagnostics };
        // All are made first, so that one can inherit from another.
        let targets: Vec<_> = classes.iter().map(|it| self.class_to_change(it)).collect();
        for (class, changes) in targets.into_iter().zip(classes) {
            let Some(class) = class else { continue };
            if let Some(superclass) =
                changes.superclass.filter(|_| self.plugins.made.contains_key(&class))
            {
                self.inherit_by_name(class, superclass);
            }
            changes.mixins.iter().for_each(|it| self.mix_in_by_name(class, it.kind, it.module));
            for method in &changes.methods {
                answer.diagnostics.extend(self.change_method(plugin, class, method));
            }
            if changes.is_open {
                self.open_for_plugin(class);
            }
            self[class].facts.extend(changes.facts.iter().map(|&fact| (plugin, fact)));
            answer.facts.extend(changes.facts);
        }
        self.plugins.answers.insert((subject, plugin), answer);
    }

    fn class_to_change(&mut self, changes: &ClassChanges) -> Option<ClassId> {
        self.class_named(changes.class).or_else(|| {
            changes.superclass?;
            let class = self.make_class(changes.class);
            let (outer, last) = changes
                .class
                .as_str()
                .rsplit_once("::")
                .unwrap_or(("Object", changes.class.as_str()));
            if let Some(container) = self.class_named(Name::new(outer)) {
                self[class].container = container;
                self.constants.entry((container, Name::new(last))).or_insert(Binding::Class(class));
            }
            Some(class)
        })
    }

    pub(super) fn make_class(&mut self, name: Name) -> ClassId {
        let class = self.intern_class(name, false);
        self.plugins.made.entry(class).or_default();
        class
    }

    pub(super) fn open_for_plugin(&mut self, class: ClassId) {
        self[class].open(OpenReason::Computed);
        self.plugins.made.entry(class).and_modify(|reason| *reason = OpenReason::Computed);
    }

    pub(super) fn inherit_by_name(&mut self, class: ClassId, superclass: Name) {
        let is_sound = |&superclass: &ClassId| {
            let mut lineage = std::iter::successors(Some(superclass), |&it| self[it].superclass());
            !self[superclass].is_module && lineage.all(|it| it != class)
        };
        let superclass = self.class_named(superclass).filter(is_sound);
        self.set_superclass(class, Some(superclass.unwrap_or(ClassId::UNSEEN_CLASS)));
    }

    pub(super) fn mix_in_by_name(&mut self, class: ClassId, kind: MixinKind, module: Name) {
        let table = if kind == MixinKind::Extend { class.singleton() } else { class.instance() };
        let module = self.class_named(module).filter(|&it| self[it].is_module);
        let mixin = Mixin { module: module.unwrap_or(ClassId::UNSEEN_MODULE), is_certain: true };
        self.add_mixin(table, mixin, kind == MixinKind::Prepend);
    }

    /// Gives a warning if the method is a `def` that cannot have the signature.
    pub(super) fn change_method(
        &mut self,
        plugin: Name,
        class: ClassId,
        method: &MethodChange,
    ) -> Option<rbkind_diagnostics::Diagnostic> {
        let source = match method.body {
            MethodBody::Signature(ty) => return self.give_signature(plugin, class, method, ty),
            MethodBody::Stored => Source::Reader(self.add_stored(class, method.name)),
            MethodBody::Generated(ty) => Source::Added(ty),
            MethodBody::Delegated { accessor, method } => {
                Source::Delegated { accessor, method, allows_nil: false }
            }
        };
        let table = self.table_for_generated(class.table(method.side), method.name);
        let entry = Entry {
            definition: Definition::Own(source),
            visibility: Visibility::Public,
            is_conditional: false,
            is_written_out: true,
            scope: ScopeId::TOP,
            location: method.location,
            provenance: None,
        };
        let methods = &mut self[table].methods;
        let visibility = methods.get(&method.name).map_or(entry.visibility, |it| it.visibility);
        methods.insert(method.name, Entry { visibility, ..entry });
        self.note_generated(plugin, (self[table.class].name, table.side, method.name));
        None
    }

    /// Libraries put what they generate in a module behind the class's own code. Only a method that
    /// is overridden needs that here, and the class's own table is safe from whatever opens it.
    fn table_for_generated(&mut self, table: TableId, name: Name) -> TableId {
        let is_written = |entry: &Entry| match entry.definition {
            Definition::Own(Source::Added(_)) | Definition::Inherited => false,
            Definition::Own(Source::Delegated { .. } | Source::Reader(_)) => {
                entry.scope != ScopeId::TOP
            }
            _ => true,
        };
        let mut own =
            self.own_chain(table).iter().filter(|link| self.is_projects_class(link.table.class));
        if !own.any(|link| self[link.table].methods.get(&name).is_some_and(is_written)) {
            return table;
        }
        let name = format!("(generated {:?} methods of {})", table.side, self[table.class].name);
        let module = self.intern_class(Name::new(&name), true);
        self[module].is_anonymous = true;
        self.add_rearmost_mixin(table, module);
        module.instance()
    }
}

impl Environment {
    /// A class that a plugin made has no body, which an edit takes for a sign that it is a gem's.
    pub(super) fn reopen_made_classes(&mut self) {
        let model = &mut self.model;
        for (&class, &reason) in &model.plugins.made {
            model.classes[class.index()].tables.iter_mut().for_each(|it| it.open_reason = reason);
        }
    }
}
