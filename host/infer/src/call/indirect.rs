//! The calls that `raise` and `yield` make, held to their parameters like any other.

use std::borrow::Cow;

use rbkind_classes::Source;
use rbkind_signatures::{Origin, Overload};
use rbkind_types::{Kind, Name, Side, Type};

use super::overloads::OverloadSet;
use super::{Addressing, Arguments, Message, Target};
use crate::walk::Walker;

impl Walker<'_> {
    /// `raise Class, message` makes its exception with that one argument, or with none.
    pub(super) fn check_raised_class(&mut self, arguments: &Arguments) {
        // Releases of Ruby differ in how they pass keywords on.
        let is_plain = !arguments.has_splat
            && !arguments.has_hidden_keywords
            && (arguments.options.is_none()
                || matches!(arguments.keywords[..], [(name, _)] if name.as_str() == "cause"));
        let (true, [class, others @ ..]) = (is_plain, &arguments.positional[..]) else {
            return;
        };
        let (Some(node), Kind::Singleton(name)) = (class.node, class.value.ty.kind()) else {
            return;
        };
        let is_written = |side, method| {
            let found = self.task.method(name, side, method).found();
            found.map(|it| matches!(it.source, Source::Def(_)))
        };
        if is_written(Side::Instance, Name::INITIALIZE) != Some(true)
            || is_written(Side::Singleton, Name::new("exception")) != Some(false)
            || is_written(Side::Singleton, Name::NEW) != Some(false)
        {
            return;
        }
        let mut message = self.message(node, class.value, Name::NEW, &[]);
        message.addressing = Addressing::OnSelf;
        message.arguments.positional.extend(others.first().cloned());
        let targets = self.targets(class.value.ty, &message);
        self.record_refusals(&targets, &message);
    }

    /// Holds the arguments of a `yield` to the block that the method's signature declares.
    pub(super) fn check_yield(&mut self, message: &Message) {
        let Some(method) = self.method.as_ref().filter(|_| self.is_checking()) else { return };
        let blocks = method.overloads.iter().filter(|it| it.callable.block.is_some());
        let Some(block) = method.block.filter(|_| blocks.count() == 1) else { return };
        let Some(overload) = Overload::from_type(block) else { return };

        // A block takes one Array as several values, and several values as one Array.
        let (params, given) = (&overload.callable.params, &message.arguments.positional);
        let may_be_array = |ty: Type| !self.lattice.disjoint(ty, Type::array(Type::UNTYPED));
        let is_spread = match (&given[..], &params.required[..]) {
            ([only], [_, _, ..]) => may_be_array(only.value.ty),
            ([_, _, ..], &[only]) => may_be_array(only),
            _ => false,
        };
        if !is_spread {
            let overloads = OverloadSet::new(Cow::Owned(vec![overload]), block, Origin::Project);
            let target = Target::new(block, self.select(overloads, message));
            self.record_refusals(&[target], message);
        }
    }
}
