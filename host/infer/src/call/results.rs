//! The result of a call on one arm, by its signature.

use rbkind_hkt::{Layer, Reducer};
use rbkind_signatures::{NarrowingCondition, Origin, Subject};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Type, Verdict};
use smallvec::SmallVec;

use super::overloads::{Fit, Selection};
use super::payloads::has_undeclared_detail;
use super::{Message, Plan, Target, is_trusted};
use crate::facts::FactKind;
use crate::method_effects::MethodEffects;
use crate::narrow::{Constraint, Implication};
use crate::value::{Evidence, Value, has_nil, without_nil};
use crate::walk::Walker;

impl Walker<'_> {
    /// `mutated` is the receiver after the call, if the call changed it. `unreduced` is set to the
    /// declared result if that has applications.
    pub(super) fn result_of(
        &mut self,
        target: &Target<'_>,
        message: &Message,
        mutated: Option<Value>,
        unreduced: &mut Option<Type>,
    ) -> Value {
        let result = match (&target.plan, target.constructs) {
            (Plan::Refused(_), None) => return Value::NEVER,
            (_, Some(class)) => self.new_instance(class, target, message),
            (Plan::Known(value), _) => *value,
            (Plan::Unknown, _) => return Value::UNTYPED,
            (Plan::Inferred, _) => self.inferred_result(target, message),
            (Plan::Signature(selection), _) => {
                let results: SmallVec<[Value; 2]> = (selection.fits.iter())
                    .map(|fit| {
                        self.declared_result(target, selection, fit, message, mutated, unreduced)
                    })
                    .collect();
                let declared = self.merge_overloads(&results, message);
                if target.is_declared_by_plugin() {
                    self.plugins_result(declared, target, message)
                } else {
                    declared
                }
            }
        };
        // A method that is named after a class, as `Integer()` is, is not one that a stranger
        // redefines.
        let is_uncertain =
            target.is_uncertain && !message.name.as_str().starts_with(char::is_uppercase);
        if is_uncertain && !result.ty.is_bot() { result.unverified() } else { result }
    }

    fn declared_result(
        &mut self,
        target: &Target<'_>,
        Selection { overload_set, .. }: &Selection<'_>,
        fit: &Fit<'_>,
        message: &Message,
        mutated: Option<Value>,
        unreduced: &mut Option<Type>,
    ) -> Value {
        let overload = &overload_set.overloads[fit.overload];
        let declared = overload.callable.result;
        if declared == Type::SELF {
            let receiver = message.receiver.narrowed(target.arm).without(Evidence::ABOUT_NIL);
            return match mutated {
                Some(after) => {
                    after.narrowed(after.ty.filter_arms(|it| it.class() == target.arm.class()))
                }
                None if matches!(target.arm.kind(), Kind::Opaque(..)) => receiver,
                None if !message.may_have_block() => {
                    receiver.narrowed(fit.solve(overload_set, declared))
                }
                None => receiver.loosened(),
            }
            .without(Evidence::LITERAL);
        }
        let mut ty =
            fit.solve(overload_set, self.with_rest_as_tuple(declared, overload, fit, message));
        if ty.has_reducible() {
            *unreduced = Some(ty);
            ty = self.reduce(ty, message.node);
        } else if declared.has_variable() && ty.size() > 1 {
            ty = self.lattice.normalize(ty);
        }
        let ty = self.lattice.expand(ty);
        // A `raise` or `fail` that is surely Kernel's never gets here.
        let may_return = || !declared.is_bot() || message.effects.has(MethodEffects::RAISES);
        if ty.is_bot() && !is_trusted(overload_set.origin) && may_return() {
            return Value::UNTYPED;
        }

        let value = if is_trusted(overload_set.origin) {
            let stated = overload_set.instantiate(declared);
            let mut value = self.trusted_result(ty, stated, message);
            value.evidence.set(Evidence::INFERRED_ARGUMENTS, stated.has_variable());
            let may_carry = declared.has_variable() || self.has_variant(target.arm);
            if may_carry {
                self.as_carried(value, message, fit.has_undeclared_block_detail)
            } else {
                value
            }
        } else if ty == Type::TOP {
            Value::UNTYPED
        } else if !declared.has_variable() && has_undeclared_detail(Value::of(ty)) {
            // What the library alone says, as of `unpack`'s items, is no part of the declaration.
            Value::of(ty)
        } else if overload.type_params.is_empty() && keeps_declaration(message) {
            message.receiver.part(ty).without(Evidence::NIL_PROVED)
        } else {
            Value::of(ty)
        };
        let hides_nil = overload.implicitly_returns_nil
            || (overload_set.origin == Origin::Core && message.name == Name::INDEX);
        if hides_nil && !has_nil(ty) { value.with(Evidence::HIDDEN_NIL) } else { value }
    }

    /// `stated` is the result before the arguments had their say in it.
    pub(super) fn trusted_result(&self, ty: Type, stated: Type, message: &Message) -> Value {
        if self.is_parsed_data(stated) {
            return Value::of(ty);
        }
        let from_arguments = |evidence| message.arguments.all().any(|it| it.value.has(evidence));
        let is_nil_proved = !stated.has_variable()
            || stated.has_reducible()
            || has_nil(stated)
            || from_arguments(Evidence::NIL_PROVED);
        // What a variable merely hands back is no more declared than the argument was.
        let is_echo = matches!(stated.kind(), Kind::Var(_)) && !from_arguments(Evidence::DECLARED);
        let value = Value::declared(ty);
        let value = if is_nil_proved { value } else { value.without(Evidence::NIL_PROVED) };
        if is_echo { value.without(Evidence::DECLARED) } else { value }
    }

    /// Whether `ty` is made from a builtin constructor, whose `nil` arm only the data decides.
    pub(crate) fn is_parsed_data(&self, ty: Type) -> bool {
        let registry = self.env.library().registry();
        let is_builtin = |uri| {
            registry.registration(uri).is_some_and(|it| it.provenance.layer == Layer::Builtin)
        };
        ty.arms().iter().any(|arm| match arm.kind() {
            Kind::App(uri, arguments) => {
                is_builtin(uri) || arguments.iter().any(|&it| self.is_parsed_data(it))
            }
            _ => false,
        })
    }

    /// Several overloads remain when an argument is a union, or is untyped. In the second case the
    /// result is certain only as far as they agree.
    fn merge_overloads(&self, results: &[Value], message: &Message) -> Value {
        let joined = results.iter().fold(Value::NEVER, |all, &result| self.join(all, result));
        let is_guess = message.arguments.has_splat
            || message.block.presence() == Verdict::Maybe
            || message.arguments.all().any(|it| it.value.ty.has_dynamic());
        if !is_guess || results.iter().all(|result| result.ty == joined.ty) {
            return joined;
        }
        let classes = without_nil(joined.ty);
        match classes.arms() {
            [first, rest @ ..] if rest.iter().all(|arm| arm.class() == first.class()) => {
                let ty = match first.class() {
                    Some(class) if !rest.is_empty() => self.instance_of(class),
                    _ => classes,
                };
                Value::of(if has_nil(joined.ty) { ty.or_nil() } else { ty })
            }
            _ => joined.unverified(),
        }
    }

    /// Reduces `ty` on the fuel of the call site `node`.
    pub(crate) fn reduce(&mut self, ty: Type, node: NodeId) -> Type {
        if !ty.has_reducible() {
            return self.lattice.expand(ty);
        }
        let mut reducer = self.env.reducer();
        let reduced = reducer.reduce(ty);
        self.record_exhaustion(&reducer, node);
        reduced
    }

    pub(super) fn record_exhaustion(&mut self, reducer: &Reducer<'_>, node: NodeId) {
        if let Some(explanation) = reducer.exhaustion_message() {
            self.record(FactKind::FuelExhausted { node, explanation });
        }
    }

    /// Applies a signature's `assert` directives, and returns those that a condition can use.
    pub(super) fn declared_narrowings(
        &mut self,
        targets: &[Target<'_>],
        message: &Message,
    ) -> Vec<Implication> {
        let mut implications = Vec::new();
        let mut accepting = targets.iter().filter(|target| target.refusal().is_none());
        let (Some(target), None) = (accepting.next(), accepting.next()) else {
            return implications;
        };
        let Plan::Signature(selection) = &target.plan else { return implications };
        let Selection { overload_set, fits } = &**selection;
        for directive in overload_set.signature.iter().flat_map(|signature| &signature.narrowings) {
            let subject = match directive.subject {
                Subject::Receiver => message.receiver_node,
                Subject::Positional(index) => {
                    message.arguments.positional.get(index).and_then(|it| it.node)
                }
                Subject::Keyword(name) => message.arguments.keyword(name).and_then(|it| it.node),
            };
            let constraint = Constraint::is(
                self.reduce(fits[0].solve(overload_set, directive.ty), message.node),
            );
            let Some(subject) = subject else { continue };
            let nothing = Constraint::Anything;
            match directive.moment {
                NarrowingCondition::IfTrue => implications.push(Implication {
                    subject,
                    if_truthy: constraint,
                    if_falsy: nothing,
                }),
                NarrowingCondition::IfFalse => implications.push(Implication {
                    subject,
                    if_truthy: nothing,
                    if_falsy: constraint,
                }),
                NarrowingCondition::Always => self.assume_from_here(subject, constraint),
            }
        }
        implications
    }
}

/// Whether a library method's result holds the receiver's own elements, none the wiser about them.
fn keeps_declaration(message: &Message) -> bool {
    let is_filter = message.may_have_block() || message.effects.has(MethodEffects::FILTERS);
    !is_filter && message.receiver.has(Evidence::DECLARED)
}
