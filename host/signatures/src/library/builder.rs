//! Collecting files and overlays, and freezing them into a library.

use std::sync::{Arc, OnceLock};

use rbkind_diagnostics::{Diagnostic, FileId, Location};
use rbkind_hkt::{
    Directive, MethodExpr, Provenance, Registry, RegistryBuilder, Scope, Settings, Winner, Written,
    alias_uri,
};
use rbkind_hooks::{NoPlugins, Overlay, Plugins, Source};
use rbkind_types::{Name, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;
use crate::class::Merger;
use crate::file::ast::MethodBody;
use crate::index::{Folding, Index, Place};
use crate::{Origin, SignatureFile};

pub struct LibraryBuilder {
    files: Vec<Arc<SignatureFile>>,
    overlays: Vec<Overlay>,
    plugins: Arc<dyn Plugins>,
    settings: Settings,
    ruby_classes: FxHashSet<&'static str>,
}

impl Default for LibraryBuilder {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            overlays: Vec::new(),
            plugins: Arc::new(NoPlugins),
            settings: Settings::default(),
            ruby_classes: FxHashSet::default(),
        }
    }
}

impl LibraryBuilder {
    pub fn new() -> Self {
        Self::default()
    }

    /// In any order.
    pub fn files<F: Into<Arc<SignatureFile>>>(
        mut self,
        files: impl IntoIterator<Item = F>,
    ) -> Self {
        self.files.extend(files.into_iter().map(Into::into));
        self
    }

    /// The builtins first, then the plugins in order. Their signatures are parsed at the freeze,
    /// unless they are among the files.
    pub fn overlays(mut self, overlays: impl IntoIterator<Item = Overlay>) -> Self {
        self.overlays.extend(overlays);
        self
    }

    pub fn plugins(self, plugins: Arc<dyn Plugins>) -> Self {
        Self { plugins, ..self }
    }

    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The classes and modules that Ruby source declares, which signatures may name too.
    pub fn ruby_classes(mut self, names: impl IntoIterator<Item = Name>) -> Self {
        self.ruby_classes.extend(names.into_iter().map(Name::as_str));
        self
    }

    pub fn freeze(self) -> Library {
        let Self { mut files, overlays, plugins, settings, ruby_classes } = self;
        let given: FxHashSet<_> = files.iter().map(|file| file.id).collect();
        let mut overlay_of = FxHashMap::default();
        for (position, overlay) in overlays.iter().enumerate() {
            for signature in &overlay.signatures {
                overlay_of.insert(signature.file, position);
                if !given.contains(&signature.file) {
                    let file =
                        SignatureFile::parse(signature.file, &signature.text, Origin::Plugin);
                    files.push(Arc::new(file));
                }
            }
        }
        files.sort_by_cached_key(|it| {
            // The errata speak of both core and the standard library, so they come after both.
            let origin = if it.is_errata() { Origin::Stdlib } else { it.origin };
            // A signature file wins over a comment.
            (
                origin,
                it.is_errata(),
                !it.contents.is_inline,
                overlay_of.get(&it.id).copied(),
                it.id.path(),
            )
        });
        files.dedup_by_key(|file| file.id);

        let mut faults = Vec::new();
        let mut index = Index::new(files, ruby_classes, &mut faults);
        let scan =
            Scan { builder: RegistryBuilder::new(settings), overlays: &overlays, overlay_of };
        let registry = scan.freeze(&mut index, &mut faults);
        let owners =
            Merger { index: &index, registry: &registry, diagnostics: &mut faults }.merge_all();
        let mut library = Library {
            index,
            owners,
            registry,
            overlays,
            plugins,
            overrides: FxHashMap::default(),
            overridden_classes: FxHashSet::default(),
            variable_names: OnceLock::new(),
            contracts: Vec::new(),
            faults,
            diagnostics: OnceLock::new(),
        };
        library.resolve_overlays();
        library
    }
}

/// Feeds the registry, layer by layer. A plugin's own signatures belong to its layer.
struct Scan<'a> {
    builder: RegistryBuilder,
    overlays: &'a [Overlay],
    overlay_of: FxHashMap<FileId, usize>,
}

/// A recursive alias that has registered itself.
struct SugaredAlias {
    name: Name,
    uri: Name,
    claim: Winner,
}

