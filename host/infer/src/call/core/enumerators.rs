//! Enumerators: what their chains give, and the numbers that stepping yields.

use std::borrow::Cow;

use rbkind_signatures::{Origin, Overload};
use rbkind_types::{BlockParam, Callable, Kind, Name, Params, Type};

use crate::call::overloads::OverloadSet;
use crate::call::timing::is_lazy;
use crate::call::{Argument, BlockArgument, Message, Plan};
use crate::value::{Value, without_nil};
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// `step` on a number or a range of numbers. One Float among them makes every step a Float.
    pub(super) fn stepping(&mut self, arm: Type, message: &Message) -> Option<Plan<'a>> {
        let arguments = &message.arguments;
        let (start, most) = match arm.class()? {
            Name::RANGE if arguments.options.is_none() => (arm.argument(0), 1),
            Name::INTEGER | Name::FLOAT | Name::RATIONAL if message.name.as_str() == "step" => {
                (arm, 2)
            }
            _ => return None,
        };
        let is_known = |&(name, _): &(Name, Argument)| matches!(name.as_str(), "by" | "to");
        if arguments.has_splat
            || arguments.positional.len() > most
            || !arguments.keywords.iter().all(is_known)
        {
            return None;
        }
        let given = arguments.positional.iter().chain(arguments.keywords.iter().map(|it| &it.1));
        let numbers = Vec::from_iter(given.map(|it| without_nil(it.value.ty)).chain([start]));
        let classes = Type::union(numbers.iter().map(|it| it.map_arms(Type::nominal)));
        let numeric = Type::instance(Name::NUMERIC, &[]);
        let element = match classes {
            _ if !self.lattice.subtype(start, numeric).is_yes() => return None,
            _ if numbers.iter().any(|&it| self.lattice.disjoint(it, numeric) && !it.is_bot()) => {
                return None;
            }
            _ if numbers.iter().any(|it| it.class() == Some(Name::FLOAT)) => Type::FLOAT,
            _ if classes.is_dynamic() || arguments.has_hidden_keywords => {
                Type::dynamic(start.widen())
            }
            _ => classes,
        };
        let sequence = Type::instance(Name::new("Enumerator::ArithmeticSequence"), &[element]);
        let block = Type::proc(&Callable::new(Params::positional([element]), Type::TOP));
        let yielding = Callable {
            block: Some(BlockParam { ty: block, required: true }),
            ..Callable::new(Params::unchecked(), Type::SELF)
        };
        let overloads = [yielding, Callable::new(Params::unchecked(), sequence)];
        let overloads = Cow::Owned(overloads.iter().map(Overload::new).collect());
        Some(self.select(OverloadSet::new(overloads, arm, Origin::Core), message))
    }

    /// `list.map.with_index { … }` gives what `list.map { … }` would.
    pub(super) fn resumed(&mut self, message: &Message, block_result: Type) -> Option<Value> {
        let mut maker = self.tree.call(message.receiver_node?)?;
        while is_enumerator(self.values.get(maker.receiver?).ty)
            && matches!(maker.name()?.as_str(), "with_index" | "each_with_index" | "each")
        {
            maker = self.tree.call(maker.receiver?)?;
        }
        let name = maker.name().filter(|_| maker.block.is_none() && maker.arguments.is_empty())?;
        let source = self.values.get(maker.receiver?);
        let mut resumed = self.message(message.node, source, name, &[]);
        let block = Type::proc(&Callable::new(Params::unchecked(), block_result));
        resumed.block = BlockArgument::Other(Value::of(block));
        let flow = self.flow.clone();
        let result = self.send(&mut resumed);
        self.flow = flow;
        Some(result).filter(|it| !it.ty.is_bot() && !it.ty.is_dynamic())
    }

    /// `flat_map` also spreads whatever has `to_ary`, and a lazy one whatever is lazy.
    pub(super) fn may_spread(&self, block_result: Type) -> bool {
        self.lattice.expand(block_result).arms().iter().any(|&arm| {
            arm.class() != Some(Name::ARRAY)
                && (is_lazy(arm) || !self.task.lacks_method(arm, Name::new("to_ary")))
        })
    }
}

/// Whether it is an Enumerator of any kind, whose first type argument is its element.
pub(super) fn is_enumerator(ty: Type) -> bool {
    ty.class().is_some_and(|class| match class.as_str().strip_prefix("Enumerator") {
        Some(rest) => matches!(rest, "" | "::ArithmeticSequence" | "::Chain" | "::Lazy"),
        None => false,
    })
}

/// Every enumerator that a lazy one makes is lazy too.
pub(super) fn kept_lazy(result: Value) -> Value {
    match result.ty.kind() {
        Kind::Instance(_, [element, ..]) if is_enumerator(result.ty) && !is_lazy(result.ty) => {
            Value {
                ty: Type::instance(Name::new("Enumerator::Lazy"), &[*element, Type::TOP]),
                ..result
            }
        }
        _ => result,
    }
}
