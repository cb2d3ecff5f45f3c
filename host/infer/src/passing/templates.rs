//! The locals of a template, from the calls that render it.

use rbkind_syntax::{Call, NodeId};
use rbkind_types::{Name, Type};

use super::sites::CallSite;
use crate::value::{Evidence, Value, without_nil};
use crate::walk::{Purpose, Walker, stored};

/// A local that more calls give a value stays untyped.
const MAX_RENDERINGS: usize = 32;

impl Walker<'_> {
    /// Gives a template its `self`, and those of its locals that it also assigns.
    pub(crate) fn enter_template(&mut self) {
        let Some(template) = self.env.template(self.file) else { return };
        self.context.self_value = Value::exact(Type::instance(template.class, &[]));
        let claim = &template.claim;
        self.passing.is_rendered = !claim.names.is_empty();
        for (local, name) in self.tree.locals() {
            let stated = claim.variables.iter().find(|it| it.0 == name).map(|it| it.1);
            let value = match stated.or(claim.has_other_locals.then_some(Type::UNTYPED)) {
                Some(_) if self.passing.is_rendered => {
                    self.given_local(name).unwrap_or(Value::UNTYPED)
                }
                Some(ty) if ty == Type::UNTYPED => Value::UNTYPED,
                Some(ty) => Value::declared(ty),
                None => continue,
            };
            self.flow.assign_local(local, value);
        }
    }

    /// To Ruby's parser, a local that the template does not assign is a call.
    pub(crate) fn local_read_by(&mut self, call: &Call) -> Option<Value> {
        let is_bare = self.passing.is_rendered
            && self.method.is_none()
            && call.receiver.is_none()
            && call.arguments.is_empty()
            && call.block.is_none();
        self.given_local(call.name().filter(|_| is_bare)?)
    }

    fn given_local(&mut self, name: Name) -> Option<Value> {
        if let Some(&value) = self.passing.given_locals.get(&name) {
            return value;
        }
        let value = self.join_of_given(name);
        self.passing.given_locals.insert(name, value);
        value
    }

    fn join_of_given(&self, name: Name) -> Option<Value> {
        let claim = &self.env.template(self.file)?.claim;
        let stated = claim.variables.iter().find(|it| it.0 == name).map(|it| it.1);
        let ty =
            stated.or(claim.has_other_locals.then_some(Type::BOT)).filter(|it| !it.is_dynamic())?;
        let mut held = if ty.is_bot() { Value::NEVER } else { Value::of(ty) };
        let all =
            self.env.given_to_local(self.file, name).filter(|it| it.len() <= MAX_RENDERINGS)?;
        for given in all {
            let survey =
                self.task.survey_at(CallSite { file: given.file, node: given.call }, None)?;
            held =
                self.join(held, *survey.given.get(&given.value).filter(|it| !it.ty.is_dynamic())?);
        }
        // The template may well be written for more than its callers pass today.
        (!without_nil(held.ty).is_bot())
            .then(|| held.without(Evidence::DECLARED).with(Evidence::HIDDEN_NIL))
    }

    /// Whether a survey wants what the call at `node` gives to a template.
    pub(crate) fn surveys_rendering(&self, node: NodeId) -> bool {
        self.purpose == Purpose::Survey
            && !self.surveys_every_call()
            && !self.env.given_by_call(self.file, node).is_empty()
    }

    /// For a call whose arguments have just been evaluated.
    pub(super) fn note_rendering(&mut self, node: NodeId) {
        for given in self.env.given_by_call(self.file, node) {
            let mut value = self.values.get(given.value);
            if given.is_list {
                let list = self.send_quietly(node, value, Name::new("to_a"), &[]).ty;
                value = Value::of(list.map_arms(|arm| match arm.class() {
                    Some(Name::ARRAY) => arm.nominal().argument(0),
                    _ => Type::UNTYPED,
                }));
            }
            let earlier = self.passing.survey.given.get(&given.value).copied();
            let value = self.join(earlier.unwrap_or(Value::NEVER), stored(value));
            self.passing.survey.given.insert(given.value, value);
        }
    }
}
