//! The source of a project's gems and standard libraries.
//!
//! Each is listed, and parsed once into an archive that all projects share through the cache. A run
//! reads the outlines of all files, and the trees of only those that it selects.

mod archive;
mod cache;
mod listing;
mod standard;

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rbkind_classes::{Catalog, LoadedGems, Provenance};
use rbkind_diagnostics::FileId;
use rbkind_signatures::Library;
use rbkind_syntax::SourceFile;
use rustc_hash::FxHashSet;

use self::archive::{Archive, Item, Trees};
use self::cache::Cache;
use self::listing::Listing;
pub use self::standard::implied_features;
use crate::{Gem, GemKind, Installation};

/// What to read.
pub struct SourceRequest<'a> {
    pub gems: Vec<&'a Gem>,
    pub ruby: &'a Installation,
    /// What the project requires, but for its own files.
    pub features: BTreeSet<String>,
    pub root: &'a Path,
    /// A gem's file that is among these is the project's, and is left out.
    pub project_files: FxHashSet<&'a Path>,
    pub cache_folder: Option<&'a Path>,
}

/// One gem or standard library, outlined.
struct Package {
    name: String,
    is_editable: bool,
    provenance: Provenance,
    listing: Listing,
    archive: Archive,
}

/// The packages of a project, before it is known which of them plugins describe.
pub struct Packages {
    packages: Vec<Package>,
    /// The standard libraries among them, as they are required.
    pub standard_features: BTreeSet<String>,
}

#[derive(Default)]
pub struct GemSources {
    catalog: Arc<Catalog>,
    /// In the catalog's order.
    files: Vec<GemFile>,
    /// The folders of path gems' files, which change as the project's do.
    pub editable_folders: BTreeSet<PathBuf>,
    /// Each package with the digest of its files.
    packages: Vec<(Provenance, Option<u128>)>,
}

struct GemFile {
    path: PathBuf,
    trees: Arc<Trees>,
    extent: archive::Extent,
    source: OnceLock<Arc<SourceFile>>,
}

impl<'a> SourceRequest<'a> {
    /// Needs a stack of [`rbkind_syntax::STACK_SIZE`], on the pool too.
    pub fn read(self) -> Packages {
        let cache = Cache::open(self.cache_folder, self.root);
        let below_lib = |path: &&'a Path| Some(path.to_str()?.rsplit_once("/lib/")?.1);
        let own_names = self.project_files.iter().filter_map(below_lib).collect();
        let read = |gem: &&Gem| self.read_gem(gem, &own_names, &cache);
        let gems = self.gems.par_iter().with_max_len(1).map(read);
        let mut packages: Vec<Package> = gems.collect();
        let standard_features = standard::read(&self, &mut packages, &cache);
        cache.prune();
        Packages { packages, standard_features }
    }

    /// `own_names` are the paths of the project's files from their `lib/`.
    fn read_gem(&self, gem: &Gem, own_names: &FxHashSet<&str>, cache: &Cache) -> Package {
        let mut listing = Listing::of_gem(gem, |path| !self.project_files.contains(path));
        let shared = listing.files.iter().filter(|file| own_names.contains(file.name.as_str()));
        if shared.count() > (listing.files.len() / 2).max(1) {
            // The project is a copy of the gem, and takes its place.
            listing.files.clear();
        }
        let is_native = gem.is_native || listing.has_binaries();
        Package {
            name: gem.name.clone(),
            is_editable: gem.kind == GemKind::Path,
            provenance: Provenance { is_native, ..Provenance::default() },
            archive: cache.archive(&listing, gem.is_released()),
            listing,
        }
    }
}

impl Packages {
    /// `described` are the names of the gems that plugins describe.
    pub fn into_sources(self, described: &[&String]) -> GemSources {
        let (mut outlines, mut files) = (Vec::new(), Vec::new());
        let (mut editable_folders, mut packages) = (BTreeSet::new(), Vec::new());
        for (number, package) in self.packages.into_iter().enumerate() {
            let Package { name, is_editable, mut provenance, listing, archive } = package;
            let editable = listing.files.iter().filter(|_| is_editable);
            editable_folders.extend(editable.filter_map(|it| Some(it.path.parent()?.to_owned())));
            provenance.package = number as u16;
            provenance.is_described |= described.contains(&&name);
            packages.push((provenance, archive.key));
            let trees = Arc::new(archive.trees);
            for (file, Item { outline, extent }) in listing.files.into_iter().zip(archive.items) {
                outlines.push((outline, provenance));
                let (path, trees) = (file.path, trees.clone());
                files.push(GemFile { path, trees, extent, source: OnceLock::new() });
            }
        }
        GemSources { catalog: Arc::new(Catalog::new(outlines)), files, editable_folders, packages }
    }
}

impl GemSources {
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Feeds `hasher` what any change to the packages would change, if the cache is in use.
    pub fn fingerprint(&self, hasher: &mut impl Hasher) {
        self.packages.hash(hasher);
        self.files.iter().for_each(|file| file.path.as_os_str().hash(hasher));
    }

    /// The files that `project` needs. Each is read once, however often it is selected.
    pub fn load(
        &self,
        project: &[Arc<SourceFile>],
        library: &Library,
        id_of: impl Fn(&Path) -> FileId + Sync,
    ) -> LoadedGems {
        let selected = self.catalog.select(project, library);
        let load = |index: usize| {
            let GemFile { path, trees, extent, source } = &self.files[index];
            let read = || Arc::new(trees.source(*extent, id_of(path), path));
            (index, source.get_or_init(read).clone())
        };
        LoadedGems {
            catalog: self.catalog.clone(),
            files: selected.into_par_iter().map(load).collect(),
        }
    }
}
