//! Kernel's methods that act like syntax, the probes, and `yield`.

use rbkind_classes::{FileIndex, Lookup, Source};
use rbkind_syntax::{Call, ConstantScope, Node, NodeId};
use rbkind_types::{Callable, Kind, Name, Params, Type};

use super::{Addressing, Argument, dispatch_class};
use crate::facts::{FactKind, Typed};
use crate::value::Value;
use crate::walk::{BlockSelf, Timing, Usage, Walker};

impl Walker<'_> {
    /// Each name here has `MethodEffects::IS_FORM`.
    pub(super) fn kernel_form(&mut self, node: NodeId, call: &Call) -> Option<Value> {
        let name =
            call.name().filter(|_| call.receiver.is_none_or(|it| self.is_testing_module(it)))?;
        let tree = self.tree;
        let arguments = &tree[call.arguments];
        let block = call.block.and_then(|it| match tree[it] {
            Node::Block(block) => Some((it, &tree[block])),
            _ => None,
        });
        let is_kernels = |this: &Self| call.receiver.is_none() && !this.is_redefined(name);
        Some(match (name.as_str(), arguments, block) {
            ("assert_type", &[expected, actual], _) if self.is_probe(call, name) => {
                self.assert_type(node, expected, actual)
            }
            ("dump_type", &[actual], _) if self.is_probe(call, name) => {
                self.dump_type(node, actual)
            }
            ("raise", ..) if is_kernels(self) => self.raise(arguments),
            // Libraries do define `fail`, so where one may have, only a String or a class shows
            // that it raises.
            ("fail", ..) if is_kernels(self) && self.is_surely_raise(name, arguments) => {
                self.raise(arguments)
            }
            ("lambda", [], Some((at, block))) if is_kernels(self) => self.lambda(at, block, None),
            ("proc", [], Some((at, block))) if is_kernels(self) => {
                let run = self.plain_run(Timing::AnyTime, BlockSelf::Presumed, Usage::Value);
                let result = self.run_closure(at, block, &run).result.or_untyped().ty;
                Value::exact(Type::proc(&Callable::new(Params::unchecked(), result)))
            }
            ("loop", [], Some((at, block))) if is_kernels(self) => {
                let run = self.plain_run(Timing::Endlessly, BlockSelf::Same, Usage::Effect);
                // With no `break`, StopIteration may still end it.
                self.run_closure(at, block, &run).broken.or_untyped()
            }
            ("catch", _, Some((at, block))) if is_kernels(self) => {
                self.arguments(arguments, Usage::Effect);
                let run = self.plain_run(Timing::AnyTime, BlockSelf::Same, Usage::Effect);
                self.run_closure(at, block, &run);
                Value::UNTYPED
            }
            ("exit" | "exit!" | "abort" | "throw", ..)
                if self.context.self_value.ty.is_dynamic() && is_kernels(self) =>
            {
                self.arguments(arguments, Usage::Effect);
                self.flow.is_reachable = false;
                Value::NEVER
            }
            // Given a binding too, `eval` runs among that one's locals.
            ("binding", [], _) | ("eval", [_], _) if is_kernels(self) => {
                self.arguments(arguments, Usage::Effect);
                self.flow.make_all_stale();
                self.expose_locals();
                Value::UNTYPED
            }
            _ => return None,
        })
    }

    /// A project's own method of a probe's name is its own, wherever `self` may have it.
    fn is_probe(&self, call: &Call, name: Name) -> bool {
        let is_testing =
            |owner: Name| matches!(owner.as_str(), "Rbkind::Testing" | "Rigor::Testing");
        let is_defined_in = |file: FileIndex| {
            let tree = &self.env.file(file).tree;
            let mut defs = tree.defs().filter(|&(def, _)| tree[def].name == name);
            defs.any(|(def, _)| {
                self.env.def_context(file, def).owner.is_none_or(|(owner, _)| !is_testing(owner))
            })
        };
        let own = dispatch_class(self.context.self_value.ty)
            .map(|(class, side)| self.task.method(class, side, name));
        match own {
            _ if call.receiver.is_some() => true,
            Some(Lookup::Found(method)) => is_testing(method.owner),
            Some(Lookup::Missing) if !self.is_in_iteration() => true,
            _ => {
                !self.env.is_defined_anywhere(name)
                    || !self.task.analysis.project_files().any(is_defined_in)
            }
        }
    }

    fn is_redefined(&self, name: Name) -> bool {
        let method = self.method_of(self.context.self_value.ty, name);
        method.is_some_and(|it| it.source != Source::None && it.owner != Name::KERNEL)
    }

    fn is_surely_raise(&self, name: Name, arguments: &[NodeId]) -> bool {
        let is_certain =
            self.method_of(self.context.self_value.ty, name).is_some_and(|it| it.is_certain)
                && !self.context.is_self_presumed;
        is_certain
            || arguments.first().is_none_or(|&it| {
                matches!(
                    self.tree[it],
                    Node::String(_) | Node::Interpolated(..) | Node::Constant(..)
                )
            })
    }

    /// `Rbkind::Testing` or `Rigor::Testing`, which have the probes.
    fn is_testing_module(&self, node: NodeId) -> bool {
        let Node::Constant(ConstantScope::Within(outer), inner) = self.tree[node] else {
            return false;
        };
        let Node::Constant(_, outer) = self.tree[outer] else { return false };
        inner.as_str() == "Testing" && matches!(outer.as_str(), "Rbkind" | "Rigor")
    }

    fn raise(&mut self, nodes: &[NodeId]) -> Value {
        let usage = if self.is_checking() { Usage::Value } else { Usage::Effect };
        let mut arguments = self.arguments(nodes, usage);
        self.settle_remaining_lambdas(&mut arguments);
        if let Some(raised) = arguments.positional.first() {
            self.record_unraisable(raised);
        }
        if self.is_checking() {
            self.check_raised_class(&arguments);
        }
        self.flow.is_reachable = false;
        Value::NEVER
    }

    fn record_unraisable(&mut self, raised: &Argument) {
        let Some(node) = raised.node.filter(|_| self.is_checking()) else { return };
        let ty = self.lattice.expand(raised.value.ty);
        let cannot_be_raised = |&arm: &Type| {
            ["exception", "to_str"].iter().all(|&it| self.task.lacks_method(arm, Name::new(it)))
        };
        if !ty.is_bot() && ty.arms().iter().all(cannot_be_raised) {
            self.record(FactKind::Unraisable { node, value: Value { ty, ..raised.value } });
        }
    }

    fn dump_type(&mut self, call: NodeId, actual: NodeId) -> Value {
        let value = self.eval(actual);
        self.record(FactKind::DumpedType(Typed { node: call, ty: value.ty }));
        value
    }

    fn assert_type(&mut self, call: NodeId, expected: NodeId, actual: NodeId) -> Value {
        let text = self.eval(expected).ty;
        let value = self.eval(actual);
        if let Kind::String(expected) = text.kind() {
            self.record(FactKind::AssertedType {
                expected,
                actual: Typed { node: call, ty: value.ty },
            });
        }
        value
    }

    pub(crate) fn yield_to_block(&mut self, node: NodeId, nodes: &[NodeId]) -> Value {
        let mut message = self.message(node, self.read_self(), Name::YIELD, &[]);
        let has_plugin = !self.env.library().overrides(Name::YIELD).is_empty();
        let block = self.method.as_ref().and_then(|method| method.block);
        let usage = if has_plugin || block.is_some() || self.follows_block() {
            Usage::Value
        } else {
            Usage::Effect
        };
        message.arguments = self.arguments(nodes, usage);
        self.settle_remaining_lambdas(&mut message.arguments);
        self.check_yield(&message);
        self.note_yield(&message.arguments);
        for argument in message.arguments.all() {
            self.escape(argument.value, argument.reads.clone());
        }
        self.flow.make_all_stale();
        self.allow_for_closures();

        let declared = match block.map(Type::kind) {
            Some(Kind::Proc(callable)) if callable.result != Type::TOP => {
                Value::declared(self.lattice.expand(callable.result))
            }
            Some(Kind::Forall(..)) => {
                let arguments: Vec<_> =
                    message.arguments.positional.iter().map(|it| it.value).collect();
                self.send_quietly(
                    node,
                    Value::of(block.unwrap_or(Type::UNTYPED)),
                    Name::CALL,
                    &arguments,
                )
            }
            _ => self.given_block_result(),
        };
        message.addressing = Addressing::OnSelf;
        if has_plugin { self.overridden_yield(&message, declared) } else { declared }
    }
}
