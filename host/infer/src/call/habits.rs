//! When a callee runs its block, and under which `self`.

use rbkind_classes::Source;
use rbkind_signatures::Origin;
use rbkind_syntax::ParamKind;
use rbkind_types::{Kind, Name};

use super::{Addressing, Message, Plan, Target};
use crate::walk::{BlockSelf, Timing, Walker};

impl Walker<'_> {
    pub(super) fn block_habits(
        &self,
        targets: &[Target<'_>],
        message: &Message,
    ) -> (Timing, BlockSelf) {
        let name = message.name.as_str();
        if defines_a_method(message.name)
            || name.ends_with("_eval")
            || name.ends_with("_exec")
            || name == "refine"
        {
            return (Timing::AnyTime, BlockSelf::Unknown);
        }
        let only_yields =
            |target: &Target<'_>| match (&target.plan, target.method.map(|it| it.source)) {
                (Plan::Refused(_), _) => true,
                (Plan::Signature(selection), _) if selection.offer.origin == Origin::Core => {
                    target.constructs.is_none() && !keeps_its_block(name)
                }
                (_, Some(Source::Def(body))) => {
                    let def = &self.env.file(body.file).tree[body.def];
                    !def.params
                        .iter()
                        .any(|it| matches!(it.kind, ParamKind::Block | ParamKind::Forwarding))
                        && !matches!(message.addressing, Addressing::Super(_))
                        || is_iterator(name)
                }
                _ => is_iterator(name),
            };
        match targets.iter().all(only_yields) {
            true => (Timing::DuringCall, BlockSelf::Same),
            false if targets.iter().all(Target::is_core) => (Timing::AnyTime, BlockSelf::Same),
            false if targets.iter().all(is_declared_by_plugin) => {
                (Timing::AnyTime, BlockSelf::Same)
            }
            false => (Timing::AnyTime, BlockSelf::Presumed),
        }
    }
}

/// A plugin knows its library, and would have declared another `self`.
pub(super) fn is_declared_by_plugin(target: &Target<'_>) -> bool {
    matches!(&target.plan, Plan::Signature(it) if it.offer.origin == Origin::Plugin)
}

pub(super) fn defines_a_method(name: Name) -> bool {
    matches!(name.as_str(), "define_method" | "define_singleton_method")
}

/// Core methods that store their block instead of running it.
fn keeps_its_block(name: &str) -> bool {
    matches!(
        name,
        "new"
            | "at_exit"
            | "trap"
            | "start"
            | "fork"
            | "enum_for"
            | "to_enum"
            | "produce"
            | "define_finalizer"
    )
}

/// Names that, on any object, mean running the block there and then, under the caller's `self`.
fn is_iterator(name: &str) -> bool {
    name.starts_with("each")
        || name.ends_with("_by")
        || name.ends_with("_each")
        || name.ends_with("map")
        || name.ends_with('?')
        || matches!(
            name.trim_end_matches('!'),
            "map"
                | "collect"
                | "select"
                | "filter"
                | "reject"
                | "find"
                | "detect"
                | "inject"
                | "reduce"
                | "sum"
                | "count"
                | "partition"
                | "sort"
                | "uniq"
                | "index"
                | "fetch"
                | "times"
                | "upto"
                | "downto"
                | "tap"
                | "then"
                | "gsub"
                | "sub"
                | "scan"
                | "grep"
                | "zip"
                | "to_h"
                | "transform_values"
                | "transform_keys"
                | "delete_if"
                | "keep_if"
                | "take_while"
                | "drop_while"
                | "with_index"
                | "with_object"
                | "synchronize"
        )
}

pub(super) fn may_iterate_over_nothing(target: &Target<'_>) -> bool {
    matches!(target.arm.kind(), Kind::Instance(Name::ARRAY | Name::HASH, [element, ..]) if !element.is_dynamic())
        && target.is_core()
        && target.method.is_some_and(|it| it.name.as_str().starts_with("each"))
}
