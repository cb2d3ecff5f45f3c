//! Instance variables: declared, or the join of everything that the class writes to them.

use rbkind_classes::{Body, Writer};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Name, Type};

use super::{Purpose, Walker};
use crate::call::{dispatch_class, is_trusted};
use crate::facts::{FactKind, Mismatch, UnassignedRead};
use crate::flow::{Place, Root};
use crate::summary::Write;
use crate::value::{Evidence, Value, has_nil};

/// A variable with more writers than this is left untyped.
const MAX_WRITERS: usize = 24;

impl Walker<'_> {
    pub(super) fn read_instance_variable(&mut self, node: NodeId, name: Name) -> Value {
        let place = Place::new(Root::InstanceVariable(name));
        let is_known_here = self.flow.current(&place).is_some();
        let declared = if is_known_here {
            Value::UNTYPED
        } else {
            self.variable_of(self.context.self_value, name)
        };
        if self.is_checking() && !is_known_here && declared.ty == Type::UNTYPED {
            self.record_unassigned(node, name);
        }
        self.read_place(node, declared)
    }

    fn record_unassigned(&mut self, node: NodeId, name: Name) {
        let owner = dispatch_class(self.context.self_value.ty)
            .filter(|&(class, side)| !self.task.is_abstract(class, side));
        let variable = owner.map(|(class, side)| self.task.variable(class, side, name));
        if variable.as_ref().is_none_or(|it| it.writers.is_empty() && it.declared.is_none()) {
            let has_unseen_writers = variable.is_none_or(|it| it.is_opaque);
            self.record(FactKind::UnassignedRead(UnassignedRead {
                node,
                name,
                has_unseen_writers,
            }));
        }
    }

    /// What `name` holds in any object of the type `owner`.
    pub(crate) fn instance_variable_of(&mut self, owner: Type, name: Name) -> Value {
        if let Some(&value) = self.values.instance_variables.get(&(owner, name)) {
            return value;
        }
        let value = self.infer_instance_variable(owner, name).unwrap_or(Value::UNTYPED);
        self.values.instance_variables.insert((owner, name), value);
        value
    }

    fn infer_instance_variable(&mut self, owner: Type, name: Name) -> Option<Value> {
        if let Some(declared) = self.declared_instance_variable(owner, name) {
            return Some(Value::declared(declared));
        }
        self.join_of_writes(owner, name, &[])
    }

    /// `initial` stands in for what the object's `initialize` methods write in any object.
    pub(crate) fn join_of_writes(
        &mut self,
        owner: Type,
        name: Name,
        initial: &[(Body, Write)],
    ) -> Option<Value> {
        let (class, side) = dispatch_class(owner).filter(|&(class, _)| class != Name::OBJECT)?;
        let variable = self.task.variable(class, side, name);
        if variable.is_opaque || variable.writers.len() > MAX_WRITERS {
            return None;
        }
        let mut held = Value::NEVER;
        let mut is_initialised = false;
        for &writer in &variable.writers {
            let write = match writer {
                Writer::Method(body) => match initial.iter().find(|(it, _)| *it == body) {
                    Some(&(_, write)) => write,
                    None => self.write_by(body, name)?,
                },
                Writer::Script(file) => self.task.script_summary(file)?.write_of(name)?,
                Writer::ClassBody(site) => {
                    let value = stored(self.task.value_at(site));
                    Write { name, value, is_unconditional: true }
                }
            };
            is_initialised |= write.is_unconditional;
            held = self.join(held, write.value);
            if held.ty == Type::UNTYPED {
                return None;
            }
        }
        let held = if is_initialised { held } else { self.join(held, Value::UNPROVED_NIL) };
        // Nothing but `nil` means that the real writer is out of sight.
        (held.ty != Type::NIL && !held.ty.is_bot()).then(|| held.with(Evidence::HIDDEN_NIL))
    }

    fn declared_instance_variable(&mut self, owner: Type, name: Name) -> Option<Type> {
        let (class, side) = dispatch_class(owner).filter(|&(class, _)| {
            self.env.library().declares_variable(name) || self.env.template_of(class).is_some()
        })?;
        let (ty, origin) = self.task.variable(class, side, name).declared?;
        let ty = self.class_bindings(owner, class).apply(ty).on_receiver(owner).forget_variables();
        is_trusted(origin).then(|| self.lattice.expand(ty))
    }

    /// `is_unconditional` here means that every object starts with it.
    fn write_by(&mut self, body: Body, name: Name) -> Option<Write> {
        let is_own = self.method.as_ref().is_some_and(|method| method.body == body);
        let write = match self.summary.assumption.as_mut().filter(|_| is_own) {
            Some(assumption) => {
                assumption.used_writes.push(name);
                let nothing_yet = Write { name, value: Value::NEVER, is_unconditional: false };
                assumption.summary.write_of(name).unwrap_or(nothing_yet)
            }
            None => self.task.method_summary(body)?.write_of(name)?,
        };
        let is_initializer = self.env.file(body.file).tree[body.def].name == Name::INITIALIZE;
        Some(Write { is_unconditional: write.is_unconditional && is_initializer, ..write })
    }

    /// Whether this method is just `@name ||= value` and nothing else writes the variable. Then its
    /// result is that of `value`, and the method need not be walked again to confirm it.
    pub(super) fn is_memoiser_of(&self, target: NodeId, name: Name) -> bool {
        let Some(method) = &self.method else { return false };
        let is_whole_body = self.tree[method.body.def].body.is_some_and(
            |body| matches!(self.tree[body], Node::Update { target: own, .. } if own == target),
        );
        is_whole_body
            && dispatch_class(self.context.self_value.ty).is_some_and(|(class, side)| {
                let variable = self.task.variable(class, side, name);
                let is_own =
                    |it: &Writer| matches!(it, Writer::Method(body) if *body == method.body);
                !variable.is_opaque
                    && variable.declared.is_none()
                    && variable.writers.iter().all(is_own)
            })
    }

    pub(super) fn write_instance_variable(&mut self, target: NodeId, name: Name, value: Value) {
        let is_changed = self.holds_parsed_data(value) && self.is_changed_in_file(target);
        let value = if is_changed { value.unverified() } else { value };
        let declared = self.declared_instance_variable(self.context.self_value.ty, name);
        if let Some(expected) = declared.filter(|_| self.is_checking() && !value.ty.is_bot())
            && self.lattice.disjoint(value.ty, expected)
        {
            let mismatch = Mismatch { node: target, expected, actual: value.ty };
            self.record(FactKind::WrongWrite { variable: name, mismatch });
        }
        self.summarise_write(name, value, self.control.nesting == 0);
        let place = Place::new(Root::InstanceVariable(name));
        self.flow.forget(&place);
        self.flow.make_stale(|place| place.root == Root::SelfRef);
        let value = value.loosened().without(Evidence::LITERAL | Evidence::NIL_BY_FLOW);
        self.flow.refine(place, declared.map_or(value, |it| self.as_declared(value, it)));
    }

    /// Tells the readers in other methods of a write.
    pub(crate) fn summarise_write(&mut self, name: Name, value: Value, is_unconditional: bool) {
        self.note_write(name, value);
        if self.purpose == Purpose::Summarise {
            let write = Write { name, value: stored(value), is_unconditional };
            match self.summary.writes.iter().position(|it| it.name == name) {
                Some(index) => {
                    self.summary.writes[index].value =
                        self.join(self.summary.writes[index].value, write.value);
                    self.summary.writes[index].is_unconditional |= write.is_unconditional;
                }
                None => self.summary.writes.push(write),
            }
        }
    }

    /// The arms of a declared type that `value` may be, so that `[]` becomes `Array[String]`.
    fn as_declared(&self, value: Value, declared: Type) -> Value {
        let arms = declared.filter_arms(|arm| !self.lattice.disjoint(value.ty, arm));
        if arms.is_bot() || declared.is_dynamic() {
            return value;
        }
        let declared = Value::declared(arms);
        if has_nil(value.ty) { declared } else { declared.without(Evidence::NIL_PROVED) }
    }

    /// Ends the facts about variables that `callee`, just called on `self`, may have set to nil.
    pub(crate) fn forget_what_is_cleared_by(&mut self, callee: Body) {
        let guarded = self.flow.facts().iter().filter(|fact| fact.value.has(Evidence::DECLARED));
        let names: Vec<Name> = guarded
            .filter_map(|fact| match fact.place.root {
                Root::InstanceVariable(name) => Some(name),
                _ => None,
            })
            .collect();
        let file = self.env.file(callee.file);
        // A summary that is not needed could close a cycle, in which both would lose their types.
        let is_written = |name| {
            file.declarations.variable_writes.iter().any(|write| {
                write.item.def == Some(callee.def)
                    && file.tree[write.item.variable] == Node::InstanceVariable(name)
            })
        };
        for name in names.into_iter().filter(|&it| is_written(it)) {
            if self.write_by(callee, name).is_some_and(|write| write.value.ty == Type::NIL) {
                self.flow.forget(&Place::new(Root::InstanceVariable(name)));
            }
        }
    }
}

/// What stays true of a value that any method of the class can reach and change.
pub(crate) fn stored(value: Value) -> Value {
    let loose = value.without(Evidence::FROZEN).loosened();
    let ty = if loose.has(Evidence::DECLARED) { loose.ty } else { loose.ty.map_arms(widen_scalar) };
    let ty = if loose.ty.is_dynamic() { Type::UNTYPED } else { ty };
    Value {
        ty,
        evidence: loose.evidence & (Evidence::EXACT | Evidence::DECLARED | Evidence::CONTAGIOUS),
        ..loose
    }
}

fn widen_scalar(arm: Type) -> Type {
    if arm.size() == 1 { arm.widen() } else { arm }
}
