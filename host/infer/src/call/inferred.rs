//! The result of a method that has no signature, from its body.

use rbkind_classes::{Body, Method, Source};
use rbkind_syntax::Node;
use rbkind_types::{Kind, Name, Side, Type};

use super::{Addressing, Arguments, Message, Target, dispatch_class};
use crate::flow::{Place, Root};
use crate::value::{Evidence, Value};
use crate::walk::{Usage, Walker};

/// With more overriding methods than this, a call's result is untyped.
const MAX_OVERRIDERS: usize = 6;
/// A call is followed through this many delegators, which may form a cycle.
const MAX_FORWARDINGS: u8 = 3;

impl Walker<'_> {
    pub(super) fn inferred_result(&mut self, target: &Target<'_>, message: &Message) -> Value {
        let Some(method) = target.method else { return Value::UNTYPED };
        if let Source::Def(body) = method.source
            && self.env.def(body).never_returns
        {
            let is_abstract = message.usage == Usage::Value
                && !message.receiver.has(Evidence::EXACT)
                && self.is_left_to_subclasses(method, body);
            let may_return = is_abstract || self.is_overridden(target.arm, method, message);
            return if may_return { Value::UNTYPED } else { Value::NEVER };
        }
        if message.usage == Usage::Effect {
            return Value::UNTYPED;
        }
        let mut result = self.result_of_source(target.arm, method, message);
        for (index, overrider) in self.overriders(target.arm, method, message).enumerate() {
            if result.ty == Type::UNTYPED
                || index == MAX_OVERRIDERS
                || overrider.signature.is_some()
            {
                return Value::UNTYPED;
            }
            let owner = match overrider.side {
                Side::Instance => self.instance_of(overrider.owner),
                Side::Singleton => Type::singleton(overrider.owner),
            };
            let other = self.result_of_source(owner, overrider, message);
            result = self.join(result, other);
        }
        // A method that gives nothing is a placeholder for one that is defined out of sight.
        let is_placeholder = result.ty == Type::NIL && !message.receiver.has(Evidence::EXACT);
        if is_placeholder { result.unverified() } else { result }
    }

    /// Whether a method that only raises is there to be overridden, perhaps out of sight.
    fn is_left_to_subclasses(&self, method: Method<'_>, body: Body) -> bool {
        const HINTS: [&str; 8] = [
            "abstract",
            "define",
            "implement",
            "nomethod",
            "overrid",
            "overwrit",
            "subclass",
            "todo",
        ];
        let tree = &self.env.file(body.file).tree;
        let mut words = tree.nodes_in(body.def).filter_map(|(_, node)| match node {
            Node::String(text) | Node::Constant(_, text) => Some(text.as_str().to_lowercase()),
            _ => None,
        });
        let is_bare = tree.nodes_in(body.def).count() == 1;
        is_bare
            || (method.side == Side::Instance && self.env.is_module(method.owner))
            || words.any(|word| HINTS.iter().any(|hint| word.contains(hint)))
    }

    fn result_of_source(&mut self, receiver: Type, method: Method<'_>, message: &Message) -> Value {
        match method.source {
            Source::Def(body) if self.env.is_long_gem_method(body) => Value::UNTYPED,
            Source::Def(body) => {
                if let Some(result) = self.shortcut(receiver, body, message) {
                    return result;
                }
                like_receiver(self.result_of_body(body), receiver, message.receiver)
            }
            Source::Block(site) => self.task.result_of_block(site),
            Source::Reader(name) => {
                let held = self.instance_variable_of(receiver, name);
                match message.addressing {
                    Addressing::OnSelf => {
                        self.known(&Place::new(Root::InstanceVariable(name)), held)
                    }
                    _ => held,
                }
            }
            Source::Delegated { accessor, method, allows_nil } => {
                let result = self.delegated_result(receiver, accessor, method, message);
                if allows_nil { self.join(result, Value::UNPROVED_NIL) } else { result }
            }
            _ => Value::UNTYPED,
        }
    }

    fn delegated_result(
        &mut self,
        owner: Type,
        accessor: Name,
        method: Name,
        message: &Message,
    ) -> Value {
        let delegate = if accessor.as_str().starts_with('@') {
            self.instance_variable_of(owner, accessor)
        } else {
            self.forward(self.message(
                message.node,
                message.receiver.narrowed(owner),
                accessor,
                &[],
            ))
        };
        let mut forwarded = self.message(message.node, delegate, method, &[]);
        // Without their nodes, the functions among the arguments are not walked a second time.
        forwarded.arguments = message.arguments.detached();
        forwarded.block = message.block.passed_on();
        self.forward(forwarded)
            .without(Evidence::NIL_PROVED | Evidence::LITERAL | Evidence::LIKE_SELF)
    }

    /// The result of a call that a callee makes on its caller's behalf.
    pub(super) fn forward(&mut self, mut message: Message) -> Value {
        if self.control.forwardings == MAX_FORWARDINGS {
            return Value::UNTYPED;
        }
        self.control.forwardings += 1;
        let result = self.send(&mut message);
        self.control.forwardings -= 1;
        result.or_untyped()
    }

    /// The result of a class method like `def self.call(...) = new(...).call`, which is that of the
    /// instance method of whichever subclass receives it.
    fn shortcut(&mut self, receiver: Type, body: Body, message: &Message) -> Option<Value> {
        let Kind::Singleton(class) = receiver.kind() else { return None };
        let tree = &self.env.file(body.file).tree;
        let outer = tree.call(tree[body.def].body?)?;
        let inner = tree.call(outer.receiver?).filter(|it| it.name() == Some(Name::NEW))?;
        let has_own_block = outer.block.is_some_and(|it| matches!(tree[it], Node::Block(_)));
        let new = self.task.method(class, Side::Singleton, Name::NEW).found()?;
        if inner.receiver.is_some_and(|it| tree[it] != Node::SelfRef)
            || has_own_block
            || new.owner != Name::CLASS
        {
            return None;
        }
        let evidence = message.receiver.evidence & Evidence::EXACT;
        let instance = Value::of(self.instance_of(class)).with(evidence);
        let mut forwarded = self.message(message.node, instance, outer.name()?, &[]);
        forwarded.arguments = Arguments::unknown();
        forwarded.block = message.block.passed_on();
        Some(self.forward(forwarded))
    }

    fn result_of_body(&mut self, body: Body) -> Value {
        let is_own = self.method.as_ref().is_some_and(|method| method.body == body);
        if let Some(assumption) = self.summary.assumption.as_mut().filter(|_| is_own) {
            assumption.is_result_used = true;
            return assumption.summary.result;
        }
        self.task.method_summary(body).map_or(Value::UNTYPED, |it| it.result.or_untyped())
    }
}

/// `result`, if it follows the callee's `self`, in terms of this call's receiver.
pub(crate) fn like_receiver(result: Value, arm: Type, receiver: Value) -> Value {
    if !result.has(Evidence::LIKE_SELF) {
        return result;
    }
    let Some((class, _)) = dispatch_class(arm) else { return Value::UNTYPED };
    let ty = result.ty.map_arms(|own| match (own.kind(), arm.kind()) {
        (Kind::Nil, _) => own,
        (Kind::Singleton(_), _) => Type::singleton(class),
        (_, Kind::Singleton(_)) if own.class() != Some(class) => Type::instance(class, &[]),
        (_, Kind::Singleton(_)) => own,
        _ => Value::of(arm.nominal()).loosened().ty,
    });
    let construction = result.construction.filter(|_| ty == result.ty);
    let kept = (receiver.evidence & (Evidence::EXACT | Evidence::LIKE_SELF))
        | (result.evidence & Evidence::WRITABLE);
    Value { ty, evidence: kept, construction }
}
