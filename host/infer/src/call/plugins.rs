//! Asking a plugin about a call, and acting on its answer.

use rbkind_classes::{Site, Source};
use rbkind_diagnostics::Location;
use rbkind_hkt::Reducer;
use rbkind_hooks::{
    CallDetails, CallOpinion, CallSite, Enclosing, FindingPlace, LooksAt, Narrowing, Oracle,
    Outcome, Program, Query, Reply, Revision,
};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Side, Type, Verdict};

use super::payloads::has_undeclared_detail;
use super::send::Answer;
use super::{Addressing, Arguments, Message, Plan, Refusal, Target, dispatch_class};
use crate::facts::FactKind;
use crate::narrow::{Constraint, Implication};
use crate::value::Value;
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// `group` holds the positions of the arms that the plugin's overrides matched.
    pub(super) fn ask_plugin(
        &mut self,
        plugin: Name,
        looks_at: LooksAt,
        group: &[usize],
        message: &Message,
        answer: &mut Answer<'a>,
    ) {
        let Answer { targets, results, implications, .. } = answer;
        let arguments = &message.arguments;
        let site = CallSite {
            receiver: Type::union(group.iter().map(|&index| targets[index].arm)),
            method: message.name,
            arguments: arguments.positional.iter().map(|it| it.value.ty).collect(),
            keywords: arguments.keywords.iter().map(|(name, it)| (*name, it.value.ty)).collect(),
            has_splat: arguments.has_splat || arguments.has_hidden_keywords,
            block_result: answer.block_result,
            declared_result: self.lattice.join_all(group.iter().map(|&index| results[index].ty)),
            enclosing: self.enclosing(plugin, looks_at),
            details: self.details(looks_at, message),
        };
        let location =
            self.is_checking().then(|| self.env.file(self.file).id.at(message.name_span));
        let (Some(opinion), mut reducer) = self.consult(plugin, &site, message.node, location)
        else {
            return;
        };
        let mut reduce = |ty: Type| self.lattice.expand(reducer.reduce(ty.forget_variables()));

        match opinion.outcome {
            Outcome::Declared => {}
            Outcome::Result(ty) => {
                let is_undeclared =
                    group.iter().any(|&index| has_undeclared_detail(results[index]));
                let value = self.as_carried(Value::declared(reduce(ty)), message, is_undeclared);
                group.iter().for_each(|&index| results[index] = value);
            }
            Outcome::Undefined(names) => {
                for &index in group {
                    targets[index].plan = Plan::Refused(Refusal::Undefined(names.clone()));
                    results[index] = Value::NEVER;
                }
            }
        }
        let is_unasked = |(index, _): &(usize, _)| !group.contains(index);
        let unasked =
            || Type::union(targets.iter().enumerate().filter(is_unasked).map(|it| it.1.arm));
        implications.extend(opinion.narrowings.iter().filter_map(|narrowing| {
            // What it says of the receiver holds only for the arms that it was asked about.
            let others = if narrowing.argument.is_none() { unasked() } else { Type::BOT };
            implication(narrowing, message, |ty| Type::union([reduce(ty), others]))
        }));
        let early_return = opinion.early_return.map(reduce);
        self.record_exhaustion(&reducer, message.node);
        if let Some(ty) = early_return.filter(|ty| !ty.is_bot()) {
            self.return_early(message.node, ty);
        }
        if self.is_checking() && answer.is_verified && message.addressing != Addressing::Quiet {
            self.note_strings_given(plugin, message);
            for finding in opinion.findings {
                let location = self.locate(finding.place, message);
                self.record(FactKind::PluginFinding { plugin, finding, location });
            }
        }
    }

    /// Asks about the code at `node`, and gives the reducer that has paid for the plugin's queries.
    pub(super) fn consult(
        &mut self,
        plugin: Name,
        site: &CallSite,
        node: NodeId,
        location: Option<Location>,
    ) -> (Option<CallOpinion>, Reducer<'a>) {
        let env = self.env;
        let mut oracle = CallOracle { walker: self, reducer: env.reducer(), node, location };
        (env.library().plugins().call(plugin, site, &mut oracle), oracle.reducer)
    }

    fn enclosing(&self, plugin: Name, looks_at: LooksAt) -> Enclosing {
        let owner = match &self.method {
            Some(method) => method.owner,
            None => {
                self.env.scope_owner(self.context.scope).map(|(class, _)| (class, Side::Singleton))
            }
        };
        let method = self.method.as_ref().filter(|_| looks_at.contains(LooksAt::METHOD));
        let with_facts = owner.filter(|_| looks_at.contains(LooksAt::FACTS));
        let owner = owner.filter(|_| looks_at.contains(LooksAt::CLASS));
        Enclosing {
            class: owner.map(|(class, _)| class),
            is_singleton: owner.is_some_and(|(_, side)| side == Side::Singleton),
            method: method.map(|method| self.tree[method.body.def].name),
            block_given: method.map(|method| self.env.block_given(method.body)).unwrap_or_default(),
            facts: with_facts
                .iter()
                .flat_map(|&(class, _)| self.env.facts(plugin, class))
                .collect(),
        }
    }

    fn details(&self, looks_at: LooksAt, message: &Message) -> CallDetails {
        let site = Site { file: self.file, node: message.node, scope: self.context.scope };
        // A call that Ruby makes by itself has no code of its own.
        let is_written =
            |detail| looks_at.contains(detail) && message.addressing != Addressing::Quiet;
        CallDetails {
            tree: is_written(LooksAt::TREE).then(|| self.env.excerpt(site)),
            file: looks_at.contains(LooksAt::PATH).then(|| self.env.file(self.file).id),
            is_chained: is_written(LooksAt::CHAINING)
                && self.task.is_receiver(self.file, message.node),
        }
    }

    /// Whether the code names `wanted` as an ancestor of `arm`, though it is not in sight.
    pub(super) fn is_written_as(&self, arm: Type, wanted: Type) -> bool {
        matches!((dispatch_class(arm), dispatch_class(wanted)), (Some((class, side)), Some((ancestor, its_side)))
            if side == its_side && !self.env.is_known(ancestor) && self.env.names_as_ancestor(class, ancestor))
    }

    /// The result of a method whose signature is a plugin's, and by itself gives `declared`.
    pub(super) fn plugins_result(
        &mut self,
        declared: Value,
        target: &Target<'_>,
        message: &Message,
    ) -> Value {
        match target.method {
            Some(method)
                if names_no_class(declared.ty) && matches!(method.source, Source::Def(_)) =>
            {
                self.inferred_result(target, message)
            }
            Some(method) if declared.may_prove_nil() && self.env.has_unproved_nil(method) => {
                declared.with_unproved_nils()
            }
            _ => declared,
        }
    }

    fn locate(&self, place: FindingPlace, message: &Message) -> Location {
        let positional =
            |index: usize| message.arguments.positional.get(index).and_then(|it| it.node);
        let node = match place {
            FindingPlace::Call => None,
            FindingPlace::Keyword(name) => message.arguments.keyword(name).and_then(|it| it.node),
            FindingPlace::Argument(index) => positional(index),
            FindingPlace::InsideArgument(index, inner) => {
                let Arguments { positional, keywords, .. } = &message.arguments;
                let mut arguments = positional.iter().chain(keywords.iter().map(|it| &it.1));
                let node = arguments.nth(index).and_then(|it| it.node);
                if let Some(location) = node.and_then(|it| self.locate_in_string(it, inner)) {
                    return location;
                }
                node
            }
        };
        self.env.file(self.file).id.at(node.map_or(message.name_span, |node| self.tree.span(node)))
    }
}

