//! A temporary tree of files for the unit tests of this crate and those above it.

use std::path::PathBuf;

pub struct Tree(tempfile::TempDir);

impl Tree {
    /// A name that ends in a slash is an empty folder.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let tree = Self(tempfile::tempdir().expect("a temporary folder"));
        for (name, text) in files {
            match name.strip_suffix('/') {
                Some(folder) => std::fs::create_dir_all(tree.path(folder)).expect("a folder"),
                None => crate::write_atomically(&tree.path(name), text).expect("a file"),
            }
        }
        tree
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().expect("the folder exists").join(name)
    }
}
