//! Reading inside one folder. cap-std keeps `..` and symbolic links from leading out of it.

use std::io::{self, Read};
use std::path::Path;

use cap_std::fs::Dir;

const MAX_ENTRIES: usize = 200_000;

pub(crate) struct Folder(Dir);

impl Folder {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        // Opening a FIFO would wait for a writer.
        if !path.metadata()?.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        Dir::open_ambient_dir(path, cap_std::ambient_authority()).map(Self)
    }

    /// A regular file of at most `limit` bytes. A larger one is `FileTooLarge`.
    pub(crate) fn read(&self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        let metadata = self.0.metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > limit {
            let message = format!("it is over the limit of {} MiB", limit >> 20);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        self.0.open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// `path` with its symbolic links followed.
    pub(crate) fn resolve(&self, path: &str) -> io::Result<String> {
        let resolved = self.0.canonicalize(path)?;
        let parts: Vec<_> = resolved.iter().map(|part| part.to_string_lossy()).collect();
        Ok(parts.join("/"))
    }

    /// The regular files at or under `path`, sorted, in the subfolders that `enter` accepts. Links
    /// to folders are not followed.
    pub(crate) fn files(
        &self,
        path: &str,
        enter: impl Fn(&str) -> bool,
    ) -> io::Result<Vec<String>> {
        let or_root = |path: &str| if path.is_empty() { "." } else { path }.to_owned();
        let start = self.0.metadata(or_root(path))?;
        if !start.is_dir() {
            return Ok(Vec::from_iter(start.is_file().then(|| path.to_owned())));
        }
        let (mut files, mut pending, mut seen) = (Vec::new(), vec![path.to_owned()], 0);
        while let Some(parent) = pending.pop() {
            for entry in self.0.read_dir(or_root(&parent))? {
                let entry = entry?;
                seen += 1;
                if seen > MAX_ENTRIES {
                    return Err(io::Error::other(format!("it holds over {MAX_ENTRIES} entries")));
                }
                let Ok(name) = entry.file_name().into_string() else { continue };
                let child = if parent.is_empty() { name } else { format!("{parent}/{name}") };
                let kind = entry.file_type()?;
                if kind.is_file() || kind.is_symlink() && self.0.is_file(&child) {
                    files.push(child);
                } else if kind.is_dir() && !Path::new(&child).ends_with(".git") && enter(&child) {
                    pending.push(child);
                }
            }
        }
        files.sort_unstable();
        Ok(files)
    }
}

/// `path` without `.` parts and repeated slashes.
pub(crate) fn normalize_path(path: &str) -> String {
    let parts: Vec<_> = path.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    parts.join("/")
}

/// The cause of a failed read, in words that are the same on every system.
pub(crate) fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::PermissionDenied if error.raw_os_error().is_none() => {
            "a symbolic link leads outside".to_owned()
        }
        _ => error.to_string(),
    }
}
