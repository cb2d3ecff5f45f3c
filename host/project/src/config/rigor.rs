//! Reading Rigor's `.rigor.yml` as it is.

use std::collections::BTreeMap;
use std::path::Path;

use rbkind_files::yaml;
use rbkind_sandbox::PluginRequest;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Level, Profile, Settings};
use crate::{SetupError, rules};

/// The keys that rbkind understands. An empty value is the same as none.
#[derive(Default, Deserialize)]
#[serde(default)]
struct RigorConfig {
    paths: Option<Vec<String>>,
    exclude: Option<Vec<String>>,
    signature_paths: Option<Vec<String>>,
    libraries: Option<Vec<String>>,
    rbs_root: Option<String>,
    severity_profile: Option<Profile>,
    disable: Option<Vec<String>>,
    /// `false` for none.
    baseline: Value,
    /// A bare `off` is read as a level here, whatever YAML 1.1 makes of it.
    severity_overrides: Option<BTreeMap<String, RigorLevel>>,
    plugins: Option<Vec<Value>>,
    dependencies: Option<Map<String, Value>>,
}

const KEYS: [&str; 11] = [
    "paths",
    "exclude",
    "signature_paths",
    "libraries",
    "rbs_root",
    "severity_profile",
    "disable",
    "baseline",
    "severity_overrides",
    "plugins",
    "dependencies",
];

#[derive(Deserialize)]
#[serde(try_from = "Value")]
struct RigorLevel(Level);

impl TryFrom<Value> for RigorLevel {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value {
            Value::Bool(false) => Ok(Self(Level::Off)),
            _ => Level::deserialize(&value)
                .map(Self)
                .map_err(|_| format!("{value} is no level; use error, warning, info or off")),
        }
    }
}

/// The settings, and one notice of all that was passed over.
pub(super) fn parse(file: &Path, source: &str) -> Result<(Settings, Option<String>), SetupError> {
    let keys: Option<Map<String, Value>> = yaml::parse(file, source)?;
    let Some(keys) = keys else { return Ok((Settings::default(), None)) };
    let rigor: RigorConfig = yaml::parse(file, source)?;

    let unknown_keys = keys.keys().filter(|key| !KEYS.contains(&key.as_str()));
    let mut lacking: Vec<_> = unknown_keys.map(|key| format!("key `{key}`")).collect();
    let overrides = rigor.severity_overrides.into_iter().flatten();
    let mut settings = Settings {
        paths: rigor.paths.unwrap_or_default(),
        exclude: rigor.exclude.unwrap_or_default(),
        signature_paths: rigor.signature_paths,
        libraries: rigor.libraries.unwrap_or_default(),
        rbs_root: rigor.rbs_root,
        severity_profile: rigor.severity_profile.unwrap_or_default(),
        disable: rigor.disable.unwrap_or_default(),
        baseline: rigor.baseline.as_str().map(str::to_owned),
        severity_overrides: overrides.map(|(rule, level)| (rule, level.0)).collect(),
        ..Settings::default()
    };
    let selectors = settings.disable.iter().chain(settings.severity_overrides.keys());
    lacking.extend(selectors.filter(|it| !rules::is_selector(it)).map(|it| format!("rule `{it}`")));

    lacking.extend(apply_dependencies(rigor.dependencies.unwrap_or_default(), &mut settings));
    lacking.extend(apply_plugins(&rigor.plugins.unwrap_or_default(), &mut settings));

    let name = file.file_name().unwrap_or_default().display();
    let notice = format!("{name}: ignoring what rbkind lacks: {}", lacking.join(", "));
    Ok((settings, (!lacking.is_empty()).then_some(notice)))
}

/// Gives what rbkind lacks.
fn apply_dependencies(switches: Map<String, Value>, settings: &mut Settings) -> Vec<String> {
    let mut lacking = Vec::new();
    for (key, value) in switches {
        match (key.as_str(), value) {
            ("lightweight_hkt", Value::Bool(enabled)) => settings.hkt.enabled = enabled,
            ("warn_hkt_uri_clash", Value::Bool(true)) => {}
            ("warn_hkt_uri_clash", Value::Bool(false)) => {
                settings.severity_overrides.entry("hkt.uri-clash".into()).or_insert(Level::Off);
            }
            _ => lacking.push(format!("key `dependencies.{key}`")),
        }
    }
    lacking
}

/// Gives what rbkind lacks.
fn apply_plugins(entries: &[Value], settings: &mut Settings) -> Vec<String> {
    let mut lacking = Vec::new();
    for entry in entries {
        let gem = entry.get("gem").or(entry.get("id")).unwrap_or(entry);
        let gem = gem.as_str().map_or_else(|| gem.to_string(), str::to_owned);
        match bundled_plugin(&gem, entry) {
            Some(request) => settings.plugins.push(request),
            None => lacking.push(format!("plugin `{gem}`")),
        }
    }
    lacking
}

/// `rigor-NAME` and `rigor-NAME-core-ext` both mean the bundled plugin `NAME`.
fn bundled_plugin(gem: &str, entry: &Value) -> Option<PluginRequest> {
    let wanted = gem.strip_prefix("rigor-").unwrap_or(gem);
    let name = rbkind_sandbox::bundled_names()
        .into_iter()
        .find(|name| wanted == *name || wanted.strip_suffix("-core-ext") == Some(name))?;
    let mut request = json!({ "name": name });
    for key in ["config", "enabled"] {
        if let Some(value) = entry.get(key).filter(|value| !value.is_null()) {
            request[key] = value.clone();
        }
    }
    serde_json::from_value(request).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(source: &str) -> Result<(Settings, Option<String>), SetupError> {
        parse(Path::new(".rigor.yml"), source)
    }

    #[test]
    fn what_rbkind_lacks_is_one_notice() {
        let source = "cache: { path: x }\ndisable: [made.up]\nplugins: [rigor-statesman]\n\
                      severity_overrides:\n  call: off\ndependencies:\n  lightweight_hkt: false\n";
        let (settings, notice) = read(source).unwrap();
        assert_eq!(settings.severity_overrides["call"], Level::Off);
        assert!(!settings.hkt.enabled);
        assert_eq!(
            notice.unwrap(),
            ".rigor.yml: ignoring what rbkind lacks: key `cache`, rule `made.up`, plugin `rigor-statesman`"
        );
    }

    #[test]
    fn empty_files_and_values_are_defaults() {
        for source in ["", "# nothing\n", "---\n", "paths:\nplugins:\nbaseline: false\n"] {
            let (settings, notice) = read(source).unwrap();
            assert_eq!((settings.paths.len(), settings.baseline, notice), (0, None, None));
        }
    }

    #[test]
    fn a_wrong_value_is_located() {
        let error = read("paths: [lib]\nseverity_profile: harsh\n").unwrap_err().to_string();
        assert!(error.starts_with(".rigor.yml:2:19: "), "{error}");
    }
}
