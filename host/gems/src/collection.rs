//! An rbs collection, and the `manifest.yaml` in which a library names those it depends on.

use std::path::{Path, PathBuf};

use rbkind_files::paths::absolute;
use rbkind_files::{InvalidFile, text, yaml};
use serde::Deserialize;

use crate::read_or_empty;

pub(crate) const LOCK_FILE: &str = "rbs_collection.lock.yaml";

#[derive(Deserialize)]
struct Lock {
    path: Option<PathBuf>,
    gems: Option<Vec<LockedLibrary>>,
}

#[derive(Deserialize)]
struct LockedLibrary {
    name: String,
    version: Option<String>,
    source: Option<Source>,
}

#[derive(Deserialize)]
struct Source {
    r#type: String,
}

pub(crate) struct CollectedLibrary {
    pub(crate) name: String,
    /// `None` where the signatures are the standard library's or the gem's own.
    pub(crate) folder: Option<PathBuf>,
}

pub(crate) fn read(root: &Path) -> Result<Vec<CollectedLibrary>, InvalidFile> {
    let file = root.join(LOCK_FILE);
    if !file.exists() {
        return Ok(Vec::new());
    }
    let source = text::read(&file).map_err(|error| InvalidFile::new(&file, error))?;
    let lock: Lock = yaml::parse(&file, &source)?;
    let store = absolute(root, &lock.path.unwrap_or_else(|| ".gem_rbs_collection".into()));
    let libraries =
        lock.gems.into_iter().flatten().map(|LockedLibrary { name, version, source }| {
            let is_stored = source.is_none_or(|it| !matches!(&*it.r#type, "stdlib" | "rubygems"));
            let folder = is_stored.then(|| store.join(&name).join(version.unwrap_or_default()));
            CollectedLibrary { name, folder }
        });
    Ok(libraries.collect())
}

#[derive(Deserialize)]
struct Manifest {
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
}

/// The libraries that the signatures in `folder` refer to.
pub(crate) fn dependencies(folder: &Path) -> Vec<String> {
    let source = read_or_empty(&folder.join("manifest.yaml"));
    let manifest = serde_saphyr::from_str::<Manifest>(&source);
    manifest.into_iter().flat_map(|it| it.dependencies).map(|it| it.name).collect()
}
