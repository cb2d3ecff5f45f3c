//! Templates, each of which runs on an instance of a class that its claim describes.

use rayon::prelude::*;
use rbkind_diagnostics::Span;
use rbkind_hooks::{Claim, GlobMatcher, MethodBody, MethodChange, MixinKind};
use rbkind_signatures::Origin;
use rbkind_types::{Callable, Name, Params, Side, Type};
use rustc_hash::FxHashMap;

use super::overlays;
use crate::load::Extent;
use crate::{Environment, FileIndex, InstanceVariable, Writer};

/// A file that a plugin has claimed.
pub struct Template {
    /// The class of its `self`.
    pub class: Name,
    pub claim: Claim,
}

#[derive(Default)]
pub(super) struct Templates {
    pub(super) by_file: FxHashMap<FileIndex, Template>,
    by_class: FxHashMap<Name, FileIndex>,
}

impl Environment {
    pub(super) fn claim_templates(&mut self, extent: Extent) {
        if overlays(self.library()).all(|(_, it)| it.filters.templates.is_empty()) {
            return;
        }
        let is_due = |&file: &FileIndex| extent.covers(file) && !self.model[file].is_foreign;
        let files: Vec<_> = self.model.file_indices().filter(is_due).collect();
        let claims: Vec<_> = files.par_iter().map(|&file| self.first_claim(file)).collect();
        for (&file, claim) in files.iter().zip(claims) {
            if let Some((plugin, claim)) = claim {
                let template = self.make_template(file, plugin, claim);
                self.model.plugins.templates.by_file.insert(file, template);
            }
        }
        self.forget_derived();
    }

    fn first_claim(&self, file: FileIndex) -> Option<(Name, Claim)> {
        let source = self.file(file);
        let is_match = |(glob, _): &(GlobMatcher, _)| glob.is_match(source.id.path());
        let mut interested =
            overlays(self.library()).filter(|(_, it)| it.filters.templates.iter().any(is_match));
        interested.find_map(|(plugin, _)| {
            let mut oracle = self.oracle(Some(source.id.at(Span::default())));
            Some((plugin, self.library().plugins().claim(plugin, source.id, &mut oracle)?))
        })
    }

    fn make_template(&mut self, file: FileIndex, plugin: Name, claim: Claim) -> Template {
        let id = self.file(file).id;
        let name = Name::new(&format!("{} ({id})", claim.superclass));
        let model = &mut self.model;
        let class = model.make_class(name);
        model.inherit_by_name(class, claim.superclass);
        claim.modules.iter().for_each(|&it| model.mix_in_by_name(class, MixinKind::Include, it));
        // To Ruby's parser, a local that the template does not assign is a call. One with arguments
        // goes to a method of the same name.
        let some = Params { rest: Some(Type::UNTYPED), ..Params::positional([Type::UNTYPED]) };
        let with_arguments = Type::proc(&Callable::new(some, Type::UNTYPED));
        for &(local, ty) in claim.variables.iter().filter(|(it, _)| !it.as_str().starts_with('@')) {
            let ty = if claim.names.is_empty() { ty } else { Type::UNTYPED };
            let read = Type::proc(&Callable::new(Params::default(), ty));
            let body = MethodBody::Generated(Type::intersection([read, with_arguments]));
            let location = id.at(Span::default());
            model.change_method(
                plugin,
                class,
                &MethodChange { name: local, side: Side::Instance, body, location },
            );
        }
        if claim.has_other_locals {
            model.open_for_plugin(class);
        }
        model.plugins.templates.by_class.insert(name, file);
        Template { class: name, claim }
    }

    pub fn template(&self, file: FileIndex) -> Option<&Template> {
        self.model.plugins.templates.by_file.get(&file)
    }

    /// The template whose `self` is an instance of `class`.
    pub fn template_of(&self, class: Name) -> Option<&Template> {
        self.template(*self.model.plugins.templates.by_class.get(&class)?)
    }

    /// The files of the classes whose instance variables the template in `file` has.
    pub fn variable_sources(&self, file: FileIndex) -> impl Iterator<Item = FileIndex> {
        let sources = self.template(file).into_iter().flat_map(|it| &it.claim.variables_from);
        let classes = sources.filter_map(|&(class, _)| self.model.class_named(class));
        classes.flat_map(|class| &self.model[class].bodies).map(|site| site.file)
    }

    /// `own` is what the template's ancestors do to the variable. The claim is believed: a writer out
    /// of sight counts only if none is in sight.
    pub(crate) fn template_variable(
        &self,
        template: &Template,
        name: Name,
        own: InstanceVariable,
    ) -> InstanceVariable {
        let Claim { variables, variables_from, .. } = &template.claim;
        let stated = variables.iter().find(|it| it.0 == name).map(|&(_, ty)| (ty, Origin::Plugin));
        let mut variable = InstanceVariable { declared: stated.or(own.declared), ..own };
        for (class, methods) in variables_from.iter().filter(|it| self.template_of(it.0).is_none())
        {
            let InstanceVariable { declared, mut writers, .. } =
                self.instance_variable(*class, Side::Instance, name);
            let runs_before = |it: &Writer| matches!(*it, Writer::Method(body) if methods.contains(&self.def(body).name));
            if writers.iter().any(runs_before) {
                writers.retain(runs_before);
            }
            variable.declared = variable.declared.or(declared);
            variable.writers.extend(writers);
        }
        variable.writers.sort_unstable();
        variable.writers.dedup();
        variable.is_opaque = variable.writers.is_empty();
        variable
    }
}
