//! A plugin's files, read from its folder or from the binary.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rbkind_diagnostics::FileId;
use rbkind_hooks::SignatureText;
use rbkind_manifest::{FILE_NAME, Located, Manifest};

use super::bundled::Bundle;
use super::entry::ConfigFile;
use super::{Entry, LoadError};
use crate::cache::Digest;
use crate::folder::{Folder, cause, normalize_path};
use crate::{INTERFACE_VERSIONS, LoadOptions, PluginRequest, text};

pub(crate) const MAX_MANIFEST_BYTES: u64 = 1 << 20;
const MAX_FILE_BYTES: u64 = 16 << 20;
/// A file that is only digested, such as a source or a fixture.
const MAX_PINNED_FILE_BYTES: u64 = 64 << 20;
const MAX_SIGNATURE_BYTES: usize = 64 << 20;
/// A checkout writes a component and its source up to this far apart, in any order.
const CHECKOUT_TIME: Duration = Duration::from_millis(500);

pub(crate) struct Package {
    pub manifest: Manifest,
    /// Absolute. `None` for a bundled plugin.
    pub folder: Option<PathBuf>,
    /// Empty if it has none.
    pub component: Cow<'static, [u8]>,
    /// A bundled component's compiled code.
    pub native: Option<&'static [u8]>,
    pub signatures: Vec<SignatureText>,
}

pub(super) enum Files {
    Bundled(&'static Bundle),
    OnDisk(Folder),
}

/// The `sha256` that pins the plugin at `path` from the project's `root` as it is now.
pub fn digest_of(root: &Path, path: &str) -> Result<String, LoadError> {
    let request = PluginRequest { path: Some(path.to_owned()), ..PluginRequest::default() };
    let entry = Entry::new(Arc::new(ConfigFile::new(&LoadOptions::default())), 0, &request);
    Package::read(root, path, &entry)?.digest()
}

impl Package {
    pub(super) fn read(root: &Path, path: &str, entry: &Entry) -> Result<Self, LoadError> {
        let absolute = without_dots(&root.join(path));
        let unreadable = |error: io::Error| {
            let cause = format!("cannot read {path}/{FILE_NAME}: {}", cause(&error));
            entry.error(&["path"], cause, "give the plugin's folder, relative to this file")
        };
        let folder = Folder::open(&absolute).map_err(unreadable)?;
        let bytes = folder.read(FILE_NAME, MAX_MANIFEST_BYTES).map_err(unreadable)?;

        let shown = absolute.strip_prefix(root).unwrap_or(&absolute).join(FILE_NAME);
        let manifest = Manifest::from_bytes(file_id(&shown), &bytes)
            .map_err(|error| LoadError::from_manifest(entry.label(), &error))?;
        Ok(Self { folder: Some(absolute), ..Self::assemble(manifest, &Files::OnDisk(folder))? })
    }

    pub(super) fn assemble(manifest: Manifest, files: &Files) -> Result<Self, LoadError> {
        check_api(&manifest)?;
        let component = manifest.header().component.as_ref().map(|path| {
            let cure = "build it with `rbkind plugin build`";
            files
                .read(&normalize_path(path))
                .map_err(|error| unreadable(&manifest, path, &error, cure))
        });
        let component = component.transpose()?.unwrap_or_default();
        let signatures = read_signatures(&manifest, files)?;
        let native = if let Files::Bundled(bundle) = files { bundle.native } else { None };
        Ok(Self { manifest, folder: None, component, native, signatures })
    }

    /// The files and folders that it was read from.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let Some(folder) = &self.folder else { return Vec::new() };
        self.named_paths().map(|path| folder.join(path)).collect()
    }

    /// Says so if the component is older than the Rust beside it.
    pub(crate) fn staleness_notice(&self) -> Option<String> {
        let (path, component) =
            (self.folder.as_deref()?, self.manifest.header().component.as_ref()?);
        let modified = |file: &str| path.join(file).symlink_metadata().ok()?.modified().ok();
        let built = modified(component)? + CHECKOUT_TIME;
        let folder = Folder::open(path).ok()?;
        let mut sources =
            ["src", "guest/src"].into_iter().flat_map(|it| folder.files(it, |_| true)).flatten();
        let shown = Path::new(self.manifest.file().path())
            .parent()?
            .to_str()
            .filter(|it| !it.is_empty())
            .unwrap_or(".");
        sources.any(|source| modified(&source) > Some(built)).then(|| {
            format!(
                "{shown}/{} is older than its source; run `rbkind plugin build {shown}`",
                component.value
            )
        })
    }

