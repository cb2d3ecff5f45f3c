//! What a project says about a plugin.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Deserialize;

/// A plugin to load: a bundled one by `name`, or a folder by `path`.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PluginRequest {
    /// A bundled plugin.
    pub name: Option<String>,
    /// A folder with a plugin.toml.
    pub path: Option<String>,
    /// `false` skips it, and stops a bundled plugin from turning on by itself.
    pub enabled: Option<bool>,
    /// The digest of the plugin's files, as `rbkind plugin pin` writes it.
    pub sha256: Option<String>,
    /// Globs of the project's files that it may read, if its manifest asks for them too.
    pub allow_read: Vec<String>,
    /// The plugin's own settings.
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub config: toml::Table,
    pub limits: Limits,
}

/// What the plugin's code may use. None can be raised above four times its default.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Roughly the instructions of one callback. The default is 200,000,000.
    pub fuel: u64,
    /// The memory of one call. The default is 256.
    pub memory_mib: u64,
    /// The wall time of one call. The default is 10.
    pub seconds: u64,
    /// What the prepare hook reads in all. The default is 64.
    pub read_mib: u64,
    /// What one callback gives to rbkind. The default is 4.
    pub output_mib: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { fuel: 200_000_000, memory_mib: 256, seconds: 10, read_mib: 64, output_mib: 4 }
    }
}

impl Limits {
    const CEILING_FACTOR: u64 = 4;
    const PREPARE_FUEL_FACTOR: u64 = 5;
    const PREPARE_OUTPUT_FACTOR: u64 = 16;
    const RUN_FUEL_FACTOR: u64 = 40;
    /// What a hook earns for each byte of text that it is given to parse.
    pub(crate) const FUEL_PER_INPUT_BYTE: u64 = 4_000;

    /// The first key that is set above its ceiling, with that ceiling.
    pub(crate) fn above_ceiling(self) -> Option<(&'static str, u64)> {
        let ceilings = Self::default().entries().map(|(_, value)| value * Self::CEILING_FACTOR);
        let mut entries = self.entries().into_iter().zip(ceilings);
        entries.find_map(|((key, value), ceiling)| (value > ceiling).then_some((key, ceiling)))
    }

    fn entries(self) -> [(&'static str, u64); 5] {
        [
            ("fuel", self.fuel),
            ("memory_mib", self.memory_mib),
            ("seconds", self.seconds),
            ("read_mib", self.read_mib),
            ("output_mib", self.output_mib),
        ]
    }

    /// The prepare hook runs once and may describe a whole schema, so it gets more.
    pub(crate) fn for_prepare(self) -> Self {
        Self {
            fuel: self.fuel * Self::PREPARE_FUEL_FACTOR,
            output_mib: self.output_mib * Self::PREPARE_OUTPUT_FACTOR,
            ..self
        }
    }

    /// A callback may have to parse the String literals that it is given, which can triple its fuel.
    pub(crate) fn for_callback(self, literal_bytes: usize) -> Self {
        let earned = literal_bytes as u64 * Self::FUEL_PER_INPUT_BYTE;
        Self { fuel: self.fuel + earned.min(2 * self.fuel), ..self }
    }

    /// What all the calls of one callback may cost in a run.
    pub(crate) fn run_fuel(self) -> u64 {
        self.fuel * Self::RUN_FUEL_FACTOR
    }

    pub(crate) fn memory_bytes(self) -> usize {
        (self.memory_mib << 20) as usize
    }

    pub(crate) fn output_bytes(self) -> usize {
        (self.output_mib << 20) as usize
    }

    pub(crate) fn time(self) -> Duration {
        Duration::from_secs(self.seconds)
    }
}
