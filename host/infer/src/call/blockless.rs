//! Calls without a block of a method that cannot do without one.

use rbkind_classes::{Method, Source};
use rbkind_syntax::{Call, Node, ParamKind};
use rbkind_types::{Kind, Name, Side};

use super::{Addressing, BlockArgument, Message, Target, is_trusted};
use crate::facts::{BlocklessCall, FactKind};
use crate::value::Evidence;
use crate::walk::Walker;

/// Old signatures leave out many forms that give an Enumerator, so only these of Ruby's own count.
const CORE_METHODS: [&str; 7] =
    ["at_exit", "catch", "instance_exec", "lambda", "proc", "synchronize", "tap"];
const CORE_CONSTRUCTORS: [&str; 3] = ["Fiber", "Proc", "Thread"];

impl Walker<'_> {
    pub(super) fn record_missing_block(&mut self, targets: &[Target<'_>], message: &Message) {
        let is_self_sure =
            || !(self.context.is_self_presumed && message.receiver.has(Evidence::LIKE_SELF));
        // `super` and `...` pass the method's own block on.
        let forwards = |call: &Call| {
            self.tree[call.arguments]
                .last()
                .is_some_and(|&it| self.tree[it] == Node::ForwardedArguments)
        };
        if self.is_checking()
            && matches!(message.block, BlockArgument::None)
            && matches!(message.addressing, Addressing::Explicit | Addressing::OnSelf)
            && let [first, ..] = targets
            && targets.iter().all(|target| self.needs_block(target, message))
            && is_self_sure()
            && self.tree.call(message.node).is_some_and(|call| !forwards(call))
        {
            let &Message { name, name_span, .. } = message;
            self.record_about(
                message,
                FactKind::BlocklessCall(BlocklessCall { receiver: first.arm, name, name_span }),
            );
        }
    }

    fn needs_block(&self, target: &Target<'_>, message: &Message) -> bool {
        if let (Name::NEW, Kind::Singleton(class)) = (message.name, target.arm.kind())
            && CORE_CONSTRUCTORS.contains(&class.as_str())
        {
            return true;
        }
        let Some(method) = target.method.filter(|it| it.is_certain && target.refusal().is_none())
        else {
            return false;
        };
        let needs_one = match method.source {
            Source::Def(body) if self.env.def(body).always_yields => {
                !self.may_be_wrapped(target, method, message)
            }
            _ if target.is_core() => {
                declares_block(method) && CORE_METHODS.contains(&method.name.as_str())
            }
            _ => {
                method.signature.is_some_and(|it| is_trusted(it.origin))
                    && declares_block(method)
                    && !self.may_do_without(method)
            }
        };
        needs_one && !self.is_overridden(target.arm, method, message)
    }

    /// A mixin may wrap each method as it is defined, and supply the block itself.
    fn may_be_wrapped(&self, target: &Target<'_>, method: Method<'_>, message: &Message) -> bool {
        let hook = self.task.method(method.owner, Side::Singleton, Name::new("method_added"));
        !self.is_closed(target.arm, message)
            || !self.env.library().overrides(Name::YIELD).is_empty()
            || hook.found().is_some_and(|it| it.source != Source::None)
    }

    /// A def that may do without a block is believed over its signature.
    fn may_do_without(&self, method: Method<'_>) -> bool {
        let Source::Def(body) = method.source else { return false };
        let tree = &self.env.file(body.file).tree;
        let block = tree[body.def].params.iter().find(|it| it.kind == ParamKind::Block);
        let block = block.and_then(|it| it.local).map(Node::Local);
        let calls = || tree.nodes_in(body.def).filter_map(|(node, _)| tree.call(node));
        let runs_it = |call: &&Call| {
            call.name() == Some(Name::CALL)
                && call.flags.is_empty()
                && call.receiver.is_some_and(|it| Some(tree[it]) == block)
        };
        let reads = tree.nodes_in(body.def).filter(|&(_, node)| Some(node) == block).count();
        reads > calls().filter(runs_it).count()
            || calls()
                .filter_map(Call::name)
                .any(|it| matches!(it.as_str(), "block_given?" | "enum_for" | "to_enum"))
    }
}

fn declares_block(method: Method<'_>) -> bool {
    let mut blocks =
        method.signature.iter().flat_map(|it| &it.overloads).map(|it| it.callable.block);
    blocks.all(|block| block.is_some_and(|it| it.required))
}
