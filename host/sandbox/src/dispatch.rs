//! Calling a plugin's callbacks, and reporting what went wrong in them.

use std::collections::BTreeMap;

use rbkind_diagnostics::{Diagnostic, FileId, Location, Severity};
use rbkind_hooks::{
    Additions, CallOpinion, CallSite, Changes, Claim, ClassSite, Declaration, Oracle, Program,
    Query, Reply,
};
use rbkind_manifest::Hook;
use rbkind_types::{Name, Type};

use crate::callback::{Callback, FuelBudget, lock};
use crate::callback_request::{Application, CallbackAnswer, CallbackRequest};
use crate::failure::Failure;
use crate::plugin::Plugin;
use crate::runtime::{
    BodyExport, CallContext, ClaimExport, ClassExport, DeclarationExport, Export, ReturnExport,
};
use crate::text::printable;
use crate::trace::{Described, TracedCall};
use crate::wire::{self, Decoder, Speaker};

/// How many undeclared names are reported for one callback.
const MAX_UNKNOWN_TYPES: usize = 20;

pub(crate) struct Callbacks {
    bodies: Callback<Application, Type>,
    calls: Callback<CallSite, CallOpinion>,
    declarations: Callback<Declaration, Additions>,
    classes: Callback<ClassSite, Changes>,
    claims: Callback<FileId, Option<Claim>>,
}

impl Callbacks {
    pub(crate) fn new(budget: u64) -> Self {
        Self {
            bodies: Callback::new(budget),
            calls: Callback::new(budget),
            declarations: Callback::new(budget),
            classes: Callback::new(budget),
            claims: Callback::new(budget),
        }
    }

    pub(crate) fn fuel_budgets(&self) -> [&FuelBudget; 5] {
        [
            &self.bodies.fuel_budget,
            &self.calls.fuel_budget,
            &self.declarations.fuel_budget,
            &self.classes.fuel_budget,
            &self.claims.fuel_budget,
        ]
    }
}

