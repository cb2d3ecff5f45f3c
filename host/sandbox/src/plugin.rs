//! One loaded plugin.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::OnceLock;

use rbkind_diagnostics::{Diagnostic, FileId, Location};
use rbkind_hooks::{EarlyOracle, Oracle};
use rbkind_manifest::{Hook, Manifest};
use rbkind_types::Name;

use crate::cache::{Cache, Digest};
use crate::dispatch::Callbacks;
use crate::failure::{Failure, PLUGIN_FAILED};
use crate::grant::{Access, Grant};
use crate::host::Parsers;
use crate::load::{Entry, LoadError, Package, Selected};
use crate::request::Limits;
use crate::runtime::{CallContext, Code, Export, Facts, Finished, Refusal};
use crate::trace::Trace;
use crate::wire::{self, Decoder, FlatValue};

pub struct Plugin {
    pub(crate) id: Name,
    pub(crate) package: Package,
    /// Its table in the project's configuration, if it has one.
    pub(crate) entry: Option<Entry>,
    pub(crate) limits: Limits,
    pub(crate) grant: Grant,
    pub(crate) config: FlatValue,
    /// Whether it needs a config and has none.
    pub(crate) lacks_config: bool,
    pub(crate) cache: Cache,
    pub(crate) facts: Facts,
    /// The files that its prepare hook read, in order.
    pub(crate) files_read: Vec<FileId>,
    /// What its prepare hook found there.
    pub(crate) observations: BTreeMap<Access, Digest>,
    pub(crate) trace: OnceLock<Trace>,
    parsers: Parsers,
    is_pinned: bool,
    code: OnceLock<Result<Code, Refusal>>,
    pub(crate) callbacks: Callbacks,
}

impl Plugin {
    pub(crate) fn new(
        Selected { package, request, entry }: Selected,
        cache: Cache,
        parsers: Parsers,
    ) -> Self {
        let allowed = package.folder.is_some().then_some(request.allow_read);
        let budget = request.limits.run_fuel();
        Self {
            id: Name::new(package.manifest.id()),
            grant: Grant::new(&package.manifest, &request.config, allowed),
            lacks_config: package.manifest.header().needs_config && request.config.is_empty(),
            package,
            entry,
            limits: request.limits,
            config: wire::encode_config(&request.config),
            cache,
            facts: Facts::default(),
            files_read: Vec::new(),
            observations: BTreeMap::new(),
            trace: OnceLock::new(),
            parsers,
            is_pinned: request.sha256.is_some(),
            code: OnceLock::new(),
            callbacks: Callbacks::new(budget),
        }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.package.manifest
    }

    /// `None` for a bundled plugin.
    pub fn folder(&self) -> Option<&Path> {
        self.package.folder.as_deref()
    }

    pub fn is_pinned(&self) -> bool {
        self.is_pinned
    }

    /// The hooks that its manifest names.
    pub fn hooks(&self) -> impl Iterator<Item = Hook> {
        Hook::ALL.into_iter().filter(|&hook| self.manifest().promise_of(hook).is_some())
    }

    /// The files, folders and globs that it asks to read.
    pub fn reads_asked(&self) -> &[String] {
        &self.grant.asked
    }

    /// What the project allows it to read. `None` for a bundled plugin, which gets what it asks.
    pub fn reads_allowed(&self) -> Option<&[String]> {
        self.grant.allowed.as_deref()
    }

    /// Checks that the component is valid and has what the manifest promises. A bundled one is
    /// known to, and is not touched until it is called.
    pub(crate) fn verify(&self) -> Result<(), LoadError> {
        let manifest = self.manifest();
        let Some(path) = manifest.header().component.as_ref().filter(|_| self.folder().is_some())
        else {
            return Ok(());
        };
        let verified = self.code().and_then(|code| {
            self.hooks()
                .try_for_each(|hook| code.verify(hook, self.call_context(&mut EarlyOracle(None))))
        });
        verified.map_err(|refusal| {
            let cause = format!("{} {refusal}", path.value);
            LoadError::in_manifest(manifest, path.span, cause, refusal.cure())
        })
    }

    pub(crate) fn call_context<'a>(&'a self, oracle: &'a mut dyn Oracle) -> CallContext<'a> {
        CallContext {
            plugin: self.id,
            limits: self.limits,
            config: &self.config,
            facts: &self.facts,
            parsers: self.parsers,
            oracle,
            details: None,
            log: None,
            fuel_budget: None,
            reader: None,
        }
    }

    pub(crate) fn run<E: Export, T>(
        &self,
        call_context: CallContext<'_>,
        params: E::Params,
        decode: impl FnOnce(&mut Decoder, E::Output) -> Result<T, Failure>,
    ) -> Finished<T> {
        match self.code() {
            Ok(code) => code.run::<E, T>(call_context, params, decode),
            Err(refusal) => Finished {
                result: Err(Failure::Unloadable(refusal.to_string())),
                cost: 0,
                has_read_path: false,
            },
        }
    }

    fn code(&self) -> Result<&Code, Refusal> {
        let code = self.code.get_or_init(|| Code::load(&self.package, &self.cache));
        code.as_ref().map_err(Refusal::clone)
    }

    /// Feeds `hasher` all that its hooks are functions of, besides their arguments and queries.
    pub(crate) fn fingerprint(&self, hasher: &mut impl Hasher) {
        let Self { package, config, grant, limits, observations, .. } = self;
        format!("{:?}", (config, grant, limits, observations)).hash(hasher);
        (package.manifest.file().path(), package.manifest.text(), &package.component).hash(hasher);
        package.signatures.iter().for_each(|it| (it.file.path(), &it.text).hash(hasher));
    }

    /// Where the manifest names the plugin.
    pub(crate) fn home(&self) -> Location {
        self.manifest().file().at(self.manifest().header().id.span)
    }

    /// The plugin's table in the configuration, where its limits can be changed or it can be turned
    /// off. It stands in for the place of a failure that has none.
    pub(crate) fn listing(&self) -> Location {
        self.entry.as_ref().and_then(|it| it.locate(&[])).unwrap_or(self.home())
    }

    pub(crate) fn failed(
        &self,
        hook: Hook,
        what_happened: &str,
        place: Option<Location>,
    ) -> Diagnostic {
        let message = format!("plugin `{}`: its {} {what_happened}", self.id, hook.description());
        Diagnostic::new(&PLUGIN_FAILED, place.unwrap_or_else(|| self.listing()), message)
    }
}
