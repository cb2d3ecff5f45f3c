//! Method and class bodies.

use std::cell::OnceCell;

use rbkind_classes::{Body, Method, ScopeId};
use rbkind_signatures::{Origin, Overload};
use rbkind_syntax::{DefId, Namespace, NamespaceKind, NodeId};
use rbkind_types::{Callable, Kind, Name, Side, Substitution, Type};
use smallvec::SmallVec;

use super::liveness::UnseenReads;
use super::{Context, Purpose, Usage, Walker};
use crate::call::{Disagreement, disagreement};
use crate::value::{Evidence, Value};

/// The method whose body is being walked.
pub(crate) struct MethodContext<'a> {
    pub body: Body,
    pub owner: Option<(Name, Side)>,
    /// Its declared result, if it has a signature that says something.
    pub result: Option<Type>,
    /// Its declared block.
    pub block: Option<Type>,
    /// Its overloads, for the traits that their constructor variables promise.
    pub overloads: &'a [Overload],
    pub unseen_reads: OnceCell<UnseenReads>,
}

impl<'a> Walker<'a> {
    pub(super) fn definition(&mut self, id: DefId) -> Value {
        let def = &self.tree[id];
        if let Some(receiver) = def.receiver {
            self.eval(receiver);
            self.note_singleton_methods(receiver);
        }
        if matches!(self.purpose, Purpose::Check | Purpose::Inspect) {
            let mut inner = Walker::new(self.task, self.file, self.purpose);
            if !self.task.guesses_in_methods {
                inner.passing.guess_depth = 0;
            }
            if self.control.nesting > 0 {
                inner.guards = self.guards.clone();
            }
            inner.output = std::mem::take(&mut self.output);
            inner.walk_method(Body { file: self.file, def: id }, None);
            self.output = inner.output;
        }
        Value::literal(Type::symbol(def.name))
    }

    /// Takes on the `self` and the scope of a method, and gives its owner.
    pub(crate) fn enter_method(&mut self, body: Body) -> Option<(Name, Side)> {
        let context = self.env.def_context(body.file, body.def);
        let self_value = match context.owner {
            Some((class, _)) if self.env.is_only_a_module_function(body) => {
                Value::of(Type::singleton(class))
            }
            Some((class, Side::Instance)) => Value::of(self.instance_of(class)),
            Some((class, Side::Singleton)) => Value::of(Type::singleton(class)),
            None => Value::UNTYPED,
        };
        let self_value = self.invoked_self().unwrap_or(self_value).with(Evidence::LIKE_SELF);
        self.context = Context { scope: context.scope, self_value, is_self_presumed: false };
        context.owner
    }

    /// Walks a method's body and gives its result. `called_as` stands in for its signature.
    pub(crate) fn walk_method(&mut self, body: Body, called_as: Option<&Callable>) -> Value {
        let def = &self.tree[body.def];
        let owner = self.enter_method(body);

        let declared = owner.and_then(|owner| self.declared_method(owner, def.name));
        if let Some(method) = declared.filter(|_| self.is_checking() && called_as.is_none()) {
            self.record_disagreement(method, body);
        }
        let signature = declared.and_then(|method| method.signature);
        let overloads = signature.map_or(&[][..], |signature| &signature.overloads);
        let callables: Vec<Callable> = match called_as {
            Some(callable) => vec![callable.clone()],
            None => {
                let given = self.env.given_signature(body).filter(|_| overloads.is_empty());
                let all = given.as_deref().unwrap_or(overloads);
                all.iter().map(|overload| self.seen_from_inside(overload)).collect()
            }
        };
        let result = self.lattice.join_all(callables.iter().map(|callable| callable.result));
        let says_something = !callables.is_empty() && result.guess() != Type::TOP;
        self.method = Some(MethodContext {
            body,
            owner,
            result: says_something.then_some(result),
            block: callables.iter().find_map(|callable| callable.block).map(|block| block.ty),
            overloads,
            unseen_reads: OnceCell::new(),
        });

        if let Some(code) = def.body {
            self.values.start_at(code);
        }
        // Where the counts differ, no declared type can be told to be a given parameter's.
        let is_misaligned = !overloads.is_empty()
            && matches!(
                disagreement(overloads, &self.tree.accepted_calls(&def.params)),
                Some(Disagreement::Count { declared, defined })
                    if declared.0 > defined.1.unwrap_or(usize::MAX)
                        || defined.0 > declared.1.unwrap_or(usize::MAX)
            );
        match callables.is_empty().then(|| self.passed_to(body, &def.params)).flatten() {
            Some(passed) => self.bind_passed_params(&def.params, &passed),
            None => {
                self.bind_method_params(&def.params, if is_misaligned { &[] } else { &callables })
            }
        }
        match def.body {
            Some(code) => {
                let value = self.eval_for(code, self.result_usage());
                self.return_value(code, value);
            }
            None => self.summary.returned = Value::UNPROVED_NIL,
        }
        self.or_returned_sum_type(self.result_with_candidates())
    }

