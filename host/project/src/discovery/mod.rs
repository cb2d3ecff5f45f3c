//! Which files a project has.

mod exclusions;
mod git_index;
mod gitignore;
mod walker;

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

pub(crate) use self::exclusions::{Exclusions, glob, glob_set, try_glob_set};
pub(crate) use self::walker::Walker;
use rbkind_files::paths;

use crate::SetupError;

const RUBY_EXTENSIONS: [&str; 6] = ["rb", "rake", "gemspec", "ru", "jbuilder", "thor"];
const MAX_SHEBANG_BYTES: u64 = 256;

/// A file with no extension is opened, to see whether it is a Ruby script.
pub fn is_ruby(path: &Path) -> bool {
    match path.extension() {
        Some(_) => RUBY_EXTENSIONS.iter().any(|it| paths::has_extension(path, it)),
        None => path.ends_with("Rakefile") || first_line(path).is_some_and(|it| runs_ruby(&it)),
    }
}

fn first_line(path: &Path) -> Option<String> {
    // Opening a FIFO would wait for a writer.
    let file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
    let mut start = Vec::new();
    file.take(MAX_SHEBANG_BYTES).read_to_end(&mut start).ok()?;
    String::from_utf8_lossy(&start).lines().next().map(str::to_owned)
}

/// `#!/usr/bin/ruby3.1 -w`, or `#!/usr/bin/env -S bundle exec ruby`.
fn runs_ruby(first_line: &str) -> bool {
    let words = first_line.strip_prefix("#!").unwrap_or_default().split_whitespace();
    let mut programs = words.filter_map(|word| word.rsplit('/').next());
    programs.any(|program| {
        let name = program.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        matches!(name, "ruby" | "jruby" | "truffleruby")
    })
}

pub(crate) fn is_signature(path: &Path) -> bool {
    paths::has_extension(path, "rbs")
}

/// A run that could not look at what it was asked to check must not pass for a clean one.
pub(crate) fn ensure_reachable(target: &Path) -> Result<(), SetupError> {
    let reached = match target.metadata() {
        Ok(metadata) if metadata.is_dir() => target.read_dir().map(drop),
        other => other.map(drop),
    };
    reached.map_err(|error| match error.kind() {
        ErrorKind::NotFound => SetupError::MissingPath(target.to_owned()),
        _ => SetupError::in_file(target, error),
    })
}

/// The RBS files of a library, without those in folders such as `_test`.
pub(crate) fn library_signatures(folder: &Path) -> Vec<PathBuf> {
    let is_private = |file: &Path| {
        let within = file.parent().and_then(|it| it.strip_prefix(folder).ok());
        within.is_some_and(|it| it.iter().any(|name| name.as_encoded_bytes().starts_with(b"_")))
    };
    let mut files = Walker::new(is_signature, None).walk(&[folder.to_owned()]);
    files.retain(|file| !is_private(file));
    files
}
