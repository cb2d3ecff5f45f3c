//! What `doctor` shows.

use std::path::Path;

use rbkind_signatures::Origin;

use crate::Project;
use crate::externals::Externals;

/// What was found for a project, for people to look at.
pub struct Inventory<'a> {
    /// The folder above Ruby's `bin/`.
    pub ruby: Option<&'a Path>,
    pub rbs_root: &'a Path,
    pub standard_libraries: Vec<&'a str>,
    pub gems_with_signatures: Vec<&'a str>,
    pub installed_gems: Vec<&'a str>,
    pub unseen_gems: Vec<&'a str>,
    pub ruby_files: usize,
    pub signature_files: usize,
}

impl Project {
    pub fn inventory(&self) -> Inventory<'_> {
        let Externals { ruby, dependencies, unseen_gems, project_signatures, .. } =
            &*self.externals;
        let libraries = |wanted| {
            let of_origin = dependencies.signatures.iter().filter(|(_, it)| it.1 == wanted);
            of_origin.map(|(name, _)| name.as_str()).collect()
        };
        Inventory {
            ruby: ruby.prefix.as_deref(),
            rbs_root: &ruby.rbs_root,
            standard_libraries: libraries(Origin::Stdlib),
            gems_with_signatures: libraries(Origin::Gem),
            installed_gems: dependencies.installed.keys().map(String::as_str).collect(),
            unseen_gems: unseen_gems.iter().map(String::as_str).collect(),
            ruby_files: self.sources.files.len(),
            signature_files: project_signatures.len(),
        }
    }
}
