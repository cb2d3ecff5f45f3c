//! What an object was made with. A value that `new` has just given remembers the arguments, and so
//! knows its own instance variables and members better than its class does.

use rbkind_classes::{Body, Method, Source};
use rbkind_syntax::{LocalId, Node, NodeId};
use rbkind_types::{Kind, Name, Params, Type};

use super::arguments::PassedList;
use super::invocation::{GivenBlock, Invocation, MAX_DEPTH, MAX_SIZE};
use super::{Id, size_of};
use crate::call::{Addressing, Arguments, Message, Plan, Target};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

/// A Struct's members are forgotten if its variable is in use for more nodes than this.
const MAX_WATCHED_NODES: usize = 2_000;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Construction {
    class: Name,
    arguments: Given,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Given {
    ToInitializer(Body, PassedList),
    /// Every member of a Struct or a Data.
    AsMembers(Vec<(Name, Value)>),
}

/// The `initialize` that Ruby makes for a Struct or a Data.
pub(super) struct RecordInitializer {
    by_position: &'static Params,
    by_name: &'static Params,
}

impl RecordInitializer {
    pub(super) fn of(initializer: Method<'_>) -> Option<Self> {
        let Source::Added(ty) = initializer.source else { return None };
        let Kind::Intersection(&[first, second]) = ty.kind() else { return None };
        let (Kind::Proc(first), Kind::Proc(second)) = (first.kind(), second.kind()) else {
            return None;
        };
        let mut both = [&first.params, &second.params];
        both.sort_by_key(|it| it.takes_keywords());
        let [by_position, by_name] = both;
        let is_plain = by_name.keywords.iter().all(|it| it.ty == Type::UNTYPED);
        (is_plain && by_name.takes_keywords()).then_some(Self { by_position, by_name })
    }

    fn is_struct(&self) -> bool {
        self.by_name.keywords.iter().all(|it| !it.required)
    }

    /// Each member, with its argument if that can be told.
    pub(super) fn members<'c>(
        &self,
        call: &'c Arguments,
    ) -> impl Iterator<Item = (Name, Option<Value>)> + use<'c> {
        // What a plain Struct does with keywords depends on the release of Ruby.
        let takes_names = !self.is_struct() || self.by_position.optional.is_empty();
        let takes_positions = !self.is_struct() || !takes_names;
        let is_by_name = takes_names && call.has_only_keywords() && !call.has_hidden_keywords;
        let is_by_position = takes_positions && !call.has_splat;
        self.by_name.keywords.iter().enumerate().map(move |(index, member)| {
            let argument = match is_by_name {
                true => call.keyword(member.name),
                false => call.positional.get(index).filter(|_| is_by_position),
            };
            (member.name, argument.map(|it| it.value))
        })
    }
}

