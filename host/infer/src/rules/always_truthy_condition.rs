//! `flow.always-truthy-condition`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Kind, Name};

use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.always-truthy-condition",
    severity: Severity::Warning,
    documentation: "\
A condition always has the same outcome, by the literals of its own method, or by earlier tests of \
a declared Integer. Checks for nil, and conditions inside loops and blocks, are left alone.",
    example: r#"
```ruby lib/example.rb
retries = 3
puts "trying" if retries > 0 # expect: flow.always-truthy-condition
```
"#,
};

impl Walker<'_> {
    pub(super) fn report_constant_condition(&mut self, condition: NodeId, outcome: bool) {
        self.report(&RULE, self.tree.span(condition), || {
            format!("this condition is always {outcome}")
        });
    }

    pub(super) fn is_settled_by_literals(&self, condition: NodeId) -> bool {
        let value = self.values.get(condition);
        matches!(value.ty.kind(), Kind::Bool(_))
            && value.has(Evidence::LITERAL)
            && !self.is_in_iteration()
    }

    /// The class that `node` gave. A module is none, since any object may be extended with it.
    pub(super) fn class_at(&self, node: NodeId) -> Option<Name> {
        match self.values.get(node).ty.kind() {
            Kind::Singleton(class) if !self.env.is_module(class) => Some(class),
            _ => None,
        }
    }

    /// Whether `condition` tests a declared variable in a way that cannot be for safety's sake. A
    /// class or a value that always matches is usually the last of several, so only a miss counts
    /// for those.
    pub(super) fn is_settled_by_signature(&self, condition: NodeId, outcome: bool) -> bool {
        let Some(call) = self.tree.call(condition).filter(|_| !self.is_in_iteration()) else {
            return false;
        };
        let (Some(receiver), Some(name), &[argument]) =
            (call.receiver, call.name(), &self.tree[call.arguments])
        else {
            return false;
        };
        let is_telling = match name.as_str() {
            "<" | "<=" | ">" | ">=" => !outcome || self.nesting == 0,
            "==" => !outcome && self.tree[argument] != Node::Nil,
            "is_a?" | "kind_of?" => !outcome && self.class_at(argument).is_some(),
            _ => false,
        };
        is_telling
            && matches!(self.tree[receiver], Node::Local(_))
            && self.values.get(receiver).has(Evidence::DECLARED)
    }
}
