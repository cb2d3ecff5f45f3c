//! Applying a method's directives to its overloads. A faulty one is dropped, and the rest stand.

use std::ops::Range;

use rbkind_diagnostics::{Diagnostic, Location, nearest};
use rbkind_hkt::{Directive, Expr, MethodExpr, Overload, PayloadError, Resolver, Word};
use rbkind_hooks::Condition;
use rbkind_types::{Name, Substitution, Type};
use rustc_hash::FxHashSet;

use super::{MethodSignature, NarrowingDirective, Subject};
use crate::file::ast::Annotation;
use crate::index::Place;
use crate::{Library, Override, Resolution};

pub(super) struct DirectiveApplier<'a> {
    pub(super) library: &'a Library,
    pub(super) part: Place,
    /// The class's type variables.
    pub(super) variables: Vec<(Name, Type)>,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> DirectiveApplier<'a> {
    /// `targets` are the overloads that the annotations stand above.
    pub(super) fn apply(
        &mut self,
        annotations: &[Annotation],
        signature: &mut MethodSignature,
        mut targets: Range<usize>,
    ) {
        let index = &self.library.index;
        // Those of a trait are in its own variables, and the registry reads them.
        if annotations.is_empty() || self.declares_trait() {
            return;
        }
        let located = || annotations.iter().map(|it| (&it.directive, it.payload));
        let (file, before) = (index.file(self.part), signature.overloads.len());
        let mut replacements = Vec::new();
        for (directive, payload) in located() {
            if let Directive::Signature(written) = directive {
                replacements
                    .extend(self.overloads(written, file.id.at(payload)).unwrap_or_default());
            }
        }
        let mut is_applied = !replacements.is_empty();
        if is_applied {
            inherit_names(&mut replacements, &signature.overloads[targets.clone()]);
            signature.overloads.splice(targets.clone(), replacements);
            signature.has_directed_result = true;
            targets.end = targets.end + signature.overloads.len() - before;
        }
        for (directive, payload) in located() {
            let location = file.id.at(payload);
            is_applied |= self.refine(directive, location, signature, targets.clone()).is_some();
        }
        if is_applied {
            signature.origin = signature.origin.max(file.origin);
        }
    }

    fn declares_trait(&self) -> bool {
        let mut directives = self.library.index.file(self.part).contents.registry_directives.iter();
        directives.any(|(namespace, annotation)| {
            *namespace == self.part.index && matches!(annotation.directive, Directive::Trait { .. })
        })
    }

    fn resolver(&self) -> Resolver<'a> {
        let resolver = self.library.registry().resolver(&self.library.index, self.part.inside());
        resolver.with_bindings(self.variables.iter().copied())
    }

    fn overloads(&mut self, written: &[MethodExpr], location: Location) -> Option<Vec<Overload>> {
        let mut resolver = self.resolver();
        let overloads = written.iter().map(|it| resolver.overload(it)).collect();
        resolver.finish_at(overloads, location, self.diagnostics)
    }

    /// A type that may use the variables of any of `overloads`.
    fn ty(&mut self, expr: &Expr, overloads: &[Overload], location: Location) -> Option<Type> {
        let mut resolver = self.resolver().with_method_variables(variables_of(overloads));
        let resolved = resolver.ty(expr);
        resolver.finish_at(resolved, location, self.diagnostics)
    }

    fn refine(
        &mut self,
        directive: &Directive,
        location: Location,
        signature: &mut MethodSignature,
        targets: Range<usize>,
    ) -> Option<()> {
        let overloads = &mut signature.overloads[targets];
        match directive {
            Directive::Return(expr) => {
                let ty = self.ty(expr, overloads, location)?;
                let results = for_each_overload(ty, overloads);
                for (overload, result) in overloads.iter_mut().zip(results) {
                    overload.edit(|callable| callable.result = result);
                    overload.implicitly_returns_nil = false;
                }
                signature.has_directed_result = true;
            }
            Directive::Param { name, ty } => {
                let ty = self.ty(ty, overloads, location)?;
                self.subject(*name, overloads, location)?;
                let types = for_each_overload(ty, overloads);
                overloads.iter_mut().zip(types).for_each(|(it, ty)| retype(it, name.name, ty));
            }
            Directive::ReturnOverride { when, ty }
                if self.library.registry().settings().enabled =>
            {
                signature.result_overrides.push(Override {
                    receiver: Type::TOP,
                    condition: Condition { when: when.clone(), ..Condition::default() },
                    has_other_keys: false,
                    result: Resolution::Type(self.ty(ty, overloads, location)?),
                    origin: self.library.index.origin(self.part),
                    location,
                });
            }
            &Directive::Narrowing { subject, moment, is_predicate, ref ty } => {
                let ty = self.ty(ty, overloads, location)?;
                let subject = match subject.name.as_str() {
                    "self" => Subject::Receiver,
                    _ => self.subject(subject, overloads, location)?,
                };
                signature.narrowings.push(NarrowingDirective { subject, moment, is_predicate, ty });
            }
            _ => return None,
        }
        Some(())
    }

    fn subject(
        &mut self,
        word: Word,
        overloads: &[Overload],
        location: Location,
    ) -> Option<Subject> {
        let found = overloads.iter().find_map(|overload| parameter(overload, word.name));
        if found.is_none() {
            let names = overloads.iter().flat_map(|overload| {
                let keywords = overload.callable.params.keywords.iter().map(|it| it.name);
                overload.positional_names.iter().flatten().copied().chain(keywords)
            });
            let hint = match nearest(word.name.as_str(), names.map(Name::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("name it in the signature, as in `(untyped {})`", word.name),
            };
            let message = format!("the method has no parameter `{}`; {hint}", word.name);
            self.diagnostics.push(PayloadError::invalid(word.span, message).at(location));
        }
        found
    }
}

