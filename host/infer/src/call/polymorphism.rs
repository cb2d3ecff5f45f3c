//! Functions as arguments: lambdas typed by their parameter, and those that must fit a `forall`.

use rbkind_classes::{Constant, Site, Source};
use rbkind_syntax::{Block, Node, NodeId};
use rbkind_types::{Callable, Kind, Name, Params, Quantified, Substitution, Type};

use super::arguments::Slot;
use super::payloads::has_undeclared_detail;
use super::{Argument, Arguments, BlockArgument, Message, Plan, Target};
use crate::facts::{FactKind, Mismatch, PolymorphicTrial, Typed};
use crate::value::{Evidence, Value, without_nil};
use crate::walk::{BlockSelf, ClosureRun, Purpose, Timing, Usage, Walker};

/// A `forall` with its variables held fixed, so that code can be checked for all of them at once.
struct Fixed {
    variables: &'static [Quantified],
    callable: &'static Callable,
}

impl Fixed {
    fn of(forall: Type) -> Option<Self> {
        let Kind::Forall(variables, body) = forall.kind() else { return None };
        let mut fixed = Substitution::default();
        for variable in variables {
            fixed.bind(variable.name, Type::opaque(variable.name, fixed.apply(variable.bound)));
        }
        let Kind::Proc(callable) = fixed.apply(body).kind() else { return None };
        Some(Self { variables, callable })
    }

    fn forgotten_in(&self, ty: Type) -> Type {
        match ty.kind() {
            Kind::Opaque(name, _) if self.variables.iter().any(|it| it.name == name) => {
                Type::UNTYPED
            }
            _ => ty.map_children(|part| self.forgotten_in(part)),
        }
    }

    fn arguments(&self) -> Vec<Value> {
        arguments_of(self.callable)
    }
}

fn arguments_of(callable: &Callable) -> Vec<Value> {
    let as_value = |&ty: &Type| if ty == Type::TOP { Value::UNTYPED } else { Value::of(ty) };
    callable.params.required.iter().map(as_value).collect()
}

