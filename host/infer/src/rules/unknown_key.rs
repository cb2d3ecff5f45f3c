//! `call.unknown-key`

use rbkind_diagnostics::{Rule, Severity, nearest};
use rbkind_syntax::Node;
use rbkind_types::{Kind, Name, Type};

use super::shown;
use crate::call::{Refusal, Target};
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "call.unknown-key",
    severity: Severity::Error,
    documentation: "\
A literal key that the hash cannot hold: one absent from a declared closed shape, or a Symbol where \
the keys are Strings, or the reverse.",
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
    pub(super) fn check_unknown_key(&mut self, targets: &[Target<'_>]) -> bool {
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
        if let Some(argument) =
            argument.filter(|_| !self.excuses.tolerates_keys && !self.may_be_stored(key, hash))
        {
            self.report(&RULE, self.tree.span(argument), || match suggestion(key, hash) {
                Some(other) => format!("{} has no key {key}; did you mean {other}?", shown(hash)),
                None => format!("{} has no key {key}", shown(hash)),
            });
        }
        true
    }

    /// Parsed data is followed across methods, and one of them may add a key of its own.
    fn may_be_stored(&self, key: Type, hash: Type) -> bool {
        let stores_it = |node| {
            let stored = match node {
                Node::Call(call) if self.tree[call].name() == Some(Name::INDEX_ASSIGN) => {
                    self.tree[self.tree[call].arguments].first().copied()
                }
                Node::Update { target, .. } => {
                    self.tree.call(target).and_then(|it| self.tree[it.arguments].first().copied())
                }
                _ => None,
            };
            stored.is_some_and(|it| matches!((self.tree[it], key.kind()), (Node::Symbol(a), Kind::Symbol(b)) | (Node::String(a), Kind::String(b)) if a == b))
        };
        hash.has_reducible() && self.tree.nodes().any(|(_, node)| stores_it(node))
    }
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
