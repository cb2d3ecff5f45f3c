//! The order in which a program is loaded, and what is concluded once all of it has run.

use rbkind_types::Visibility;

use super::frame::{Access, Code, Frame};
use super::value::Value;
use super::{Extent, Loader, Postponed, Reachability, Run};
use crate::model::{DefOwner, Link, OpenReason};
use crate::{FileIndex, ScopeId};

/// How many expressions a method may evaluate when it is run with unknown arguments.
const RUNTIME_FUEL: usize = 2_000;

impl Loader<'_> {
    pub(super) fn load_program(mut self) {
        for class in self.model.class_ids().take_while(|class| class.is_universal()) {
            self.load(class);
        }
        let (foreign, own): (Vec<_>, Vec<_>) =
            self.due_files().partition(|&file| self.model[file].is_foreign);
        for file in foreign.into_iter().chain(own) {
            self.run_top_level(file);
        }
        for class in self.model.class_ids() {
            self.load(class);
        }
        self.finish_postponed();
        self.run_remaining_macros();
        self.keep_members_in_front();
        self.open_patched_classes();
        self.record_unowned_definitions();
    }

    fn due_files(&self) -> impl Iterator<Item = FileIndex> + use<> {
        let extent = self.extent;
        self.model.file_indices().filter(move |&file| extent.covers(file))
    }

    fn run_top_level(&mut self, file: FileIndex) {
        let mut frame = Frame::new(file, ScopeId::TOP, Value::Main, Code::ClassBody);
        frame.default_access = Access::Plain(Visibility::Private);
        self.with_run(Run::of(file), |this| this.run_body(this.tree(file).root(), &mut frame));
        frame.variables.clear();
    }

    /// Hooks go first, since they bring the macros that the calls need.
    fn finish_postponed(&mut self) {
        let mut queue = self.postponed.take().unwrap_or_default();
        queue.sort_by_key(|(work, _)| matches!(work, Postponed::Call(..)));
        for (work, run) in queue {
            self.with_run(run, |this| match work {
                Postponed::Call(mut frame, message) => drop(this.send(message, &mut frame)),
                Postponed::MixinHooks(mixing) => this.run_mixin_hooks(mixing),
                Postponed::InheritedHook(class) => this.run_inherited_hook(class),
            });
        }
    }

    /// A method that can change a class and was not called while loading may be called later.
    fn run_remaining_macros(&mut self) {
        // These runs make up for the calls that had no fuel, so they must not go short themselves.
        self.reserve = usize::MAX;
        for body in self.macros.callers_first() {
            if !self.extent.covers(body.file) || self.is_idle_gem_macro(body) {
                continue;
            }
            let key = (body.file, self.tree(body.file)[body.def].name);
            // One file's load does not see the calls in the others.
            let was_followed =
                self.extent != Extent::Program && self.model.followed_macros.contains(&key);
            if (was_followed || self.entered.contains(&body)) && !self.unfollowed.contains(&body) {
                self.model.followed_macros.insert(key);
            } else {
                let later = Run { certainty: Reachability::Eventual, ..Run::of(body.file) };
                self.with_run(Run { fuel: RUNTIME_FUEL, ..later }, |this| {
                    this.invoke_with_unknown_arguments(body)
                });
            }
        }
    }

    /// A class that aliases a method which is nowhere in sight is being patched, not defined.
    fn open_patched_classes(&mut self) {
        for (table, old, scope) in std::mem::take(&mut self.inherited_aliases) {
            let is_defined_elsewhere =
                self.model[table].methods.get(&old).is_some_and(|entry| entry.scope != scope);
            let has_it = |link: &Link| {
                link.table != table && self.model.search(&[*link], old).found().is_some()
                    || self.model.may_hold(*link, old)
            };
            if !is_defined_elsewhere
                && self.model[table.class].origin.is_none()
                && !self.model.chain(table).iter().any(has_it)
                // The plugin has yet to say what it generates.
                && self.model.before_described(self.model.chain(table)).is_none()
            {
                self.model[table.class].open(OpenReason::Unseen);
            }
        }
    }

    fn record_unowned_definitions(&mut self) {
        if self.has_unknown_mixin {
            self.unowned_modules.extend(self.unused_mixins());
        }
        self.unowned_modules.sort_unstable();
        self.unowned_modules.dedup();
        for module in std::mem::take(&mut self.unowned_modules) {
            self.model.record_unowned(module);
        }
        for file in self.due_files() {
            if self.model[file].is_foreign {
                continue;
            }
            let tree = self.tree(file);
            for (def, _) in tree.defs() {
                if self.model[file].def_owners[def.index()] == DefOwner::Unvisited {
                    self.model.unowned_names.insert(tree[def].name);
                }
            }
        }
    }
}
