//! `flow.duplicate-hash-key`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Node, NodeId};
use rustc_hash::FxHashSet;

use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.duplicate-hash-key",
    severity: Severity::Warning,
    documentation: "\
A hash literal has the same key twice, so the first value is lost.",
    example: r#"
```ruby lib/example.rb
{ host: "a", port: 80, host: "b" } # expect: flow.duplicate-hash-key
```
"#,
};

impl Walker<'_> {
    /// The keys must have been evaluated.
    pub(crate) fn check_duplicate_keys(&mut self, entries: &[NodeId]) {
        if entries.len() < 2 || !self.is_checking() {
            return;
        }
        let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), Default::default());
        for &entry in entries {
            let Node::Pair { key, .. } = self.tree[entry] else { continue };
            let ty = self.values.get(key).ty;
            if self.tree[key].is_literal() && ty.is_literal() && !seen.insert(ty) {
                self.report(&RULE, self.tree.span(key), || {
                    format!("the key {ty} is repeated, so its earlier value is lost")
                });
            }
        }
    }
}