impl<'a> Walker<'a> {
    /// Walks the lambda literals among the arguments, now that the others have told their types.
    pub(super) fn settle_lambdas(&mut self, targets: &mut [Target<'a>], message: &mut Message) {
        if message.arguments.is_empty() {
            return;
        }
        for target in &mut *targets {
            let Plan::Signature(selection) = &mut target.plan else { continue };
            for fit in &mut selection.fits {
                for index in 0..fit.alignment.len() {
                    let (param, slot) = fit.alignment[index];
                    let Some(node) = message.arguments.get(slot).and_then(|it| it.node) else {
                        continue;
                    };
                    let is_lambda =
                        matches!((slot, self.tree[node]), (Slot::Positional(_), Node::Lambda(_)));
                    let function = self.wanted_function(param);
                    let param = function.unwrap_or(param);
                    // An arm that ignores a lambda leaves its parameters to one that calls it.
                    let is_awaited = is_lambda && param != Type::UNTYPED;
                    if is_awaited || function.is_some() || matches!(param.kind(), Kind::Forall(..))
                    {
                        let expected =
                            self.lattice.expand(fit.solve(&selection.overload_set, param));
                        let settled = self.settle(&mut message.arguments, slot, node, expected);
                        self.pass(&selection.overload_set, fit, param, settled, Some(node));
                        fit.has_undeclared_block_detail |=
                            has_undeclared_detail(Value::of(settled));
                    }
                }
            }
        }
        self.settle_remaining_lambdas(&mut message.arguments);
        if let [target] = &*targets
            && self.is_checking()
        {
            self.check_lambda_arguments(target, &message.arguments);
        }
    }

    fn check_lambda_arguments(&mut self, target: &Target<'a>, arguments: &Arguments) {
        let Some((overload_set, fit)) = target.sole_project_overload() else { return };
        for &(param, slot) in &fit.alignment {
            let expected = self.widest(
                overload_set,
                &overload_set.overloads[fit.overload],
                overload_set.instantiate(param),
            );
            if let Some(Argument { node: Some(node), value, .. }) = arguments.get(slot)
                && let (Node::Lambda(_), Kind::Proc(wanted), Kind::Proc(lambda)) =
                    (self.tree[*node], expected.kind(), value.ty.kind())
            {
                if !wanted.params.unchecked && !wanted.params.takes_keywords() {
                    self.record_lambda_arity(*node, &lambda.params, wanted.params.min_positional());
                }
                self.record_function_result(*node, lambda.result, wanted.result);
            }
        }
    }

    /// `function`, a block or a lambda, gives `actual` to a project's method that declares `expected`.
    pub(super) fn record_function_result(
        &mut self,
        function: NodeId,
        actual: Type,
        expected: Type,
    ) {
        if self.is_checking() && !actual.is_bot() && self.lattice.disjoint(actual, expected) {
            self.record(FactKind::WrongFunctionResult(Mismatch {
                node: function,
                expected,
                actual,
            }));
        }
    }

    fn record_lambda_arity(&mut self, lambda: NodeId, params: &Params, given: usize) {
        if !params.accepts_count(given) {
            self.record(FactKind::WrongLambdaArity {
                lambda,
                takes: params.min_positional(),
                given,
            });
        }
    }

    pub(super) fn settle_remaining_lambdas(&mut self, arguments: &mut Arguments) {
        for argument in arguments.positional.iter_mut().filter(|it| it.is_pending) {
            argument.value = argument.node.map_or(argument.value, |node| self.eval(node));
            argument.is_pending = false;
        }
    }

    fn settle(
        &mut self,
        arguments: &mut Arguments,
        slot: Slot,
        node: NodeId,
        expected: Type,
    ) -> Type {
        let pending = match slot {
            Slot::Positional(index) => {
                arguments.positional.get_mut(index).filter(|it| it.is_pending)
            }
            Slot::Keyword(_) | Slot::Options => None,
        };
        if let Some(fixed) = Fixed::of(expected) {
            pending.into_iter().for_each(|argument| argument.is_pending = false);
            let result = self.check_polymorphic(&fixed, expected, node, None);
            // What the function gives may decide a variable of the method that it is passed to.
            return match result.filter(|_| fixed.callable.result.has_dynamic()) {
                Some(result) => {
                    let function = Callable { result, ..fixed.callable.clone() };
                    fixed.forgotten_in(Type::proc(&function))
                }
                None => expected,
            };
        }
        let wanted = expected.arms().iter().find_map(|arm| match arm.kind() {
            Kind::Proc(callable) => Some(callable),
            _ => None,
        });
        let (given, this) = (wanted.map(arguments_of), wanted.and_then(|it| it.self_type));
        let self_is = this.map_or(BlockSelf::Presumed, BlockSelf::Is);
        let (argument, block) = match (pending, self.tree[node]) {
            (Some(argument), Node::Lambda(block)) => (argument, block),
            (None, Node::Lambda(block)) if this.is_some() => {
                self.forget_calls_in(node);
                return self.lambda_on(self_is, node, &self.tree[block], given.as_deref()).ty;
            }
            _ => return self.as_function(node, expected),
        };
        argument.value = self.lambda_on(self_is, node, &self.tree[block], given.as_deref());
        argument.is_pending = false;
        self.note(node, argument.value);
        argument.value.ty
    }

    /// A keyword's lambda has been walked once already, under the wrong `self`.
    fn forget_calls_in(&mut self, lambda: NodeId) {
        let (file, span) = (self.file, self.tree.span(lambda));
        self.output.facts.retain(|fact| match &fact.kind {
            FactKind::RefusedCall(call) => fact.file != file || !span.covers(call.name_span),
            FactKind::UnresolvedCall(call) => fact.file != file || !span.covers(call.name_span),
            _ => true,
        });
    }

    pub(super) fn check_polymorphic_block(&mut self, expected: Type, message: &Message) {
        let Some(fixed) = Fixed::of(expected) else { return };
        match message.block {
            BlockArgument::Literal(node)
            | BlockArgument::Symbol(node, _)
            | BlockArgument::Method(node, ..) => {
                self.check_polymorphic(&fixed, expected, node, None);
            }
            BlockArgument::Other(value) => {
                self.check_polymorphic_value(&fixed, expected, value.ty, message.node)
            }
            BlockArgument::None => {}
        }
    }

    /// Holds a function that the method `name` returns to the `forall` that it declares. Returns
    /// whether `expected` is one.
    pub(crate) fn check_polymorphic_result(
        &mut self,
        name: Name,
        expected: Type,
        node: NodeId,
    ) -> bool {
        let fixed = Fixed::of(expected).filter(|_| self.closure_at(node).is_some());
        fixed.inspect(|it| _ = self.check_polymorphic(it, expected, node, Some(name))).is_some()
    }

    /// Gives the function's result, if its code could be walked.
    fn check_polymorphic(
        &mut self,
        fixed: &Fixed,
        expected: Type,
        node: NodeId,
        returned_by: Option<Name>,
    ) -> Option<Type> {
        let arguments = fixed.arguments();
        let (actual, facts) = self.capturing(|this| this.try_function(node, fixed, &arguments));
        let Some(actual) = actual else {
            self.check_polymorphic_value(fixed, expected, self.values.get(node).ty, node);
            return None;
        };
        let result = Mismatch { node, expected: fixed.callable.result, actual };
        let variables = fixed.variables;
        self.record(FactKind::PolymorphicTrial(PolymorphicTrial {
            variables,
            result,
            returned_by,
            facts,
        }));
        Some(actual)
    }

    /// The function's result for `arguments`, if its code can be walked.
    fn try_function(&mut self, node: NodeId, fixed: &Fixed, arguments: &[Value]) -> Option<Type> {
        if let Some((block, is_lambda)) = self.closure_at(node) {
            let plain = self.plain_run(Timing::AnyTime, BlockSelf::Presumed, Usage::Value);
            let run = ClosureRun { arguments: Some(arguments), is_lambda, ..plain };
            let params = self.tree.accepted_calls(&block.params);
            if is_lambda {
                self.record_lambda_arity(node, &params, arguments.len());
            }
            let result = self.run_closure(node, block, &run).result;
            // A `nil` that only a core signature allows is no proof of a flaw.
            let is_doubtful = !result.has(Evidence::NIL_PROVED) && result.ty != Type::NIL;
            return Some(if is_doubtful { without_nil(result.ty) } else { result.ty });
        }
        if let Node::Constant(scope, name) = self.tree[node] {
            let Constant::Assigned(&[site]) = self.resolve_constant(scope, name) else {
                return None;
            };
            return self.try_function_at(site, fixed, arguments);
        }
        let symbol = if let Kind::Symbol(name) = self.values.get(node).ty.kind() {
            Some(name)
        } else {
            None
        };
        if let Some(name) = symbol.or_else(|| self.symbol_proc(node)) {
            return Some(
                self.call_block_argument(node, BlockArgument::Symbol(node, name), Some(arguments))
                    .ty,
            );
        }
        let (receiver, name) = self.method_reference(node)?;
        let method = self.method_of(receiver.ty, name)?;
        let (None, Source::Def(body)) = (method.signature, method.source) else { return None };
        if !self.is_checking() || self.control.is_trying_a_function {
            return Some(Type::UNTYPED);
        }
        let mut inner = Walker::new(self.task, body.file, Purpose::Check);
        inner.control.is_trying_a_function = true;
        let result = inner.walk_method(body, Some(fixed.callable)).ty;
        self.record(FactKind::Specialised(inner.output.facts));
        Some(result)
    }

    /// As [`Walker::try_function`], for a closure that is assigned to a constant.
    fn try_function_at(&mut self, site: Site, fixed: &Fixed, arguments: &[Value]) -> Option<Type> {
        let mut inner = Walker::new(self.task, site.file, Purpose::Check);
        inner.control.is_trying_a_function = true;
        let node = match inner.tree[site.node] {
            Node::Assign { value, .. } => value,
            _ => site.node,
        };
        inner
            .closure_at(node)
            .filter(|_| self.is_checking() && !self.control.is_trying_a_function)?;
        inner.enter_scope(site.scope);
        inner.values.start_at(site.node);
        let result = inner.try_function(node, fixed, arguments);
        self.record(FactKind::Specialised(inner.output.facts));
        result
    }

    /// A block, `-> { }`, `lambda { }`, `proc { }`, or a variable that only ever holds one of them;
    /// and whether it is a lambda.
    pub(super) fn closure_at(&self, node: NodeId) -> Option<(&'a Block, bool)> {
        let tree = self.tree;
        match tree[node] {
            Node::Block(block) => Some((&tree[block], false)),
            Node::Lambda(block) => Some((&tree[block], true)),
            Node::Call(call) if tree[call].receiver.is_none() => {
                let name = tree[call]
                    .name()
                    .map(Name::as_str)
                    .filter(|it| matches!(*it, "lambda" | "proc"))?;
                self.closure_at(tree[call].block?).map(|(block, _)| (block, name == "lambda"))
            }
            Node::Local(local) if !self.control.is_trying_a_function => {
                let assignment = self.task.analysis.local_usage(self.file).only_write(local)?;
                let Node::Assign { value, .. } = tree[assignment] else { return None };
                let is_recursive = tree.span(value).covers(tree.span(node));
                if is_recursive || matches!(tree[value], Node::Local(_)) {
                    None
                } else {
                    self.closure_at(value)
                }
            }
            _ => None,
        }
    }

    fn check_polymorphic_value(
        &mut self,
        fixed: &Fixed,
        expected: Type,
        actual: Type,
        node: NodeId,
    ) {
        let is_function = |arm: &Type| {
            matches!(arm.kind(), Kind::Proc(_) | Kind::Forall(..) | Kind::Intersection(_))
        };
        let is_monomorphic =
            !actual.has_dynamic() && !actual.is_bot() && actual.arms().iter().all(is_function);
        if is_monomorphic && self.lattice.subtype(actual, expected).is_no() {
            let function = Typed { node, ty: actual };
            self.record(FactKind::Monomorphic { variables: fixed.variables, function });
        }
    }
}
