//! From a method's declarations to its signature.

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hkt::{INVALID_DIRECTIVE, Overload};
use rbkind_types::{Callable, Name, Params, Side, Substitution, Type, Visibility};
use rustc_hash::FxHashSet;

use super::directives::DirectiveApplier;
use super::table::{MemberPlace, Slot};
use crate::file::ast::MethodBody;
use crate::index::Place;
use crate::{ClassSignature, INVALID, Library, MethodSignature, Origin};

/// How many aliases and inherited declarations one method may be defined through.
const MAX_LINKS: usize = 64;

/// How many ancestors may be searched for those links, in all.
const MAX_SEARCHED: usize = 1_024;

/// How many directives may stand above the declarations of one method. Each visits every overload.
const MAX_DIRECTIVES: usize = 128;

struct AncestorResolver<'a> {
    library: &'a Library,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The slots being resolved, outermost first.
    path: Vec<&'a Slot>,
    links_left: usize,
    ancestors_left: usize,
}

impl Library {
    pub(super) fn resolve(
        &self,
        class: &ClassSignature,
        slot: &Slot,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> MethodSignature {
        AncestorResolver {
            library: self,
            diagnostics,
            path: Vec::new(),
            links_left: MAX_LINKS,
            ancestors_left: MAX_SEARCHED,
        }
        .slot(class, slot)
    }

    /// The faults in the directives and aliases of some declarations of a class.
    pub(crate) fn check_members(
        &self,
        class: &ClassSignature,
        parts: impl Iterator<Item = Place>,
    ) -> Vec<Diagnostic> {
        let (mut diagnostics, mut checked) = (Vec::new(), FxHashSet::default());
        for method in parts.flat_map(|part| &self.index.owner(part).methods) {
            let may_be_faulty = match &method.body {
                MethodBody::Overloads { overloads, .. } => {
                    overloads.iter().any(|overload| !overload.annotations.is_empty())
                }
                MethodBody::Alias(_) => true,
                MethodBody::Reader(_) | MethodBody::Writer(_) => false,
            };
            let key = (method.side, method.name);
            if (may_be_faulty || !method.annotations.is_empty()) && checked.insert(key) {
                let slot = &self.table(class).methods[&key];
                self.resolve(class, slot, &mut diagnostics);
            }
        }
        diagnostics
    }
}

impl MethodSignature {
    /// Adds the later declarations of the method. The last one's overloads are tried first.
    fn redeclared(mut self, later: Vec<Self>) -> Self {
        self.has_directed_result |= later.iter().any(|it| it.has_directed_result);
        self.narrowings.extend(later.iter().flat_map(|it| &it.narrowings));
        let (mut overloads, mut overrides) = (Vec::new(), Vec::new());
        for declared in later.into_iter().rev() {
            overloads.extend(declared.overloads);
            overrides.extend(declared.result_overrides);
        }
        self.overloads.splice(..0, overloads);
        self.result_overrides.splice(..0, overrides);
        self
    }

    fn substituted(mut self, bindings: &Substitution) -> Self {
        if !bindings.is_empty() {
            self.overloads.iter_mut().for_each(|it| *it = it.substituted(bindings));
            self.narrowings.iter_mut().for_each(|it| it.ty = bindings.apply(it.ty));
            self.result_overrides.iter_mut().for_each(|it| it.substitute(bindings));
        }
        self
    }
}

impl<'a> AncestorResolver<'a> {
    fn slot(&mut self, class: &'a ClassSignature, slot: &'a Slot) -> MethodSignature {
        self.path.push(slot);
        let library = self.library;
        let is_whole = |place: &MemberPlace| !library.declaration(*place).adds_overloads();
        let extended = match slot.declarations.first() {
            Some(place) if is_whole(place) => None,
            _ => self.extended(class, slot),
        };
        let mut declared = slot.declarations.iter().map(|&place| self.declared(class, place));
        let first = extended.or_else(|| declared.next());
        let signature = first.map(|first| first.redeclared(declared.collect()));
        self.path.pop();
        let mut signature = signature.unwrap_or_else(|| MethodSignature {
            overloads: vec![Overload::untyped()],
            ..empty(Visibility::Public, class.origin, class.location)
        });
        if let Some(place) = slot.erratum {
            signature.errata = self.declared(class, place).overloads;
        }
        if signature.overloads.is_empty() {
            signature.overloads.push(Overload::untyped());
        }
        self.direct(class, slot, &mut signature);
        signature
    }

    /// Applies the directives above each declaration to all the overloads.
    fn direct(&mut self, class: &ClassSignature, slot: &Slot, signature: &mut MethodSignature) {
        let library = self.library;
        let mut locations = slot.declarations.iter().flat_map(|&place| {
            let annotations = library.declaration(place).annotations.iter();
            annotations.map(move |it| library.index.location(place.part, it.payload))
        });
        if let Some(location) = locations.nth(MAX_DIRECTIVES) {
            let message = format!(
                "`{}` has more than {MAX_DIRECTIVES} directives, so none is applied",
                slot.name
            );
            self.diagnostics.push(Diagnostic::new(&INVALID_DIRECTIVE, location, message));
            return;
        }
        for &place in &slot.declarations {
            let all = 0..signature.overloads.len();
            let annotations = &library.declaration(place).annotations;
            self.directing(class, place).apply(annotations, signature, all);
        }
    }

