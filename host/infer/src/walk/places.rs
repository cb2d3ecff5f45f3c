//! Reading variables, and whatever else the flow can hold a fact about.

use rbkind_syntax::{CallFlags, ConstantScope, LocalId, Node, NodeId};
use rbkind_types::{Kind, Name, Type};

use super::Walker;
use crate::flow::{Place, PlaceFact, Root, Step};
use crate::method_effects::MethodEffects;
use crate::value::{Evidence, Value, has_nil, without_nil};

/// A longer chain of readers and keys is no place.
const MAX_STEPS: usize = 5;

impl Walker<'_> {
    pub(super) fn read_local(&mut self, node: NodeId, local: LocalId) -> Value {
        let value = self.flow.local(local).unwrap_or(Value::UNTYPED);
        self.finish_read(node, value)
    }

    pub(super) fn read_shared(&mut self, node: NodeId) -> Value {
        let declared = match self.tree[node] {
            Node::Global(name) => self.global(name),
            _ => Value::UNTYPED,
        };
        self.read_place(node, declared)
    }

    fn global(&self, name: Name) -> Value {
        let is_match_group = |rest: &str| rest.bytes().all(|it| it.is_ascii_digit()) && rest != "0";
        if name.as_str().strip_prefix('$').is_some_and(is_match_group) {
            return Value::of(Type::STRING.or_nil());
        }
        // Anything may be assigned to a global: `$stdout` is often a StringIO.
        self.env.library().global(name).map_or(Value::UNTYPED, |ty| Value::of(ty).unverified())
    }

    /// The value of the place at `node`, which is `declared` unless the flow knows better.
    pub(crate) fn read_place(&mut self, node: NodeId, declared: Value) -> Value {
        let place = if self.flow.has_facts() { self.place_of(node) } else { None };
        let value = place.map_or(declared, |place| self.known(&place, declared));
        self.finish_read(node, value)
    }

    pub(crate) fn known(&self, place: &Place, declared: Value) -> Value {
        match self.flow.fact(place) {
            None => declared,
            Some(fact) if !fact.is_stale => fact.value,
            Some(fact) => {
                let declared = declared.without(Evidence::NIL_PROVED);
                let declared = declared.with(fact.value.evidence & Evidence::FILTERED);
                let was_present = !has_nil(fact.value.ty) && !fact.value.ty.is_dynamic();
                let present = without_nil(declared.ty);
                if was_present && !present.is_bot() && present != declared.ty {
                    declared.narrowed(present).with(Evidence::HIDDEN_NIL)
                } else {
                    declared
                }
            }
        }
    }

    fn finish_read(&mut self, node: NodeId, value: Value) -> Value {
        if !self.flow.is_reachable {
            return value.without(Evidence::NIL_PROVED | Evidence::LITERAL);
        }
        let is_parsed = self.holds_parsed_data(value);
        if is_parsed && self.is_changed_in_file(node) {
            return value.unverified();
        }
        if is_parsed || !self.proof_of_nil(value).is_empty() || self.holds_fragile(value) {
            self.reads.record(node);
        }
        value
    }

    pub(crate) fn place_of(&self, node: NodeId) -> Option<Place> {
        self.place_within(node, MAX_STEPS)
    }

    fn place_within(&self, node: NodeId, steps: usize) -> Option<Place> {
        let root = match self.tree[node] {
            Node::Local(local) => Root::Local(local),
            Node::SelfRef => Root::SelfRef,
            Node::InstanceVariable(name) => Root::InstanceVariable(name),
            Node::Constant(ConstantScope::Within(owner), name) => {
                return self.place_through(Some(owner), Step::Reader(name), steps);
            }
            Node::ClassVariable(name) | Node::Constant(_, name) | Node::Global(name) => {
                Root::Shared(name)
            }
            Node::Call(call) => {
                let call = &self.tree[call];
                if call.block.is_some() || call.flags.contains(CallFlags::ASSIGNMENT) {
                    return None;
                }
                let step = self.step(call.name()?, &self.tree[call.arguments])?;
                return self.place_through(call.receiver, step, steps);
            }
            _ => return None,
        };
        Some(Place::new(root))
    }

    fn place_through(&self, receiver: Option<NodeId>, step: Step, steps: usize) -> Option<Place> {
        let mut place = match receiver {
            Some(receiver) => self.place_within(receiver, steps.checked_sub(1)?)?,
            None => Place::new(Root::SelfRef),
        };
        if let (Root::SelfRef, [], Step::Reader(name)) = (place.root, &place.steps[..], step)
            && let Some(variable) = self.variable_read_by(name)
        {
            return Some(Place::new(Root::InstanceVariable(variable)));
        }
        place.steps.push(step);
        Some(place)
    }

    fn step(&self, name: Name, arguments: &[NodeId]) -> Option<Step> {
        match (name, arguments) {
            (_, []) if !MethodEffects::of(name).has(MethodEffects::ADVANCES) => {
                Some(Step::Reader(name))
            }
            (Name::INDEX, &[key]) => match self.tree[key] {
                Node::Symbol(text) => Some(Step::Key(Type::symbol(text))),
                Node::String(text) => Some(Step::Key(Type::string(text))),
                Node::Integer(index) => Some(Step::Key(Type::integer(index))),
                Node::Local(local) => Some(Step::KeyIn(local)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Notes `receiver.reader(arguments)` was given `value` through its writer, which may have
    /// converted it.
    pub(crate) fn note_written(
        &mut self,
        receiver: Option<NodeId>,
        reader: Name,
        arguments: &[NodeId],
        value: Value,
    ) {
        let step = self.step(reader, arguments);
        let Some(place) = step.and_then(|it| self.place_through(receiver, it, MAX_STEPS)) else {
            return;
        };
        self.flow.forget(&place);
        if let (Root::SelfRef, [Step::Reader(name)]) = (place.root, &place.steps[..]) {
            let variable = Root::InstanceVariable(Name::new(&format!("@{name}")));
            self.flow.make_stale(|place| place.root == variable);
        }
        if !value.has(Evidence::NIL_PROVED) {
            self.flow.record(PlaceFact { place, value, is_stale: true });
        }
    }

    /// After `hash.key?(key)`, a `nil` under that key is no longer proved.
    pub(crate) fn excuse_tested_key(&mut self, test: NodeId) {
        let is_key_test =
            |name: Name| matches!(name.as_str(), "key?" | "has_key?" | "include?" | "member?");
        if let Some(call) = self.tree.call(test).filter(|it| it.name().is_some_and(is_key_test))
            && call
                .receiver
                .is_some_and(|it| matches!(self.values.get(it).ty.kind(), Kind::Instance(..)))
            && let Some(step) = self.step(Name::INDEX, &self.tree[call.arguments])
            && let Some(place) = self.place_through(call.receiver, step, MAX_STEPS)
        {
            self.flow.excuse_nil(place);
        }
    }

    /// The evidence by which `value` is reported as nil, or what is read from the wrong variant of
    /// it.
    fn proof_of_nil(&self, value: Value) -> Evidence {
        let is_undecided = value.has(Evidence::DECLARED)
            && value.ty.arms().len() > 1
            && self.has_variant(value.ty);
        if is_undecided {
            Evidence::NIL_PROVED | Evidence::DECLARED
        } else if value.has(Evidence::NIL_PROVED) {
            Evidence::NIL_PROVED
        } else {
            Evidence::empty()
        }
    }

    /// Stops reporting a possible `nil` at the place that `node` read: something may have checked
    /// it.
    pub(crate) fn excuse_nil_at(&mut self, node: NodeId) {
        let value = self.values.get(node);
        let proof = self.proof_of_nil(value);
        let Some(place) =
            self.place_of(node).filter(|_| !proof.is_empty() && !self.may_answer_anew(node))
        else {
            return;
        };
        match self.tree[node] {
            Node::Local(local) => {
                if let Some(now) = self.flow.local(local).filter(|now| now.ty != Type::NIL) {
                    self.flow.refine_local(local, now.without(proof));
                }
            }
            _ => {
                let fact = self.flow.fact(&place).cloned();
                let fact = fact.unwrap_or(PlaceFact { place, value, is_stale: true });
                self.flow.record(PlaceFact { value: fact.value.without(proof), ..fact });
            }
        }
    }
}
