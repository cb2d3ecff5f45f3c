//! Results chosen by the call site: the builtin call table, plugins' overrides and RBS directives.

use rbkind_classes::Method;
use rbkind_diagnostics::Location;
use rbkind_hooks::Condition;
use rbkind_signatures::{Origin, Override, Resolution};
use rbkind_syntax::Node;
use rbkind_types::{Kind, Name, Substitution, Type, Verdict, Visibility};
use smallvec::smallvec;

use super::send::Answer;
use super::{Addressing, Argument, BlockArgument, Message, Plan, Target, is_trusted};

use crate::value::{Evidence, Value, untyped_hash};
use crate::walk::{Purpose, Walker};

/// The override that decides one arm's result.
pub(super) struct Choice {
    target: usize,
    /// `None` if the declared result stands.
    resolution: Option<Resolution>,
    origin: Origin,
    /// The variables that the condition bound.
    bindings: Substitution,
    /// An earlier override would win if an option could be seen to have its value.
    is_uncertain: bool,
    /// It stands in for a method that the receiver lacks, so each arm is asked by itself.
    is_fallback: bool,
    has_other_keys: bool,
    /// The override's place and receiver.
    source: (Location, Type),
}

/// What a call says of one option.
enum OptionValue {
    Absent,
    Given(Type),
    Unseen,
}

impl<'a> Walker<'a> {
    pub(super) fn match_overrides(
        &mut self,
        targets: &mut [Target<'a>],
        message: &Message,
    ) -> Vec<Choice> {
        let mut choices = Vec::new();
        let library = self.env.library();
        for (index, target) in targets.iter_mut().enumerate() {
            let signature = target.method.and_then(|method| method.signature);
            let own = signature.map_or(&[][..], |it| &it.result_overrides);
            let has_directive =
                signature.is_some_and(|it| it.has_directed_result && it.origin == Origin::Project);
            let table = if has_directive { &[] } else { library.overrides(message.name) };
            // As for `method_missing`, a method that the call may not reach is as good as none.
            let is_hidden = |method: Method<'_>| {
                method.visibility == Visibility::Private
                    && message.addressing == Addressing::Explicit
            };
            let is_absent = target.method.is_none_or(is_hidden)
                && target.arm != Type::TOP
                && target.constructs.is_none()
                && !matches!(target.plan, Plan::Signature(_));
            let fallbacks = if is_absent { library.overrides(Name::ANY_METHOD) } else { &[] };
            if own.is_empty() && table.is_empty() && fallbacks.is_empty() {
                continue;
            }
            let applies = |it: &&Override| {
                it.condition.admits_name(message.name) && self.is_receiver_of(it, target.arm)
            };
            let named =
                self.choose(index, own.iter().chain(table.iter().filter(applies)), target, message);
            let fallback = || {
                let choice =
                    self.choose(index, fallbacks.iter().filter(applies), target, message)?;
                Some(Choice { is_fallback: true, ..choice })
            };
            let Some(choice) = named.or_else(fallback) else { continue };
            if choice.resolution == Some(Resolution::Delegate) {
                *target = self.delegated(target.arm, message);
                continue;
            }
            // The table vouches for the method, and is newer than an old release's signature of it.
            if is_absent
                || target.is_missing()
                || (target.refusal().is_some() && !is_trusted(choice.origin))
            {
                target.plan = Plan::Unknown;
            }
            if target.refusal().is_none() {
                // What the block is given is no surer than the result.
                target.is_uncertain |= choice.is_uncertain && choice.origin == Origin::Core
                    || choice.resolution == Some(Resolution::Dynamic);
                choices.push(choice);
            }
        }
        choices
    }

    /// Whether the result of a call on an untyped receiver is guessed from that of its block.
    pub(super) fn guesses_from_block(&self, message: &Message) -> bool {
        let overrides = || self.env.library().overrides(message.name).iter();
        message.receiver.ty == Type::UNTYPED
            && matches!(message.block, BlockArgument::Literal(_))
            && (message.is_piping() || overrides().any(|it| it.receiver == Type::UNTYPED))
    }

