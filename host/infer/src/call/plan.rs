//! Finding the method that one arm of a receiver would run.

use std::borrow::Cow;

use rbkind_classes::{Doubt, Lookup, Method, Source};
use rbkind_signatures::{Origin, Overload};
use rbkind_syntax::NodeId;
use rbkind_types::{Ancestry, Kind, Name, Side, Substitution, Type, Visibility};

use super::certainty::is_exact;
use super::instantiation::drop_positional_overloads;
use super::overloads::{Fit, OverloadSet, Selection};
use super::{Addressing, ArityProblem, Message};
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// One arm of a receiver, and what a call does on it.
pub(crate) struct Target<'a> {
    pub arm: Type,
    pub method: Option<Method<'a>>,
    pub plan: Plan<'a>,
    /// For `new`: the class whose `initialize` the plan is about.
    pub constructs: Option<Name>,
    /// Whether the method that runs may be another than the one found.
    pub is_uncertain: bool,
}

pub(crate) enum Plan<'a> {
    /// A core method whose result is worked out exactly.
    Known(Value),
    Signature(Box<Selection<'a>>),
    /// A method of the project that has no signature.
    Inferred,
    /// It may well succeed, and nothing is known of it.
    Unknown,
    Refused(Refusal),
}

/// Why one arm of a receiver cannot take a call.
#[derive(Clone)]
pub enum Refusal {
    Missing {
        doubt: Option<Doubt>,
    },
    /// A plugin says so, and lists the methods that there are.
    Undefined(Vec<Name>),
    Private,
    Protected,
    Arity(ArityProblem),
    Mismatch {
        argument: Option<NodeId>,
        actual: Type,
        expected: Type,
    },
    UnknownKey {
        key: Type,
        argument: Option<NodeId>,
        hash: Type,
    },
    AlwaysRaises(Exception),
}

/// What a core method raises for arguments that it accepts.
#[derive(Clone, Copy)]
pub enum Exception {
    ZeroDivision,
    MissingKey,
    MissingIndex,
}

impl Refusal {
    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing { .. } | Self::Undefined(_))
    }
}

impl<'a> Target<'a> {
    pub(super) fn new(arm: Type, plan: Plan<'a>) -> Self {
        Self { arm, method: None, plan, constructs: None, is_uncertain: false }
    }

    pub(crate) fn refusal(&self) -> Option<&Refusal> {
        if let Plan::Refused(refusal) = &self.plan { Some(refusal) } else { None }
    }

    pub(crate) fn is_missing(&self) -> bool {
        self.refusal().is_some_and(Refusal::is_missing)
    }

    /// The overload that takes the call, if the project declares no other and is sure of the
    /// method.
    pub(super) fn sole_project_overload(&self) -> Option<(&OverloadSet<'a>, &Fit<'a>)> {
        let Plan::Signature(selection) = &self.plan else { return None };
        let Selection { overload_set, fits } = &**selection;
        let is_sole = overload_set.origin == Origin::Project
            && overload_set.overloads.len() == 1
            && !self.is_uncertain;
        is_sole.then(|| (overload_set, &fits[0]))
    }

    pub(super) fn is_declared_by_plugin(&self) -> bool {
        matches!(&self.plan, Plan::Signature(it) if it.overload_set.origin == Origin::Plugin)
    }

    /// Whether the method is Ruby's own, whose behaviour is known beyond its signature.
    pub(crate) fn is_core(&self) -> bool {
        self.method.is_some_and(is_core)
    }
}

/// Set counts, though older releases have it in the standard library.
fn is_core(method: Method<'_>) -> bool {
    let is_rubys =
        |origin| origin == Origin::Core || origin == Origin::Stdlib && method.owner == Name::SET;
    matches!(method.source, Source::None) && method.signature.is_some_and(|it| is_rubys(it.origin))
}

/// The table that holds the methods of `ty`.
pub fn dispatch_class(ty: Type) -> Option<(Name, Side)> {
    match ty.kind() {
        Kind::Singleton(class) => Some((class, Side::Singleton)),
        _ => Some((ty.class()?, Side::Instance)),
    }
}

