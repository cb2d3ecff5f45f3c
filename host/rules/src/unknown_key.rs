//! `call.unknown-key`

use rbkind_diagnostics::{Diagnostic, Rule, Severity, nearest};
use rbkind_infer::facts::{ReceiverArm, RefusedCall};
use rbkind_infer::{Evidence, Guards, Refusal};
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Kind, Name, Type};
use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::wording::shown;

pub(crate) static RULE: Rule = Rule {
    id: "call.unknown-key",
    severity: Severity::Error,
    documentation: "\
A literal key that the hash cannot hold: one absent from a declared closed shape, or a Symbol \
where the keys are Strings, or the reverse.",
    example: r#"
```ruby lib/example.rb
require "json"

order = JSON.parse(File.read("order.json"))
order[:customer] # expect: call.unknown-key
```
"#,
};

/// A lookup of a key that no arm of the receiver can hold.
#[derive(Clone, Copy)]
pub(crate) struct FailedLookup {
    key: Type,
    argument: Option<NodeId>,
    hash: Type,
}

impl FailedLookup {
    pub(crate) fn of(call: &RefusedCall) -> Option<Self> {
        let lookup = |arm: &ReceiverArm| match arm.refusal {
            Some(Refusal::UnknownKey { key, argument, hash }) => Some(Self { key, argument, hash }),
            _ => None,
        };
        // In parsed data, `text["key"]` happens to work too, but a lookup is what was meant.
        let is_no_better =
            |arm: &ReceiverArm| !arm.accepts() || arm.ty.class() == Some(Name::STRING);
        call.arms.iter().find_map(lookup).filter(|_| call.arms.iter().all(is_no_better))
    }
}

pub(crate) fn check(
    cx: Context<'_>,
    call: &RefusedCall,
    lookup: FailedLookup,
) -> Option<Diagnostic> {
    let FailedLookup { key, argument, hash } = lookup;
    // `hash[key] ||= value` adds the key, which only a signature can forbid.
    let is_added = cx.is_under(Guards::DEFAULTED) && !call.receiver.has(Evidence::DECLARED);
    // Parsed data is followed across methods, and one of them may add a key of its own.
    let may_be_stored = || hash.has_reducible() && cx.checker.stored_keys(cx.file).contains(&key);
    let is_declared_in_test = cx.is_test() && call.receiver.has(Evidence::DECLARED);
    if is_added || is_declared_in_test || cx.is_under(Guards::TRIES_BOTH_KEYS) || may_be_stored() {
        return None;
    }
    let text = match suggestion(key, hash) {
        Some(other) => format!("{} has no key {key}; did you mean {other}?", shown(hash)),
        None => format!("{} has no key {key}", shown(hash)),
    };
    Some(cx.finding_at(&RULE, argument?, text))
}

/// The literal keys of every `hash[key] = value` and `hash[key] ||= value`.
pub(crate) fn stored_keys(tree: &Tree) -> FxHashSet<Type> {
    let key_of = |(_, node)| {
        let call = match node {
            Node::Call(call) if tree[call].name() == Some(Name::INDEX_ASSIGN) => &tree[call],
            Node::Update { target, .. } => tree.call(target)?,
            _ => return None,
        };
        match tree[*tree[call.arguments].first()?] {
            Node::Symbol(text) => Some(Type::symbol(text)),
            Node::String(text) => Some(Type::string(text)),
            _ => None,
        }
    };
    tree.nodes().filter_map(key_of).collect()
}

fn text_of(key: Type) -> Option<&'static str> {
    if let Kind::Symbol(text) | Kind::String(text) = key.kind() {
        Some(text.as_str())
    } else {
        None
    }
}

fn suggestion(key: Type, hash: Type) -> Option<Type> {
    let wanted = text_of(key)?;
    let keys = hash.map_arms(|arm| arm.nominal().argument(0));
    let respelt =
        if key.class() == Some(Name::SYMBOL) { Type::string(wanted) } else { Type::symbol(wanted) };
    if keys.arms().iter().any(|&it| it == respelt || it == respelt.nominal()) {
        return Some(respelt);
    }
    let near = nearest(wanted, keys.arms().iter().filter_map(|&it| text_of(it)))?;
    keys.arms().iter().copied().find(|&it| text_of(it) == Some(near))
}