    fn named_paths(&self) -> impl Iterator<Item = String> {
        let header = self.manifest.header();
        let named =
            header.component.iter().chain(&header.signature_paths).map(|path| normalize_path(path));
        named.chain([FILE_NAME.to_owned()])
    }

    /// Covers every file in the folder. Cargo's `target` is left out, but for what the manifest names.
    pub(super) fn digest(&self) -> Result<String, LoadError> {
        let compute = || {
            let folder = Folder::open(self.folder.as_deref().ok_or(io::ErrorKind::NotFound)?)?;
            let mut paths = BTreeSet::from_iter(folder.files("", |path| path != "target")?);
            for path in self.named_paths().filter(|path| !path.is_empty()) {
                paths.extend(folder.files(&path, |_| true)?);
            }
            let each = paths.iter().map(|path| {
                Ok(Digest::of([path.as_bytes(), &folder.read(path, MAX_PINNED_FILE_BYTES)?]))
            });
            let digests = each.collect::<io::Result<Vec<_>>>()?;
            Ok(Digest::of(digests.iter().map(Digest::as_bytes)).to_string())
        };
        compute().map_err(|error: io::Error| {
            let cause = format!("cannot compute its digest: {}", cause(&error));
            let cure = "keep only the plugin in its folder";
            LoadError::in_manifest(&self.manifest, self.manifest.header().id.span, cause, cure)
        })
    }
}

fn check_api(manifest: &Manifest) -> Result<(), LoadError> {
    let api = &manifest.header().api;
    if INTERFACE_VERSIONS.iter().any(|version| api.matches(version)) {
        return Ok(());
    }
    let offered: Vec<_> = INTERFACE_VERSIONS.iter().map(ToString::to_string).collect();
    let cause =
        format!("it needs interface {}, and this rbkind has {}", api.value, offered.join(", "));
    let cure = "upgrade rbkind, or use another release of the plugin";
    Err(LoadError::in_manifest(manifest, api.span, cause, cure))
}

fn read_signatures(manifest: &Manifest, files: &Files) -> Result<Vec<SignatureText>, LoadError> {
    let shown_folder = Path::new(manifest.file().path()).with_file_name("");
    let (mut signatures, mut seen, mut total) = (Vec::new(), BTreeSet::new(), 0);
    for named in &manifest.header().signature_paths {
        let cure = "mend or remove this entry of `signature_paths`";
        let fail = |error: io::Error| unreadable(manifest, named, &error, cure);
        for path in files.under(&normalize_path(named)).map_err(fail)? {
            if !path.ends_with(".rbs") || !seen.insert(path.clone()) {
                continue;
            }
            let text = text::decode(&files.read(&path).map_err(fail)?);
            total += text.len();
            if total > MAX_SIGNATURE_BYTES {
                let limit = MAX_SIGNATURE_BYTES >> 20;
                return Err(fail(io::Error::other(format!("it holds over {limit} MiB of RBS"))));
            }
            signatures.push(SignatureText { file: file_id(&shown_folder.join(path)), text });
        }
    }
    Ok(signatures)
}

fn unreadable(
    manifest: &Manifest,
    path: &Located<String>,
    error: &io::Error,
    cure: &str,
) -> LoadError {
    let cause = format!("cannot read {}: {}", path.value, cause(error));
    LoadError::in_manifest(manifest, path.span, cause, cure)
}

impl Files {
    fn read(&self, path: &str) -> io::Result<Cow<'static, [u8]>> {
        match self {
            Self::Bundled(bundle) => Ok(bundle.file(path).ok_or(io::ErrorKind::NotFound)?.into()),
            Self::OnDisk(folder) => Ok(folder.read(path, MAX_FILE_BYTES)?.into()),
        }
    }

    fn under(&self, folder: &str) -> io::Result<Vec<String>> {
        match self {
            Self::Bundled(bundle) => {
                let paths = bundle.files.iter().map(|&(path, _)| path.to_owned());
                Ok(paths.filter(|path| Path::new(path).starts_with(folder)).collect())
            }
            Self::OnDisk(disk) => disk.files(folder, |path| path != "target"),
        }
    }
}

fn file_id(path: &Path) -> FileId {
    FileId::new(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut result, component| {
        match component {
            Component::ParentDir => drop(result.pop()),
            other => result.push(other),
        }
        result
    })
}
