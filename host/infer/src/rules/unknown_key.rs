//! `call.unknown-key`

use rbkind_diagnostics::{Rule, Severity, nearest};
use rbkind_syntax::{Node, Tree};
use rbkind_types::{Kind, Name, Type};
use rustc_hash::FxHashSet;

use super::shown;
use crate::call::{Message, Refusal, Target};
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    /// Returns whether the call is such a lookup.
    pub(super) fn check_unknown_key(&mut self, targets: &[Target<'_>], message: &Message) -> bool {
        let unknown = |target: &Target<'_>| match target.refusal() {
            Some(&Refusal::UnknownKey { key, argument, hash }) => Some((key, argument, hash)),
            _ => None,
        };
        // In parsed data, `text["key"]` happens to work too, but a lookup is what was meant.
        let is_no_better = |target: &Target<'_>| {
            target.refusal().is_some() || target.arm.class() == Some(Name::STRING)
        };
        let Some((key, argument, hash)) =
            targets.iter().find_map(unknown).filter(|_| targets.iter().all(is_no_better))
        else {
            return false;
        };
        // `hash[key] ||= value` adds the key, which only a signature can forbid.
        let is_added = self.excuses.defaulted == Some(message.node)
            && !message.receiver.has(Evidence::DECLARED);
        let is_tolerated = is_added || self.excuses.tolerates_keys || self.may_be_stored(key, hash);
        if let Some(argument) = argument.filter(|_| !is_tolerated) {
            self.report(&RULE, self.tree.span(argument), || match suggestion(key, hash) {
                Some(other) => format!("{} has no key {key}; did you mean {other}?", shown(hash)),
                None => format!("{} has no key {key}", shown(hash)),
            });
        }
        true
    }

    /// Parsed data is followed across methods, and one of them may add a key of its own.
    fn may_be_stored(&self, key: Type, hash: Type) -> bool {
        hash.has_reducible() && self.task.analysis.stored_keys(self.file).contains(&key)
    }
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
