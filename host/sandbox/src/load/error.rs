//! Why a project's plugins cannot be loaded.

use std::fmt::Display;

use rbkind_diagnostics::Span;
use rbkind_manifest::{Manifest, ManifestError};

use crate::text::printable;

/// One line that names the place, the plugin, the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(String);

impl LoadError {
    pub(crate) fn new(place: impl Display, plugin: &str, cause: &str, cure: Option<&str>) -> Self {
        let cure = cure.map(|cure| format!("; {cure}")).unwrap_or_default();
        Self(printable(&format!("{place}: plugin `{plugin}`: {cause}{cure}")))
    }

    pub(crate) fn from_manifest(plugin: &str, error: &ManifestError) -> Self {
        let (file, position) = (error.location.file, error.position);
        let place = format_args!("{file}:{}:{}", position.line, position.column);
        Self::new(place, plugin, &error.cause, error.cure.as_deref())
    }

    pub(crate) fn in_manifest(manifest: &Manifest, span: Span, cause: String, cure: &str) -> Self {
        Self::from_manifest(manifest.id(), &manifest.error(span, cause, cure))
    }
}
