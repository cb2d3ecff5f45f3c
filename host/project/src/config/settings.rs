//! The keys of `rbkind.toml`. Their comments become the descriptions in its JSON Schema.

use std::collections::BTreeMap;

use rbkind_diagnostics::Severity;
use rbkind_sandbox::PluginRequest;
use schemars::JsonSchema;
use serde::Deserialize;

/// The configuration of rbkind. Paths are relative to this file.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "rbkind.toml")]
pub struct Settings {
    /// The files and folders to check. The default is this file's folder.
    pub paths: Vec<String>,
    /// Globs to leave out, beyond .gitignore, vendor/bundle and node_modules.
    pub exclude: Vec<String>,
    /// The folders of the project's RBS. The default is `sig`.
    pub signature_paths: Option<Vec<String>>,
    /// Standard libraries and gems whose signatures are loaded though nothing requires them.
    pub libraries: Vec<String>,
    /// A folder with Ruby's signatures in core/ and stdlib/. The default is the installed rbs gem.
    pub rbs_root: Option<String>,
    /// The levels that the rules start from.
    pub severity_profile: Profile,
    /// Rules and families of rules to turn off.
    pub disable: Vec<String>,
    /// A file of accepted findings, written by `rbkind baseline generate`.
    pub baseline: Option<String>,
    /// The level of a rule or of a family. A rule beats its family.
    pub severity_overrides: BTreeMap<String, Level>,
    pub hkt: HktSettings,
    /// Plugins, in the order in which they apply.
    pub plugins: Vec<PluginRequest>,
}

impl Settings {
    pub fn json_schema() -> serde_json::Value {
        schemars::schema_for!(Self).to_value()
    }
}

/// The registry of type constructors.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct HktSettings {
    /// With `false` the registry is empty and only plain RBS applies.
    pub enabled: bool,
    /// How many definitions one call site may enter.
    #[serde(deserialize_with = "bounded_fuel")]
    #[schemars(range(min = 1, max = MAX_FUEL))]
    pub fuel: u32,
    /// For a URI that several plugins write, the id of the one that wins.
    pub prefer: BTreeMap<String, String>,
}

const MAX_FUEL: u32 = 10_000;

impl Default for HktSettings {
    fn default() -> Self {
        Self { enabled: true, fuel: 64, prefer: BTreeMap::new() }
    }
}

fn bounded_fuel<'de, D: serde::Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    match u32::deserialize(input)? {
        fuel @ 1..=MAX_FUEL => Ok(fuel),
        _ => Err(serde::de::Error::custom(format!("fuel must be from 1 to {MAX_FUEL}"))),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    /// Only undefined methods, wrong arity and failed assertions are errors.
    Lenient,
    /// Each rule has its documented level.
    #[default]
    Balanced,
    /// Warnings are errors, and every arm of a union must have the method.
    Strict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Off,
    Info,
    Warning,
    Error,
}

impl From<Level> for Severity {
    fn from(level: Level) -> Self {
        match level {
            Level::Off => Self::Off,
            Level::Info => Self::Info,
            Level::Warning => Self::Warning,
            Level::Error => Self::Error,
        }
    }
}
