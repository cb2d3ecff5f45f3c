//! Whether a method takes a parameter for a monad or for a plain value, by what its body does with it.

use rbkind_sdk::{Host, MethodLookup, Node, NodeKind, Parameter, Type};

use crate::monad::Variant;

/// A parameter is followed through this many calls.
const MAX_DEPTH: u8 = 3;

#[derive(Clone, Copy)]
pub enum Slot<'a> {
    Position(usize),
    Keyword(&'a str),
}

/// Of two uses in one body, the greater counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// It would suit any value.
    Neutral,
    AsPayload,
    /// As a payload, in a way that is reported where it stands once the parameter has its type.
    Reported,
    /// It suits a monad, or may be what tells a monad from other values.
    PerhapsAsMonad,
}

pub fn parameter_use(host: &dyn Host, receiver: &Type, method: &str, slot: Slot) -> Use {
    Search { host, receiver, depth: 0 }.in_method(method, slot).unwrap_or(Use::Neutral)
}

struct Search<'a> {
    host: &'a dyn Host,
    receiver: &'a Type,
    depth: u8,
}

impl Search<'_> {
    fn in_method(&self, method: &str, slot: Slot) -> Option<Use> {
        let found = self.host.method(self.receiver, method).found().filter(|it| it.is_def)?;
        let is_it = |it: &Node| matches!(&it.kind, NodeKind::Definition(name) if name == method);
        let definition =
            self.host.statements(&found.owner).into_iter().map(|it| it.tree).find(is_it)?;
        let variable = NodeKind::Variable(parameter_name(&definition, slot)?.to_owned());
        let uses = definition.walk().flat_map(|parent| {
            let reads = parent.children.iter().filter(|it| it.kind == variable);
            let as_keyword = parent.method().into_iter().flat_map(|_| parent.pairs());
            let as_keyword = as_keyword.filter(|(_, value)| value.kind == variable);
            let as_keyword = as_keyword
                .filter_map(|(key, _)| self.in_callee(parent, Slot::Keyword(key.text()?)));
            reads.map(|read| self.of_read(parent, read)).chain(as_keyword)
        });
        // A parameter has its callers' types only if none of them can be out of sight.
        let is_typed =
            !found.is_public && self.host.class(&found.owner).is_some_and(|it| !it.is_open);
        uses.max().map(|it| if it == Use::Reported && !is_typed { Use::AsPayload } else { it })
    }

    fn of_read(&self, parent: &Node, read: &Node) -> Use {
        let is_read = |it: &Node| std::ptr::eq(it, read);
        match &parent.kind {
            NodeKind::Call { method, .. } if parent.receiver().is_some_and(is_read) => {
                self.as_receiver(parent, method)
            }
            NodeKind::Call { method, .. } if method == "Success" => Use::Reported,
            NodeKind::Call { .. } => {
                let plain = parent.arguments().iter().take_while(|it| it.kind != NodeKind::Splat);
                let position = plain.into_iter().position(is_read);
                position
                    .and_then(|it| self.in_callee(parent, Slot::Position(it)))
                    .unwrap_or(Use::Neutral)
            }
            NodeKind::Splat => Use::AsPayload,
            NodeKind::Array | NodeKind::Pair | NodeKind::Interpolated(_) => Use::Neutral,
            // It is yielded, matched, returned or assigned.
            _ => Use::PerhapsAsMonad,
        }
    }

    fn as_receiver(&self, call: &Node, method: &str) -> Use {
        if matches!(method, "is_a?" | "kind_of?" | "instance_of?") {
            let class = call.arguments().first().and_then(Node::constant);
            let is_plain = class.is_some_and(|it| !it.starts_with("Dry::Monads"));
            return if is_plain { Use::AsPayload } else { Use::PerhapsAsMonad };
        }
        let lookups = [Variant::Success, Variant::Failure]
            .map(|it| self.host.method(&it.of(Type::untyped()), method));
        let is_proved_missing = lookups.iter().all(|it| *it == MethodLookup::Missing);
        match lookups.into_iter().find_map(MethodLookup::found) {
            Some(it) if it.owner.starts_with("Dry::Monads") => Use::PerhapsAsMonad,
            _ if matches!(method, "respond_to?" | "class" | "try") => Use::PerhapsAsMonad,
            Some(_) => Use::Neutral,
            None if is_proved_missing => Use::Reported,
            None => Use::AsPayload,
        }
    }

    /// Follows a call on `self`, or on `Class.new`.
    fn in_callee(&self, call: &Node, slot: Slot) -> Option<Use> {
        let receiver = match call.receiver().filter(|it| it.kind != NodeKind::SelfReference) {
            None => self.receiver.clone(),
            Some(new) if new.method() == Some("new") => Type::class(new.receiver()?.constant()?),
            Some(_) => return None,
        };
        let deeper = Search { receiver: &receiver, depth: self.depth + 1, ..*self };
        deeper.in_method(call.method().filter(|_| self.depth < MAX_DEPTH)?, slot)
    }
}

fn parameter_name<'a>(definition: &'a Node, slot: Slot) -> Option<&'a str> {
    let mut parameters = definition.parameters().iter().filter_map(|it| match &it.kind {
        NodeKind::Parameter(kind, name) => Some((kind, name.as_str())),
        _ => None,
    });
    let (_, name) = match slot {
        Slot::Position(position) => parameters
            .take_while(|(kind, _)| matches!(kind, Parameter::Required | Parameter::Optional))
            .nth(position)?,
        Slot::Keyword(wanted) => parameters.find(|(kind, name)| {
            matches!(kind, Parameter::RequiredKeyword(_) | Parameter::OptionalKeyword(_))
                && *name == wanted
        })?,
    };
    Some(name)
}