impl Scan<'_> {
    fn freeze(mut self, index: &mut Index, faults: &mut Vec<Diagnostic>) -> Registry {
        let overlay_of = std::mem::take(&mut self.overlay_of);
        let layers =
            self.overlays.iter().enumerate().map(|(at, overlay)| (Some(at), Some(overlay)));
        let mut sugared = Vec::new();
        for (position, overlay) in layers.chain([(None, None)]) {
            if let Some(overlay) = overlay {
                self.builder.add_overlay(overlay);
            }
            for (number, file) in (0..).zip(&index.files) {
                if overlay_of.get(&file.id).copied() == position {
                    let source = overlay.map(|overlay| &overlay.source);
                    sugared.extend(self.add_aliases(index, number, source));
                    self.add_directives(index, number, source);
                }
            }
        }

        let winners = self.builder.winners();
        for SugaredAlias { name, uri, claim } in sugared {
            // An alias whose URI someone else has taken over still means what it says.
            if let Some(alias) = index.aliases.get_mut(&name)
                && winners.get(&uri) == Some(&claim)
            {
                alias.folding = Folding::Registered(uri);
            }
        }
        for registration in self.overlays.iter().flat_map(|overlay| &overlay.registrations) {
            if let Some(class) = registration.class
                && let Some(winner) = winners.get(&registration.uri)
            {
                index.add_application(class, registration.uri, winner.arity);
            }
        }
        let (registry, diagnostics) = self.builder.freeze(index);
        faults.extend(diagnostics);
        registry
    }

    /// Registers a file's recursive aliases.
    fn add_aliases(
        &mut self,
        index: &Index,
        number: u32,
        source: Option<&Source>,
    ) -> Vec<SugaredAlias> {
        let file = &index.files[number as usize];
        let mut added = Vec::new();
        for (position, alias) in (0..).zip(&file.contents.aliases) {
            let (place, known) =
                (Place { file: number, index: position }, &index.aliases[&alias.name]);
            if file.contents.is_salvaged
                && let Some(uri) = alias_uri(alias.name)
            {
                self.builder.add_unreadable_uri(uri);
            }
            let is_recursive = known.place == place && known.folding == Folding::Folded;
            let Some(uri) = alias_uri(alias.name).filter(|_| is_recursive) else { continue };
            // Ruby's own signatures vary by release, and a gem does not mean to override a plugin.
            let is_taken =
                || self.overlays.iter().flat_map(|it| &it.registrations).any(|it| it.uri == uri);
            if file.origin <= Origin::Stdlib || (file.origin == Origin::Gem && is_taken()) {
                continue;
            }
            let location = file.id.at(alias.span);
            let params: Vec<_> = alias.params.iter().map(|it| (it.name, it.variance)).collect();
            let body = Written {
                value: alias.body.clone(),
                scope: place.scope(alias.namespace),
                location,
            };
            self.builder.add_alias(uri, &params, body, provenance(source, location));
            let claim = Winner { arity: params.len(), defined_at: Some(location) };
            added.push(SugaredAlias { name: alias.name, uri, claim });
        }
        added
    }

    fn add_directives(&mut self, index: &Index, number: u32, source: Option<&Source>) {
        let file = &index.files[number as usize];
        for (namespace, annotation) in &file.contents.registry_directives {
            if file.contents.is_salvaged
                && let Directive::Trait { name, .. } = annotation.directive
            {
                self.builder.add_unreadable_trait(name.name);
                continue;
            }
            let scope = Scope { file: number, namespace: *namespace };
            let location = file.id.at(annotation.payload);
            let directive = Written { value: &annotation.directive, scope, location };
            let methods = || trait_methods(file, scope);
            self.builder.add_directive(&directive, provenance(source, location), methods);
        }
    }
}

fn provenance(source: Option<&Source>, location: Location) -> Provenance {
    source.map_or(Provenance::of_signature(location), |it| Provenance::of_overlay(it, location))
}

/// The methods of the interface at `scope`: each by its `sig:`, or else as RBS has it.
fn trait_methods(file: &SignatureFile, scope: Scope) -> Vec<(Name, Written<Vec<MethodExpr>>)> {
    let owner = file.contents.owners.get(scope.namespace as usize);
    let methods =
        owner.into_iter().flat_map(|it| &it.methods).filter(|it| it.side == Side::Instance);
    let written = methods.filter_map(|method| {
        let MethodBody::Overloads { overloads, .. } = &method.body else { return None };
        let mut annotations =
            method.annotations.iter().chain(overloads.iter().flat_map(|it| &it.annotations));
        let directed = annotations.find_map(|annotation| match &annotation.directive {
            Directive::Signature(overloads) => Some((overloads.clone(), annotation.payload)),
            _ => None,
        });
        let plain = || (overloads.iter().map(|it| it.ty.clone()).collect(), method.span);
        let (value, span) = directed.unwrap_or_else(plain);
        Some((method.name, Written { value, scope, location: file.id.at(span) }))
    });
    written.collect()
}
