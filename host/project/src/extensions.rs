//! Picking out the few files of a library that add methods to core classes.
//!
//! This looks at lines, not syntax: a file taken in vain only costs its parsing.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rbkind_files::paths::has_extension;
use rbkind_files::{text, write_atomically};
use rustc_hash::FxBuildHasher;

use crate::discovery::Walker;

const CORE_CLASSES: &str = "Array BasicObject BigDecimal Binding Class Comparable Complex Data Date \
    DateTime Dir Encoding Enumerable Enumerator Exception FalseClass File Float Hash IO Integer \
    Kernel LoadError MatchData Math Method Module NameError NilClass Numeric Object Pathname Proc \
    Process Random Range Rational Regexp Set StandardError String StringIO Struct Symbol Thread \
    Time TrueClass UnboundMethod";

const REOPENING_CALLS: [&str; 8] = [
    "class_eval",
    "module_eval",
    "include",
    "prepend",
    "extend",
    "send",
    "__send__",
    "define_method",
];

pub(crate) struct ExtensionFinder<'a> {
    pub(crate) cache_folder: Option<&'a Path>,
}

impl ExtensionFinder<'_> {
    /// The files under `source` that reopen a core class, and those of the modules that they mix in.
    /// The answer is saved if `source` never changes.
    pub(crate) fn find(&self, source: &Path, is_fixed: bool) -> Vec<PathBuf> {
        let Ok(metadata) = source.metadata() else { return Vec::new() };
        let key = (source, metadata.modified().ok(), env!("CARGO_PKG_VERSION"), CORE_CLASSES);
        let name = format!("extensions/{:016x}.json", FxBuildHasher.hash_one(key));
        let entry = self.cache_folder.filter(|_| is_fixed).map(|folder| folder.join(name));
        let saved = entry.as_ref().and_then(|entry| text::read(entry).ok());
        if let Some(Ok((of, files))) = saved.map(|it| serde_json::from_str::<(PathBuf, _)>(&it))
            && of == source
        {
            return files;
        }
        let files = scan(source);
        if let (Some(entry), Ok(json)) = (entry, serde_json::to_string(&(source, &files))) {
            // A cache that cannot be written only makes the next run slower.
            write_atomically(&entry, &json).ok();
        }
        files
    }
}

#[derive(Default)]
struct Outline {
    reopens_core: bool,
    /// The last part of each name, here and in `mixes_in`.
    modules: Vec<String>,
    mixes_in: Vec<String>,
}

fn scan(source: &Path) -> Vec<PathBuf> {
    let files = Walker::new(|path| has_extension(path, "rb"), None).walk(&[source.to_owned()]);
    let outline_of = |file: &PathBuf| outline(&text::read_ruby(file).unwrap_or_default());
    let outlines: Vec<_> = files.par_iter().map(outline_of).collect();
    let mixed_in: BTreeSet<_> = outlines.iter().flat_map(|it| &it.mixes_in).collect();
    let is_needed =
        |it: &Outline| it.reopens_core || it.modules.iter().any(|name| mixed_in.contains(name));
    files.into_iter().zip(&outlines).filter(|(_, it)| is_needed(it)).map(|(file, _)| file).collect()
}

fn outline(source: &str) -> Outline {
    let mut outline = Outline::default();
    // The indentation of the outermost class or module that is open, and whether it is core.
    let mut outermost: Option<(usize, bool)> = None;
    for line in source.lines() {
        let code = line.trim_start();
        if code.is_empty() || code.starts_with('#') {
            continue;
        }
        let indentation = line.len() - code.len();
        outermost = outermost.filter(|&(opened_at, _)| indentation > opened_at);
        let (first, rest) = split_name(code);
        let mut is_about_core = outermost.is_some_and(|(_, is_core)| is_core);
        if let "class" | "module" = first {
            let (name, _) = split_name(rest.trim_start_matches([' ', '<']));
            let reopens = is_core(name) && (outermost.is_none() || name.starts_with("::"));
            outline.reopens_core |= reopens;
            outline.modules.extend((first == "module").then(|| last_part(name)));
            outermost = outermost.or(Some((indentation, reopens)));
        } else if let Some(call) = rest.strip_prefix('.')
            && is_core(first)
            && REOPENING_CALLS.contains(&split_name(call).0)
        {
            (outline.reopens_core, is_about_core) = (true, true);
        } else if first == "def" && outermost.is_none() && indentation == 0 {
            outline.reopens_core = true;
        }
        if is_about_core && ["include", "prepend", "extend"].iter().any(|it| code.contains(it)) {
            let words = rest.split(|c| !is_in_name(c));
            let constants = words.map(last_part).filter(|it| it.starts_with(char::is_uppercase));
            outline.mixes_in.extend(constants);
        }
    }
    outline
}

fn is_core(name: &str) -> bool {
    let name = name.trim_start_matches("::");
    name.starts_with(char::is_uppercase) && CORE_CLASSES.split(' ').any(|core| core == name)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == ':'
}

fn split_name(code: &str) -> (&str, &str) {
    code.split_at(code.find(|c| !is_in_name(c)).unwrap_or(code.len()))
}

fn last_part(name: &str) -> String {
    name.rsplit(':').next().unwrap_or(name).to_owned()
}

#[cfg(test)]
mod tests {
    use rbkind_files::paths::{names_in, relative};
    use rbkind_files::testing::Tree;

    use super::*;

    #[test]
    fn only_files_that_touch_core_classes_are_found_whatever_the_cache_holds() {
        let tree = Tree::new(&[
            ("lib/conditional.rb", "unless 1.respond_to?(:x)\n  class Integer\n  end\nend\n"),
            ("lib/hook.rb", "String.send(:include, Gem::Colors)\n"),
            ("lib/mixin.rb", "module Gem\n  module Colors\n  end\nend\n"),
            ("lib/nested.rb", "module Gem\n  class String\n    include Other\n  end\nend\n"),
            ("lib/other.rb", "module Other\nend\n"),
        ]);
        let cache = tree.path("cache");
        let find = || {
            let files =
                ExtensionFinder { cache_folder: Some(&cache) }.find(&tree.path("lib"), true);
            files.iter().map(|file| relative(&tree.path("lib"), file)).collect::<Vec<_>>()
        };
        let expected = ["conditional.rb", "hook.rb", "mixin.rb"];
        assert_eq!(find(), expected);
        assert_eq!(find(), expected);
        let entries = cache.join("extensions");
        std::fs::write(entries.join(&names_in(&entries)[0]), "[\"trunc").unwrap();
        assert_eq!(find(), expected);
    }
}
