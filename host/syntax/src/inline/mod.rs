//! Inline RBS: the `#:` and `# @rbs` comments of a file, rewritten as the declarations that a
//! signature file would hold. Their types are not parsed here.

mod annotations;
mod declarations;
mod methods;
mod text;

use rbkind_diagnostics::Span;
use ruby_prism as prism;
pub use text::MappedText;

use crate::{NodeId, Tree};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InlineRbs {
    /// In the order of the source. Each `Open` has its `Close`.
    pub items: Vec<InlineItem>,
    /// Sorted by node.
    pub assertions: Vec<(NodeId, Assertion)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InlineItem {
    Open {
        is_module: bool,
        /// As Ruby has it: `A`, `A::B` or `::A`.
        path: String,
        span: Span,
        /// Its `%a{…}` annotations.
        annotations: MappedText,
        /// What follows the name: type parameters, a superclass or self types.
        header: MappedText,
    },
    Close,
    Member(MappedText),
    /// The type of an [`Assertion::Type`].
    AssertedType(MappedText),
}

/// What a trailing comment says of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    /// With its position among the file's [`InlineItem::AssertedType`]s.
    Type(usize),
    /// `#: as !nil`.
    NotNil,
    Untyped,
}

impl InlineRbs {
    pub(crate) fn gather(parsed: &prism::ParseResult<'_>, text: &str, tree: &Tree) -> Self {
        let spans = || {
            let locations = parsed.comments().map(|it| it.location());
            locations.map(|it| Span { start: it.start(), end: it.end() })
        };
        let comments = || spans().filter_map(|span| text.get(span.range()));
        let is_disabled =
            || comments().any(|it| it.trim_start_matches('#').trim() == "rbs_inline: disabled");
        if !comments().any(annotations::may_be_rbs) || is_disabled() {
            return Self::default();
        }
        declarations::gather(text, tree, &annotations::Comments::read(text, spans()))
    }

    pub fn assertion(&self, node: NodeId) -> Option<Assertion> {
        let position = self.assertions.binary_search_by_key(&node, |&(it, _)| it).ok()?;
        Some(self.assertions[position].1)
    }
}
