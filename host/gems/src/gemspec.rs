//! What a gemspec says, whether RubyGems wrote it or the gem's author.

use std::path::{Path, PathBuf};

use globset::GlobBuilder;
use rbkind_files::paths::names_in;

use crate::read_or_empty;
use crate::script::{Locals, Script};

/// Where Bundler looks for gemspecs in a source tree, unless it is told otherwise.
const DEFAULT_GLOB: &str = "{*,*/*}.gemspec";
/// How many folders deep a `**` in a glob reaches.
const MAX_GLOB_DEPTH: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Gemspec {
    pub(crate) name: Option<String>,
    /// Empty for the default, which is `lib`.
    pub(crate) require_paths: Vec<String>,
    pub(crate) has_extensions: bool,
    pub(crate) dependencies: Vec<Dependency>,
}

#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    pub(crate) name: String,
    pub(crate) requirements: Vec<String>,
    pub(crate) is_runtime: bool,
}

impl Gemspec {
    /// One that cannot be read says nothing.
    pub(crate) fn read(path: &Path) -> Self {
        Script::read(path).map(|script| Self::of(&script)).unwrap_or_default()
    }

    /// Without its dependencies, from the comments that RubyGems puts first to save the parsing.
    pub(crate) fn read_stub(path: &Path) -> Option<Self> {
        let text = read_or_empty(path);
        let mut stubs = text.lines().take(4).filter_map(|line| line.strip_prefix("# stub: "));
        let [name, _version, _platform, paths] =
            stubs.next()?.splitn(4, ' ').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some(Self {
            name: Some(name.to_owned()),
            require_paths: paths.split('\0').map(str::to_owned).collect(),
            has_extensions: stubs.next().is_some(),
            dependencies: Vec::new(),
        })
    }

    pub(crate) fn of(script: &Script) -> Self {
        let (tree, locals, mut spec) = (&script.tree, &Locals::default(), Self::default());
        for call in tree.nodes().filter_map(|(node, _)| tree.call(node)) {
            let Some(method) = call.name() else { continue };
            let strings = || script.positional(call).flat_map(|it| script.strings(it, locals));
            let is_on_list = |name: &str| {
                let list = call.receiver.and_then(|it| tree.call(it)?.name());
                list.is_some_and(|it| it.as_str() == name)
            };
            match method.as_str() {
                "name=" => spec.name = strings().next(),
                "require_paths=" | "require_path=" => spec.require_paths = strings().collect(),
                "extensions=" => {
                    let is_empty =
                        |it| matches!(tree[it], rbkind_syntax::Node::Array(it) if it.is_empty());
                    spec.has_extensions |= !script.positional(call).all(is_empty);
                }
                "<<" | "push" if is_on_list("extensions") => spec.has_extensions = true,
                "<<" | "push" | "unshift" if is_on_list("require_paths") => {
                    if spec.require_paths.is_empty() {
                        spec.require_paths.push("lib".to_owned());
                    }
                    spec.require_paths.extend(strings());
                }
                kind @ ("add_dependency"
                | "add_runtime_dependency"
                | "add_development_dependency") => {
                    let name =
                        script.positional(call).next().and_then(|it| script.string(it, locals));
                    // For old RubyGems, an installed gemspec repeats every kind as `add_dependency`.
                    if let Some(name) =
                        name.filter(|it| spec.dependencies.iter().all(|known| known.name != *it))
                    {
                        let requirements = script.requirements(call, locals);
                        let is_runtime = kind != "add_development_dependency";
                        spec.dependencies.push(Dependency { name, requirements, is_runtime });
                    }
                }
                _ => {}
            }
        }
        spec
    }
}

/// The gemspec of the gem `name` in a source tree, which may hold several gems.
pub(crate) fn find_in_tree(
    tree: &Path,
    glob: Option<&str>,
    name: &str,
) -> Option<(PathBuf, Gemspec)> {
    let mut files = gemspecs_in_tree(tree, glob);
    // A gemspec is nearly always named after its gem, and then no other needs reading.
    files.sort_by_key(|file| file.file_stem().is_none_or(|it| it != name));
    let read = |file: PathBuf| {
        let spec = Gemspec::read(&file);
        (file, spec)
    };
    files.into_iter().map(read).find(|(file, spec)| match &spec.name {
        Some(found) => found == name,
        None => file.file_stem().is_some_and(|it| it == name),
    })
}

/// The shallowest first.
pub(crate) fn gemspecs_in_tree(tree: &Path, glob: Option<&str>) -> Vec<PathBuf> {
    // Ruby's braces may have an empty choice.
    let pattern = glob.unwrap_or(DEFAULT_GLOB).trim_start_matches("./");
    let glob = GlobBuilder::new(pattern).literal_separator(true).empty_alternates(true).build();
    let Ok(glob) = glob.map(|it| it.compile_matcher()) else { return Vec::new() };
    let depth = if pattern.contains("**") { MAX_GLOB_DEPTH } else { pattern.matches('/').count() };
    let (mut found, mut level) = (Vec::new(), vec![PathBuf::new()]);
    for _ in 0..=depth.min(MAX_GLOB_DEPTH) {
        let entries = |folder: PathBuf| {
            let names = names_in(&tree.join(&folder)).into_iter();
            names.filter(|it| !it.starts_with('.')).map(move |name| folder.join(name))
        };
        level = level.into_iter().flat_map(entries).collect();
        found.extend(level.iter().filter(|it| glob.is_match(it)).map(|it| tree.join(it)));
    }
    found
}
