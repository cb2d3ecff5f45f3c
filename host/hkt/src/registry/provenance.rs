//! Where an entry came from.

use std::fmt;

use rbkind_diagnostics::Location;
use rbkind_hooks::Source;
use rbkind_types::Name;

/// Lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Builtin,
    Plugin,
    Signatures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plugin {
    pub id: Name,
    pub version: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Provenance {
    pub layer: Layer,
    pub plugin: Option<Plugin>,
    pub location: Location,
}

impl Provenance {
    pub fn of_overlay(source: &Source, location: Location) -> Self {
        match source {
            Source::Builtin => Self { layer: Layer::Builtin, plugin: None, location },
            Source::Plugin { id, version } => {
                let plugin = Plugin { id: *id, version: Name::new(version) };
                Self { layer: Layer::Plugin, plugin: Some(plugin), location }
            }
        }
    }

    pub fn of_signature(location: Location) -> Self {
        Self { layer: Layer::Signatures, plugin: None, location }
    }

    /// What `[hkt.prefer]` calls the writer: a plugin's id, or a file's path.
    pub fn source(&self) -> &'static str {
        self.plugin.map_or(self.location.file.path(), |plugin| plugin.id.as_str())
    }

    /// A file may be named by the end of its path, since that depends on the current folder.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        let name = name.trim_start_matches("./");
        let ends = |long: &str, short: &str| {
            long.strip_suffix(short).is_some_and(|folder| folder.ends_with('/'))
        };
        let source = self.source();
        source == name || (self.plugin.is_none() && (ends(source, name) || ends(name, source)))
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Builtin => "builtin",
            Self::Plugin => "plugin",
            Self::Signatures => "rbs",
        })
    }
}

/// The writer, for a sentence: `plugin alpha 1.0.0`, `sig/box.rbs`.
impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.layer, self.plugin) {
            (_, Some(Plugin { id, version })) => write!(f, "plugin {id} {version}"),
            (Layer::Builtin, None) => f.write_str("the builtin layer"),
            _ => self.location.file.fmt(f),
        }
    }
}
