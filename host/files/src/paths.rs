//! Arithmetic on paths.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// `path` as seen from `base`, without `.` and `..`. Symbolic links are not resolved.
pub fn absolute(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                result.pop();
            }
            other => result.push(other),
        }
    }
    result
}

/// The way from the folder `base` to `path`, with forward slashes. Both are absolute. A path that
/// shares only the root with `base` stays absolute.
pub fn relative(base: &Path, path: &Path) -> String {
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let ups = base.components().count() - shared;
    if ups > 0 && shared <= 1 {
        return spelled(path.as_os_str()).into_owned();
    }
    let downs = path.components().skip(shared).map(|part| spelled(part.as_os_str()));
    let parts: Vec<_> = std::iter::repeat_n("..".into(), ups).chain(downs).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

/// The path from the current folder.
pub fn shown(path: &Path) -> String {
    match std::env::current_dir() {
        Ok(folder) => relative(&folder, &folder.join(path)),
        Err(_) => path.display().to_string(),
    }
}

/// A name with each byte that is not UTF-8 as `\xFF`, so that two such names stay apart.
pub fn spelled(name: &OsStr) -> Cow<'_, str> {
    if let Some(text) = name.to_str() {
        return text.into();
    }
    let mut text = String::new();
    for chunk in name.as_encoded_bytes().utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text.into()
}

/// One spelling for a path that a person typed or an editor sent, so that it equals the one that
/// discovery finds. The file need not exist.
pub fn resolve(base: &Path, path: &Path) -> PathBuf {
    let plain = absolute(base, path);
    if plain.starts_with(base) {
        return plain;
    }
    let real = plain.ancestors().find_map(|folder| {
        let rest = plain.strip_prefix(folder).ok()?;
        Some(absolute(&folder.canonicalize().ok()?, rest))
    });
    real.unwrap_or(plain)
}

/// A `file:` URI for an absolute path, and a relative reference for any other.
pub fn to_uri(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let slashed = path.replace(std::path::MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(slashed.trim_start_matches('/'), ESCAPED);
    if Path::new(path).is_absolute() { format!("file:///{encoded}") } else { encoded.to_string() }
}

/// The names in a folder, sorted. A folder that cannot be read has none.
pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    names
}

/// In either case, as on the file systems of Windows and macOS.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_paths_climb_unless_only_the_root_is_shared() {
        let from = |path| relative(Path::new("/home/app/lib"), Path::new(path));
        assert_eq!(from("/home/app/lib/a.rb"), "a.rb");
        assert_eq!(from("/home/app/sig/a.rbs"), "../sig/a.rbs");
        assert_eq!(from("/home/app/lib"), ".");
        assert_eq!(from("/usr/lib/a.rb"), "/usr/lib/a.rb");
    }

    #[test]
    fn dots_are_removed() {
        assert_eq!(absolute(Path::new("/a/b"), Path::new("./../c/.")), Path::new("/a/c"));
    }
}
