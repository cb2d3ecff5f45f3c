//! One package, parsed: the outline of each file, then the tree of each.
//!
//! On disk it is the length and the checksum of the index, the index, and the trees. The index has
//! the checksum of each tree, so a run verifies only what it reads.

use std::fs::{self, File};
use std::hash::Hash;
use std::io::{Read, Seek, SeekFrom};
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rbkind_classes::Outline;
use rbkind_diagnostics::FileId;
use rbkind_files::text;
use rbkind_syntax::SourceFile;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::listing::{ListedFile, Listing};

const HEADER_BYTES: u64 = 16;
/// How much of a binary, or of a file that is too large to parse, is searched for names.
const MAX_SEARCHED_BYTES: u64 = 64 << 20;

pub(super) struct Archive {
    /// In the order of the listing.
    pub(super) items: Vec<Item>,
    pub(super) trees: Trees,
    /// The digest of its files, if the cache is in use.
    pub(super) key: Option<u128>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Item {
    pub(super) outline: Outline,
    pub(super) extent: Extent,
}

/// Where a file's tree is among the trees.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Extent {
    start: usize,
    length: usize,
    checksum: u64,
}

pub(super) enum Trees {
    InMemory(Vec<u8>),
    InFile { path: PathBuf, start: u64 },
}

/// What a package's files hold. They are read once, so what is parsed is what was hashed.
pub(super) struct Contents<'a>(Vec<(&'a ListedFile, Content)>);

#[derive(Hash)]
enum Content {
    Ruby(String),
    Binary(Vec<u8>),
    /// With whatever could be read of it.
    Unreadable(Vec<u8>),
}

impl<'a> Contents<'a> {
    pub(super) fn read(listing: &'a Listing) -> Self {
        Self(listing.files.par_iter().map(|file| (file, Content::read(file))).collect())
    }

    pub(super) fn fingerprint(&self, hasher: &mut Xxh3) {
        self.0.iter().for_each(|(file, content)| (&file.name, content).hash(hasher));
    }
}

impl Content {
    fn read(file: &ListedFile) -> Self {
        let bytes = || {
            let mut bytes = Vec::new();
            // Opening a FIFO would wait for a writer.
            let opened = file.path.is_file().then(|| File::open(&file.path).ok()).flatten();
            opened.and_then(|it| it.take(MAX_SEARCHED_BYTES).read_to_end(&mut bytes).ok());
            bytes
        };
        if file.is_binary() {
            return Self::Binary(bytes());
        }
        text::read_ruby(&file.path).map_or_else(|_| Self::Unreadable(bytes()), Self::Ruby)
    }

    /// Its outline and its tree.
    fn parse(&self, feature: &str) -> (Outline, Vec<u8>) {
        let obscured = |bytes| (Outline::of_unparsed(feature, bytes), Vec::new());
        match self {
            Self::Binary(bytes) => (Outline::of_binary(bytes), Vec::new()),
            Self::Unreadable(bytes) => obscured(bytes),
            Self::Ruby(text) => {
                let parsed = catch_unwind(|| {
                    let source = SourceFile::parse(FileId::new(""), text);
                    (!source.has_errors()).then(|| (Outline::of(&source), source.to_archive()))
                });
                parsed.ok().flatten().unwrap_or_else(|| obscured(text.as_bytes()))
            }
        }
    }
}

impl Archive {
    pub(super) fn build(Contents(files): Contents) -> Self {
        let parse = |(file, content): (&ListedFile, Content)| content.parse(file.feature());
        let parsed: Vec<_> = files.into_par_iter().with_max_len(1).map(parse).collect();
        let mut trees = Vec::with_capacity(parsed.iter().map(|(_, tree)| tree.len()).sum());
        let mut items = Vec::with_capacity(parsed.len());
        for (outline, tree) in parsed {
            let extent =
                Extent { start: trees.len(), length: tree.len(), checksum: xxh3_64(&tree) };
            trees.extend(tree);
            items.push(Item { outline, extent });
        }
        Self { items, trees: Trees::InMemory(trees), key: None }
    }

    /// `None` unless it was just built. `seed` ties the bytes to the name that they are saved under.
    pub(super) fn to_bytes(&self, seed: u64) -> Option<Vec<u8>> {
        let Trees::InMemory(trees) = &self.trees else { return None };
        let index = postcard::to_stdvec(&self.items).ok()?;
        let header = [index.len() as u64, xxh3_64(&index) ^ seed].map(u64::to_le_bytes);
        Some([header.as_flattened(), &index, trees].concat())
    }

    /// `None` if it is absent or damaged.
    pub(super) fn open(path: PathBuf, seed: u64) -> Option<Self> {
        let size = path.metadata().ok().filter(|it| it.is_file())?.len();
        let mut file = File::open(&path).ok()?;
        let mut header = [[0; 8]; 2];
        file.read_exact(header.as_flattened_mut()).ok()?;
        let [length, checksum] = header.map(u64::from_le_bytes);
        let mut index = vec![0; usize::try_from(length).ok().filter(|_| length <= size)?];
        file.read_exact(&mut index).ok().filter(|()| xxh3_64(&index) ^ seed == checksum)?;
        let items: Vec<Item> = postcard::from_bytes(&index).ok()?;
        let start = HEADER_BYTES + length;
        let trees: usize = items.iter().map(|item| item.extent.length).sum();
        (start + trees as u64 == size).then_some(Self {
            items,
            trees: Trees::InFile { path, start },
            key: None,
        })
    }
}

impl Trees {
    /// A tree that is damaged, or gone, is parsed again from the file at `original`.
    pub(super) fn source(&self, extent: Extent, id: FileId, original: &Path) -> SourceFile {
        let archived = match self {
            Self::InMemory(trees) => {
                SourceFile::from_archive(id, &trees[extent.start..][..extent.length])
            }
            Self::InFile { path, start } => {
                let bytes = read_tree(path, *start, extent);
                if bytes.is_none() {
                    // The next run builds it anew.
                    fs::remove_file(path).ok();
                }
                bytes.and_then(|bytes| SourceFile::from_archive(id, &bytes))
            }
        };
        archived.unwrap_or_else(|| match text::read_ruby(original) {
            Ok(text) => SourceFile::parse(id, &text),
            Err(cause) => SourceFile::unreadable(id, cause.to_string()),
        })
    }
}

fn read_tree(path: &Path, start: u64, extent: Extent) -> Option<Vec<u8>> {
    let mut file = File::open(path).ok()?;
    file.seek(SeekFrom::Start(start + extent.start as u64)).ok()?;
    let mut bytes = vec![0; extent.length];
    file.read_exact(&mut bytes).ok()?;
    (xxh3_64(&bytes) == extent.checksum).then_some(bytes)
}
