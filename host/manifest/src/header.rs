//! The tables that describe the plugin itself.

use std::collections::BTreeMap;

use rbkind_diagnostics::Severity;
use schemars::JsonSchema;
use semver::{Version, VersionReq};
use serde::{Deserialize, Deserializer, de};

use crate::Located;

/// Who the plugin is and what it is made of.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Header {
    /// Lower-case letters, digits, `-` and `_`. The plugin's rules are `plugin.<id>.<rule>`.
    pub id: Located<String>,
    /// A semantic version, such as "1.2.0".
    #[serde(deserialize_with = "version")]
    #[schemars(with = "String")]
    pub version: Version,
    /// The versions of the plugin interface that it works with, such as "^0.2".
    #[serde(deserialize_with = "range")]
    #[schemars(with = "String")]
    pub api: Located<VersionReq>,
    /// One line for `rbkind plugin list`.
    pub description: Option<String>,
    /// The WebAssembly component, relative to the plugin's folder.
    pub component: Option<Located<String>>,
    /// Whether the component has a prepare hook, to be run once before the analysis.
    pub prepare: Option<Located<bool>>,
    /// Whether the prepare hook is skipped, and so costs nothing, in a project that gives no `config`.
    #[serde(default)]
    pub needs_config: bool,
    /// RBS files, or folders of them, relative to the plugin's folder.
    #[serde(default)]
    pub signature_paths: Vec<Located<String>>,
    /// The gems that it describes. A bundled plugin turns on when the project uses one of them.
    #[serde(default)]
    pub gems: Vec<String>,
    /// Whether a bundled plugin is on in every project.
    #[serde(default)]
    pub always_on: bool,
    /// Other plugins that it needs, each with a range of versions.
    #[serde(default, deserialize_with = "ranges")]
    #[schemars(with = "BTreeMap<String, String>")]
    pub requires: BTreeMap<String, Located<VersionReq>>,
    /// Classes whose methods are not a closed set.
    #[serde(default)]
    pub open_receivers: Vec<String>,
    /// Whether a `nil` in the results that it gives is merely possible, as in a core signature.
    #[serde(default)]
    pub unproved_nil: bool,
}

fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Version, D::Error> {
    let text = String::deserialize(deserializer)?;
    text.parse().map_err(|_| {
        de::Error::custom(format!(
            "`{text}` is not a version; write three numbers, as in \"1.2.0\""
        ))
    })
}

/// A range of versions, with an error that says how to write one.
struct Range(VersionReq);

impl<'de> Deserialize<'de> for Range {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let message = format!("`{text}` is not a range of versions; write one like \"^0.1\"");
        text.parse().map(Self).map_err(|_| de::Error::custom(message))
    }
}

impl From<Located<Range>> for Located<VersionReq> {
    fn from(Located { value: Range(value), span }: Located<Range>) -> Self {
        Self { value, span }
    }
}

fn range<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Located<VersionReq>, D::Error> {
    Located::<Range>::deserialize(deserializer).map(Into::into)
}

fn ranges<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Located<VersionReq>>, D::Error> {
    let ranges = BTreeMap::<String, Located<Range>>::deserialize(deserializer)?;
    Ok(ranges.into_iter().map(|(id, range)| (id, range.into())).collect())
}

/// What the plugin asks to be allowed to do.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Capabilities {
    /// Globs, relative to the project root, of the files that its prepare hook reads.
    #[serde(default)]
    pub read: Vec<Located<String>>,
    /// Keys of its `config` whose values are further files, folders or globs that it reads.
    #[serde(default)]
    pub read_config: Vec<String>,
}

/// One of the plugin's rules, described for `rbkind explain`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RuleEntry {
    /// Without the `plugin.<id>.` prefix.
    pub name: Located<String>,
    pub level: Level,
    /// When it fires and what to do about it, in Markdown.
    pub documentation: String,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Info,
    Warning,
    Error,
}

impl From<Level> for Severity {
    fn from(level: Level) -> Self {
        match level {
            Level::Info => Self::Info,
            Level::Warning => Self::Warning,
            Level::Error => Self::Error,
        }
    }
}
