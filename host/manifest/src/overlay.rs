//! A manifest as the layer that it adds to the registry.

use rbkind_diagnostics::Span;
use rbkind_hooks::{
    Body, Condition, Definition, ImplDeclaration, Overlay, OverrideResult, Payload,
    ProtocolContract, Registration, ReturnOverride, Source, TraitDeclaration,
};
use rbkind_types::{Name, Type, Variance};

use crate::declarations::{
    ContractEntry, DefinitionEntry, ImplEntry, Literal, OverrideEntry, RegistrationEntry,
    TraitEntry, VarianceWord,
};
use crate::filters::looks_at;
use crate::located::without_quotes;
use crate::{Located, Manifest};

impl Manifest {
    /// Everything but the RBS under `signature_paths`, which whoever holds the files adds.
    pub fn overlay(&self) -> Overlay {
        let document = &self.document;
        let header = &document.plugin;
        Overlay {
            source: Source::Plugin {
                id: Name::new(&header.id),
                version: header.version.to_string(),
            },
            registrations: each(&document.hkt_registrations, |it| self.registration(it)),
            definitions: each(&document.hkt_definitions, |it| self.definition(it)),
            traits: each(&document.hkt_traits, |it| self.trait_declaration(it)),
            impls: each(&document.hkt_impls, |it| self.impl_declaration(it)),
            return_overrides: (document.return_overrides.iter())
                .flat_map(|it| self.return_overrides(it))
                .collect(),
            filters: self.filters(),
            protocol_contracts: each(&document.protocol_contracts, |it| self.contract(it)),
            open_receivers: each(&header.open_receivers, |it| class_name(it)),
            gems: header.gems.clone(),
            signatures: Vec::new(),
            has_unproved_nil: header.unproved_nil,
        }
    }

    fn payload(&self, text: &Located<String>) -> Payload {
        self.payload_at(text, without_quotes(&self.text, text.span))
    }

    fn payload_at(&self, text: &str, span: Span) -> Payload {
        Payload::Text { text: text.to_owned(), location: self.file.at(span) }
    }

    fn registration(&self, entry: &RegistrationEntry) -> Registration {
        let variance = entry.variance.iter().flat_map(|words| words.iter());
        Registration {
            uri: Name::new(&entry.uri),
            arity: usize::from(*entry.arity),
            variance: variance.map(|&word| word.into()).collect(),
            bound: entry.bound.as_ref().map(|bound| self.payload(bound)),
            class: entry.class.as_deref().map(class_name),
            location: self.file.at(entry.uri.span),
        }
    }

    fn definition(&self, entry: &DefinitionEntry) -> Definition {
        Definition {
            uri: Name::new(&entry.uri),
            params: names(&entry.params),
            body: entry.body.as_ref().map_or(Body::Callback, |it| Body::Function(self.payload(it))),
            location: self.file.at(entry.uri.span),
        }
    }

    fn trait_declaration(&self, entry: &TraitEntry) -> TraitDeclaration {
        let methods = entry.methods.iter();
        TraitDeclaration {
            name: Name::new(&entry.name),
            self_type: self.payload(&entry.self_type),
            extends: entry.extends.as_deref().map(Name::new),
            methods: methods.map(|(name, ty)| (Name::new(name), self.payload(ty))).collect(),
            location: self.file.at(entry.name.span),
        }
    }

    fn impl_declaration(&self, entry: &ImplEntry) -> ImplDeclaration {
        ImplDeclaration {
            trait_name: Name::new(&entry.trait_name),
            constructor: self.payload(&entry.constructor),
            location: self.file.at(entry.trait_name.span),
        }
    }

    /// One override for each receiver.
    fn return_overrides(&self, entry: &OverrideEntry) -> Vec<ReturnOverride> {
        let result = match &entry.result {
            Some(ty) => OverrideResult::Type(self.payload(ty)),
            None if entry.dynamic => OverrideResult::Dynamic,
            None if entry.delegate => OverrideResult::Delegate,
            None => OverrideResult::Callback(
                entry.looks_at.as_deref().map(looks_at).unwrap_or_default(),
            ),
        };
        each(entry.receiver.as_slice(), |receiver| ReturnOverride {
            receiver: self.payload_at(receiver, self.find(receiver, entry.receiver.span)),
            methods: (entry.methods.iter())
                .map(|it| if is_pattern(it) { Name::ANY_METHOD } else { Name::new(it) })
                .collect(),
            condition: condition(entry),
            has_other_keys: entry.other_keys,
            result: result.clone(),
            location: self.file.at(entry.receiver.span),
        })
    }

    /// Where `text` stands within `span`; all of `span` if it is written with escapes.
    fn find(&self, text: &str, span: Span) -> Span {
        let found = self.text[span.range()].find(text);
        found.map_or(span, |start| span.within(Span::new(start, start + text.len())))
    }

    fn contract(&self, entry: &ContractEntry) -> ProtocolContract {
        ProtocolContract {
            paths: each(&entry.paths, |path| path.value.clone()),
            method: Name::new(&entry.method),
            signature: entry.signature.as_ref().map(|signature| self.payload(signature)),
            location: self.file.at(entry.method.span),
        }
    }
}

/// Whether it is like `*_path`, and no operator.
fn is_pattern(method: &str) -> bool {
    method.contains('*') && !method.trim_matches('*').is_empty()
}

fn condition(entry: &OverrideEntry) -> Condition {
    let classes = entry.classes.iter();
    let has_pattern = entry.methods.iter().any(|it| is_pattern(it));
    Condition {
        name_patterns: if has_pattern { names(&entry.methods) } else { Vec::new() },
        when: entry.when.iter().map(|(key, value)| (Name::new(key), literal(value))).collect(),
        any_option: names(&entry.any_option),
        classes: classes.map(|(variable, key)| (Name::new(variable), Name::new(key))).collect(),
        block: entry.block,
        any_required: names(&entry.any_required),
        any_defined: names(&entry.any_defined),
    }
}

fn literal(value: &Literal) -> Type {
    match value {
        Literal::Bool(value) => Type::boolean(*value),
        Literal::Integer(value) => Type::integer(*value),
        Literal::Float(value) => Type::float(*value),
        Literal::Text(text) => match text.strip_prefix(':').filter(|name| !name.is_empty()) {
            Some(name) => Type::symbol(name),
            None => Type::string(text.as_str()),
        },
    }
}

impl From<VarianceWord> for Variance {
    fn from(word: VarianceWord) -> Self {
        match word {
            VarianceWord::Out => Self::Out,
            VarianceWord::In => Self::In,
            VarianceWord::Inv => Self::Invariant,
        }
    }
}

pub(crate) fn class_name(written: &str) -> Name {
    Name::new(written.trim_start_matches("::"))
}

pub(crate) fn names(texts: &[String]) -> Vec<Name> {
    each(texts, |text| Name::new(text))
}

fn each<T, U>(items: &[T], convert: impl FnMut(&T) -> U) -> Vec<U> {
    items.iter().map(convert).collect()
}
