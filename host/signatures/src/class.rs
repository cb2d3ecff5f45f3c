//! A class, module or interface: all its declarations, merged.

use std::sync::OnceLock;

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hkt::{Directive, Registry, Scope, cyclic_nodes};
use rbkind_types::{Name, Side, Substitution, Type, Variance};
use rustc_hash::FxHashMap;

use crate::file::ast::{OwnerKind, Relation, RelationKind};
use crate::index::{Index, Parts, Place};
use crate::members::Table;
use crate::{INVALID, Origin};

/// Its members are asked of the [`Library`](crate::Library), which resolves them on demand.
pub struct ClassSignature {
    pub name: Name,
    pub is_module: bool,
    pub type_params: Vec<ClassParam>,
    /// `None` if no declaration names one.
    pub superclass: Option<Ancestor>,
    /// Each list of mixins is in the order written, so the last is looked at first.
    pub includes: Vec<Ancestor>,
    pub prepends: Vec<Ancestor>,
    pub extends: Vec<Ancestor>,
    /// The classes and modules after the colon of `module M : A`.
    pub self_types: Vec<Ancestor>,
    /// The interfaces after that colon.
    pub self_interfaces: Vec<Type>,
    /// Of its first declaration.
    pub origin: Origin,
    pub location: Location,
    /// A file of it did not parse, or its ancestors make no sense: it may have any method.
    pub is_incomplete: bool,
    /// `%a{rbkind:v1:variant}`: an instance holds exactly one value of its one type argument.
    pub is_variant: bool,
    /// Each `conforms-to` interface, with the place of the directive.
    pub conforms_to: Vec<(Type, Location)>,
    /// The interfaces that it includes or extends, whose methods count as its own.
    pub(crate) interfaces: Vec<(Side, Ancestor)>,
    pub(crate) parts: Parts,
    pub(crate) table: OnceLock<Table>,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassParam {
    pub name: Name,
    pub variance: Variance,
    pub bound: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ancestor {
    /// As written, if it is not known.
    pub name: Name,
    /// In terms of the descendant's type parameters. One that is left out is untyped.
    pub arguments: Vec<Type>,
    /// Whether RBS or the project's Ruby declares it.
    pub is_known: bool,
    pub location: Location,
}

impl ClassSignature {
    /// What its type parameters stand for, given `arguments`.
    pub fn bindings(&self, arguments: &[Type]) -> Substitution {
        Substitution::zip(self.type_params.iter().map(|param| param.name), arguments)
    }

    /// A declaration may rename the type parameters; this maps its names to the class's.
    pub(crate) fn variables_of(&self, index: &Index, part: Place) -> Vec<(Name, Type)> {
        let own = self.type_params.iter().map(|param| Type::var(param.name));
        let written = index.owner(part).params.iter().map(|param| param.name);
        let unwritten = self.type_params.iter().map(|it| (Name::new(""), Type::var(it.name)));
        // The nameless bindings only keep a method's own variables from taking the class's names.
        unwritten.chain(written.zip(own.chain(std::iter::repeat(Type::UNTYPED)))).collect()
    }

    fn parents(&self) -> impl Iterator<Item = &Ancestor> {
        let interfaces = self.interfaces.iter().map(|(_, interface)| interface);
        self.superclass.iter().chain(&self.includes).chain(&self.prepends).chain(interfaces)
    }
}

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
            is_incomplete: parts.iter().any(|&part| index.owner(part).is_salvaged),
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
        if class.origin == self.index.origin(part) && !owner.is_salvaged {
            self.invalid(self.index.location(part, owner.span), fault);
        }
    }

    fn relate(&mut self, class: &mut ClassSignature, part: Place, relation: &Relation) {
        let ancestor = self.ancestor(class, part, relation);
        let (name, kind) = (ancestor.name, self.index.kind(ancestor.name));
        let is_interface = name.as_str().rsplit("::").next().is_some_and(|it| it.starts_with('_'));
        let fault = match relation.kind {
            RelationKind::SelfType if is_interface && ancestor.is_known => {
                return class.self_interfaces.push(Type::interface(name, &ancestor.arguments));
            }
            RelationKind::SelfType => return class.self_types.push(ancestor),
            _ if is_interface => {
                class.is_incomplete |= !ancestor.is_known;
                let is_extend = relation.kind == RelationKind::Extend;
                let side = if is_extend { Side::Singleton } else { Side::Instance };
                return class.interfaces.push((side, ancestor));
            }
            RelationKind::Superclass => match &class.superclass {
                _ if kind == Some(OwnerKind::Module) => {
                    format!("{name} is a module, so it cannot be a superclass")
                }
                None => return class.superclass = Some(ancestor),
                Some(earlier) if earlier.name == name => return,
                Some(earlier) if earlier.is_known && class.origin == Origin::Project => {
                    format!("{} already has the superclass {}", class.name, earlier.name)
                }
                Some(_) => {
                    return class.is_incomplete |= self.index.origin(part) == Origin::Project;
                }
            },
            _ if kind == Some(OwnerKind::Class) => {
                format!("{name} is a class, so it cannot be mixed in")
            }
            RelationKind::Include => return class.includes.push(ancestor),
            RelationKind::Prepend => return class.prepends.push(ancestor),
            RelationKind::Extend => return class.extends.push(ancestor),
        };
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
        let found = index.absolute(scope, relation.path).map(|name| match name == class.name {
            true => index.absolute(Scope::TOP, relation.path).unwrap_or(name),
            false => name,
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
            let (resolved, problems) = resolver.finish(resolved);
            self.diagnostics.extend(problems.iter().map(|problem| problem.at(location)));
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
        let cyclic = cyclic_nodes(&classes.iter().map(|(&name, it)| (name, known(it))).collect());
        for name in &cyclic {
            let Some(class) = classes.get_mut(name) else { continue };
            let is_sound = |ancestor: &Ancestor| !cyclic.contains(&ancestor.name);
            if let Some(ancestor) = class.parents().find(|it| !is_sound(it)) {
                let message = match ancestor.name {
                    parent if parent == *name => format!("{name} is its own ancestor"),
                    parent => format!("{name} is its own ancestor, through {parent}"),
                };
                self.invalid(ancestor.location, message);
            }
            class.is_incomplete = true;
            class.superclass.take_if(|it| !is_sound(it));
            class.includes.retain(is_sound);
            class.prepends.retain(is_sound);
            class.interfaces.retain(|(_, interface)| is_sound(interface));
        }
    }
}
