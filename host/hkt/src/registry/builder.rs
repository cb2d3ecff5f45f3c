//! Collecting what each layer writes, and freezing it.

use rbkind_diagnostics::{Diagnostic, Location, Span};
use rbkind_hooks::{self as hooks, Overlay};
use rbkind_types::{Kind, Name, Type, Variance};
use rustc_hash::FxHashMap;

use super::impls::PendingImpl;
use super::traits::PendingTrait;
use super::{
    Body, Catalog, Constructor, Definition, Layer, Provenance, Registration, Registry, Settings,
};
use crate::payload::check_uri;
use crate::{
    Directive, Expr, INVALID_DIRECTIVE, MethodExpr, Names, PayloadError, Resolver, Scope, Word,
    Written, counted, cyclic_nodes,
};

const MAX_ARITY: usize = 64;

struct PendingRegistration {
    uri: Name,
    arity: usize,
    variance: Vec<Variance>,
    bound: Option<Written<Expr>>,
    provenance: Provenance,
}

struct PendingDefinition {
    uri: Name,
    params: Vec<Name>,
    params_location: Location,
    /// `None` for a callback.
    body: Option<Written<Expr>>,
    is_alias: bool,
    provenance: Provenance,
}

/// Within a layer, a later entry wins.
pub struct RegistryBuilder {
    settings: Settings,
    registrations: Vec<PendingRegistration>,
    definitions: Vec<PendingDefinition>,
    pub(super) traits: Vec<PendingTrait>,
    pub(super) impls: Vec<PendingImpl>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// The URI that a recursive alias registers: `my_app::tree` for `MyApp::tree`.
pub fn alias_uri(alias: Name) -> Option<Name> {
    let (namespace, name) = alias.as_str().rsplit_once("::")?;
    let letters: Vec<char> = namespace.chars().collect();
    let mut uri = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| letters[before]);
        let ends_acronym = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let starts_word = |it: char| it.is_alphanumeric() && (!it.is_uppercase() || ends_acronym);
        if letter.is_uppercase() && before.is_some_and(starts_word) {
            uri.push('_');
        }
        uri.extend(letter.to_lowercase());
    }
    Some(Name::new(&format!("{uri}::{name}")))
}

impl RegistryBuilder {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            registrations: Vec::new(),
            definitions: Vec::new(),
            traits: Vec::new(),
            impls: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    pub fn add_overlay(&mut self, overlay: &Overlay) {
        let at = |location| Provenance::of_overlay(&overlay.source, location);
        for it in &overlay.registrations {
            let bound = it.bound.as_ref().map(|bound| Written::from_payload(bound, it.location));
            let Some(bound) = self.accept(bound.transpose()) else { continue };
            let (uri, arity, variance) = (it.uri, it.arity, it.variance.clone());
            let provenance = at(it.location);
            self.register(PendingRegistration { uri, arity, variance, bound, provenance });
        }
        for it in &overlay.definitions {
            let body = match &it.body {
                hooks::Body::Function(body) => Written::from_payload(body, it.location).map(Some),
                hooks::Body::Callback => Ok(None),
            };
            let Some(body) = self.accept(body) else { continue };
            self.define(PendingDefinition {
                uri: it.uri,
                params: it.params.clone(),
                params_location: it.location,
                body,
                is_alias: false,
                provenance: at(it.location),
            });
        }
        for it in &overlay.traits {
            self.add_overlay_trait(it, at(it.location));
        }
        for it in &overlay.impls {
            let constructor = self.accept(Written::from_payload(&it.constructor, it.location));
            let word = Word { name: it.trait_name, span: Span::default() };
            let trait_name = Written { value: word, scope: Scope::TOP, location: it.location };
            let provenance = at(it.location);
            self.impls.extend(constructor.map(|constructor| PendingImpl {
                trait_name,
                constructor,
                provenance,
            }));
        }
    }

    /// Takes in an `hkt_*` directive and ignores any other. `methods` are those of the interface
    /// that it is written on, which a trait takes as its own.
    pub fn add_directive(
        &mut self,
        directive: &Written<&Directive>,
        provenance: Provenance,
        methods: impl FnOnce() -> Vec<(Name, Written<Vec<MethodExpr>>)>,
    ) {
        let location = directive.location;
        match directive.value {
            Directive::Register { uri, arity, variance, bound } => {
                let (uri, arity, variance) = (uri.name, *arity, variance.clone());
                let bound = bound.clone().map(|bound| directive.with(bound));
                self.register(PendingRegistration { uri, arity, variance, bound, provenance });
            }
            Directive::Define { uri, params, params_span, body } => {
                self.define(PendingDefinition {
                    uri: uri.name,
                    params: params.clone(),
                    params_location: location.file.at(location.span.within(*params_span)),
                    body: Some(directive.with(body.clone())),
                    is_alias: false,
                    provenance,
                });
            }
            Directive::Trait { name, self_type, extends } => self.traits.push(PendingTrait {
                name: name.name,
                self_type: directive.with(self_type.clone()),
                extends: extends.map(|parent| directive.with(parent)),
                methods: methods(),
                provenance,
            }),
            Directive::Impl { trait_name, constructor } => self.impls.push(PendingImpl {
                trait_name: directive.with(*trait_name),
                constructor: directive.with(constructor.clone()),
                provenance,
            }),
            _ => {}
        }
    }

