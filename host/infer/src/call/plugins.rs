//! Asking a plugin about a call, and acting on its answer.

use rbkind_diagnostics::Location;
use rbkind_hooks::{CallSite, Enclosing, FindingPlace, Narrowing, Outcome};
use rbkind_types::{Name, Side, Type};

use super::payloads::has_undeclared_detail;
use super::send::Answer;
use super::{Addressing, Arguments, Message, Plan, Refusal};
use crate::facts::FactKind;
use crate::narrow::{Constraint, Implication};
use crate::value::Value;
use crate::walk::Walker;

impl<'a> Walker<'a> {
    /// `group` holds the positions of the arms that the plugin's overrides matched.
    pub(super) fn ask_plugin(
        &mut self,
        plugin: Name,
        group: &[usize],
        message: &Message,
        answer: &mut Answer<'a>,
    ) {
        let Answer { targets, results, implications, .. } = answer;
        let arguments = &message.arguments;
        let site = CallSite {
            receiver: Type::union(group.iter().map(|&index| targets[index].arm)),
            method: message.name,
            arguments: arguments.positional.iter().map(|it| it.value.ty).collect(),
            keywords: arguments.keywords.iter().map(|(name, it)| (*name, it.value.ty)).collect(),
            has_splat: arguments.has_splat || arguments.has_hidden_keywords,
            block_result: answer.block_result,
            declared_result: self.lattice.join_all(group.iter().map(|&index| results[index].ty)),
            enclosing: self.enclosing(plugin),
        };
        let library = self.env.library();
        let mut reducer = self.env.reducer();
        let Some(opinion) = library.plugins().call(plugin, &site, &mut reducer) else { return };
        let mut reduce = |ty: Type| self.lattice.expand(reducer.reduce(ty.forget_variables()));

        match opinion.outcome {
            Outcome::Declared => {}
            Outcome::Result(ty) => {
                let is_undeclared =
                    group.iter().any(|&index| has_undeclared_detail(results[index]));
                let value = self.as_carried(Value::declared(reduce(ty)), message, is_undeclared);
                group.iter().for_each(|&index| results[index] = value);
            }
            Outcome::Undefined(names) => {
                for &index in group {
                    targets[index].plan = Plan::Refused(Refusal::Undefined(names.clone()));
                    results[index] = Value::NEVER;
                }
            }
        }
        let is_unasked = |(index, _): &(usize, _)| !group.contains(index);
        let unasked =
            || Type::union(targets.iter().enumerate().filter(is_unasked).map(|it| it.1.arm));
        implications.extend(opinion.narrowings.iter().filter_map(|narrowing| {
            // What it says of the receiver holds only for the arms that it was asked about.
            let others = if narrowing.argument.is_none() { unasked() } else { Type::BOT };
            implication(narrowing, message, |ty| Type::union([reduce(ty), others]))
        }));
        let early_return = opinion.early_return.map(reduce);
        self.record_exhaustion(&reducer, message.node);
        if let Some(ty) = early_return.filter(|ty| !ty.is_bot()) {
            self.return_early(message.node, ty);
        }
        if self.is_checking() && answer.is_verified && message.addressing != Addressing::Quiet {
            for finding in opinion.findings {
                let location = self.locate(finding.place, message);
                self.record(FactKind::PluginFinding { plugin, finding, location });
            }
        }
    }

    fn enclosing(&self, plugin: Name) -> Enclosing {
        let method = self.method.as_ref();
        let owner = match method {
            Some(method) => method.owner,
            None => {
                self.env.scope_owner(self.context.scope).map(|(class, _)| (class, Side::Singleton))
            }
        };
        Enclosing {
            class: owner.map(|(class, _)| class),
            is_singleton: owner.is_some_and(|(_, side)| side == Side::Singleton),
            method: method.map(|method| self.tree[method.body.def].name),
            block_given: method.map(|method| self.env.block_given(method.body)).unwrap_or_default(),
            facts: owner.map(|(class, _)| self.env.facts(plugin, class)).unwrap_or_default(),
        }
    }

    fn locate(&self, place: FindingPlace, message: &Message) -> Location {
        let positional =
            |index: usize| message.arguments.positional.get(index).and_then(|it| it.node);
        let node = match place {
            FindingPlace::Call => None,
            FindingPlace::Keyword(name) => message.arguments.keyword(name).and_then(|it| it.node),
            FindingPlace::Argument(index) => positional(index),
            FindingPlace::InsideArgument(index, inner) => {
                let Arguments { positional, keywords, .. } = &message.arguments;
                let mut arguments = positional.iter().chain(keywords.iter().map(|it| &it.1));
                let node = arguments.nth(index).and_then(|it| it.node);
                if let Some(location) = node.and_then(|it| self.locate_in_string(it, inner)) {
                    return location;
                }
                node
            }
        };
        self.env.file(self.file).id.at(node.map_or(message.name_span, |node| self.tree.span(node)))
    }
}

fn implication(
    narrowing: &Narrowing,
    message: &Message,
    mut reduce: impl FnMut(Type) -> Type,
) -> Option<Implication> {
    let subject = match narrowing.argument {
        Some(index) => message.arguments.positional.get(index)?.node?,
        None => message.receiver_node?,
    };
    let mut constraint =
        |ty: Option<Type>| ty.map_or(Constraint::Anything, |ty| Constraint::is(reduce(ty)));
    Some(Implication {
        subject,
        if_truthy: constraint(narrowing.if_truthy),
        if_falsy: constraint(narrowing.if_falsy),
    })
}