    /// What the call does on the value that `wrapper` holds.
    fn delegated(&mut self, wrapper: Type, message: &Message) -> Target<'a> {
        match self.lattice.expand(wrapper.argument(0)).arms() {
            &[inner] if !inner.is_dynamic() => {
                Target { arm: wrapper, ..self.target(inner, message) }
            }
            _ => Target::new(wrapper, Plan::Unknown),
        }
    }

    pub(super) fn is_receiver_of(&self, rule: &Override, arm: Type) -> bool {
        if arm == Type::TOP || rule.receiver == Type::UNTYPED {
            return arm == rule.receiver.guess();
        }
        let is_one = |&wanted: &Type| {
            let verdict = match wanted.kind() {
                Kind::Instance(class, _) => self.lattice.subtype(arm, Type::instance(class, &[])),
                _ => self.lattice.subtype(arm, wanted),
            };
            verdict.is_yes() || verdict == Verdict::Maybe && self.is_written_as(arm, wanted)
        };
        self.task.matches(rule.receiver, arm, || rule.receiver.arms().iter().any(is_one))
    }

    fn choose<'o>(
        &self,
        index: usize,
        candidates: impl Iterator<Item = &'o Override>,
        target: &Target<'_>,
        message: &Message,
    ) -> Option<Choice> {
        let mut undecided = None;
        let choice = |rule: &Override, resolution, bindings, is_uncertain| Choice {
            target: index,
            resolution,
            origin: rule.origin,
            bindings,
            is_uncertain,
            is_fallback: false,
            has_other_keys: rule.has_other_keys,
            source: (rule.location, rule.receiver),
        };
        for rule in candidates {
            let mut bindings = Substitution::default();
            match self.holds(rule, target, message, &mut bindings) {
                // Once one cannot be decided, only the base type is a fair guess.
                Verdict::Yes
                    if undecided.is_some()
                        && rule.condition != Condition::default()
                        && rule.result != Resolution::Dynamic => {}
                Verdict::Yes => {
                    return Some(choice(rule, Some(rule.result), bindings, undecided.is_some()));
                }
                Verdict::Maybe => undecided = Some(choice(rule, None, bindings, true)),
                Verdict::No => {}
            }
        }
        undecided
    }

    fn holds(
        &self,
        Override { condition, origin, .. }: &Override,
        target: &Target<'_>,
        message: &Message,
        bindings: &mut Substitution,
    ) -> Verdict {
        if !self.is_project_as_asked(condition) {
            return Verdict::No;
        }
        let option = |name: Name| self.option(name, *origin, target, message);
        let block = match condition.block {
            None => Verdict::Yes,
            Some(true) => message.block.presence(),
            Some(false) => !message.block.presence(),
        };
        let values = condition.when.iter().map(|&(name, wanted)| match option(name) {
            OptionValue::Absent => Verdict::No,
            OptionValue::Given(ty) if ty == wanted => Verdict::Yes,
            OptionValue::Given(ty) if self.lattice.disjoint(ty, wanted) => Verdict::No,
            OptionValue::Given(_) | OptionValue::Unseen => Verdict::Maybe,
        });
        let is_set = |&name: &Name| match option(name) {
            OptionValue::Absent => Verdict::No,
            OptionValue::Given(ty) => !self.lattice.membership(ty, Type::FALSE.or_nil()),
            OptionValue::Unseen => Verdict::Maybe,
        };
        let any_option = match &condition.any_option[..] {
            [] => Verdict::Yes,
            names => Verdict::any(names.iter().map(is_set)),
        };
        let classes = condition.classes.iter().map(|&(variable, name)| match option(name) {
            OptionValue::Absent => Verdict::No,
            OptionValue::Unseen => Verdict::Maybe,
            OptionValue::Given(list) => {
                self.listed_instances(list).map_or(Verdict::Maybe, |instances| {
                    bindings.bind(variable, instances);
                    (!instances.is_bot()).into()
                })
            }
        });
        Verdict::all([block, any_option].into_iter().chain(values).chain(classes))
    }

    fn is_project_as_asked(&self, Condition { any_required, any_defined, .. }: &Condition) -> bool {
        let files = || self.task.analysis.project_files().map(|it| self.env.file(it));
        let is_required = |wanted: &Name| {
            let covers = |feature: &Name| {
                let rest = feature.as_str().strip_prefix(wanted.as_str());
                rest.is_some_and(|it| it.is_empty() || it.starts_with('/'))
            };
            files().any(|file| file.requires.iter().any(covers))
        };
        let is_defined = |&name: &Name| {
            files().any(|file| file.tree.defs().any(|(def, _)| file.tree[def].name == name))
        };
        (any_required.is_empty() || any_required.iter().any(is_required))
            && (any_defined.is_empty() || any_defined.iter().any(is_defined))
    }

    fn listed_instances(&self, list: Type) -> Option<Type> {
        let Kind::Tuple(items) = list.kind() else { return None };
        let instances = items.iter().map(|item| match item.kind() {
            Kind::Singleton(class) => Some(self.instance_of(class)),
            _ => None,
        });
        Some(Type::union(instances.collect::<Option<Vec<_>>>()?))
    }

    fn option(
        &self,
        name: Name,
        origin: Origin,
        target: &Target<'_>,
        message: &Message,
    ) -> OptionValue {
        let arguments = &message.arguments;
        if let Some(argument) = arguments.keyword(name) {
            return OptionValue::Given(argument.value.ty);
        }
        if arguments.has_splat || arguments.has_hidden_keywords {
            return OptionValue::Unseen;
        }
        // Older libraries take their options as a last, optional argument.
        let overloads =
            target.method.and_then(|it| it.signature).into_iter().flat_map(|it| &it.overloads);
        let required = overloads.map(|it| it.callable.params.min_positional()).min().unwrap_or(1);
        let Some(last) = arguments.positional.get(required..).and_then(<[_]>::last) else {
            return OptionValue::Absent;
        };
        // Ruby's parsers also take a list of classes or a proc by position.
        let extra = &arguments.positional[required..];
        let is_unnamed_option =
            |it: &Argument| it.value.ty != Type::NIL && it.value.ty.class() != Some(Name::HASH);
        if origin == Origin::Core && extra.iter().any(is_unnamed_option) {
            return OptionValue::Unseen;
        }
        let is_written_out = last.node.is_some_and(|node| matches!(self.tree[node], Node::Hash(_)));
        match last.value.ty.kind() {
            Kind::Shape(shape) if is_written_out => shape
                .field(Type::symbol(name))
                .map_or(OptionValue::Absent, |it| OptionValue::Given(it.value)),
            _ if arguments.options.is_some()
                || self.lattice.disjoint(last.value.ty, untyped_hash()) =>
            {
                OptionValue::Absent
            }
            _ => OptionValue::Unseen,
        }
    }

    pub(super) fn apply_overrides(
        &mut self,
        choices: &[Choice],
        message: &Message,
        answer: &mut Answer<'a>,
    ) {
        let mut asked = Vec::new();
        for choice in choices {
            let index = choice.target;
            match choice.resolution {
                Some(Resolution::Type(ty)) => {
                    let stated = solved(&answer.targets[index], choice.bindings.apply(ty));
                    answer.unreduced = Some(stated).filter(|ty| ty.has_reducible());
                    let ty = self.reduce(stated, message.node);
                    answer.results[index] = if is_trusted(choice.origin) {
                        self.trusted_result(ty, stated, message)
                    } else {
                        Value::of(ty)
                    };
                    answer.results[index].evidence.set(Evidence::OTHER_KEYS, choice.has_other_keys);
                }
                Some(Resolution::Callback(plugin, looks_at)) if !asked.contains(&index) => {
                    let is_together = |other: &&Choice| {
                        other.target == index
                            || (matches!(other.resolution, Some(Resolution::Callback(it, _)) if it == plugin)
                                && !other.is_fallback
                                && !choice.is_fallback)
                    };
                    let group: Vec<usize> =
                        choices.iter().filter(is_together).map(|it| it.target).collect();
                    self.ask_plugin(plugin, looks_at, &group, message, answer);
                    asked.extend(group);
                }
                Some(Resolution::Dynamic) => {
                    answer.results[index] = answer.results[index].unverified()
                }
                Some(Resolution::Callback(..) | Resolution::Delegate) | None => {}
            }
            let (location, receiver) = choice.source;
            if self.purpose == Purpose::Inspect {
                self.output.inspection.overrides.push((message.node, location, receiver));
            }
            if answer.results[index].may_prove_nil()
                && self.env.library().has_unproved_nil_in(location.file)
            {
                answer.results[index] = answer.results[index].with_unproved_nils();
            }
            if choice.is_uncertain {
                answer.results[index] = answer.results[index].unverified();
            }
        }
    }

    /// A `yield` in a method whose `self` some plugin has asked about.
    pub(super) fn overridden_yield(&mut self, message: &Message, declared: Value) -> Value {
        let mut answer = Answer {
            targets: smallvec![Target::new(message.receiver.ty.guess(), Plan::Unknown)],
            results: smallvec![declared],
            implications: Vec::new(),
            unreduced: None,
            block_result: None,
            is_verified: true,
        };
        let mut choices = self.match_overrides(&mut answer.targets, message);
        choices.retain(|choice| !choice.is_fallback);
        self.apply_overrides(&choices, message, &mut answer);
        self.flow.is_reachable &= !answer.results[0].ty.is_bot();
        answer.results[0]
    }
}

/// `ty` with the variables of the method and its class filled in.
fn solved(target: &Target<'_>, ty: Type) -> Type {
    match &target.plan {
        Plan::Signature(selection) => selection.fits[0].solve(&selection.overload_set, ty),
        _ => ty.on_receiver(target.arm).forget_variables(),
    }
}
