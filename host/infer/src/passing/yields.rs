//! What a method gives its block, and what it gets back.

use rbkind_classes::{Body, Method, Source};
use rbkind_syntax::{LocalId, Node, NodeId, ParamKind, Tree};
use rbkind_types::{Name, Substitution, Type};
use smallvec::SmallVec;

use super::invocation::GivenBlock;
use crate::call::{Arguments, BlockArgument, Message, Plan, Target, like_receiver};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

type Yielded = SmallVec<[Value; 2]>;

/// The join of all that a body has yielded so far.
#[derive(Default)]
pub(super) enum Yields {
    #[default]
    Nothing,
    Values(Yielded),
    Unknown,
}

fn calls_a_block(name: Name) -> bool {
    matches!(name, Name::CALL | Name::YIELD | Name::INDEX)
}

/// Whether the block may be run in a way that the walk does not see.
fn lets_block_escape(tree: &Tree, body: Body, block: Option<LocalId>) -> bool {
    let is_block = |node: NodeId| block.is_some_and(|it| tree[node] == Node::Local(it));
    let mut unexplained_reads = 0;
    for (id, node) in tree.nodes_in(body.def) {
        let explained = match node {
            Node::Call(call) => match tree[call].name() {
                None if tree[call].block.is_none() => return true,
                Some(name) if name.as_str() == "binding" => return true,
                Some(name) if calls_a_block(name) || matches!(name.as_str(), "!" | "nil?") => {
                    tree[call].receiver
                }
                _ => None,
            },
            Node::ForwardedArguments | Node::Def(_) => return true,
            Node::BlockPass(operand) => operand,
            Node::If { condition, .. } | Node::And(condition, _) => Some(condition),
            _ => None,
        };
        unexplained_reads += i32::from(is_block(id)) - i32::from(explained.is_some_and(is_block));
    }
    unexplained_reads > 0
}

impl Walker<'_> {
    /// Whether this walk is for a call with a block, so that what it yields is wanted.
    pub(crate) fn follows_block(&self) -> bool {
        self.is_block_given() == Some(true)
    }

    /// What `yield` gives, by the block of the call that this walk is for.
    pub(crate) fn given_block_result(&self) -> Value {
        match self.passing.invocation.as_ref().map(|it| it.block) {
            Some(GivenBlock::Present(result)) => Value::of(result),
            _ => Value::UNTYPED,
        }
    }

    pub(crate) fn note_yield(&mut self, arguments: &Arguments) {
        if self.follows_block() {
            let values = arguments.positional.iter().map(|it| match it.reads.is_empty() {
                true => it.value,
                false => it.value.loosened(),
            });
            let values = arguments.plain_types().map(|_| values.collect::<Yielded>());
            self.note_yielded(values.as_deref());
        }
    }

    fn note_yielded(&mut self, values: Option<&[Value]>) {
        let portable = |&value: &Value| match self.portable(value).without(Evidence::NIL_PROVED) {
            kept if kept.ty.is_dynamic() => kept,
            kept => kept.with(value.evidence & Evidence::LIKE_SELF),
        };
        let values = values.map(|it| it.iter().map(portable).collect::<Yielded>());
        self.passing.yields = match (&self.passing.yields, values) {
            (Yields::Nothing, Some(values)) => Yields::Values(values),
            (Yields::Values(earlier), Some(values)) if earlier.len() == values.len() => {
                Yields::Values(earlier.iter().zip(values).map(|(&a, b)| self.join(a, b)).collect())
            }
            _ => Yields::Unknown,
        };
    }

    fn block_local(&self) -> Option<LocalId> {
        let last = self.tree[self.method.as_ref()?.body.def].params.last()?;
        last.local.filter(|_| last.kind == ParamKind::Block)
    }

    pub(crate) fn is_own_block(&self, node: NodeId) -> bool {
        self.block_local().is_some_and(|it| self.tree[node] == Node::Local(it))
    }

    /// `block.call(…)` is a `yield`.
    pub(super) fn note_block_call(&mut self, message: &Message) {
        if calls_a_block(message.name)
            && message.receiver_node.is_some_and(|it| self.is_own_block(it))
        {
            self.note_yield(&message.arguments);
        }
    }

    /// With `other(&block)`, the block is given whatever `other` yields.
    pub(crate) fn note_block_passed_on(&mut self, message: &Message, given: Option<&[Value]>) {
        if !self.follows_block() || !matches!(message.block, BlockArgument::Other(_)) {
            return;
        }
        let block = self.tree.call(message.node).and_then(|it| it.block).map(|it| self.tree[it]);
        if let Some(Node::BlockPass(operand)) = block
            && operand.is_none_or(|it| self.is_own_block(it))
        {
            let loose = given.map(|it| it.iter().map(|it| it.loosened()).collect::<Yielded>());
            self.note_yielded(loose.as_deref());
        }
    }

    /// What the body that has just been walked yields, if that is known.
    pub(super) fn yielded(&self) -> Option<Box<[Value]>> {
        let Yields::Values(values) = &self.passing.yields else { return None };
        let body = self.method.as_ref()?.body;
        (!lets_block_escape(self.tree, body, self.block_local())).then(|| values[..].into())
    }

    /// What the method of `target`, which has no signature, gives the block of this call.
    pub(crate) fn yielded_by(&mut self, target: &Target<'_>, message: &Message) -> Option<Yielded> {
        let Source::Def(body) = target.method?.source else { return None };
        if !message.block.presence().is_yes() || !self.task.profile(body).uses_block {
            return None;
        }
        let id = self.invocation(target, message, Type::UNTYPED)?;
        let summary = self.task.invocation_summary(id)?;
        let seen = |&value: &Value| match target.constructs {
            // The `self` of `initialize` is the new object.
            Some(class) if value.has(Evidence::LIKE_SELF) && value.ty.class().is_some() => {
                Value::of(self.instance_of(class))
            }
            _ if value.ty == Type::NIL => Value::UNTYPED,
            _ => like_receiver(value, target.arm, message.receiver),
        };
        Some(summary.yielded.as_ref()?.iter().map(seen).collect())
    }

    /// `bindings`, those of Enumerable for `arm`, with the elements that its own `each` yields.
    pub(crate) fn with_own_elements(
        &mut self,
        arm: Type,
        message: &Message,
        bindings: Substitution,
    ) -> Substitution {
        let untyped = bindings.iter().next().filter(|&(_, ty)| ty == Type::UNTYPED);
        let is_written =
            |it: &Method<'_>| it.signature.is_none() && matches!(it.source, Source::Def(_));
        let each = self.method_of(arm, Name::new("each")).filter(is_written);
        let (Some((variable, _)), Some(each)) = (untyped, each) else { return bindings };
        let mut asked = self.message(message.node, message.receiver, each.name, &[]);
        asked.block = BlockArgument::Other(Value::of(Type::instance(Name::PROC, &[])));
        let target = self.with_method(arm, each, Plan::Inferred, &asked);
        match self.yielded_by(&target, &asked).as_deref() {
            Some([element]) => Substitution::from_iter([(variable, element.loosened().ty)]),
            _ => bindings,
        }
    }
}
