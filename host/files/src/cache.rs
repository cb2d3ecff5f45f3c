//! What the caches of parsed gems and of results have in common.

use std::hash::Hash;
use std::path::{Path, PathBuf};

/// The subfolder `name` of the user's cache folder, and what tells this build of rbkind from any
/// other. `None` if nothing may be kept, as in a folder that the project could have filled.
pub fn locate(
    cache_folder: Option<&Path>,
    project_root: &Path,
    name: &str,
) -> Option<(PathBuf, impl Hash + use<>)> {
    let folder = cache_folder.filter(|it| it.is_absolute() && !it.starts_with(project_root))?;
    let binary = std::env::current_exe().and_then(std::fs::metadata).ok()?;
    Some((folder.join(name), (env!("CARGO_PKG_VERSION"), binary.len(), binary.modified().ok())))
}