/// A `sig:` need not repeat the names of the parameters.
fn inherit_names(replacements: &mut [Overload], originals: &[Overload]) {
    for overload in replacements {
        let count = overload.positional_names.len();
        if let Some(original) = originals.iter().find(|it| it.positional_names.len() == count) {
            let names = overload.positional_names.iter_mut().zip(&original.positional_names);
            names.for_each(|(own, original)| *own = own.or(*original));
        }
    }
}

/// `ty` as each overload sees it: a variable that only another declares is untyped.
fn for_each_overload(ty: Type, overloads: &[Overload]) -> Vec<Type> {
    let mut used = ty.free_variables();
    let declared = variables_of(overloads);
    used.retain(|name| declared.contains(name));
    let seen_by = |overload: &Overload| {
        let is_foreign = |name: &Name| overload.type_params.iter().all(|it| it.name != *name);
        Substitution::zip(used.iter().copied().filter(is_foreign), &[]).apply(ty)
    };
    overloads.iter().map(seen_by).collect()
}

/// The type variables of any of `overloads`, each once.
fn variables_of(overloads: &[Overload]) -> Vec<Name> {
    let mut seen = FxHashSet::default();
    let names = overloads.iter().flat_map(|it| &it.type_params).map(|param| param.name);
    names.filter(|&name| seen.insert(name)).collect()
}

/// A sole parameter without a name answers to any.
fn parameter(overload: &Overload, name: Name) -> Option<Subject> {
    let names = &overload.positional_names;
    if overload.callable.params.keywords.iter().any(|keyword| keyword.name == name) {
        return Some(Subject::Keyword(name));
    }
    let position = names.iter().position(|it| *it == Some(name));
    position.or((names[..] == [None]).then_some(0)).map(Subject::Positional)
}

fn retype(overload: &mut Overload, name: Name, ty: Type) {
    let subject = parameter(overload, name);
    overload.edit(|callable| {
        let params = &mut callable.params;
        let slot = match subject {
            Some(Subject::Positional(position)) => {
                let leading = params.required.iter_mut().chain(&mut params.optional);
                leading.chain(&mut params.rest).chain(&mut params.trailing).nth(position)
            }
            _ => params.keywords.iter_mut().find(|it| it.name == name).map(|it| &mut it.ty),
        };
        if let Some(slot) = slot {
            *slot = ty;
        }
    });
}
