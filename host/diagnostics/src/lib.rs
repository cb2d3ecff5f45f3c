//! Source positions, rules and findings: the words in which every phase reports a problem.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod encoding;
mod lines;
mod location;
mod rule;
mod suggest;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub use encoding::wide_encoding;
pub use lines::{LineIndex, Position};
pub use location::{FileId, Location, Span};
pub use rule::{Rule, Severity};
pub use suggest::{MAX_SLIPS, is_one_slip, nearest, slips};

/// One finding. The order is the order of a report: by file, then by place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub struct Diagnostic {
    pub location: Location,
    /// A [`Rule`]'s id, or `plugin.<id>.<rule>`.
    pub rule: Cow<'static, str>,
    /// The level before any profile or override.
    pub severity: Severity,
    pub message: String,
}

impl Diagnostic {
    pub fn new(rule: &Rule, location: Location, message: impl Into<String>) -> Self {
        Self { location, rule: rule.id.into(), severity: rule.severity, message: message.into() }
    }
}
