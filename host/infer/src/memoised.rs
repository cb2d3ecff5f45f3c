//! Methods that a macro makes of a block, as RSpec's `let` does. They may remember their value, and
//! then what one caller stores in it the next one finds.

use rbkind_syntax::{NodeId, Tree};
use rbkind_types::{Name, Type};

use crate::method_effects::MethodEffects;

/// Whether `result` is a collection that the file changes through the method that `block` defines.
pub(crate) fn may_be_changed(tree: &Tree, block: NodeId, result: Type) -> bool {
    if !result.arms().iter().any(|arm| matches!(arm.class(), Some(Name::ARRAY | Name::HASH))) {
        return false;
    }
    let calls = || tree.calls();
    let Some(definer) = calls().find(|call| call.block == Some(block)) else { return false };
    // `subject { }` is named after the macro itself.
    let named = tree[definer.arguments].first().and_then(|&it| tree.literal_name(it));
    let is_mutator = |name| MethodEffects::of(name).has(MethodEffects::MUTATES);
    calls().filter(|call| call.name().is_some_and(is_mutator)).any(|call| {
        let chain = std::iter::successors(Some(call), |it| tree.call(it.receiver?));
        let first = chain.skip(1).last().filter(|it| it.receiver.is_none());
        first.is_some_and(|it| it.name() == named || it.name() == definer.name())
    })
}
