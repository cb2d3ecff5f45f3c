//! What the paths of a project's files, and what they require, say of code that is not among them.

use std::sync::Arc;

use rbkind_syntax::SourceFile;
use rbkind_types::Name;
use rustc_hash::FxHashSet;

use crate::FileIndex;

const NATIVE_SUFFIXES: [&str; 9] =
    [".so", "_extension", ".bundle", ".jar", "_ext", "/ext", "_core", "_native", "/native"];

#[derive(Default)]
pub(crate) struct Layout {
    /// The paths of the files, without their extension.
    stems: FxHashSet<&'static str>,
    /// The unseen gems, and what is required and is not among the files, by [`key`].
    unseen: FxHashSet<String>,
    /// The unseen gems alone.
    unseen_gems: FxHashSet<String>,
    /// The native extensions that are required or built, by [`key`].
    extensions: FxHashSet<String>,
    /// The files that require a native extension.
    binders: FxHashSet<FileIndex>,
}

impl Layout {
    /// The first `own_count` of the files are the project's.
    pub(crate) fn new(files: &[Arc<SourceFile>], own_count: usize, unseen_gems: &[String]) -> Self {
        let mut layout = Self {
            stems: files.iter().map(|source| stem(source)).collect(),
            unseen: unseen_gems.iter().map(|gem| key(gem)).collect(),
            unseen_gems: unseen_gems.iter().map(|gem| key(gem)).collect(),
            ..Self::default()
        };
        let own = files[..own_count].iter().enumerate();
        let provided = own.clone().flat_map(|(_, source)| suffixes(stem(source))).collect();
        for (index, source) in own {
            layout.read(FileIndex::new(index), source, &provided);
        }
        layout
    }

    fn read(&mut self, file: FileIndex, source: &SourceFile, provided: &FxHashSet<&str>) {
        if let Some(folder) = source.id.path().strip_suffix("/extconf.rb") {
            let inside = folder.rsplit_once("ext/").map_or(folder, |(_, inside)| inside);
            self.extensions.extend(inside.split('/').map(|name| key(without_native_suffix(name))));
        }
        let features = source.requires.iter().map(|feature| feature.as_str());
        for feature in features.filter(|it| !provided.contains(it.trim_end_matches(".rb"))) {
            self.unseen.insert(key(feature));
            if is_native(feature) {
                self.binders.insert(file);
                let library = without_native_suffix(feature);
                self.extensions.extend([key(library), key(first_segment(library))]);
            }
        }
    }

    pub(super) fn has_unseen_gems(&self) -> bool {
        !self.unseen_gems.is_empty()
    }

    pub(super) fn has_file(&self, stem: &str) -> bool {
        self.stems.contains(stem)
    }

    pub(super) fn binds_an_extension(&self, file: FileIndex) -> bool {
        self.binders.contains(&file)
    }

    pub(super) fn names_an_extension(&self, class: Name) -> bool {
        !self.extensions.is_empty() && self.extensions.contains(&key(class.as_str()))
    }

    pub(crate) fn names_an_unseen_gem(&self, class: &str) -> bool {
        !self.unseen_gems.is_empty() && self.unseen_gems.contains(&key(class))
    }

    /// Whether a gem or a feature that cannot be seen has the class's name.
    pub(super) fn names_something_unseen(&self, class: Name) -> bool {
        self.unseen.contains(&key(class.as_str()))
    }
}

fn stem(source: &SourceFile) -> &'static str {
    source.id.path().trim_end_matches(".rb")
}

fn is_native(feature: &str) -> bool {
    let repeats_itself = feature.split_once('/').is_some_and(|(folder, file)| folder == file);
    repeats_itself || without_native_suffix(feature) != feature
}

fn without_native_suffix(feature: &str) -> &str {
    NATIVE_SUFFIXES.iter().fold(feature, |rest, suffix| rest.strip_suffix(suffix).unwrap_or(rest))
}

fn first_segment(path: &str) -> &str {
    path.split_once('/').map_or(path, |(first, _)| first)
}

/// `a/b/c`, `b/c` and `c`: each could be how the file is required.
fn suffixes(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |rest| Some(rest.split_once('/')?.1))
}

/// What `active_record`, `activerecord` and `ActiveRecord` have in common.
pub(crate) fn key(name: &str) -> String {
    let mut key = String::with_capacity(name.len());
    key.extend(folded(name));
    key
}

pub(crate) fn folded_name(name: &str) -> Name {
    Name::new(&key(name))
}

pub(super) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|it| it.is_alphanumeric()).map(|it| it.to_ascii_lowercase())
}
