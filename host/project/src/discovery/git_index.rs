//! The paths in git's index, which no ignore pattern hides.

use std::path::Path;

/// An entry's times, device, inode, mode, owner and size.
const STAT_BYTES: usize = 40;
const HAS_EXTENDED_FLAGS: u16 = 0x4000;

/// From the top of the working tree, with forward slashes, sorted.
#[derive(Default)]
pub(super) struct TrackedPaths(Vec<Vec<u8>>);

impl TrackedPaths {
    /// What a damaged index has before the damage still counts.
    pub(super) fn read(git_folder: &Path, is_sha256: bool) -> Self {
        // A split index keeps most of its entries in a second file.
        let names = rbkind_files::paths::names_in(git_folder).into_iter();
        let files = names.filter(|it| it == "index" || it.starts_with("sharedindex."));
        let mut paths = Vec::new();
        for file in files.map(|name| git_folder.join(name)).filter(|it| it.is_file()) {
            let bytes = std::fs::read(file).unwrap_or_default();
            parse(&bytes, if is_sha256 { 32 } else { 20 }, &mut paths);
        }
        paths.sort_unstable();
        Self(paths)
    }

    /// Whether `path` is tracked, or is a folder with something that is.
    pub(super) fn covers(&self, path: &Path) -> bool {
        let parts: Vec<_> = path.iter().map(|part| part.as_encoded_bytes()).collect();
        let mut path = parts.join(&b'/');
        if self.0.binary_search(&path).is_ok() {
            return true;
        }
        path.push(b'/');
        let next = self.0.partition_point(|tracked| *tracked < path);
        self.0.get(next).is_some_and(|tracked| tracked.starts_with(&path))
    }
}

/// Versions 2 to 4 of the format.
fn parse(bytes: &[u8], hash_bytes: usize, paths: &mut Vec<Vec<u8>>) -> Option<()> {
    let (version, rest) = bytes.strip_prefix(b"DIRC")?.split_first_chunk()?;
    let (count, mut rest) = rest.split_first_chunk()?;
    let is_compressed = u32::from_be_bytes(*version) == 4;
    let mut path = Vec::new();
    for _ in 0..u32::from_be_bytes(*count) {
        let entry = rest;
        let (flags, after_flags) = entry.get(STAT_BYTES + hash_bytes..)?.split_first_chunk()?;
        let is_extended = u16::from_be_bytes(*flags) & HAS_EXTENDED_FLAGS != 0;
        rest = after_flags.get(if is_extended { 2 } else { 0 }..)?;
        // Version 4 says how much of the last path to drop, and then what follows the remainder.
        let dropped = if is_compressed { take_number(&mut rest)? } else { path.len() };
        path.truncate(path.len().checked_sub(dropped)?);
        let length = memchr::memchr(0, rest)?;
        path.extend(&rest[..length]);
        // Entries that each add to the last would otherwise take quadratic memory.
        paths.push(Some(&path).filter(|it| it.len() <= 4096)?.clone());
        let used = entry.len() - rest.len() + length + 1;
        rest = entry.get(if is_compressed { used } else { used.next_multiple_of(8) }..)?;
    }
    Some(())
}

/// Git's offset encoding: seven bits a byte, and one more for each byte that continues it.
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let mut number = 0_usize;
    loop {
        let byte = *bytes.split_off_first()?;
        number |= usize::from(byte & 0x7f);
        if byte & 0x80 == 0 {
            return Some(number);
        }
        number = (number + 1).checked_mul(0x80).filter(|&it| it <= u32::MAX as usize)?;
    }
}