    /// Registers and defines a recursive alias.
    pub fn add_alias(
        &mut self,
        uri: Name,
        params: &[(Name, Variance)],
        body: Written<Expr>,
        provenance: Provenance,
    ) {
        let (params, variance): (Vec<_>, Vec<_>) = params.iter().copied().unzip();
        let arity = params.len();
        self.register(PendingRegistration { uri, arity, variance, bound: None, provenance });
        let (body, params_location) = (Some(body), provenance.location);
        self.define(PendingDefinition {
            uri,
            params,
            params_location,
            body,
            is_alias: true,
            provenance,
        });
    }

    pub(super) fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    pub(super) fn refuse(&mut self, location: Location, message: String) {
        self.diagnostics.push(Diagnostic::new(&INVALID_DIRECTIVE, location, message));
    }

    /// Reports what a resolver found in the payload at `location`.
    pub(super) fn checked<T>(
        &mut self,
        location: Location,
        (resolved, problems): (Option<T>, Vec<PayloadError>),
    ) -> Option<T> {
        self.diagnostics.extend(problems.iter().map(|problem| problem.at(location)));
        resolved
    }

    fn register(&mut self, mut entry: PendingRegistration) {
        let (uri, arity, given) = (entry.uri, entry.arity, entry.variance.len());
        let fault = if let Err(error) = check_uri(Word { name: uri, span: Span::default() }) {
            error.message
        } else if arity > MAX_ARITY {
            format!("a constructor takes at most {MAX_ARITY} arguments")
        } else if given != 0 && given != arity {
            format!("{uri} has arity {arity}, but {}", counted(given, "variance"))
        } else {
            entry.variance.resize(arity, Variance::Invariant);
            return self.registrations.push(entry);
        };
        self.refuse(entry.provenance.location, fault);
    }

    fn define(&mut self, entry: PendingDefinition) {
        let params = &entry.params;
        let mut repeated = (1..params.len()).filter(|&at| params[..at].contains(&params[at]));
        let fault = if let Err(error) = check_uri(Word { name: entry.uri, span: Span::default() }) {
            error.message
        } else if params.len() > MAX_ARITY {
            format!("a constructor takes at most {MAX_ARITY} arguments")
        } else if let Some(index) = repeated.next() {
            format!("the parameter `{}` is given twice", params[index])
        } else {
            return self.definitions.push(entry);
        };
        self.refuse(entry.params_location, fault);
    }

    /// Puts each list in the order in which a later entry wins.
    fn rank(&mut self) {
        let prefer = &self.settings.prefer;
        let rank = |uri: Name, writer: &Provenance| {
            (writer.layer, prefer.get(uri.as_str()).is_some_and(|name| writer.is_named(name)))
        };
        self.registrations.sort_by_key(|it| rank(it.uri, &it.provenance));
        self.definitions.sort_by_key(|it| rank(it.uri, &it.provenance));
        self.traits.sort_by_key(|it| it.provenance.layer);
        self.impls.sort_by_key(|it| it.provenance.layer);
    }

    /// The arity in force for each URI so far, and the place of its last definition.
    pub fn winners(&mut self) -> FxHashMap<Name, (usize, Option<Location>)> {
        if !self.settings.enabled {
            return FxHashMap::default();
        }
        self.rank();
        let defined: FxHashMap<_, _> =
            self.definitions.iter().map(|it| (it.uri, it.provenance.location)).collect();
        let winner = |it: &PendingRegistration| (it.uri, (it.arity, defined.get(&it.uri).copied()));
        self.registrations.iter().map(winner).collect()
    }

