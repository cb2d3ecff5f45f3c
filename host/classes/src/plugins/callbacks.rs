//! Running the class callbacks, ancestors first.

use rayon::prelude::*;
use rbkind_diagnostics::Location;
use rbkind_hkt::{Memo, Reducer};
use rbkind_hooks::{Changes, ClassSite, Oracle, Program, Query, Reply};
use rbkind_types::{Name, Type, Verdict};
use rustc_hash::FxHashSet;

use super::overlays;
use crate::Environment;
use crate::load::Extent;
use crate::model::ClassId;
use crate::queries::Indexes;

impl Environment {
    /// Each generation is asked about in parallel, against a model that has all earlier ones' changes
    /// and none of its own. So no answer depends on timing.
    pub(crate) fn run_plugin_callbacks(&mut self, extent: Extent) {
        self.reopen_made_classes();
        let mut due = self.due_classes(extent);
        due.sort_by_key(|&(generation, ..)| generation);
        for generation in due.chunk_by(|a, b| a.0 == b.0) {
            let ask = |&(_, class, plugin): &_| self.ask_about(class, plugin);
            let answers: Vec<_> = generation.par_iter().map(ask).collect();
            for (&(_, class, plugin), changes) in generation.iter().zip(answers) {
                self.model.apply(plugin, class, changes);
            }
            self.forget_derived();
        }
        self.claim_templates(extent);
    }

    pub(crate) fn forget_derived(&mut self) {
        self.indexes = Indexes::new(&self.model);
        self.memo = Memo::default();
    }

    /// Each class with a plugin that wants it, after the number of such classes above it.
    fn due_classes(&self, extent: Extent) -> Vec<(usize, ClassId, Name)> {
        let model = &self.model;
        let plugins: Vec<_> =
            overlays(&model.library).map(|(id, it)| (id, &it.filters.ancestors)).collect();
        if model.plugins.statements.is_empty() && plugins.iter().all(|(_, it)| it.is_empty()) {
            return Vec::new();
        }
        let is_due = |&class: &ClassId| {
            model.is_projects_class(class)
                && model[class].bodies.iter().any(|it| extent.covers(it.file))
        };
        let mut wanted = Vec::new();
        for class in model.class_ids().filter(is_due) {
            for &(plugin, ancestors) in &plugins {
                let is_listed =
                    |name| name != model[class].name && ancestors.iter().any(|it| it.0 == name);
                if model.plugins.statements.contains_key(&(class, plugin))
                    || !ancestors.is_empty() && model.ancestor_names(class).any(is_listed)
                {
                    wanted.push((class, plugin));
                }
            }
        }
        let classes: FxHashSet<ClassId> = wanted.iter().map(|&(class, _)| class).collect();
        let generation = |class: ClassId| {
            model
                .chain(class.instance())
                .iter()
                .filter(|it| classes.contains(&it.table.class))
                .count()
        };
        wanted.into_iter().map(|(class, plugin)| (generation(class), class, plugin)).collect()
    }

    fn ask_about(&self, class: ClassId, plugin: Name) -> Option<Changes> {
        let site =
            ClassSite { class: self.class_info(class), statements: self.statements(class, plugin) };
        self.library().plugins().class(plugin, &site, &mut self.oracle(site.class.location))
    }

    /// For a hook that runs for the code at `location`.
    pub(super) fn oracle(&self, location: Option<Location>) -> impl Oracle {
        LocatedOracle { environment: self, reducer: self.reducer(), location }
    }
}

struct LocatedOracle<'a> {
    environment: &'a Environment,
    reducer: Reducer<'a>,
    location: Option<Location>,
}

impl Oracle for LocatedOracle<'_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        self.reducer.subtype(sub, sup)
    }

    fn reduce(&mut self, ty: Type) -> Type {
        Oracle::reduce(&mut self.reducer, ty)
    }

    fn ask(&mut self, query: Query) -> Reply {
        self.environment.answer(query)
    }

    fn location(&self) -> Option<Location> {
        self.location
    }
}
