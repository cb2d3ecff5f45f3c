//! One loaded plugin.

use std::path::Path;
use std::sync::OnceLock;

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hooks::{Additions, CallOpinion, CallSite, Declaration, Oracle};
use rbkind_manifest::{Hook, Manifest};
use rbkind_types::{Name, Type};

use crate::cache::Cache;
use crate::callback::{Callback, FuelBudget};
use crate::callback_request::{Application, CallbackRequest};
use crate::failure::{Failure, PLUGIN_FAILED};
use crate::grant::Grant;
use crate::load::{Entry, LoadError, Package, Selected};
use crate::request::Limits;
use crate::runtime::{
    BodyExport, CallContext, Code, DeclarationExport, Export, Facts, Finished, PrepareOracle,
    Refusal, ReturnExport,
};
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
    is_pinned: bool,
    code: OnceLock<Result<Code, Refusal>>,
    bodies: Callback<Application, Type>,
    calls: Callback<CallSite, CallOpinion>,
    declarations: Callback<Declaration, Additions>,
}

impl Plugin {
    pub(crate) fn new(Selected { package, request, entry }: Selected, cache: Cache) -> Self {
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
            is_pinned: request.sha256.is_some(),
            code: OnceLock::new(),
            bodies: Callback::new(budget),
            calls: Callback::new(budget),
            declarations: Callback::new(budget),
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
                .try_for_each(|hook| code.verify(hook, self.call_context(&mut PrepareOracle)))
        });
        verified.map_err(|refusal| {
            let cause = format!("{} {refusal}", path.value);
            LoadError::in_manifest(manifest, path.span, cause, refusal.cure())
        })
    }

    pub(crate) fn body(
        &self,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type> {
        let application = Application { uri, arguments: arguments.to_vec() };
        self.bodies.answer(&application, oracle, |oracle| {
            let params =
                (uri.as_str().into(), arguments.iter().copied().map(wire::encode).collect());
            let call_context =
                self.call_context_for(&application, &self.bodies.fuel_budget, oracle);
            self.run::<BodyExport, _>(call_context, params, |decoder, ty| decoder.ty(&ty))
        })
    }

    pub(crate) fn call(&self, call: &CallSite, oracle: &mut dyn Oracle) -> Option<CallOpinion> {
        self.calls.answer(call, oracle, |oracle| {
            let params = (wire::encode_call(call),);
            let call_context = self.call_context_for(call, &self.calls.fuel_budget, oracle);
            self.run::<ReturnExport, _>(call_context, params, |decoder, opinion| {
                decoder.opinion(&opinion, call)
            })
        })
    }

    pub(crate) fn declaration(&self, declaration: &Declaration) -> Option<Additions> {
        self.declarations.answer(declaration, &mut PrepareOracle, |oracle| {
            let params = (wire::encode_declaration(declaration),);
            let call_context =
                self.call_context_for(declaration, &self.declarations.fuel_budget, oracle);
            self.run::<DeclarationExport, _>(call_context, params, |decoder, added| {
                decoder.additions(&added, declaration.class)
            })
        })
    }

    fn call_context_for<'a>(
        &'a self,
        question: &impl CallbackRequest,
        fuel_budget: &'a FuelBudget,
        oracle: &'a mut dyn Oracle,
    ) -> CallContext<'a> {
        let limits = self.limits.for_callback(question.literal_bytes());
        CallContext { limits, fuel_budget: Some(fuel_budget), ..self.call_context(oracle) }
    }

    pub(crate) fn call_context<'a>(&'a self, oracle: &'a mut dyn Oracle) -> CallContext<'a> {
        CallContext {
            plugin: self.id.as_str(),
            limits: self.limits,
            config: &self.config,
            facts: &self.facts,
            oracle,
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
            Err(refusal) => {
                Finished { result: Err(Failure::Unloadable(refusal.to_string())), cost: 0 }
            }
        }
    }

    fn code(&self) -> Result<&Code, Refusal> {
        let code = self.code.get_or_init(|| Code::load(&self.package.component, &self.cache));
        code.as_ref().map_err(Refusal::clone)
    }

    pub(crate) fn fuel_budgets(&self) -> [(Hook, &FuelBudget); 3] {
        [
            (Hook::Body, &self.bodies.fuel_budget),
            (Hook::Return, &self.calls.fuel_budget),
            (Hook::Declaration, &self.declarations.fuel_budget),
        ]
    }

    /// Where the manifest names the plugin.
    pub(crate) fn home(&self) -> Location {
        self.manifest().file().at(self.manifest().header().id.span)
    }

    /// Points at the plugin's table in the configuration, where its limits can be changed or it can
    /// be turned off.
    pub(crate) fn failed(&self, hook: Hook, what_happened: &str) -> Diagnostic {
        let location = self.entry.as_ref().and_then(|it| it.locate(&[])).unwrap_or(self.home());
        let message = format!("plugin `{}`: its {} {what_happened}", self.id, hook.description());
        Diagnostic::new(&PLUGIN_FAILED, location, message)
    }
}
