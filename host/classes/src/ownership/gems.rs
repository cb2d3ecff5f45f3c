//! Which classes the source of gems and standard libraries shows whole.

use rbkind_signatures::Origin;
use rustc_hash::FxHashMap;

use super::layout::folded;
use super::{Layout, has_eponymous_file, is_definition, mirrors_its_path};
use crate::Provenance;
use crate::model::{ClassId, Model, OpenReason};

/// Each class that a library has a body for, unless it is Ruby's own, and whether that is all of it.
pub(super) fn completeness(model: &mut Model, layout: &Layout) -> Vec<(ClassId, bool)> {
    mark_core_extensions(model);
    let mut survey = Survey { model, layout, is_defined: FxHashMap::default() };
    let classes =
        model.class_ids().filter(|&it| model.is_foreign_class(it) && !model[it].is_sealed());
    classes.map(|class| (class, survey.is_complete(class))).collect()
}

pub(super) fn settle(model: &mut Model, id: ClassId, is_complete: bool) {
    let is_in_a_gem =
        model[id].bodies.iter().any(|it| model.is_foreign(it) && !model.is_standard(it.file));
    let is_standard = model[id].bodies.iter().any(|it| model.is_standard(it.file));
    let class = &mut model[id];
    class.is_from_gem = is_in_a_gem
        && !is_standard
        && !class.is_core_extension
        && class.origin != Some(Origin::Stdlib);
    match is_complete {
        true => class.is_loosely_declared = false,
        // Its signatures still say what is likely to be missing.
        false if class.origin == Some(Origin::Stdlib) => {}
        // Ruby's own classes must not be opened through it.
        false if class.is_core_extension => model[id.singleton()].open(OpenReason::Unseen),
        false => class.open(OpenReason::Unseen),
    }
}

fn mark_core_extensions(model: &mut Model) {
    let is_rubys = |origin| matches!(origin, Some(Origin::Core | Origin::Stdlib));
    let hosts = model.classes.iter().filter(|class| is_rubys(class.origin));
    let direct = hosts.flat_map(|class| class.mixins()).map(|mixin| mixin.module);
    let modules = direct.flat_map(|module| model.module_chain(module)).map(|link| link.table.class);
    let is_extension = |&it: &ClassId| model.is_foreign_class(it) && model[it].origin.is_none();
    for module in Vec::from_iter(modules.filter(is_extension)) {
        model[module].is_core_extension = true;
    }
}

struct Survey<'a> {
    model: &'a Model,
    layout: &'a Layout,
    is_defined: FxHashMap<ClassId, bool>,
}

impl Survey<'_> {
    fn is_complete(&mut self, id: ClassId) -> bool {
        let (model, class) = (self.model, &self.model[id]);
        let files = || class.bodies.iter().map(|site| &model[site.file]);
        let is_partial = files().any(|file| file.provenance.is_some_and(Provenance::is_partial))
            && !is_plain_error(model, id);
        let is_obscured = model.gem_words.is_obscured(class.short_name());
        !is_partial && !is_obscured && !files().any(|file| file.is_damaged()) && self.is_defined(id)
    }

    /// Whether one of its bodies makes it. A gem may also reopen the class of a library that is
    /// not in sight.
    fn is_defined(&mut self, id: ClassId) -> bool {
        if let Some(&known) = self.is_defined.get(&id) {
            return known;
        }
        self.is_defined.insert(id, false);
        let (model, class) = (self.model, &self.model[id]);
        let is_defined = !class.bodies.is_empty()
            && !self.layout.names_an_unseen_gem(class.name.as_str())
            && (class.bodies.iter().any(|&site| is_definition(model, site))
                || match class.container {
                    // Many a gem has a `logger.rb` that patches Ruby's.
                    _ if class.origin == Some(Origin::Stdlib) => {
                        class.bodies.iter().any(|site| model.is_standard(site.file))
                            && has_eponymous_file(model, id)
                            || mirrors_its_path(model, id)
                            || class.container != ClassId::OBJECT
                                && self.is_defined(class.container)
                    }
                    container if container == ClassId::OBJECT || model[container].is_sealed() => {
                        has_eponymous_file(model, id) || has_folder(model, id)
                    }
                    container => self.is_defined(container) || mirrors_its_path(model, id),
                });
        self.is_defined.insert(id, is_defined);
        is_defined
    }
}

/// A compiled extension gives an exception methods only by their names, which are among the gems' words.
fn is_plain_error(model: &Model, class: ClassId) -> bool {
    model[class].origin.is_none() && model.is_error(class)
}

/// Whether it is opened in `lib/its_name/`.
fn has_folder(model: &Model, class: ClassId) -> bool {
    model[class].bodies.iter().any(|site| {
        let below_lib = model[site.file].source.id.path().rsplit_once("/lib/");
        let folder = below_lib.and_then(|(_, below)| below.split_once('/'));
        folder.is_some_and(|(folder, _)| folded(folder).eq(folded(model[class].short_name())))
    })
}
