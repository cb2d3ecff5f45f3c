//! `flow.unreachable-branch`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::Name;

use crate::lore::Lore;
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "flow.unreachable-branch",
    severity: Severity::Warning,
    documentation: "\
A branch can never run, by the literals of its own method or by a project's or plugin's signature. \
Checks for nil, guards that only raise or return, a final `else`, and conditions inside loops are \
left alone.",
    example: r#"
```ruby lib/example.rb
puts "starting"
puts "debugging" if false # expect: flow.unreachable-branch
```
"#,
};

impl Walker<'_> {
    /// For an `if` whose `condition` can only have this `outcome`.
    pub(crate) fn check_settled_condition(
        &mut self,
        condition: NodeId,
        outcome: bool,
        [then, otherwise]: [Option<NodeId>; 2],
    ) {
        let dead = if outcome { otherwise } else { then };
        let is_written_out = self.tree[condition].is_literal();
        let is_proved = is_written_out
            || self.is_settled_by_literals(condition)
            || (self.is_settled_by_signature(condition, outcome)
                && !dead.is_some_and(|it| self.is_guard(it)));
        match dead {
            _ if !is_proved => {}
            Some(dead) if is_written_out || !outcome => {
                self.report(&RULE, self.tree.span(dead), || {
                    format!("this branch never runs, because its condition is always {outcome}")
                })
            }
            _ => self.report_constant_condition(condition, outcome),
        }
    }

    /// For a `when` or an `in` that `subject` cannot match.
    pub(crate) fn check_unreachable_test(&mut self, subject: NodeId, test: NodeId) {
        let is_plain = match self.tree[test] {
            Node::Symbol(_) | Node::String(_) | Node::Integer(_) => true,
            Node::Constant(..) => self.class_at(test).is_some_and(|class| {
                class != Name::NIL_CLASS && !self.lattice.hierarchy.is_variant(class)
            }),
            _ => false,
        };
        let value = self.values.get(subject);
        if is_plain && value.has(Evidence::DECLARED) && !self.has_variant(value.ty) {
            self.report(&RULE, self.tree.span(test), || {
                "this branch never runs, because no value that gets here can match it".to_owned()
            });
        }
    }

    fn is_guard(&self, branch: NodeId) -> bool {
        matches!(self.tree[branch], Node::Jump(..))
            || self
                .tree
                .call(branch)
                .and_then(|it| it.name())
                .is_some_and(|it| Lore::of(it).has(Lore::RAISES))
    }
}
