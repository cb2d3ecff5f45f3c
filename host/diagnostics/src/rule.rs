//! What a rule is.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The one declaration of a rule. `rbkind explain` and `docs/rules.md` are made from it.
#[derive(Debug)]
pub struct Rule {
    pub id: &'static str,
    /// Its level in the `balanced` profile.
    pub severity: Severity,
    /// When it fires and what to do about it, in Markdown. The first sentence stands alone.
    pub documentation: &'static str,
    /// Fenced files in the format of the Markdown tests, with `# expect:` on the line that fires.
    pub example: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub enum Severity {
    Off,
    Info,
    Warning,
    Error,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
