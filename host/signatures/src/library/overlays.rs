//! The overlays' return overrides and protocol contracts, with their types resolved.

use rbkind_diagnostics::{Diagnostic, FileId, Location};
use rbkind_hkt::{Overload, Resolver, Scope, Written};
use rbkind_hooks::{
    Condition, LooksAt, Overlay, OverrideResult, Payload, ProtocolContract, ReturnOverride, Source,
};
use rbkind_types::{Kind, Name, Substitution, Type};

use super::Library;
use crate::Origin;

/// A result for the calls that match it, ahead of the method's own.
#[derive(Clone, Debug)]
pub struct Override {
    /// `top` for a directive on the method itself.
    pub receiver: Type,
    pub condition: Condition,
    pub result: Resolution,
    pub has_other_keys: bool,
    /// The builtins count as core.
    pub origin: Origin,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// Not reduced.
    Type(Type),
    /// `Dynamic` of whatever RBS says.
    Dynamic,
    /// The call is made on the receiver's first type argument instead.
    Delegate,
    /// This plugin's return callback decides.
    Callback(Name, LooksAt),
}

/// Every class under `paths` must define `method`.
#[derive(Clone, Debug)]
pub struct Contract {
    pub plugin: Name,
    pub paths: Vec<String>,
    pub method: Name,
    pub signature: Option<Overload>,
}

impl Override {
    pub(crate) fn substitute(&mut self, bindings: &Substitution) {
        if let Resolution::Type(ty) = &mut self.result {
            *ty = bindings.apply(*ty);
        }
    }
}

struct Reader<'a> {
    library: &'a Library,
    faults: Vec<Diagnostic>,
}

impl Library {
    /// Whether a `nil` in the results that the plugin gives is merely possible.
    pub fn has_unproved_nil(&self, plugin: Name) -> bool {
        self.with_unproved_nil()
            .any(|it| matches!(it.source, Source::Plugin { id, .. } if id == plugin))
    }

    /// Whether the file holds the signatures or the overrides of such a plugin.
    pub fn has_unproved_nil_in(&self, file: FileId) -> bool {
        self.with_unproved_nil().any(|overlay| {
            overlay.return_overrides.iter().any(|it| it.location.file == file)
                || overlay.signatures.iter().any(|it| it.file == file)
        })
    }

    fn with_unproved_nil(&self) -> impl Iterator<Item = &Overlay> {
        self.overlays.iter().filter(|overlay| overlay.has_unproved_nil)
    }

    pub(super) fn resolve_overlays(&mut self) {
        let mut reader = Reader { library: self, faults: Vec::new() };
        let (mut overrides, mut contracts) = (Vec::new(), Vec::new());
        for overlay in self.overlays.iter().rev() {
            let plugin = match overlay.source {
                Source::Plugin { id, .. } => Some(id),
                Source::Builtin => None,
            };
            for written in
                overlay.return_overrides.iter().filter(|_| self.registry.settings().enabled)
            {
                let Some(resolved) = reader.return_override(written, plugin) else { continue };
                overrides.extend(written.methods.iter().map(|&method| (method, resolved.clone())));
            }
            let written = overlay.protocol_contracts.iter();
            contracts.splice(..0, written.filter_map(|it| Some(reader.contract(it, plugin?))));
        }
        let faults = reader.faults;
        self.faults.extend(faults);
        self.contracts = contracts;
        for (method, resolved) in overrides {
            if let Kind::Singleton(class) = resolved.receiver.kind() {
                self.overridden_classes.insert(class);
            }
            self.overrides.entry(method).or_default().push(resolved);
        }
    }
}

impl<'a> Reader<'a> {
    fn resolver(&self) -> Resolver<'a> {
        self.library.registry.resolver(&self.library.index, Scope::TOP)
    }

    fn ty(
        &mut self,
        mut resolver: Resolver<'_>,
        payload: &Payload,
        entry: Location,
    ) -> Option<Type> {
        let written =
            Written::from_payload(payload, entry).map_err(|it| self.faults.push(it)).ok()?;
        let resolved = resolver.ty(&written.value);
        resolver.finish_at(resolved, written.location, &mut self.faults)
    }

    fn return_override(
        &mut self,
        written: &ReturnOverride,
        plugin: Option<Name>,
    ) -> Option<Override> {
        let location = written.location;
        // An untyped receiver would match every call, so one whose library is absent keeps its name.
        let resolver = self.resolver().keeping_unknown_classes();
        let receiver =
            self.ty(resolver, &written.receiver, location)?.map_arms(|it| self.as_class(it));
        let result = match &written.result {
            OverrideResult::Type(payload) => {
                let variables = written.condition.classes.iter().map(|&(variable, _)| variable);
                Resolution::Type(self.ty(
                    self.resolver().with_variables(variables),
                    payload,
                    location,
                )?)
            }
            OverrideResult::Dynamic => Resolution::Dynamic,
            OverrideResult::Delegate => Resolution::Delegate,
            OverrideResult::Callback(looks_at) => Resolution::Callback(plugin?, *looks_at),
        };
        let origin = if plugin.is_some() { Origin::Plugin } else { Origin::Core };
        let (condition, has_other_keys) = (written.condition.clone(), written.has_other_keys);
        Some(Override { receiver, condition, result, has_other_keys, origin, location })
    }

    /// A receiver is matched by its class, so one that stands for an application is a class again.
    fn as_class(&self, receiver: Type) -> Type {
        let Kind::App(uri, _) = receiver.kind() else { return receiver };
        let classes = self.library.index.applications.iter().filter(|(_, (own, _))| *own == uri);
        classes.map(|(&class, _)| class).min().map_or(receiver, |class| Type::instance(class, &[]))
    }

    /// With a faulty signature, the method is still required.
    fn contract(&mut self, written: &ProtocolContract, plugin: Name) -> Contract {
        let signature = written.signature.as_ref().and_then(|payload| {
            let parsed = Written::from_method_payload(payload, written.location);
            let parsed = parsed.map_err(|fault| self.faults.push(fault)).ok()?;
            let mut resolver = self.resolver();
            let overload = resolver.overload(parsed.value.first()?);
            resolver.finish_at(overload, parsed.location, &mut self.faults)
        });
        Contract { plugin, paths: written.paths.clone(), method: written.method, signature }
    }
}
