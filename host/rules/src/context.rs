//! What a rule may read while it judges one fact.

use std::cell::Cell;

use rbkind_classes::{Environment, FileIndex};
use rbkind_diagnostics::{Diagnostic, Rule, Span};
use rbkind_infer::{Guards, Task};
use rbkind_syntax::{NodeId, Tree};
use rbkind_types::Type;

use crate::Checker;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub checker: &'a Checker<'a>,
    pub task: &'a Task<'a>,
    pub env: &'a Environment,
    pub file: FileIndex,
    pub tree: &'a Tree,
    pub guards: Guards,
    /// How many names have been weighed as suggestions for the file that is checked.
    pub names_weighed: &'a Cell<usize>,
}

impl Context<'_> {
    /// Whether any of `guards` held at the fact.
    pub(crate) fn is_under(self, guards: Guards) -> bool {
        self.guards.intersects(guards)
    }

    /// Tests pass doubles and wrong values on purpose, and a `nil` there fails as it should.
    pub(crate) fn is_test(self) -> bool {
        self.env.file(self.file).id.is_test()
    }

    /// The texts of `expected` and `actual`, cut so that their mismatch shows.
    pub(crate) fn contrasted(self, expected: Type, actual: Type) -> (String, String) {
        let (actual, expected) = self.env.lattice().contrasted(actual, expected);
        (expected, actual)
    }

    pub(crate) fn finding(self, rule: &Rule, span: Span, text: impl Into<String>) -> Diagnostic {
        Diagnostic::new(rule, self.env.file(self.file).id.at(span), text)
    }

    pub(crate) fn finding_at(
        self,
        rule: &Rule,
        node: NodeId,
        text: impl Into<String>,
    ) -> Diagnostic {
        self.finding(rule, self.tree.span(node), text)
    }
}