impl<'a> Walker<'a> {
    pub(super) fn target(&mut self, arm: Type, message: &Message) -> Target<'a> {
        match arm.kind() {
            Kind::Intersection(parts) => self.target_among(arm, parts, message),
            Kind::Opaque(_, bound) if bound != Type::TOP => {
                self.target_among(arm, bound.arms(), message)
            }
            Kind::App(uri, _) => {
                let bound = self.lattice.expand(self.lattice.hierarchy.bound(uri));
                let classes = bound.filter_arms(|it| it.class().is_some());
                self.target_among(arm, classes.arms(), message)
            }
            Kind::Opaque(..) => self.target_in_object(arm, message),
            Kind::Applied(..) => self
                .trait_method(arm, message)
                .unwrap_or_else(|| self.target_in_object(arm, message)),
            Kind::Interface(..) => self.target_in_interface(arm, message),
            Kind::Proc(_) | Kind::Forall(..) if calls_a_proc(message.name) => {
                self.proc_call(arm, message)
            }
            _ => match dispatch_class(arm) {
                Some((class, side)) => self.target_in_class(arm, class, side, message),
                None => Target::new(arm, Plan::Unknown),
            },
        }
    }

    /// The most telling target of several types that one value has at once.
    fn target_among(&mut self, arm: Type, parts: &[Type], message: &Message) -> Target<'a> {
        let rank = |(part, target): &(Type, Target<'_>)| match target.plan {
            _ if matches!(part.kind(), Kind::Proc(_) | Kind::Forall(..))
                && calls_a_proc(message.name) =>
            {
                0
            }
            Plan::Known(_) | Plan::Signature(_) | Plan::Inferred => 1,
            Plan::Unknown => 2,
            Plan::Refused(_) => 3,
        };
        let targets: Vec<_> =
            parts.iter().map(|&part| (part, self.target(part, message))).collect();
        match targets.into_iter().min_by_key(rank) {
            Some((part, mut target)) => {
                if let Plan::Known(value) = &mut target.plan
                    && value.ty == part
                    && message.effects.has(MethodEffects::ECHOES)
                {
                    value.ty = arm;
                }
                Target { arm, ..target }
            }
            None => Target::new(arm, Plan::Unknown),
        }
    }

    /// For a value of which nothing may be assumed, and so has only Object's methods.
    fn target_in_object(&mut self, arm: Type, message: &Message) -> Target<'a> {
        match self.task.method(Name::OBJECT, Side::Instance, message.name) {
            Lookup::Found(method) if method.visibility == Visibility::Public => {
                self.target_of_method(arm, method, message)
            }
            Lookup::Open => Target::new(arm, Plan::Unknown),
            _ => Target::new(arm, Plan::Refused(Refusal::Missing { doubt: None })),
        }
    }

    fn target_in_interface(&mut self, arm: Type, message: &Message) -> Target<'a> {
        let Some((signature, bindings)) = self.env.library().interface_method(arm, message.name)
        else {
            let target = self.target_in_object(arm, message);
            return if target.refusal().is_some() {
                Target::new(arm, Plan::Unknown)
            } else {
                target
            };
        };
        Target::new(arm, self.select(OverloadSet::of_signature(signature, arm, bindings), message))
    }

    /// A module's signature may require an interface of whatever includes it.
    fn target_in_includer(&mut self, arm: Type, module: Name, message: &Message) -> Target<'a> {
        if message.addressing == Addressing::OnSelf
            && let Some((class, side)) = self.env.described_includer(module)
        {
            let includer = match side {
                Side::Instance => self.instance_of(class),
                Side::Singleton => Type::singleton(class),
            };
            return self.target_in_class(includer, class, side, message);
        }
        let library = self.env.library();
        let required = library.class(module).into_iter().flat_map(|it| &it.self_interfaces);
        let found = required
            .filter(|_| !matches!(message.addressing, Addressing::Super(_)))
            .find_map(|&it| {
                library.interface_method(self.class_bindings(arm, module).apply(it), message.name)
            });
        let Some((signature, bindings)) = found else { return Target::new(arm, Plan::Unknown) };
        Target::new(arm, self.select(OverloadSet::of_signature(signature, arm, bindings), message))
    }

    fn proc_call(&mut self, arm: Type, message: &Message) -> Target<'a> {
        let Some(overload) = Overload::from_type(arm) else {
            return Target::new(arm, Plan::Unknown);
        };
        let origin =
            if message.receiver.has(Evidence::DECLARED) { Origin::Project } else { Origin::Gem };
        Target::new(
            arm,
            self.select(OverloadSet::new(Cow::Owned(vec![overload]), arm, origin), message),
        )
    }

    fn target_in_class(
        &mut self,
        arm: Type,
        class: Name,
        side: Side,
        message: &Message,
    ) -> Target<'a> {
        let is_mixin = side == Side::Instance && self.env.is_module(class);
        let lookup = match message.addressing {
            Addressing::Super(owner) if is_mixin || owner == Name::OBJECT => Lookup::Open,
            Addressing::Super(owner) => self.env.super_method(class, side, owner, message.name),
            _ => self.task.method(class, side, message.name),
        };
        let is_exact = is_exact(arm, message.receiver);
        let doubt = match lookup {
            Lookup::Found(method) => {
                let mut target = match self.constructed_class(arm, method) {
                    Some(class) => self.construction(arm, class, method, message),
                    None => self.target_of_method(arm, method, message),
                };
                // A module's includer may put its own method before Object's.
                let is_objects =
                    || self.lattice.hierarchy.ancestors(Name::OBJECT).contains(&method.owner);
                if target.refusal().is_some() && is_mixin && method.owner != class && is_objects() {
                    target.plan = Plan::Unknown;
                }
                return target;
            }
            Lookup::Open if is_mixin => return self.target_in_includer(arm, class, message),
            Lookup::Open => return Target::new(arm, Plan::Unknown),
            Lookup::Unproved(doubt) => Some(doubt),
            Lookup::Missing => None,
        };
        let may_have_it = (self.task.is_abstract(class, side)
            && !(is_exact && class == Name::OBJECT))
            || (!is_exact && self.env.descendant_may_have(class, side, message.name))
            || (!arm.is_literal() && self.env.may_be_on_any_object(message.name));
        Target::new(
            arm,
            if may_have_it { Plan::Unknown } else { Plan::Refused(Refusal::Missing { doubt }) },
        )
    }

    pub(super) fn target_of_method(
        &mut self,
        arm: Type,
        method: Method<'a>,
        message: &Message,
    ) -> Target<'a> {
        let plan = match self.hiding(method, message) {
            None => self.plan_for(arm, method, message),
            Some(refusal) if self.is_closed(arm, message) && !self.is_only_required(method) => {
                Plan::Refused(refusal)
            }
            Some(_) => Plan::Unknown,
        };
        self.with_method(arm, method, plan, message)
    }

    pub(super) fn plan_for(
        &mut self,
        arm: Type,
        method: Method<'a>,
        message: &Message,
    ) -> Plan<'a> {
        if is_core(method)
            && let Some(plan) = self.core_plan(arm, message)
        {
            return plan;
        }
        // Where the project's code replaces a library's method, the code is what runs.
        let signature = method.signature.filter(|it| {
            it.origin == Origin::Project
                || matches!(method.source, Source::None)
                || self.env.is_plugins_signature_for(it, method)
        });
        match (signature, method.source) {
            (Some(signature), _) => {
                let bindings = match method.side {
                    Side::Instance if method.owner == Name::ENUMERABLE => {
                        let bindings = self
                            .class_bindings(with_known_keys(arm, message.receiver), method.owner);
                        self.with_own_elements(arm, message, bindings)
                    }
                    Side::Instance => {
                        self.class_bindings(with_known_keys(arm, message.receiver), method.owner)
                    }
                    Side::Singleton => Substitution::default(),
                };
                let overload_set = OverloadSet::of_signature(signature, arm, bindings);
                self.select_held_to_def(overload_set, method, message)
            }
            (None, Source::Added(ty)) => {
                let functions =
                    if let Kind::Intersection(parts) = ty.kind() { parts } else { &[ty][..] };
                let mut overloads =
                    functions.iter().filter_map(|&it| Overload::from_type(it)).collect();
                if method.name == Name::INITIALIZE {
                    drop_positional_overloads(&mut overloads, &message.arguments);
                }
                self.select(OverloadSet::new(Cow::Owned(overloads), arm, Origin::Plugin), message)
            }
            (None, Source::Def(body)) if let Some(given) = self.env.given_signature(body) => {
                self.select(OverloadSet::new(Cow::Owned(given), arm, Origin::Plugin), message)
            }
            // One that only raises is a placeholder, often without its parameters.
            (None, Source::Def(body))
                if self.is_checking()
                    && !(message.addressing == Addressing::OnSelf
                        && self.env.def(body).never_returns) =>
            {
                inferred_unless(message.arguments.align(&self.env.defined_params(body)).err())
            }
            (None, Source::Block(site)) => {
                let tree = &self.env.file(site.file).tree;
                let Some(block) = tree.closure(site.node) else {
                    return Plan::Unknown;
                };
                inferred_unless(message.arguments.align(&tree.accepted_calls(&block.params)).err())
            }
            (None, Source::Reader(_)) => {
                inferred_unless(message.arguments.align(&Default::default()).err())
            }
            (None, Source::Def(_) | Source::Writer(_) | Source::Delegated { .. }) => Plan::Inferred,
            (None, Source::Opaque | Source::None) => Plan::Unknown,
        }
    }

    /// What the type parameters of `owner` stand for in `receiver`.
    pub(crate) fn class_bindings(&self, receiver: Type, owner: Name) -> Substitution {
        let mut params = self.env.type_params(owner).peekable();
        if params.peek().is_none() {
            return Substitution::default();
        }
        match self.lattice.view_as(receiver, owner) {
            Ancestry::Inherits(args) => Substitution::zip(params, &args),
            Ancestry::Unrelated | Ancestry::Unknown => Substitution::zip(params, &[]),
        }
    }
}

/// `arm`, with its keys unverified if it is a Hash that may have others.
fn with_known_keys(arm: Type, receiver: Value) -> Type {
    if !receiver.has(Evidence::OTHER_KEYS) || arm.class() != Some(Name::HASH) {
        return arm;
    }
    let plain = arm.nominal();
    Type::hash_of(Type::dynamic(plain.argument(0)), plain.argument(1))
}

fn calls_a_proc(name: Name) -> bool {
    matches!(name, Name::CALL | Name::INDEX | Name::YIELD | Name::CASE_EQUAL)
}

fn inferred_unless<'a>(problem: Option<ArityProblem>) -> Plan<'a> {
    problem.map_or(Plan::Inferred, |problem| Plan::Refused(Refusal::Arity(problem)))
}
