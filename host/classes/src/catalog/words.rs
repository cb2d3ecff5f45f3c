//! The names that occur in the catalog's files, whether those are loaded or not.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use rbkind_types::Name;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Catalog, LoadedGems, Outline};
use crate::ownership::folded_name;

/// The hash of a name. A bundle has so many that interning them all would show in a run's time, and
/// a collision can only excuse a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub(super) struct Word([u8; 4]);

impl Word {
    pub(super) fn of(text: &str) -> Self {
        let hash = FxBuildHasher.hash_one(text);
        Self(((hash >> 32) as u32 ^ hash as u32).to_le_bytes())
    }
}

/// How a name occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Usage(u8);

bitflags::bitflags! {
    impl Usage: u8 {
        const METHOD = 1;
        /// As a method of a module, a block or a string, which may be given to any class.
        const FLOATING = 1 << 1;
        /// As a Symbol, or as a word in a list.
        const SYMBOL = 1 << 2;
        const KEY = 1 << 3;
        /// As a constant that is defined.
        const CONSTANT = 1 << 4;
        /// As an instance variable that is written.
        const VARIABLE = 1 << 5;
        /// Somehow, in a compiled extension or in a file that does not parse.
        const UNREAD = 1 << 6;
        /// As `_path` or `build_`, from which names are put together.
        const AFFIX = 1 << 7;
    }
}

#[derive(Clone, Copy, Default)]
struct Usages {
    anywhere: Usage,
    /// Outside the standard library.
    in_gems: Usage,
    in_unloaded_files: Usage,
}

#[derive(Default)]
pub(crate) struct GemWords {
    catalog: Arc<Catalog>,
    is_loaded: Vec<bool>,
    usages: OnceLock<FxHashMap<Word, Usages>>,
    by_package: Vec<OnceLock<FxHashSet<Word>>>,
    obscured: FxHashSet<Name>,
    unloaded_ancestors: OnceLock<FxHashSet<&'static str>>,
}

impl GemWords {
    pub(crate) fn new(gems: &LoadedGems) -> Self {
        let mut is_loaded = vec![false; gems.catalog.files.len()];
        gems.files.iter().for_each(|&(index, _)| is_loaded[index] = true);
        let obscured =
            gems.catalog.files.iter().flat_map(|(it, _)| &it.obscured).copied().collect();
        let last_package = gems.catalog.files.iter().map(|(_, it)| it.package).max();
        let by_package = vec![OnceLock::new(); last_package.map_or(0, |it| usize::from(it) + 1)];
        Self { catalog: gems.catalog.clone(), is_loaded, by_package, obscured, ..Self::default() }
    }

    pub(crate) fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub(crate) fn has(&self, name: &str, any: Usage) -> bool {
        self.usages(name).anywhere.intersects(any)
    }

    pub(crate) fn has_in_gems(&self, name: &str, any: Usage) -> bool {
        self.usages(name).in_gems.intersects(any)
    }

    pub(crate) fn has_unloaded(&self, name: &str, any: Usage) -> bool {
        self.usages(name).in_unloaded_files.intersects(any)
    }

    pub(crate) fn is_in_package(&self, name: &str, package: u16) -> bool {
        let gather = || {
            let files = self.catalog.files.iter().filter(|(_, it)| it.package == package);
            files.flat_map(|(it, _)| &it.words).map(|it| it.0).collect()
        };
        let words = self.by_package.get(usize::from(package));
        words.is_some_and(|it| it.get_or_init(gather).contains(&Word::of(name)))
    }

    /// Whether a file that was not understood may define, or add to, a class of this last name.
    pub(crate) fn is_obscured(&self, short_name: &str) -> bool {
        !self.obscured.is_empty() && self.obscured.contains(&folded_name(short_name))
    }

    /// Whether a file that is not loaded inherits from, or mixes in, something of this last name.
    pub(crate) fn is_unloaded_ancestor(&self, short_name: &str) -> bool {
        let gather = || self.unloaded().flat_map(|it| &it.ancestors).copied().map(Name::as_str);
        self.unloaded_ancestors.get_or_init(|| gather().collect()).contains(short_name)
    }

    fn unloaded(&self) -> impl Iterator<Item = &Outline> {
        let files = self.catalog.files.iter().zip(&self.is_loaded);
        files.filter(|(_, is_loaded)| !**is_loaded).map(|((outline, _), _)| outline)
    }

    fn usages(&self, name: &str) -> Usages {
        self.index().get(&Word::of(name)).copied().unwrap_or_default()
    }

    /// Builds the index ahead of its first use.
    pub(crate) fn prepare(&self) {
        self.index();
    }

    fn index(&self) -> &FxHashMap<Word, Usages> {
        self.usages.get_or_init(|| {
            let mut index = FxHashMap::<Word, Usages>::default();
            for ((outline, provenance), is_loaded) in self.catalog.files.iter().zip(&self.is_loaded)
            {
                let only_if = |holds: bool| if holds { Usage::all() } else { Usage::empty() };
                let (in_gem, unloaded) = (only_if(!provenance.is_standard), only_if(!is_loaded));
                for &(word, usage) in &outline.words {
                    let usages = index.entry(word).or_default();
                    usages.anywhere |= usage;
                    usages.in_gems |= usage & in_gem;
                    usages.in_unloaded_files |= usage & unloaded;
                }
            }
            index
        })
    }
}
