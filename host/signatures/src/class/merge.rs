//! Merging the declarations of each class, and finding where they make no sense.

use std::sync::OnceLock;

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hkt::{Directive, Registry, Scope, cycles};
use rbkind_types::{Name, Side, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Ancestor, ClassParam, ClassSignature};
use crate::file::ast::{OwnerKind, Relation, RelationKind};
use crate::index::{Index, Parts, Place};
use crate::rules::report_cycle;
use crate::{INVALID, Origin};

pub(crate) struct Merger<'a> {
    pub(crate) index: &'a Index,
    pub(crate) registry: &'a Registry,
    pub(crate) diagnostics: &'a mut Vec<Diagnostic>,
}

impl Merger<'_> {
    pub(crate) fn merge_all(&mut self) -> FxHashMap<Name, ClassSignature> {
        let owners = self.index.owners.iter();
        let mut merged = owners.map(|(&name, parts)| (name, self.merge(name, parts))).collect();
        self.break_cycles(&mut merged);
        merged
    }

    fn invalid(&mut self, location: Location, message: String) {
        self.diagnostics.push(Diagnostic::new(&INVALID, location, message));
    }

    fn merge(&mut self, name: Name, parts: &Parts) -> ClassSignature {
        let (index, first) = (self.index, parts[0]);
        let mut class = ClassSignature {
            name,
            is_module: index.owner(first).kind != OwnerKind::Class,
            type_params: self.type_params(name),
            superclass: None,
            includes: Vec::new(),
            prepends: Vec::new(),
            extends: Vec::new(),
            self_types: Vec::new(),
            self_interfaces: Vec::new(),
            origin: index.origin(first),
            location: index.location(first, index.owner(first).span),
            is_incomplete: parts.iter().any(|&part| index.is_salvaged(part)),
            is_inline: parts.iter().all(|&part| index.file(part).contents.is_inline),
            is_variant: false,
            conforms_to: Vec::new(),
            interfaces: Vec::new(),
            parts: parts.clone(),
            table: OnceLock::new(),
        };
        for &part in parts {
            self.check_agreement(&mut class, part);
            for relation in &index.owner(part).relations {
                self.relate(&mut class, part, relation);
            }
            self.annotate(&mut class, part);
        }
        class
    }

    fn type_params(&self, name: Name) -> Vec<ClassParam> {
        let Some(place) = self.index.generic_part(name) else { return Vec::new() };
        let params = &self.index.owner(place).params;
        let mut resolver =
            self.index.resolver(place.inside()).with_variables(params.iter().map(|it| it.name));
        let resolved = params.iter().map(|param| ClassParam {
            name: param.name,
            variance: param.variance,
            bound: param.bound.as_ref().map(|bound| resolver.ty(bound)),
        });
        resolved.collect()
    }

    /// A project that contradicts a library may just mean another class, or another release.
    fn check_agreement(&mut self, class: &mut ClassSignature, part: Place) {
        let (owner, name) = (self.index.owner(part), class.name);
        let (count, expected) = (owner.params.len(), class.type_params.len());
        let fault = if (owner.kind != OwnerKind::Class) != class.is_module {
            class.is_incomplete = true;
            format!("{name} is declared both as a class and as a module")
        } else if count != 0 && count != expected {
            format!("{name} has {count} type parameters here, but {expected} elsewhere")
        } else {
            return;
        };
        if class.origin == self.index.origin(part) && !self.index.is_salvaged(part) {
            self.invalid(self.index.location(part, owner.span), fault);
        }
    }

    fn relate(&mut self, class: &mut ClassSignature, part: Place, relation: &Relation) {
        let ancestor = self.ancestor(class, part, relation);
        let (name, kind) = (ancestor.name, self.index.kind(ancestor.name));
        let is_interface = name.as_str().rsplit("::").next().is_some_and(|it| it.starts_with('_'));
        match relation.kind {
            RelationKind::SelfType if is_interface && ancestor.is_known => {
                class.self_interfaces.push(Type::interface(name, &ancestor.arguments));
            }
            RelationKind::SelfType => class.self_types.push(ancestor),
            _ if is_interface => {
                class.is_incomplete |= !ancestor.is_known;
                let is_extend = relation.kind == RelationKind::Extend;
                let side = if is_extend { Side::Singleton } else { Side::Instance };
                class.interfaces.push((side, ancestor));
            }
            RelationKind::Superclass if kind == Some(OwnerKind::Module) => {
                let fault = format!("{name} is a module, so it cannot be a superclass");
                self.refuse(class, &ancestor, fault);
            }
            RelationKind::Superclass => self.inherit(class, part, ancestor),
            _ if kind == Some(OwnerKind::Class) => {
                self.refuse(
                    class,
                    &ancestor,
                    format!("{name} is a class, so it cannot be mixed in"),
                );
            }
            RelationKind::Include => class.includes.push(ancestor),
            RelationKind::Prepend => class.prepends.push(ancestor),
            RelationKind::Extend => class.extends.push(ancestor),
        }
    }

    fn inherit(&mut self, class: &mut ClassSignature, part: Place, superclass: Ancestor) {
        match &class.superclass {
            None => class.superclass = Some(superclass),
            _ if self.index.file(part).is_corrections() => class.superclass = Some(superclass),
            Some(earlier) if earlier.name == superclass.name => {}
            Some(earlier) if earlier.is_known && class.origin == Origin::Project => {
                let fault = format!("{} already has the superclass {}", class.name, earlier.name);
                self.refuse(class, &superclass, fault);
            }
            Some(_) => class.is_incomplete |= self.index.origin(part) == Origin::Project,
        }
    }

    fn refuse(&mut self, class: &mut ClassSignature, ancestor: &Ancestor, fault: String) {
        class.is_incomplete = true;
        if ancestor.is_known {
            self.invalid(ancestor.location, fault);
        }
    }

    fn ancestor(&self, class: &ClassSignature, part: Place, relation: &Relation) -> Ancestor {
        let index = self.index;
        // As in Ruby, a superclass is looked up before the class exists: `class Error < Error`.
        let scope = match relation.kind {
            RelationKind::Superclass => part.scope(index.owner(part).outer),
            _ => part.inside(),
        };
        let found = index.absolute(scope, relation.path).map(|name| {
            if name == class.name {
                index.absolute(Scope::TOP, relation.path).unwrap_or(name)
            } else {
                name
            }
        });
        let mut resolver = index.resolver(scope).with_bindings(class.variables_of(index, part));
        let arguments = resolver.each(&relation.arguments);
        Ancestor {
            name: found
                .unwrap_or_else(|| Name::new(relation.path.as_str().trim_start_matches("::"))),
            arguments: found.map_or_else(Vec::new, |name| index.owner_arguments(name, &arguments)),
            is_known: found.is_some(),
            location: index.location(part, relation.span),
        }
    }

    fn annotate(&mut self, class: &mut ClassSignature, part: Place) {
        let index = self.index;
        for annotation in &index.owner(part).annotations {
            let location = index.location(part, annotation.payload);
            let Directive::ConformsTo(interface) = &annotation.directive else {
                class.is_variant = true;
                continue;
            };
            let resolver = self.registry.resolver(index, part.inside());
            let mut resolver = resolver.with_bindings(class.variables_of(index, part));
            let resolved = resolver.ty(interface);
            let resolved = resolver.finish_at(resolved, location, self.diagnostics);
            class
                .conforms_to
                .extend(resolved.filter(|it| !it.is_dynamic()).map(|it| (it, location)));
        }
    }

    /// Cuts the edges that lie on a cycle, so that every walk over ancestors ends.
    fn break_cycles(&mut self, classes: &mut FxHashMap<Name, ClassSignature>) {
        let known = |class: &ClassSignature| {
            class.parents().filter(|it| it.is_known).map(|it| it.name).collect()
        };
        for cycle in cycles(&classes.iter().map(|(&name, it)| (name, known(it))).collect()) {
            let members: FxHashSet<Name> = cycle.iter().copied().collect();
            let is_sound = |ancestor: &Ancestor| !members.contains(&ancestor.name);
            let mut faults = Vec::new();
            for name in cycle {
                let Some(class) = classes.get_mut(&name) else { continue };
                faults.extend(class.parents().find(|it| !is_sound(it)).map(|parent| {
                    let through = if parent.name == name {
                        String::new()
                    } else {
                        format!(", through {}", parent.name)
                    };
                    (parent.location, format!("{name} is its own ancestor{through}"))
                }));
                class.is_incomplete = true;
                class.superclass.take_if(|it| !is_sound(it));
                class.includes.retain(is_sound);
                class.prepends.retain(is_sound);
                class.interfaces.retain(|(_, interface)| is_sound(interface));
            }
            report_cycle(faults, self.diagnostics);
        }
    }
}
