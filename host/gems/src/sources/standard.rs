//! The standard libraries that a project and its gems require, and those that these require in turn.
//!
//! A library is all that Ruby's load path has under one name: `yaml.rb`, `yaml/` and `yaml.so`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::LazyLock;

use rayon::prelude::*;
use rbkind_classes::Provenance;
use rbkind_files::paths::names_in;
use rbkind_syntax::{Node, SourceFile};
use rbkind_types::Name;
use rustc_hash::FxHashSet;

use super::cache::Cache;
use super::listing::{ListedFile, Listing};
use super::{Package, SourceRequest};
use crate::GemKind;

/// Large, and seldom the version that will run. They are read only when the project asks for them.
const TOOLS: [&str; 10] = [
    "bundler",
    "did_you_mean",
    "error_highlight",
    "irb",
    "mkmf",
    "prism",
    "rdoc",
    "reline",
    "syntax_suggest",
    "un",
];
/// Its signatures are all that is used of it.
const NEVER_READ: &str = "rubygems";
/// Its files add to core classes, each only for whoever requires it.
const OPT_IN: &str = "json/add/";

/// The constants that code uses without requiring their libraries.
static IMPLIED: LazyLock<[(Name, &str); 7]> = LazyLock::new(|| {
    [
        ("Bundler", "bundler"),
        ("FileUtils", "fileutils"),
        ("Forwardable", "forwardable"),
        ("Set", "set"),
        ("SingleForwardable", "forwardable"),
        ("Singleton", "singleton"),
        ("Timeout", "timeout"),
    ]
    .map(|(constant, feature)| (Name::new(constant), feature))
});

/// The standard libraries that a file uses though it may not require them.
pub fn implied_features(source: &SourceFile) -> BTreeSet<&'static str> {
    let implied = &*IMPLIED;
    let feature = |(_, node)| match node {
        Node::Constant(_, name) => implied.iter().find(|it| it.0 == name).map(|it| it.1),
        _ => None,
    };
    source.tree.nodes().filter_map(feature).collect()
}

/// Adds them to `packages`, which holds the gems. Gives the features that led to them.
pub(super) fn read(
    request: &SourceRequest,
    packages: &mut Vec<Package>,
    cache: &Cache,
) -> BTreeSet<String> {
    let files = packages.iter().flat_map(|it| &it.listing.files);
    let in_gems: FxHashSet<&str> = files.map(ListedFile::feature).collect();
    let mut unread = entries_by_library(&request.ruby.load_path);
    unread.remove(NEVER_READ);
    let known: FxHashSet<String> = unread.keys().cloned().collect();
    let is_standard =
        |feature: &&str| known.contains(library_of(feature)) && !in_gems.contains(feature);

    let outlines = packages.iter().flat_map(|it| &it.archive.items).map(|it| &it.outline);
    let by_gems = outlines.flat_map(|it| it.requires.iter().chain(&it.deferred_requires));
    let mut wanted: BTreeSet<&str> = indirect(by_gems).filter(is_standard).collect();
    wanted.extend(request.features.iter().map(String::as_str).filter(is_standard));
    // Their code is on Ruby's load path.
    let default_gems = request.gems.iter().filter(|gem| gem.kind == GemKind::Default);
    wanted.extend(
        default_gems.flat_map(|gem| &gem.auto_require).map(String::as_str).filter(is_standard),
    );
    let has_opted_in = wanted.iter().any(|feature| feature.starts_with(OPT_IN));
    let is_wanted = |file: &ListedFile| {
        !in_gems.contains(file.feature())
            && !request.project_files.contains(file.path.as_path())
            && (has_opted_in || !file.name.starts_with(OPT_IN))
    };

    let (mut libraries, mut features) = (Vec::new(), BTreeSet::new());
    while !wanted.is_empty() {
        let due = wanted.iter().filter_map(|feature| unread.remove_entry(library_of(feature)));
        let due: Vec<_> = due.filter(|(name, _)| !is_the_project(request, name)).collect();
        features.extend(wanted.into_iter().map(str::to_owned));
        let read = |(name, entries)| read_library(request, name, entries, &is_wanted, cache);
        let first = libraries.len();
        libraries.par_extend(due.into_par_iter().with_max_len(1).map(read));
        let items = libraries[first..].iter().flat_map(|it: &Package| &it.archive.items);
        wanted = indirect(items.flat_map(|it| &it.outline.requires)).filter(is_standard).collect();
    }
    packages.extend(libraries);
    features
}

/// What other libraries require, short of tools.
fn indirect<'a, 'b>(features: impl Iterator<Item = &'a Name>) -> impl Iterator<Item = &'b str> {
    let features = features.map(|it| it.as_str().trim_end_matches(".rb").trim_end_matches(".so"));
    features.filter(|feature| !TOOLS.contains(&library_of(feature)))
}

fn library_of(feature: &str) -> &str {
    feature.split(['/', '.']).next().unwrap_or(feature)
}

/// The files and folders at the top of the load path, each with its name.
fn entries_by_library(load_path: &[PathBuf]) -> BTreeMap<String, Vec<(PathBuf, String)>> {
    let mut libraries = BTreeMap::<_, Vec<_>>::new();
    for folder in load_path {
        for name in names_in(folder) {
            let library = library_of(&name).trim_end_matches("_core").to_owned();
            libraries.entry(library).or_default().push((folder.join(&name), name));
        }
    }
    libraries
}

/// Whether the project is a copy of the library, which then takes its place.
fn is_the_project(request: &SourceRequest, library: &str) -> bool {
    [format!("{library}.rb"), format!("lib/{library}.rb")]
        .iter()
        .any(|entry| request.project_files.contains(request.root.join(entry).as_path()))
}

fn read_library(
    request: &SourceRequest,
    name: String,
    entries: Vec<(PathBuf, String)>,
    is_wanted: &impl Fn(&ListedFile) -> bool,
    cache: &Cache,
) -> Package {
    let mut listing = Listing::default();
    entries.into_iter().for_each(|(path, name)| listing.add(path, name));
    listing.retain(is_wanted);
    let archive = cache.archive(&listing, true);
    // An extension may be linked into Ruby, and then only its `require` shows it.
    let mut requires =
        archive.items.iter().flat_map(|it| &it.outline.requires).map(|it| it.as_str());
    let is_native = listing.has_binaries()
        || requires
            .any(|it| it.ends_with("_core") || it.ends_with(".so") && library_of(it) == name);
    let is_other_version = !request.ruby.is_projects_version || TOOLS.contains(&name.as_str());
    let provenance = Provenance {
        is_standard: true,
        is_native,
        is_other_version,
        is_described: true,
        package: 0,
    };
    Package { name, is_editable: false, provenance, listing, archive }
}