    /// What a slot with no whole declaration builds on: an interface's method, or an inherited one.
    fn extended(&mut self, class: &'a ClassSignature, slot: &Slot) -> Option<MethodSignature> {
        let Some(position) = slot.interface else {
            return self.inherited(class, slot.side, slot.name);
        };
        let (_, written) = &class.interfaces[position];
        let interface = self.library.owners.get(&written.name)?;
        let method = self.linked(interface, Side::Instance, slot.name)?;
        Some(method.substituted(&interface.bindings(&written.arguments)))
    }

    fn inherited(
        &mut self,
        class: &ClassSignature,
        side: Side,
        name: Name,
    ) -> Option<MethodSignature> {
        let library = self.library;
        let variables: Vec<_> = class.type_params.iter().map(|it| Type::var(it.name)).collect();
        let lineage = library.lineage(class.name, side, &variables).take(self.ancestors_left);
        let found = lineage.inspect(|_| self.ancestors_left -= 1).find(|it| {
            (it.class.name, it.side) != (class.name, side)
                && library.declares(it.class.name, it.side, name)
        })?;
        Some(self.linked(found.class, found.side, name)?.substituted(&found.bindings()))
    }

    fn linked(
        &mut self,
        class: &'a ClassSignature,
        side: Side,
        name: Name,
    ) -> Option<MethodSignature> {
        let slot = self.library.table(class).methods.get(&(side, name))?;
        self.links_left = self.links_left.checked_sub(1)?;
        let is_cycle = self.path.iter().any(|it| std::ptr::eq(*it, slot));
        if is_cycle && self.path.first().is_some_and(|it| std::ptr::eq(*it, slot)) {
            let &place = slot.declarations.first()?;
            let location =
                self.library.index.location(place.part, self.library.declaration(place).span);
            let message = format!("`{name}` is an alias of itself");
            self.diagnostics.push(Diagnostic::new(&INVALID, location, message));
        }
        (!is_cycle).then(|| self.slot(class, slot))
    }

    fn declared(&mut self, class: &'a ClassSignature, place: MemberPlace) -> MethodSignature {
        let (index, method) = (&self.library.index, self.library.declaration(place));
        let (origin, location) =
            (index.origin(place.part), index.location(place.part, method.span));
        let mut signature = empty(method.visibility, origin, location);
        let resolver = index.resolver(place.part.inside());
        let mut resolver = resolver.with_bindings(self.variables(class, place));
        match &method.body {
            MethodBody::Overloads { overloads, .. } => {
                for written in overloads {
                    let mut overload = resolver.overload(&written.ty);
                    overload.implicitly_returns_nil = written.implicitly_returns_nil;
                    signature.overloads.push(overload);
                    let own = signature.overloads.len() - 1..signature.overloads.len();
                    self.directing(class, place).apply(&written.annotations, &mut signature, own);
                }
            }
            MethodBody::Reader(ty) | MethodBody::Writer(ty) => {
                let ty = resolver.ty(ty);
                let is_writer = matches!(method.body, MethodBody::Writer(_));
                let params = Params::positional(if is_writer { vec![ty] } else { Vec::new() });
                let mut overload = Overload::new(&Callable::new(params, ty));
                overload.positional_names.resize(is_writer.into(), None);
                signature.overloads.push(overload);
                signature.is_attribute = true;
            }
            MethodBody::Alias(original) => {
                let found = if self.library.declares(class.name, method.side, *original) {
                    self.linked(class, method.side, *original)
                } else {
                    self.inherited(class, method.side, *original)
                };
                if let Some(found) = found {
                    signature = MethodSignature { origin, location, ..found };
                }
            }
        }
        signature
    }

    fn variables(&self, class: &ClassSignature, place: MemberPlace) -> Vec<(Name, Type)> {
        match self.library.declaration(place).side {
            Side::Instance => class.variables_of(&self.library.index, place.part),
            Side::Singleton => Vec::new(),
        }
    }

    fn directing(&mut self, class: &ClassSignature, place: MemberPlace) -> DirectiveApplier<'_> {
        DirectiveApplier {
            library: self.library,
            part: place.part,
            variables: self.variables(class, place),
            diagnostics: self.diagnostics,
        }
    }
}

fn empty(visibility: Visibility, origin: Origin, location: Location) -> MethodSignature {
    MethodSignature {
        overloads: Vec::new(),
        errata: Vec::new(),
        visibility,
        origin,
        location,
        is_attribute: false,
        has_directed_result: false,
        result_overrides: Vec::new(),
        narrowings: Vec::new(),
    }
}
