//! Running a prepare hook, or recalling its output, and turning that into the host's values.

use std::collections::BTreeMap;
use std::sync::Arc;

use rbkind_diagnostics::{Diagnostic, FileId, Location, Severity};
use rbkind_hooks::{
    Body, Condition, Definition, EarlyOracle, LooksAt, Overlay, OverrideResult, Payload,
    Registration, ReturnOverride, SignatureText,
};
use rbkind_manifest::{Hook, Manifest, is_uri, stays_inside};
use rbkind_types::{Name, Variance};

use crate::cache::Digest;
use crate::failure::Failure;
use crate::folder::normalize_path;
use crate::grant::{Access, Reader};
use crate::host::LoadOptions;
use crate::load::MAX_MANIFEST_BYTES;
use crate::plugin::Plugin;
use crate::runtime::{CallContext, Facts, PrepareExport};
use crate::text::is_unprintable;
use crate::wire::{Decoder, wit};

/// What a prepare hook adds. If it failed, that is its one diagnostic.
#[derive(Default)]
pub(crate) struct Prepared {
    pub additions: Overlay,
    pub facts: Facts,
    pub diagnostics: Vec<Diagnostic>,
    /// The files that it read, and the text that it wrote.
    pub texts: Vec<(FileId, Arc<str>)>,
    /// In order.
    pub files_read: Vec<FileId>,
    /// Relative to the project root.
    pub watched: Vec<String>,
    /// What it listed from the project root down.
    pub globs: Vec<String>,
    /// Of each answer that it got from the file system.
    pub observations: BTreeMap<Access, Digest>,
}

/// Takes out the messages of the rule `name` at the level of info. Those of `notice` and `advice`
/// are about the set-up, and are no findings.
pub(crate) fn take_remarks(diagnostics: &mut Vec<Diagnostic>, name: &str) -> Vec<String> {
    let is_remark = |it: &mut Diagnostic| {
        it.severity == Severity::Info && it.rule.rsplit('.').next() == Some(name)
    };
    diagnostics.extract_if(.., is_remark).map(|it| it.message).collect()
}

/// A cache entry. It holds while each access gets the answer that it got then.
type Stored = (BTreeMap<Access, Digest>, wit::Contribution, String);

pub(crate) fn prepare(plugin: &Plugin, options: &LoadOptions) -> Prepared {
    let key = cache_key(plugin, options);
    let new_reader = || Reader::new(options, &plugin.grant, plugin.limits.read_mib);
    let mut reader = new_reader();
    let contribution = recall(plugin, key, &mut reader).map(Ok).unwrap_or_else(|| {
        reader = new_reader();
        run(plugin, key, &mut reader)
    });
    let converted = contribution.and_then(|it| Converter::new(plugin, &reader).convert(it));
    let mut prepared = converted.unwrap_or_else(|failure| Prepared {
        diagnostics: vec![plugin.failed(Hook::Prepare, &failure.to_string(), None)],
        ..Prepared::default()
    });
    prepared.watched = reader.observations.keys().filter_map(Access::watched_path).collect();
    let globs = reader.observations.keys().filter_map(Access::glob_from_root);
    prepared.globs = globs.map(str::to_owned).collect();
    prepared.files_read = reader.texts.keys().map(|path| FileId::new(path)).collect();
    prepared.texts.extend(reader.texts.into_iter().map(|(path, text)| (FileId::new(&path), text)));
    prepared.observations = reader.observations;
    prepared
}

fn cache_key(plugin: &Plugin, options: &LoadOptions) -> Digest {
    let place = (&options.root, &options.bundle_folder);
    let inputs = (env!("CARGO_PKG_VERSION"), place, &plugin.config, &plugin.grant, plugin.limits);
    Digest::of([b"prepare".as_slice(), format!("{inputs:?}").as_bytes(), &plugin.package.component])
}

fn recall(plugin: &Plugin, key: Digest, reader: &mut Reader) -> Option<wit::Contribution> {
    // Whoever asks for log lines wants the hook to run.
    if crate::is_logging() {
        return None;
    }
    let (observations, contribution, tables): Stored =
        postcard::from_bytes(&plugin.cache.get(key)?).ok()?;
    reader.tables = tables;
    reader.confirms(&observations).then_some(contribution)
}

