//! All the files of the installed gems and standard libraries, of which few are ever loaded.
//!
//! Each file is reduced once to an [`Outline`], which can be cached. The outlines say which files a
//! project needs (`selection`), and answer for the others by name (`words`).

mod outline;
mod outliner;
mod selection;
mod words;

use std::sync::Arc;

use rbkind_syntax::SourceFile;
use rbkind_types::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::outline::Definition;
pub use self::outline::Outline;
pub(crate) use self::words::{GemWords, Usage};

/// What holds for every file of one gem or standard library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Provenance {
    /// Tells it from the others in its catalog.
    pub package: u16,
    /// It comes with Ruby.
    pub is_standard: bool,
    /// A part of it is compiled.
    pub is_native: bool,
    /// It may not be the version that will run.
    pub is_other_version: bool,
    /// Signatures allow for what it does to Ruby's own classes.
    pub is_described: bool,
}

impl Provenance {
    /// Whether its classes may have more than its source shows.
    pub(crate) fn is_partial(self) -> bool {
        self.is_native || self.is_other_version
    }
}

/// A position in the files that a [`Catalog`] was made from.
pub type CatalogIndex = usize;

/// Where a [`Definition`] is: in which file, and at which position there.
type Place = (u32, u32);
type Places = FxHashMap<Name, SmallVec<[Place; 2]>>;

#[derive(Debug, Default)]
pub struct Catalog {
    files: Vec<(Outline, Provenance)>,
    by_full_name: Places,
    /// These two have one place for each full name.
    by_short_name: Places,
    by_container: Places,
    /// By the last name of the patched class, with a position in [`Outline::patches`].
    patches: Places,
}

/// The files of a catalog that one environment holds.
#[derive(Clone, Debug, Default)]
pub struct LoadedGems {
    pub catalog: Arc<Catalog>,
    pub files: Vec<(CatalogIndex, Arc<SourceFile>)>,
}

impl Catalog {
    pub fn new(files: Vec<(Outline, Provenance)>) -> Self {
        let mut catalog = Self::default();
        for (file, (outline, _)) in (0..).zip(&files) {
            for (position, definition) in (0..).zip(&outline.definitions) {
                let place = (file, position);
                let rivals = catalog.by_full_name.entry(definition.full_name).or_default();
                rivals.push(place);
                if rivals.len() == 1 {
                    catalog.by_short_name.entry(definition.name).or_default().push(place);
                    catalog.by_container.entry(definition.container).or_default().push(place);
                }
            }
            for (position, &path) in (0..).zip(&outline.patches) {
                catalog.patches.entry(last_name(path)).or_default().push((file, position));
            }
        }
        Self { files, ..catalog }
    }

    /// The full names of the classes and modules.
    pub fn class_names(&self) -> impl Iterator<Item = Name> {
        let definitions = self.files.iter().flat_map(|(outline, _)| &outline.definitions);
        definitions.filter(|it| it.is_class).map(|it| it.full_name)
    }

    pub(crate) fn provenance(&self, file: CatalogIndex) -> Provenance {
        self.files[file].1
    }

    /// The constants that are defined directly in a class.
    pub(crate) fn constants_in(&self, class: Name) -> impl Iterator<Item = Name> {
        self.definitions(&self.by_container, class).map(|(_, it)| it.name)
    }

    fn definitions<'a>(
        &'a self,
        places: &'a Places,
        key: Name,
    ) -> impl Iterator<Item = (CatalogIndex, &'a Definition)> + Clone + use<'a> {
        places.get(&key).into_iter().flatten().map(|&(file, position)| {
            (file as usize, &self.files[file as usize].0.definitions[position as usize])
        })
    }
}

fn last_name(path: Name) -> Name {
    path.as_str().rsplit_once("::").map_or(path, |(_, last)| Name::new(last))
}