impl Walker<'_> {
    /// `instance`, which this call of `new` gives, with what it was made with.
    pub(super) fn constructed(
        &self,
        target: &Target<'_>,
        message: &Message,
        instance: Value,
    ) -> Option<Value> {
        let (class, initializer) = (target.constructs?, target.method?);
        let (arguments, evidence) = match (&target.plan, initializer.source) {
            (Plan::Inferred, Source::Def(body)) if size_of(self.env, body) <= MAX_SIZE => {
                let mut passed = self.passed_by(body, message);
                // The object keeps them, and whoever else has them may change them later.
                passed.iter_mut().for_each(|it| it.value = it.value.loosened());
                passed.iter().find(|it| it.is_known())?;
                (Given::ToInitializer(body, passed), Evidence::empty())
            }
            (Plan::Signature(_), Source::Added(_)) => {
                let record = RecordInitializer::of(initializer)?;
                let held = |given: Option<Value>| {
                    let value = given.map_or(Value::UNTYPED, |it| self.portable(it).loosened());
                    value.without(Evidence::NIL_PROVED)
                };
                let members = record.members(&message.arguments).map(|(name, it)| (name, held(it)));
                let evidence =
                    if record.is_struct() { Evidence::WRITABLE } else { Evidence::empty() };
                (Given::AsMembers(members.collect()), evidence)
            }
            _ => return None,
        };
        let id = self.task.analysis.passing.constructions.intern(Construction { class, arguments });
        Some(Value { construction: Some(id), ..instance }.with(evidence))
    }

    fn construction_of(&self, object: Value) -> Option<std::sync::Arc<Construction>> {
        let id = object.construction.filter(|_| object.has(Evidence::EXACT))?;
        let construction = self.task.analysis.passing.constructions.get(id);
        (object.ty.class() == Some(construction.class)).then_some(construction)
    }

    /// What the instance variable `name` holds in `object`.
    pub(crate) fn variable_of(&mut self, object: Value, name: Name) -> Value {
        let in_any_object = self.instance_variable_of(object.ty, name);
        if in_any_object.ty != Type::UNTYPED {
            return in_any_object;
        }
        (self.constructed_variable(object, name))
            .or_else(|| self.guessed_variable(object.ty, name))
            .or_else(|| self.default_collaborator(object.ty, name))
            .unwrap_or(in_any_object)
    }

    fn constructed_variable(&mut self, object: Value, name: Name) -> Option<Value> {
        let construction =
            self.construction_of(object).filter(|_| self.passing.depth <= MAX_DEPTH)?;
        let Given::ToInitializer(body, ref passed) = construction.arguments else { return None };
        let id = self.request(Invocation {
            body,
            receiver: Some(Value::exact(object.ty)),
            passed: passed.clone(),
            block: GivenBlock::Unknown,
            depth: self.passing.depth + 1,
        })?;
        let (mut writes, mut next) = (Vec::new(), Some(id));
        while let Some(id) = next {
            let summary = self.task.invocation_summary(id)?;
            let initializer = self.task.analysis.passing.invocations.get(id).body;
            writes.extend(summary.write_of(name).map(|write| (initializer, write)));
            next = summary.super_call;
        }
        self.join_of_writes(object.ty, name, &writes)
    }

    /// Follows the arguments of a constructor into the one that it inherits.
    pub(super) fn note_super_call(&mut self, target: &Target<'_>, message: &Message) {
        if message.name != Name::INITIALIZE || !matches!(message.addressing, Addressing::Super(_)) {
            return;
        }
        let Some(receiver) = self.invoked_self() else { return };
        let body = self
            .sole_body(target, message)
            .filter(|&it| self.passing.depth <= MAX_DEPTH && size_of(self.env, it) <= MAX_SIZE);
        let id = body.and_then(|body| {
            self.request(Invocation {
                body,
                receiver: Some(receiver),
                passed: self.passed_by(body, message),
                block: GivenBlock::Unknown,
                depth: self.passing.depth + 1,
            })
        });
        self.passing.super_calls.push(id);
    }

    pub(super) fn sole_super_call(&self) -> Option<Id<Invocation>> {
        let (&first, others) = self.passing.super_calls.split_first()?;
        first.filter(|_| others.iter().all(|&it| it == first))
    }

    /// The result of a Struct's or a Data's reader.
    pub(super) fn record_member(&self, target: &Target<'_>, message: &Message) -> Option<Value> {
        let is_wanted = message.receiver.construction.is_some() || self.passing.guess_depth > 0;
        let reader = target.method.filter(|_| is_wanted && message.arguments.is_empty())?;
        let initializer =
            self.method_of(target.arm, Name::INITIALIZE).filter(|it| it.owner == reader.owner)?;
        let known = self.construction_of(message.receiver.narrowed(target.arm)).and_then(|it| {
            let Given::AsMembers(members) = &it.arguments else { return None };
            members.iter().find(|(name, _)| *name == reader.name).map(|&(_, value)| value)
        });
        known
            .filter(|it| !it.ty.is_dynamic())
            .or_else(|| self.guessed_member(target.arm.class()?, initializer, reader.name))
    }

    /// Whether nothing but the members of `record`, a Struct, is read from `local` once it is
    /// assigned at `target`. Any other use might write to them.
    pub(crate) fn only_reads_members(&self, target: NodeId, local: LocalId, record: Value) -> bool {
        let Some(construction) = self.construction_of(record) else { return false };
        let Given::AsMembers(members) = &construction.arguments else { return false };
        let usage = self.task.analysis.local_usage(self.file);
        let is_local = |node: NodeId| node != target && self.tree[node] == Node::Local(local);
        let is_reader = |node: NodeId| {
            self.tree.call(node).is_some_and(|call| {
                let is_member = |name| members.iter().any(|&(member, _)| member == name);
                let reader = call.name().filter(|&it| is_member(it));
                call.receiver.is_some_and(is_local)
                    && reader
                        .and_then(|it| self.method_of(record.ty, it))
                        .is_some_and(|it| it.source == Source::Opaque)
            })
        };
        let last = usage.last_mention(local).unwrap_or(target).index();
        if last > target.index() + MAX_WATCHED_NODES / 2 || usage.is_captured_before(local, target)
        {
            return false;
        }
        let mut other_uses = 0;
        for (id, node) in self.tree.nodes().skip(target.index()).take(MAX_WATCHED_NODES) {
            let is_written = match node {
                Node::Update { target, .. } => is_reader(target),
                Node::Destructure(targets) => self.tree[targets].iter().any(|&it| is_reader(it)),
                _ => false,
            };
            other_uses +=
                i32::from(is_local(id)) + i32::from(is_written) - i32::from(is_reader(id));
        }
        other_uses == 0
    }
}
