//! `plugin.toml`: what a plugin declares. The builtins are one more manifest.

mod declarations;
mod error;
mod filters;
mod header;
mod located;
mod overlay;
#[cfg(test)]
mod tests;
mod validate;

use std::sync::Arc;

pub use error::ManifestError;
pub use header::{Capabilities, Header, Level, RuleEntry};
pub use located::Located;
use rbkind_diagnostics::{FileId, Location, Span, wide_encoding};
use rbkind_hooks::{Overlay, Source};
use schemars::JsonSchema;
use serde::Deserialize;
pub use validate::{GlobError, MAX_GLOBS, is_plugin_id, is_uri, parse_glob, stays_inside};

use crate::declarations::{
    ContractEntry, DefinitionEntry, ImplEntry, OverrideEntry, RegistrationEntry, TraitEntry,
};
use crate::filters::{ClassEntry, DeclarationEntry, MacroEntry, StringEntry, TemplateEntry};

/// The name of a manifest in its plugin's folder.
pub const FILE_NAME: &str = "plugin.toml";

pub const BUILTINS_TEXT: &str = include_str!("../builtins.toml");

pub fn builtins_file() -> FileId {
    FileId::new("<builtins>/builtins.toml")
}

/// The lowest layer of the registry: JSON, YAML, CSV and the builtin traits.
pub fn builtins() -> Overlay {
    let manifest = Manifest::parse(builtins_file(), BUILTINS_TEXT).expect("builtins.toml is valid");
    Overlay { source: Source::Builtin, ..manifest.overlay() }
}

/// A manifest that parsed, and whose entries make sense each by itself.
#[derive(Debug)]
pub struct Manifest {
    file: FileId,
    text: Arc<str>,
    document: Document,
}

/// An rbkind plugin: its identity, what it may read, and what it declares.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "plugin.toml")]
struct Document {
    plugin: Header,
    #[serde(default)]
    capabilities: Capabilities,
    #[serde(default)]
    rules: Vec<RuleEntry>,
    #[serde(default)]
    hkt_registrations: Vec<RegistrationEntry>,
    #[serde(default)]
    hkt_definitions: Vec<DefinitionEntry>,
    #[serde(default)]
    hkt_traits: Vec<TraitEntry>,
    #[serde(default)]
    hkt_impls: Vec<ImplEntry>,
    #[serde(default)]
    return_overrides: Vec<Located<OverrideEntry>>,
    #[serde(default)]
    declaration_callbacks: Vec<Located<DeclarationEntry>>,
    #[serde(default)]
    class_callbacks: Vec<Located<ClassEntry>>,
    #[serde(default)]
    macros: Vec<Located<MacroEntry>>,
    #[serde(default)]
    string_callbacks: Vec<Located<StringEntry>>,
    #[serde(default)]
    templates: Vec<Located<TemplateEntry>>,
    #[serde(default)]
    template_calls: Vec<filters::TemplateCallEntry>,
    #[serde(default)]
    protocol_contracts: Vec<ContractEntry>,
}

impl Document {
    /// rbkind itself reports a broken contract, so the plugin need not describe that rule.
    fn describe_protocol_rule(&mut self) {
        const NAME: &str = "protocol";
        let Some(first) = self.protocol_contracts.first() else { return };
        if self.rules.iter().any(|rule| rule.name.value == NAME) {
            return;
        }
        let contracts: String =
            self.protocol_contracts.iter().map(ContractEntry::as_item).collect();
        self.rules.push(RuleEntry {
            name: Located { value: NAME.to_owned(), span: first.method.span },
            level: Level::Error,
            documentation: format!(
                "A class lacks a method that the plugin requires, or has one that cannot fit.\n\n{contracts}"
            ),
        });
    }
}

/// The ways into a plugin's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hook {
    Prepare,
    Body,
    Return,
    Declaration,
    Class,
    Claim,
}

impl Hook {
    pub const ALL: [Self; 6] =
        [Self::Prepare, Self::Body, Self::Return, Self::Declaration, Self::Class, Self::Claim];

    pub fn description(self) -> &'static str {
        match self {
            Self::Prepare => "prepare hook",
            Self::Body => "body callback",
            Self::Return => "return callback",
            Self::Declaration => "declaration callback",
            Self::Class => "class callback",
            Self::Claim => "claim callback",
        }
    }
}

impl Manifest {
    /// Locations count from after a byte-order mark, as [`Manifest::text`] does.
    pub fn parse(file: FileId, text: &str) -> Result<Self, ManifestError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let document =
            toml::from_str(text).map_err(|error| ManifestError::from_toml(file, text, &error))?;
        let mut manifest = Self { file, text: text.into(), document };
        manifest.validate()?;
        manifest.document.describe_protocol_rule();
        Ok(manifest)
    }

    /// As [`Manifest::parse`], for a file as it was saved. Stray bytes pass in comments and strings.
    pub fn from_bytes(file: FileId, bytes: &[u8]) -> Result<Self, ManifestError> {
        let cause = match wide_encoding(bytes) {
            Some(encoding) => format!("this file is saved as {encoding}"),
            None if bytes.contains(&0) => "this file holds binary data".to_owned(),
            None => return Self::parse(file, &String::from_utf8_lossy(bytes)),
        };
        let cure = Some("save it as UTF-8 text".to_owned());
        Err(ManifestError::new(file.at(Span::default()), "", cause, cure))
    }

    pub fn json_schema() -> schemars::Schema {
        schemars::schema_for!(Document)
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    pub fn id(&self) -> &str {
        &self.document.plugin.id
    }

    pub fn header(&self) -> &Header {
        &self.document.plugin
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.document.capabilities
    }

    pub fn rules(&self) -> &[RuleEntry] {
        &self.document.rules
    }

    /// The first entry that needs `hook` from the component.
    pub fn promise_of(&self, hook: Hook) -> Option<Location> {
        let document = &self.document;
        let span = match hook {
            Hook::Prepare => document.plugin.prepare.as_ref().filter(|it| it.value)?.span,
            Hook::Body => document.hkt_definitions.iter().find(|it| it.callback)?.uri.span,
            Hook::Return => {
                let calls =
                    document.return_overrides.iter().find(|it| it.callback).map(|it| it.span);
                calls.or(document.string_callbacks.first().map(|it| it.span))?
            }
            Hook::Declaration => document.declaration_callbacks.first()?.span,
            Hook::Class => document.class_callbacks.first()?.span,
            Hook::Claim => document.templates.first()?.span,
        };
        Some(self.file.at(span))
    }

    /// A problem with this manifest that only its surroundings show.
    pub fn error(&self, span: Span, cause: String, cure: impl Into<String>) -> ManifestError {
        ManifestError::new(self.file.at(span), &self.text, cause, Some(cure.into()))
    }
}