impl Plugin {
    pub(crate) fn body(
        &self,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type> {
        let application = Application { uri, arguments: arguments.to_vec() };
        let params = || (uri.to_string(), arguments.iter().copied().map(wire::encode).collect());
        let callback = &self.callbacks.bodies;
        self.dispatch::<BodyExport, _, _>(callback, &application, oracle, params, |it, ty| {
            it.ty(&ty)
        })
    }

    pub(crate) fn call(&self, call: &CallSite, oracle: &mut dyn Oracle) -> Option<CallOpinion> {
        let params = || (wire::encode_call(call),);
        let decode = |it: &mut Decoder, opinion| it.opinion(&opinion, call);
        self.dispatch::<ReturnExport, _, _>(&self.callbacks.calls, call, oracle, params, decode)
    }

    pub(crate) fn declaration(
        &self,
        declaration: &Declaration,
        oracle: &mut dyn Oracle,
    ) -> Option<Additions> {
        let params = || (wire::encode_declaration(declaration),);
        let decode = |it: &mut Decoder, added| it.additions(&added, declaration.class);
        let callback = &self.callbacks.declarations;
        self.dispatch::<DeclarationExport, _, _>(callback, declaration, oracle, params, decode)
    }

    pub(crate) fn class(&self, site: &ClassSite, oracle: &mut dyn Oracle) -> Option<Changes> {
        let home = site.class.location.unwrap_or(self.home());
        let speaker = Speaker { plugin: self.id, files_read: &self.files_read, home };
        let params =
            || (wire::encode_class(&site.class), wire::encode_statements(&site.statements));
        let decode = |decoder: &mut Decoder, changes| {
            decoder.show(site.trees().map(|it| it.file).chain([home.file]));
            decoder.changes(&changes, &speaker)
        };
        self.dispatch::<ClassExport, _, _>(&self.callbacks.classes, site, oracle, params, decode)
    }

    pub(crate) fn claim(&self, template: FileId, oracle: &mut dyn Oracle) -> Option<Claim> {
        let params = || (template.to_string(),);
        let decode =
            |it: &mut Decoder, claim: Option<_>| claim.map(|claim| it.claim(&claim)).transpose();
        self.dispatch::<ClaimExport, _, _>(
            &self.callbacks.claims,
            &template,
            oracle,
            params,
            decode,
        )?
    }

    fn dispatch<E: Export, Q: CallbackRequest + Clone, A: CallbackAnswer>(
        &self,
        callback: &Callback<Q, A>,
        request: &Q,
        oracle: &mut dyn Oracle,
        params: impl Fn() -> E::Params,
        decode: impl Fn(&mut Decoder, E::Output) -> Result<A, Failure>,
    ) -> Option<A> {
        let traced = self.trace.get().and_then(|trace| {
            let trees = request.trees().map(|tree| tree.file.at(tree.span()));
            Some((trace, oracle.location().into_iter().chain(trees).find(|&it| trace.covers(it))?))
        });
        let mut logged = Vec::new();
        let entry = callback.answer(request, oracle, traced.is_some(), |oracle| {
            logged.clear();
            let call_context = CallContext {
                limits: self.limits.for_callback(request.input_bytes()),
                fuel_budget: Some(&callback.fuel_budget),
                details: request.details(),
                log: traced.and(Some(&mut logged)),
                ..self.call_context(oracle)
            };
            self.run::<E, A>(call_context, params(), &decode)
        })?;
        if let Some((trace, location)) = traced {
            lock(&trace.calls).push(TracedCall {
                location,
                plugin: self.id,
                hook: E::HOOK,
                given: request.printable_lines(),
                asked: entry.transcript.printable_lines(),
                logged,
                answered: match &entry.finished.result {
                    Ok(answer) => answer.printable_lines(),
                    Err(failure) => vec![format!("failed: it {failure}")],
                },
            });
        }
        entry.finished.result.as_ref().ok().cloned()
    }

    /// One `plugin.failed` for each callback that failed in this run.
    pub(crate) fn failures(&self) -> impl Iterator<Item = Diagnostic> {
        let Callbacks { bodies, calls, declarations, classes, claims } = &self.callbacks;
        let failures = [
            self.failure(Hook::Body, bodies),
            self.failure(Hook::Return, calls),
            self.failure(Hook::Declaration, declarations),
            self.failure(Hook::Class, classes),
            self.failure(Hook::Claim, claims),
        ];
        failures.into_iter().flatten()
    }

    fn failure<Q: CallbackRequest + Clone, A>(
        &self,
        hook: Hook,
        callback: &Callback<Q, A>,
    ) -> Option<Diagnostic> {
        let mut failures =
            Vec::from_iter(callback.fuel_budget.fatal_failure().map(|it| (it, None)));
        callback.each_call(|request, result, place| {
            let report = |failure| (format!("for `{}` {failure}", request.subject()), place);
            failures.extend(result.as_ref().err().map(report));
        });
        let (report, place) =
            failures.iter().min_by_key(|(report, place)| (report, place.is_none(), place))?;
        Some(self.failed(hook, report, *place))
    }

    /// A warning for each class or URI in this run's answers that nothing declares.
    pub(crate) fn unknown_types(&self, program: &dyn Program) -> Vec<Diagnostic> {
        let Callbacks { bodies, calls, declarations, classes, claims } = &self.callbacks;
        [
            self.unknown_types_of(Hook::Body, bodies, program),
            self.unknown_types_of(Hook::Return, calls, program),
            self.unknown_types_of(Hook::Declaration, declarations, program),
            self.unknown_types_of(Hook::Class, classes, program),
            self.unknown_types_of(Hook::Claim, claims, program),
        ]
        .concat()
    }

    fn unknown_types_of<Q: CallbackRequest + Clone, A: CallbackAnswer>(
        &self,
        hook: Hook,
        callback: &Callback<Q, A>,
        program: &dyn Program,
    ) -> Vec<Diagnostic> {
        let mut unknown = BTreeMap::<Name, Option<Location>>::new();
        callback.each_call(|_, result, place| {
            for ty in result.iter().flat_map(A::types) {
                if let Reply::Name(name) = program.answer(Query::Undeclared(ty)) {
                    let first = unknown.entry(name).or_default();
                    *first = first.iter().copied().chain(place).min();
                }
            }
        });
        let (id, hook) = (self.id, hook.description());
        let warning = |(name, place): (Name, Option<Location>)| Diagnostic {
            location: place.unwrap_or_else(|| self.listing()),
            rule: format!("plugin.{id}.unknown-type").into(),
            severity: Severity::Warning,
            message: format!(
                "plugin `{id}`: its {hook} gave a type with `{}`, which is no known class or URI",
                printable(name.as_str())
            ),
        };
        unknown.into_iter().take(MAX_UNKNOWN_TYPES).map(warning).collect()
    }
}