/// `untyped`, or a type such as `~nil` that only rules values out. The body says more.
fn names_no_class(result: Type) -> bool {
    result == Type::UNTYPED
        || matches!(result.kind(), Kind::Difference(base, _) if base == Type::TOP)
}

/// Answers a return callback, by inference if need be.
struct CallOracle<'w, 'a> {
    walker: &'w mut Walker<'a>,
    reducer: Reducer<'a>,
    node: NodeId,
    location: Option<Location>,
}

impl Oracle for CallOracle<'_, '_> {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict {
        self.reducer.subtype(sub, sup)
    }

    fn reduce(&mut self, ty: Type) -> Type {
        Oracle::reduce(&mut self.reducer, ty)
    }

    fn ask(&mut self, query: Query) -> Reply {
        let Query::Result { receiver, name } = query else { return self.walker.env.answer(query) };
        let mut message = self.walker.message(self.node, Value::of(receiver), name, &[]);
        message.arguments = Arguments::unknown();
        Reply::Type(self.walker.forward(message).ty)
    }

    fn revision(&self) -> Option<Revision> {
        Some(self.walker.env.revision())
    }

    fn location(&self) -> Option<Location> {
        self.location
    }
}

fn implication(
    narrowing: &Narrowing,
    message: &Message,
    mut reduce: impl FnMut(Type) -> Type,
) -> Option<Implication> {
    let subject = match narrowing.argument {
        Some(index) => message.arguments.positional.get(index)?.node?,
        None => message.receiver_node?,
    };
    let mut constraint =
        |ty: Option<Type>| ty.map_or(Constraint::Anything, |ty| Constraint::is(reduce(ty)));
    Some(Implication {
        subject,
        if_truthy: constraint(narrowing.if_truthy),
        if_falsy: constraint(narrowing.if_falsy),
    })
}