fn run(plugin: &Plugin, key: Digest, reader: &mut Reader) -> Result<wit::Contribution, Failure> {
    let mut oracle = EarlyOracle(None);
    let call_context = CallContext {
        limits: plugin.limits.for_prepare(),
        reader: Some(reader),
        ..plugin.call_context(&mut oracle)
    };
    let contribution = plugin.run::<PrepareExport, _>(call_context, (), |_, it| Ok(it)).result?;
    if let Ok(stored) = postcard::to_stdvec(&(&reader.observations, &contribution, &reader.tables))
    {
        plugin.cache.put(key, &stored);
    }
    Ok(contribution)
}

struct Converter<'a> {
    plugin: &'a Plugin,
    reader: &'a Reader,
    /// Each payload that came as text, a line each, so that a fault in one has a place to point at.
    payloads: String,
}

impl<'a> Converter<'a> {
    fn new(plugin: &'a Plugin, reader: &'a Reader) -> Self {
        Self { plugin, reader, payloads: String::new() }
    }

    fn convert(mut self, given: wit::Contribution) -> Result<Prepared, Failure> {
        Decoder::check_finding_count(given.diagnostics.len())?;
        let mut decoder = Decoder::new(self.plugin.limits.for_prepare().output_bytes());
        let extension = self.manifest_extension(&mut decoder)?;
        let mut additions = Overlay {
            registrations: decoder.each(&given.registrations, |d, it| self.registration(d, it))?,
            definitions: decoder.each(&given.definitions, |d, it| self.definition(d, it))?,
            return_overrides: decoder.each(&given.call_filters, |d, it| self.call_filter(d, it))?,
            open_receivers: decoder.each(&given.open_receivers, |d, it| d.class(it))?,
            signatures: decoder.each(&given.signatures, |d, it| self.signature(d, it))?,
            ..Overlay::default()
        };
        let mut texts = Vec::new();
        if let Some(manifest) = extension {
            additions.extend(manifest.overlay());
            texts.push((manifest.file(), Arc::clone(manifest.text())));
        }
        let mut files: Vec<_> = additions.signatures.iter().map(|it| it.file).collect();
        files.sort_unstable();
        if let Some(twins) = files.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Failure::invalid(format!("the file {} twice", twins[0])));
        }
        Ok(Prepared {
            additions,
            facts: given.facts.into_iter().collect(),
            diagnostics: decoder.each(&given.diagnostics, |d, it| self.diagnostic(d, it))?,
            texts: [texts, vec![(self.payloads_file(), self.payloads.into())]].concat(),
            ..Prepared::default()
        })
    }

    /// The tables that the hook added, under a header that claims nothing.
    fn manifest_extension(&self, decoder: &mut Decoder) -> Result<Option<Manifest>, Failure> {
        let (tables, id) = (&self.reader.tables, self.plugin.id);
        if tables.is_empty() {
            return Ok(None);
        }
        check_source(decoder, tables)?;
        if tables.len() as u64 > MAX_MANIFEST_BYTES {
            return Err(Failure::invalid("more tables than a manifest may hold"));
        }
        let text = format!(
            "{tables}[plugin]\nid = '{id}'\nversion = '0.0.0'\napi = '*'\ncomponent = '.'\n"
        );
        let parsed = Manifest::parse(FileId::new(&format!("<{id}>/prepared.toml")), &text);
        parsed.map(Some).map_err(|error| Failure::invalid(format!("invalid tables: {error}")))
    }

    fn registration(
        &mut self,
        decoder: &mut Decoder,
        given: &wit::Registration,
    ) -> Result<Registration, Failure> {
        if given.variance.len() > usize::from(u8::MAX) {
            return Err(Failure::invalid(format!("a URI with over {} arguments", u8::MAX)));
        }
        let variance = given.variance.iter().map(|variance| match variance {
            wit::Variance::Covariant => Variance::Out,
            wit::Variance::Contravariant => Variance::In,
            wit::Variance::Invariant => Variance::Invariant,
        });
        Ok(Registration {
            uri: uri(decoder, &given.uri)?,
            arity: given.variance.len(),
            variance: variance.collect(),
            bound: self.payload(decoder, given.bound.as_ref())?,
            class: given.class.as_ref().map(|class| decoder.class(class)).transpose()?,
            location: self.locate(&given.origin),
        })
    }

    fn definition(
        &mut self,
        decoder: &mut Decoder,
        given: &wit::Definition,
    ) -> Result<Definition, Failure> {
        Ok(Definition {
            uri: uri(decoder, &given.uri)?,
            params: decoder.names(&given.params)?,
            body: self
                .payload(decoder, given.body.as_ref())?
                .map_or(Body::Callback, Body::Function),
            location: self.locate(&given.origin),
        })
    }

    fn payload(
        &mut self,
        decoder: &mut Decoder,
        given: Option<&wit::Payload>,
    ) -> Result<Option<Payload>, Failure> {
        Ok(match given {
            None => None,
            Some(wit::Payload::Built(ty)) => Some(Payload::Built(decoder.ty(ty)?)),
            Some(wit::Payload::Text(text)) => {
                check_source(decoder, text)?;
                let start = self.payloads.len();
                self.payloads.extend([text, "\n"]);
                let location = self.payloads_file().at((start..start + text.len()).into());
                Some(Payload::Text { text: text.clone(), location })
            }
        })
    }

    fn payloads_file(&self) -> FileId {
        FileId::new(&format!("<{}>/prepared-types", self.plugin.id))
    }

    fn call_filter(
        &self,
        decoder: &mut Decoder,
        given: &wit::CallFilter,
    ) -> Result<ReturnOverride, Failure> {
        Ok(ReturnOverride {
            receiver: Payload::Built(decoder.ty(&given.receiver)?),
            methods: decoder.names(&given.methods)?,
            condition: Condition::default(),
            has_other_keys: false,
            result: OverrideResult::Callback(LooksAt::default()),
            location: self.plugin.home(),
        })
    }

    fn signature(
        &self,
        decoder: &mut Decoder,
        given: &wit::SignatureFile,
    ) -> Result<SignatureText, Failure> {
        let name = decoder.name(&given.name)?;
        if !stays_inside(name.as_str()) {
            return Err(Failure::invalid(format!("an invalid file name: \"{name}\"")));
        }
        check_source(decoder, &given.rbs)?;
        let file = FileId::new(&format!("<{}>/prepared/{name}", self.plugin.id));
        Ok(SignatureText { file, text: given.rbs.as_str().into() })
    }

    fn diagnostic(
        &self,
        decoder: &mut Decoder,
        given: &wit::Diagnostic,
    ) -> Result<Diagnostic, Failure> {
        Ok(Diagnostic {
            location: self.locate(&given.origin),
            rule: format!("plugin.{}.{}", self.plugin.id, decoder.rule(&given.rule)?).into(),
            severity: given.severity.into(),
            message: decoder.message(&given.message)?,
        })
    }

    /// A guest can point only into a file that it read, or a snippet would show any other.
    fn locate(&self, origin: &wit::Origin) -> Location {
        let in_config = |keys: &[&str]| self.plugin.entry.as_ref()?.locate(keys);
        let location = match origin {
            wit::Origin::Manifest => None,
            wit::Origin::Config(key) => in_config(&["config", key]),
            wit::Origin::File((path, span)) => {
                match self.reader.texts.get_key_value(&normalize_path(path)) {
                    Some((path, text)) => Some(FileId::new(path).at(span.inside(text))),
                    None => in_config(&["config"]),
                }
            }
        };
        location.unwrap_or(self.plugin.home())
    }
}

fn uri(decoder: &mut Decoder, text: &str) -> Result<Name, Failure> {
    if !is_uri(text) {
        return Err(Failure::invalid(format!(
            "\"{text}\", which is not a URI like `author::name`"
        )));
    }
    decoder.name(text)
}

/// Messages may quote source text as it is.
fn check_source(decoder: &mut Decoder, text: &str) -> Result<(), Failure> {
    if text.lines().any(|line| line.contains(|c| c != '\t' && is_unprintable(c))) {
        return Err(Failure::invalid("source text with control characters"));
    }
    decoder.spend(text.len())
}
