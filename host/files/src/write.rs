//! Writing a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

/// Replaces `path` by renaming a finished file over it. Its permissions stay, and so does a
/// symbolic link to it.
pub fn write_atomically(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let old = path.metadata().ok();
    // A rename would put a file in place of a pipe or a device.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    // Unlike the default, `create_new` leaves the permissions to the umask.
    let mut draft = tempfile::Builder::new()
        .prefix(".rbkind-")
        .make_in(folder, |draft| std::fs::File::create_new(draft))?;
    draft.as_file_mut().write_all(contents.as_ref())?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn the_old_file_is_never_written_to() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deep/file");
        write_atomically(&path, "old").unwrap();
        let mut opened_before = std::fs::File::open(&path).unwrap();
        write_atomically(&path, "new").unwrap();

        let mut old = String::new();
        opened_before.read_to_string(&mut old).unwrap();
        assert_eq!(old, "old");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(crate::paths::names_in(&folder.path().join("deep")), ["file"]);
    }
}
