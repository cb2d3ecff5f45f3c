//! Collecting what each layer writes.

use rbkind_diagnostics::{Diagnostic, Location, Span};
use rbkind_hooks::{self as hooks, Overlay};
use rbkind_types::{Name, Variance};
use rustc_hash::{FxHashMap, FxHashSet};

use super::impls::PendingImpl;
use super::traits::PendingTrait;
use super::{Provenance, Settings};
use crate::payload::check_uri;
use crate::wording::counted;
use crate::{Directive, Expr, INVALID_DIRECTIVE, MethodExpr, Scope, Word, Written};

const MAX_ARITY: usize = 64;

pub(super) struct PendingRegistration {
    pub(super) uri: Name,
    pub(super) arity: usize,
    pub(super) variance: Vec<Variance>,
    pub(super) bound: Option<Written<Expr>>,
    pub(super) provenance: Provenance,
}

pub(super) struct PendingDefinition {
    pub(super) uri: Name,
    pub(super) params: Vec<Name>,
    pub(super) params_location: Location,
    /// `None` for a callback.
    pub(super) body: Option<Written<Expr>>,
    pub(super) is_alias: bool,
    pub(super) provenance: Provenance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Winner {
    pub arity: usize,
    pub defined_at: Option<Location>,
}

/// Within a layer, a later entry wins.
pub struct RegistryBuilder {
    pub(super) settings: Settings,
    pub(super) registrations: Vec<PendingRegistration>,
    pub(super) definitions: Vec<PendingDefinition>,
    pub(super) unreadable_uris: FxHashSet<Name>,
    pub(super) unreadable_traits: Vec<Name>,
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
            unreadable_uris: FxHashSet::default(),
            unreadable_traits: Vec::new(),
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

    /// Notes a URI that a file which does not parse may register, so that its uses are not faults.
    pub fn add_unreadable_uri(&mut self, uri: Name) {
        self.unreadable_uris.insert(uri);
    }

    /// Notes a trait whose methods cannot be read. What needs it is dropped without a word.
    pub fn add_unreadable_trait(&mut self, name: Name) {
        self.unreadable_traits.push(name);
    }

    pub(super) fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    pub(super) fn refuse(&mut self, location: Location, message: String) {
        self.diagnostics.push(Diagnostic::new(&INVALID_DIRECTIVE, location, message));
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
    pub(super) fn rank(&mut self) {
        let prefer = &self.settings.prefer;
        let rank = |uri: Name, writer: &Provenance| {
            (writer.layer, prefer.get(uri.as_str()).is_some_and(|name| writer.is_named(name)))
        };
        self.registrations.sort_by_key(|it| rank(it.uri, &it.provenance));
        self.definitions.sort_by_key(|it| rank(it.uri, &it.provenance));
        self.traits.sort_by_key(|it| it.provenance.layer);
        self.impls.sort_by_key(|it| it.provenance.layer);
    }

    /// What is in force for each URI so far.
    pub fn winners(&mut self) -> FxHashMap<Name, Winner> {
        if !self.settings.enabled {
            return FxHashMap::default();
        }
        self.rank();
        let defined: FxHashMap<_, _> =
            self.definitions.iter().map(|it| (it.uri, it.provenance.location)).collect();
        let winner = |it: &PendingRegistration| {
            (it.uri, Winner { arity: it.arity, defined_at: defined.get(&it.uri).copied() })
        };
        self.registrations.iter().map(winner).collect()
    }
}
