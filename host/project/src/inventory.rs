//! What `doctor` shows.

use std::collections::BTreeSet;
use std::path::Path;

use rbkind_gems::RubyVersion;
use rbkind_signatures::Origin;

use crate::Project;
use crate::externals::Externals;

/// What was found for a project, for people to look at.
pub struct Inventory<'a> {
    /// The folder above Ruby's `bin/`.
    pub ruby: Option<&'a Path>,
    /// The release that the project asks for, and whether `ruby` is that one.
    pub wanted_ruby: Option<RubyVersion>,
    pub is_projects_ruby: bool,
    pub rbs_root: &'a Path,
    /// The project's own, and then those of the subprojects that have been loaded.
    pub gemfiles: Vec<&'a Path>,
    pub standard_libraries: Vec<&'a str>,
    pub gems_with_signatures: Vec<&'a str>,
    pub installed_gems: Vec<&'a str>,
    pub unseen_gems: Vec<&'a str>,
    /// What the plugins say would let them do more.
    pub plugin_advice: Vec<&'a str>,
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
        let nested = || self.subprojects.summaries();
        let installed =
            dependencies.installed.keys().chain(nested().flat_map(|it| &it.installed_gems));
        let unseen = unseen_gems.iter().chain(nested().flat_map(|it| &it.unseen_gems));
        let gemfiles = dependencies.gemfile.iter().chain(nested().flat_map(|it| &it.gemfile));
        let advice =
            self.plugins().advice().iter().chain(nested().flat_map(|it| &it.plugin_advice));
        Inventory {
            gemfiles: gemfiles.map(|it| it.as_path()).collect(),
            ruby: ruby.prefix.as_deref(),
            wanted_ruby: self.config.ruby_version,
            is_projects_ruby: ruby.is_projects_version,
            rbs_root: &ruby.rbs_root,
            standard_libraries: libraries(Origin::Stdlib),
            gems_with_signatures: libraries(Origin::Gem),
            installed_gems: distinct(installed),
            unseen_gems: distinct(unseen),
            plugin_advice: distinct(advice),
            ruby_files: self.sources.files.len(),
            signature_files: project_signatures.len(),
        }
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    Vec::from_iter(BTreeSet::from_iter(names.map(String::as_str)))
}
