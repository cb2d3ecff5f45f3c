//! Which of the project's files a plugin may read, and a record of what it did read.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use rbkind_manifest::{Manifest, stays_inside};
use serde::{Deserialize, Serialize};

use crate::cache::Digest;
use crate::failure::Failure;
use crate::folder::{Folder, cause, normalize_path};
use crate::host::LoadOptions;
use crate::patterns::{Patterns, fixed_prefix};
use crate::text;

/// A file is readable if the manifest asks for it and the project allows it.
#[derive(Debug)]
pub(crate) struct Grant {
    pub asked: Vec<String>,
    /// `None` for a bundled plugin, which gets what it asks.
    pub allowed: Option<Vec<String>>,
}

impl Grant {
    pub(crate) fn new(
        manifest: &Manifest,
        config: &toml::Table,
        allowed: Option<Vec<String>>,
    ) -> Self {
        let capabilities = manifest.capabilities();
        let configured = (capabilities.read_config.iter())
            .filter_map(|key| config.get(key))
            .flat_map(|value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice))
            .filter_map(toml::Value::as_str);
        let fixed = capabilities.read.iter().map(|glob| glob.as_str());
        Self { asked: fixed.chain(configured).map(str::to_owned).collect(), allowed }
    }
}

/// What a hook asked for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(crate) enum Access {
    Read(String),
    List(String),
}

impl Access {
    /// The file or folder whose changes could change the answer, if it is inside the project.
    pub(crate) fn watched_path(&self) -> Option<String> {
        match self {
            Self::Read(path) => stays_inside(path).then(|| normalize_path(path)),
            Self::List(pattern) => (stays_inside(pattern) && self.glob_from_root().is_none())
                .then(|| fixed_prefix(&normalize_path(pattern))),
        }
    }

    /// A glob that starts with a wildcard. To watch its folder would be to watch every file.
    pub(crate) fn glob_from_root(&self) -> Option<&str> {
        let Self::List(pattern) = self else { return None };
        let normal = normalize_path(pattern);
        (!normal.is_empty() && fixed_prefix(&normal).is_empty()).then_some(pattern)
    }
}

/// The files of one run of a prepare hook.
pub(crate) struct Reader {
    root: io::Result<Folder>,
    pub bundle_folder: String,
    asked: Patterns,
    allowed: Option<Patterns>,
    bytes_left: u64,
    /// Each access with the digest of its answer.
    pub observations: BTreeMap<Access, Digest>,
    pub texts: BTreeMap<String, Arc<str>>,
    /// What the hook has added to its manifest.
    pub tables: String,
}

/// The guest is told of a refusal, and may report it or go on.
pub(crate) type Answer<T> = Result<T, String>;

impl Reader {
    pub(crate) fn new(options: &LoadOptions, grant: &Grant, read_mib: u64) -> Self {
        Self {
            root: Folder::open(&options.root),
            bundle_folder: options.bundle_folder.clone(),
            asked: Patterns::new(&grant.asked),
            allowed: grant.allowed.as_deref().map(Patterns::new),
            bytes_left: read_mib << 20,
            observations: BTreeMap::new(),
            texts: BTreeMap::new(),
            tables: String::new(),
        }
    }

    pub(crate) fn read(&mut self, path: &str) -> Result<Answer<Vec<u8>>, Failure> {
        let answer = match self.read_granted(path) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                return Err(Failure::Input);
            }
            answer => answer.map_err(|error| format!("cannot read {path}: {}", cause(&error))),
        };
        let digest = match &answer {
            Ok(bytes) => {
                self.bytes_left -= bytes.len() as u64;
                self.texts.insert(normalize_path(path), text::decode(bytes));
                Digest::of([bytes.as_slice()])
            }
            Err(refusal) => refusal_digest(refusal),
        };
        self.observations.insert(Access::Read(path.to_owned()), digest);
        Ok(answer)
    }

    pub(crate) fn list(&mut self, pattern: &str) -> Answer<Vec<String>> {
        let answer = (self.list_granted(pattern))
            .map_err(|error| format!("cannot read {pattern}: {}", cause(&error)));
        let digest = match &answer {
            Ok(paths) => Digest::of(paths.iter().map(String::as_bytes)),
            Err(refusal) => refusal_digest(refusal),
        };
        self.observations.insert(Access::List(pattern.to_owned()), digest);
        answer
    }

    /// Repeats an earlier run's accesses, and says whether each still gets the same answer.
    pub(crate) fn confirms(&mut self, observations: &BTreeMap<Access, Digest>) -> bool {
        for access in observations.keys() {
            match access {
                Access::Read(path) => drop(self.read(path)),
                Access::List(pattern) => drop(self.list(pattern)),
            }
        }
        self.observations == *observations
    }

    fn read_granted(&self, path: &str) -> io::Result<Vec<u8>> {
        let root = self.root_for(path)?;
        let path = normalize_path(path);
        self.check(&path).map_err(io::Error::other)?;
        let target = root.resolve(&path)?;
        if self.check(&target).is_err() {
            return Err(io::Error::other("it links to a file that the plugin may not read"));
        }
        root.read(&target, self.bytes_left)
    }

    fn list_granted(&self, pattern: &str) -> io::Result<Vec<String>> {
        let root = self.root_for(pattern)?;
        let pattern = normalize_path(pattern);
        let prefix = fixed_prefix(&pattern);
        let is_flat = prefix != pattern && !pattern.contains("**");
        let depth = |path: &str| path.matches('/').count();
        let is_searched =
            |folder: &str| !(prefix.is_empty() && pattern.starts_with("**") && is_foreign(folder));
        let enter =
            |folder: &str| (!is_flat || depth(folder) < depth(&pattern)) && is_searched(folder);
        // A missing folder must look like one that is not granted.
        let mut files = root.files(&prefix, enter).unwrap_or_default();
        let wanted = Patterns::new(&[&pattern]);
        files.retain(|path| wanted.matches(path) && self.check(path).is_ok());
        Ok(files)
    }

    fn root_for(&self, path: &str) -> io::Result<&Folder> {
        if !stays_inside(path) {
            return Err(io::Error::other("a plugin reads only by relative paths with no `..`"));
        }
        self.root.as_ref().map_err(|error| io::Error::other(cause(error)))
    }

    fn check(&self, path: &str) -> Result<(), &'static str> {
        if !self.asked.matches(path) {
            Err("the plugin's manifest does not ask for it in [capabilities]")
        } else if self.allowed.as_ref().is_some_and(|allowed| !allowed.matches(path)) {
            Err("the project does not allow it; add it to the plugin's `allow_read`")
        } else {
            Ok(())
        }
    }
}

/// Whether a folder holds installed packages or a tool's output, which a search of the whole
/// project leaves out.
pub(crate) fn is_foreign(folder: &str) -> bool {
    let name = folder.rsplit('/').next().unwrap_or(folder);
    name.starts_with('.') || name == "node_modules" || matches!(folder, "tmp" | "vendor/bundle")
}

/// No path and no file gives these parts, the first of which is empty.
fn refusal_digest(refusal: &str) -> Digest {
    Digest::of([&[], refusal.as_bytes()])
}