    /// The class's own method of that name, if the project or a plugin has a signature for it.
    fn declared_method(&self, (class, side): (Name, Side), name: Name) -> Option<Method<'a>> {
        self.env.library().class(class)?;
        let method = self.task.method(class, side, name).found()?;
        let signature = method.signature.filter(|_| method.owner == class)?;
        (signature.origin == Origin::Project
            || self.env.is_plugins_signature_for(signature, method))
        .then_some(method)
    }

    /// Variables are held fixed where the signature is about constructors or `forall`. Elsewhere
    /// Ruby code rightly asks more of a `T` than its signature says, so it is untyped.
    fn seen_from_inside(&self, overload: &Overload) -> Callable {
        let is_higher_kinded = overload.type_params.iter().any(|param| param.arity > 0);
        let mut fixed = Substitution::default();
        for param in &overload.type_params {
            let bound = param.bound.map(|bound| fixed.apply(bound).forget_variables());
            let bound = bound.unwrap_or(Type::TOP);
            let ty = if is_higher_kinded {
                Type::opaque(param.name, bound)
            } else {
                Type::dynamic(bound)
            };
            fixed.bind(param.name, ty);
        }
        let receiver = self.context.self_value.ty;
        overload.callable.map(|ty| {
            let ty = fixed.apply(ty).on_receiver(receiver).forget_variables();
            if ty.has_reducible() { self.env.reducer().reduce(ty) } else { ty }
        })
    }

    /// An instance of `class`, with untyped arguments.
    pub(crate) fn instance_of(&self, class: Name) -> Type {
        let args: SmallVec<[Type; 2]> =
            self.env.type_params(class).map(|_| Type::UNTYPED).collect();
        Type::instance(class, &args)
    }

    pub(super) fn namespace(&mut self, node: NodeId, namespace: &Namespace) -> Value {
        if self.purpose == Purpose::Summarise && namespace.kind != NamespaceKind::SingletonClass {
            return Value::UNTYPED;
        }
        self.eval(namespace.path);
        if namespace.kind == NamespaceKind::SingletonClass {
            self.note_singleton_methods(namespace.path);
        }
        if let Some(superclass) = namespace.superclass {
            self.eval_for(superclass, Usage::Effect);
        }
        let inner = match self.env.body_scope(self.file, node) {
            Some(scope) => self.context_of_scope(scope),
            None => Context { self_value: Value::UNTYPED, ..self.context },
        };
        let outer_context = std::mem::replace(&mut self.context, inner);
        let outer_flow = std::mem::take(&mut self.flow);
        self.eval_body(namespace.body, Usage::Effect);
        (self.context, self.flow) = (outer_context, outer_flow);
        Value::UNTYPED
    }

    pub(crate) fn enter_scope(&mut self, scope: ScopeId) {
        if scope != ScopeId::TOP {
            self.context = self.context_of_scope(scope);
        }
    }

    pub(super) fn context_of_scope(&self, scope: ScopeId) -> Context {
        let self_value = match self.env.scope_owner(scope) {
            Some((class, Side::Instance)) => Value::exact(Type::singleton(class)),
            _ => Value::UNTYPED,
        };
        Context { scope, self_value, is_self_presumed: false }
    }

    /// Notes that the object at `node` gets methods of its own, which its class does not show.
    pub(crate) fn note_singleton_methods(&mut self, node: NodeId) {
        let value = self.values.get(node);
        let is_class = |arm: &Type| matches!(arm.kind(), Kind::Singleton(_));
        if let Some(place) = self.place_of(node).filter(|_| !value.ty.arms().iter().all(is_class)) {
            self.flow.refine(place, value.unverified());
        }
    }
}
