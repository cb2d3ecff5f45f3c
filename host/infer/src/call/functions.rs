//! Arguments that the callee will call: method objects, symbols' procs and objects with `call`.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Callable, Kind, Member, Name, Params, Type};

use super::BlockArgument;
use crate::facts::FactKind;
use crate::value::Value;
use crate::walk::{BlockSelf, ClosureRun, Timing, Usage, Walker};

impl Walker<'_> {
    /// The proc type that `param` asks for: itself, or the `call` of an interface with no other
    /// method.
    pub(super) fn wanted_function(&self, param: Type) -> Option<Type> {
        let hierarchy = self.lattice.hierarchy;
        match param.kind() {
            Kind::Proc(_) => Some(param),
            Kind::Interface(name, _) if hierarchy.interface_methods(name)[..] == [Name::CALL] => {
                match hierarchy.member(param, Name::CALL) {
                    Member::Typed(overloads) if overloads.len() == 1 => Some(overloads[0]),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The argument at `node`, already evaluated, as a proc that is called as `wanted` is.
    pub(super) fn as_function(&mut self, node: NodeId, wanted: Type) -> Type {
        let value = self.values.get(node);
        let Kind::Proc(wanted) = wanted.kind() else { return value.ty };
        let given: Vec<Value> = wanted.params.required.iter().map(|&ty| Value::of(ty)).collect();
        let params = Params::positional(wanted.params.required.to_vec());
        let giving = |result: Value| Type::proc(&Callable::new(params, result.ty));
        if let Some(result) = self.rerun_closure(node, &given) {
            return giving(result);
        }
        let function = match (self.method_reference(node), self.symbol_proc(node)) {
            (Some((receiver, name)), _) => BlockArgument::Method(node, receiver, name),
            (_, Some(name)) => BlockArgument::Symbol(node, name),
            _ if value.ty.is_dynamic() || value.ty.class() == Some(Name::PROC) => return value.ty,
            _ => BlockArgument::Method(node, value, Name::CALL),
        };
        giving(self.call_block_argument(node, function, Some(&given)))
    }

    /// The result of the closure that `node` makes or names, walked again now that its arguments
    /// are known.
    pub(super) fn rerun_closure(&mut self, node: NodeId, arguments: &[Value]) -> Option<Value> {
        let is_informative = arguments.iter().any(|it| !it.ty.is_dynamic() && !it.ty.is_bot());
        if self.control.is_trying_a_function || !is_informative {
            return None;
        }
        let (block, is_lambda) = self.closure_at(node)?;
        let plain = self.plain_run(Timing::AnyTime, BlockSelf::Presumed, Usage::Value);
        let run = ClosureRun { arguments: Some(arguments), is_lambda, ..plain };
        let flow = self.flow.clone();
        self.control.is_trying_a_function = true;
        let (outcome, facts) = self.capturing(|this| this.run_closure(node, block, &run));
        (self.control.is_trying_a_function, self.flow) = (false, flow);
        self.record(FactKind::Specialised(facts));
        Some(outcome.result).filter(|it| !it.ty.is_bot())
    }

    /// What `&value` passes: the proc that its `to_proc` is declared to give, or else itself.
    pub(super) fn converted_to_proc(&self, value: Value) -> Value {
        if !matches!(value.ty.kind(), Kind::Singleton(_)) {
            return value;
        }
        let Member::Typed(overloads) =
            self.lattice.hierarchy.member(value.ty, Name::new("to_proc"))
        else {
            return value;
        };
        match overloads.first().map(|it| it.kind()) {
            Some(Kind::Proc(it)) if it.result.class() == Some(Name::PROC) => Value::of(it.result),
            _ => value,
        }
    }

    /// The name in `:name.to_proc`.
    pub(super) fn symbol_proc(&self, node: NodeId) -> Option<Name> {
        let call = self.tree.call(node).filter(|it| it.name() == Some(Name::new("to_proc")))?;
        if let Node::Symbol(name) = self.tree[call.receiver?] { Some(name) } else { None }
    }
}
