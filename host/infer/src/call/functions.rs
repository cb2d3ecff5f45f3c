//! Arguments that the callee will call: method objects, symbols' procs and objects with `call`.

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Callable, Kind, Member, Name, Params, Type};

use super::BlockArgument;
use crate::value::Value;
use crate::walk::Walker;

impl Walker<'_> {
    /// The proc type that `param` asks for: itself, or the `call` of an interface with no other method.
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
        let function = match (self.method_reference(node), self.symbol_proc(node)) {
            (Some((receiver, name)), _) => BlockArgument::Method(node, receiver, name),
            (_, Some(name)) => BlockArgument::Symbol(node, name),
            _ if value.ty.is_dynamic() || value.ty.class() == Some(Name::PROC) => return value.ty,
            _ => BlockArgument::Method(node, value, Name::CALL),
        };
        let result = self.call_block_argument(function, Some(&given)).ty;
        Type::proc(&Callable::new(Params::positional(wanted.params.required.to_vec()), result))
    }

    /// The name in `:name.to_proc`.
    fn symbol_proc(&self, node: NodeId) -> Option<Name> {
        let call = self.tree.call(node).filter(|it| it.name() == Some(Name::new("to_proc")))?;
        if let Node::Symbol(name) = self.tree[call.receiver?] { Some(name) } else { None }
    }
}