    /// The registry, and the faults of the entries that were dropped or that clash.
    pub fn freeze(mut self, names: &dyn Names) -> (Registry, Vec<Diagnostic>) {
        let mut registry = Registry { settings: self.settings.clone(), ..Registry::default() };
        if !self.settings.enabled {
            registry.catalog.is_disabled = true;
            return (registry, Vec::new());
        }
        self.rank();
        registry.catalog.arities = self.registrations.iter().map(|it| (it.uri, it.arity)).collect();
        self.freeze_traits(names, &mut registry);
        self.freeze_impls(names, &mut registry);
        let Registry { catalog, constructors, .. } = &mut registry;
        for pending in std::mem::take(&mut self.registrations) {
            let uri = pending.uri;
            let constructor = constructors.entry(uri).or_insert_with(|| Constructor::new(uri));
            constructor.registrations.push(self.registration(pending, names, catalog));
        }
        for pending in std::mem::take(&mut self.definitions) {
            let uri = pending.uri;
            let registrations = constructors.get(&uri).map_or(&[][..], |it| &it.registrations);
            if let Some(definition) = self.definition(pending, registrations, names, catalog) {
                let constructor = constructors.entry(uri).or_insert_with(|| Constructor::new(uri));
                constructor.definitions.push(definition);
            }
        }
        mark_recursion(constructors);
        self.diagnostics.extend(registry.clashes());
        (registry, self.diagnostics)
    }

    /// Payloads are already checked against the arity, so a faulty bound costs only the bound.
    fn registration(
        &mut self,
        pending: PendingRegistration,
        names: &dyn Names,
        catalog: &Catalog,
    ) -> Registration {
        let PendingRegistration { uri, arity, variance, bound, provenance } = pending;
        let bound = bound.and_then(|bound| {
            let mut resolver = Resolver::new(names, catalog, bound.scope).inside(uri);
            let resolved = resolver.ty(&bound.value);
            self.checked(bound.location, resolver.finish(resolved))
        });
        Registration { arity, variance, bound: bound.unwrap_or(Type::UNTYPED), provenance }
    }

    fn definition(
        &mut self,
        pending: PendingDefinition,
        registrations: &[Registration],
        names: &dyn Names,
        catalog: &Catalog,
    ) -> Option<Definition> {
        let PendingDefinition { uri, params, params_location, body, is_alias, provenance } =
            pending;
        let meant = intended_registration(registrations, provenance);
        if let Some(&Registration { arity, .. }) = meant.filter(|it| it.arity != params.len()) {
            let count = counted(params.len(), "parameter");
            self.refuse(params_location, format!("{uri} has arity {arity}, but this has {count}"));
            return None;
        }
        let body = match body {
            None => Body::Callback(provenance.plugin?.id),
            Some(body) => {
                let resolver = Resolver::new(names, catalog, body.scope);
                let mut resolver = resolver.with_variables(params.iter().copied());
                if !is_alias {
                    resolver = resolver.inside(uri);
                }
                let resolved = resolver.ty(&body.value);
                let (sound, problems) = resolver.finish(resolved);
                // If another writer changes the arity, the audit says so; this one is blameless.
                let is_overruled = catalog.arities.get(&uri).is_some_and(|it| *it != params.len());
                Body::Function(
                    match is_alias || is_overruled || provenance.layer == Layer::Builtin {
                        true => resolved,
                        false => self.checked(body.location, (sound, problems))?,
                    },
                )
            }
        };
        let is_parametric = matches!(body, Body::Function(body) if !has_term(body));
        Some(Definition { params, body, is_alias, provenance, is_parametric })
    }
}

/// The registration that a definition was written for: its writer's own, or the nearest below it.
fn intended_registration(all: &[Registration], writer: Provenance) -> Option<&Registration> {
    (all.iter().rfind(|it| it.provenance.source() == writer.source()))
        .or_else(|| all.iter().rfind(|it| it.provenance.layer <= writer.layer))
        .or(all.last())
}

fn has_term(ty: Type) -> bool {
    let mut found = false;
    if ty.has_reducible() {
        ty.walk(&mut |part| found |= matches!(part.kind(), Kind::Term(_)));
    }
    found
}

fn mark_recursion(constructors: &mut FxHashMap<Name, Constructor>) {
    let edges = constructors.iter().map(|(&uri, it)| (uri, it.applies())).collect();
    for uri in cyclic_nodes(&edges) {
        let Some(constructor) = constructors.get_mut(&uri) else { continue };

        constructor.is_lazy = constructor.definition().is_some_and(|definition| {
            let params: Vec<_> = definition.params.iter().copied().map(Type::var).collect();
            definition.is_alias
                || params.is_empty()
                || (definition.is_parametric
                    && definition.function().is_some_and(|it| nests(it, Type::app(uri, &params))))
        });
    }
}

/// Whether `inner` stands below the top of `body`.
pub(crate) fn nests(body: Type, inner: Type) -> bool {
    let mut found = false;
    for arm in body.guess().arms().iter().filter(|arm| **arm != inner && arm.has_reducible()) {
        arm.walk(&mut |part| found |= part == inner);
    }
    found
}
