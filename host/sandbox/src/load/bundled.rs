//! The plugins inside the binary. The build script finds them; nothing here knows their names.

use rbkind_diagnostics::FileId;
use rbkind_manifest::{FILE_NAME, Manifest};

use super::LoadError;
use super::package::{Files, Package};

pub(super) struct Bundle {
    pub name: &'static str,
    /// Each with its path from the plugin's folder.
    pub files: &'static [(&'static str, &'static [u8])],
    /// Its component, as the build script compiled it.
    pub native: Option<&'static [u8]>,
}

pub(super) static BUNDLES: &[Bundle] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

pub fn bundled_names() -> Vec<&'static str> {
    BUNDLES.iter().map(|bundle| bundle.name).collect()
}

pub fn bundled_manifests() -> Result<Vec<Manifest>, LoadError> {
    BUNDLES.iter().map(Bundle::manifest).collect()
}

#[cfg(test)]
pub(crate) fn bundled_packages() -> impl Iterator<Item = Package> {
    BUNDLES.iter().map(|bundle| bundle.package().expect("a bundled plugin loads"))
}

pub(super) fn find(name: &str) -> Option<&'static Bundle> {
    BUNDLES.iter().find(|bundle| bundle.name == name)
}

impl Bundle {
    pub(super) fn package(&'static self) -> Result<Package, LoadError> {
        Package::assemble(self.manifest()?, &Files::Bundled(self))
    }

    /// The package, if it turns on by itself in a project that uses these gems.
    pub(super) fn if_wanted(&'static self, gems: &[String]) -> Result<Option<Package>, LoadError> {
        // Most runs want few of them, and a search is far cheaper than parsing.
        let text = self.manifest_text();
        if !text.contains("always_on") && !gems.iter().any(|gem| text.contains(gem.as_str())) {
            return Ok(None);
        }
        let manifest = self.manifest()?;
        let header = manifest.header();
        let is_wanted = header.always_on || header.gems.iter().any(|gem| gems.contains(gem));
        is_wanted.then(|| Package::assemble(manifest, &Files::Bundled(self))).transpose()
    }

    pub(super) fn file(&self, path: &str) -> Option<&'static [u8]> {
        self.files.iter().find(|(name, _)| *name == path).map(|&(_, bytes)| bytes)
    }

    fn manifest_text(&self) -> &'static str {
        self.file(FILE_NAME).and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or_default()
    }

    fn manifest(&self) -> Result<Manifest, LoadError> {
        let file = FileId::new(&format!("<{}>/{FILE_NAME}", self.name));
        Manifest::parse(file, self.manifest_text())
            .map_err(|error| LoadError::from_manifest(self.name, &error))
    }
}
