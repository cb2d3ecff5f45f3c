//! What gems may add beyond the code that was loaded: from their other files, at run time, or for
//! not being installed.

use rbkind_signatures::Origin;
use rbkind_syntax::Call;
use rbkind_types::{Name, Side};
use rustc_hash::FxHashSet;

use crate::catalog::Usage;
use crate::model::{ClassId, Link, Method, OpenReason, TableId};
use crate::{Body, Environment, FileIndex, Roles};

/// How the methods that libraries give to every object or class are named: conversions, questions,
/// the words of tests, and a few well-known helpers.
const UNIVERSAL_PREFIXES: &[&str] = &[
    "any_instance",
    "as_",
    "class_",
    "deep_",
    "delay",
    "expects",
    "instance_",
    "must_",
    "should",
    "stub",
    "to_",
    "try",
    "unstub",
    "with",
    "wont_",
];
const UNIVERSAL_NAMES: &[&str] = &[
    "acts_like?",
    "blank?",
    "debugger",
    "descendants",
    "duplicable?",
    "html_safe?",
    "in?",
    "module_parent",
    "presence",
    "presence_in",
    "present?",
    "silence_warnings",
    "subclasses",
];
/// Helpers that are meant for everywhere get names as short as `_` and `ap`.
const MAX_HELPER_LENGTH: usize = 2;
const MAX_TYPED_NODES: usize = 200;

impl Environment {
    /// Whether the file is a gem's or a standard library's.
    pub fn is_foreign(&self, file: FileIndex) -> bool {
        self.model[file].is_foreign
    }

    /// Such a body is costly to walk, and seldom proves a result.
    pub fn is_long_gem_method(&self, body: Body) -> bool {
        self.is_foreign(body.file)
            && self.model.tree(body.file).nodes_in(body.def).nth(MAX_TYPED_NODES).is_some()
    }

    /// Whether each gem that the project uses was read as source.
    pub fn every_gem_is_in_sight(&self) -> bool {
        self.gem_doubt.is_none() && !self.has_described_gems
    }

    /// This and the next three hold for all gems and standard libraries, loaded or not.
    pub fn gems_define_method(&self, name: Name) -> bool {
        self.model.gem_words.has(name.as_str(), Usage::METHOD | Usage::UNREAD)
    }

    /// As a Symbol, a key, or a word in a list.
    pub fn gems_mention(&self, name: Name) -> bool {
        self.model.gem_words.has(name.as_str(), Usage::SYMBOL | Usage::KEY)
    }

    /// `name` is without its namespaces.
    pub fn gems_define_constant(&self, name: Name) -> bool {
        self.model.gem_words.has(name.as_str(), Usage::CONSTANT | Usage::UNREAD)
            || self.model.gem_words.is_obscured(name.as_str())
    }

    pub fn gems_write_variable(&self, name: Name) -> bool {
        self.model.gem_words.has(name.as_str(), Usage::VARIABLE | Usage::UNREAD)
    }

    /// Whether it is named as the methods are that a gem gives to classes which never ask for them.
    pub(super) fn unseen_gem_may_add_anywhere(&self, name: &str, side: Side) -> bool {
        let gem_words = self.indexes.unseen_gem_words.get_or_init(|| {
            let words = self.unseen_gems().iter().flat_map(|gem| gem.split(['-', '_']));
            words.filter(|word| word.len() > MAX_HELPER_LENGTH).map(Box::from).collect()
        });
        let mut words = name.trim_end_matches(['?', '!', '=']).split('_');
        suits_every_object(name, side) || words.any(|word| gem_words.contains(word))
    }

    fn descends_from_a_gem(&self, chain: &[Link]) -> bool {
        chain.iter().any(|link| !link.is_universal && self.model[link.table.class].is_from_gem)
    }

    /// Whether an installed gem may give the method to a class in a way that was not followed.
    pub(super) fn gems_may_add(&self, chain: &[Link], name: Name) -> bool {
        let (model, words, text) = (&self.model, &self.model.gem_words, name.as_str());
        let mut possible = chain.iter().filter_map(|link| model[link.table].possible.as_ref());
        let mut extenders = chain.iter().flat_map(|link| &model[link.table].extended_by);
        if possible.any(|names| names.derives(name))
            || extenders.any(|&gem| words.is_in_package(text, gem))
        {
            return true;
        }
        if self.descends_from_a_gem(chain) {
            return words.has_in_gems(text, Usage::FLOATING | Usage::SYMBOL | Usage::UNREAD)
                || words.has_in_gems(text.trim_end_matches(['=', '?']), Usage::SYMBOL);
        }
        // Unread code may extend Ruby's own classes. Most of its words are other methods' names.
        let is_declared = |link: &Link| model[link.table.class].origin.is_some();
        let is_obscured = |link: &Link| words.is_obscured(model[link.table.class].short_name());
        let is_others =
            || words.has(text, Usage::METHOD) || self.vocabulary().usage(name).is(Roles::METHOD);
        words.has_in_gems(text, Usage::UNREAD)
            && (chain.iter().filter(|link| is_declared(link)).any(is_obscured)
                || chain.first().is_some_and(is_declared) && !is_others())
    }

    /// Gems mix their modules into each other's classes when they boot.
    pub(super) fn gems_may_mix_in(&self, chain: &[Link], module: ClassId) -> bool {
        let module = &self.model[module];
        module.is_module && module.is_from_gem && self.descends_from_a_gem(chain)
    }

    /// Whether a file that is not loaded may have a descendant of the table's class. Of Ruby's own
    /// classes only exceptions count, which reach code that never names them.
    pub(super) fn has_unloaded_heirs(&self, table: TableId) -> bool {
        let model = &self.model;
        *self.indexes.tables[table.index()].has_unloaded_heirs.get_or_init(|| {
            let is_library_class = match model[table.class].origin {
                Some(Origin::Core) => model.is_error(table.class),
                _ => model.is_foreign_class(table.class),
            };
            let has_heirs = |it: &TableId| {
                model.is_foreign_class(it.class)
                    && model.gem_words.is_unloaded_ancestor(model[it.class].short_name())
            };
            is_library_class
                && (model.gem_words.is_unloaded_ancestor(model[table.class].short_name())
                    || self.below(table).is_some_and(|below| below.tables.iter().any(has_heirs)))
        })
    }

    pub(super) fn unloaded_heir_may_have(&self, table: TableId, name: Name) -> bool {
        self.has_unloaded_heirs(table)
            && self.model.gem_words.has_unloaded(name.as_str(), Usage::METHOD | Usage::SYMBOL)
    }

    pub(super) fn unloaded_overrider(&self, table: TableId, name: Name) -> Option<Method<'_>> {
        let is_possible = self.model[table.class].origin != Some(Origin::Core)
            && self.has_unloaded_heirs(table)
            && self.model.gem_words.has_unloaded(name.as_str(), Usage::METHOD);
        is_possible.then(|| self.model.opaque_method(table, name))
    }

    pub(super) fn unloaded_code_may_write(&self, table: TableId, variable: Name) -> bool {
        self.has_unloaded_heirs(table)
            && self.model.gem_words.has_unloaded(variable.as_str(), Usage::VARIABLE)
    }

    /// Whether a gem that is not installed could plausibly give the class this method. It may add
    /// anything to a library's class, but reaches the project's own, and a sum type, only through
    /// Object and its kin.
    pub(super) fn unseen_gem_may_add(&self, table: TableId, name: Name) -> bool {
        let model = &self.model;
        let is_the_projects = |id: ClassId| {
            let class = &model[id];
            let root = class.name.as_str().split("::").next().unwrap_or_default();
            (class.is_anonymous || !class.bodies.is_empty())
                && !class.is_from_library()
                && !model.is_foreign_class(id)
                && !self.layout.names_an_unseen_gem(root)
        };
        let is_within_reach = |link: &Link| match link.is_universal {
            true => link.table == table || model[link.table].open_reason != OpenReason::None,
            false => !is_the_projects(link.table.class),
        };
        let is_widely_called =
            || self.indexes.widely_called.get_or_init(|| self.widely_called()).contains(&name);
        self.unseen_gem_may_add_anywhere(name.as_str(), table.side)
            || self.alternatives_of(model[table.class].name).is_empty()
                && (model.chain(table).iter().any(is_within_reach) || is_widely_called())
    }

    /// The names that several of the project's files call, and that nothing in sight defines.
    fn widely_called(&self) -> FxHashSet<Name> {
        let (mut once, mut often) = (FxHashSet::default(), FxHashSet::default());
        for file in self.model.files.iter().filter(|file| !file.is_foreign) {
            let names: FxHashSet<Name> = file.source.tree.calls().filter_map(Call::name).collect();
            often.extend(names.into_iter().filter(|&name| !once.insert(name)));
        }
        often.retain(|&name| !self.is_defined_anywhere(name));
        often
    }
}

fn suits_every_object(name: &str, side: Side) -> bool {
    name.len() <= MAX_HELPER_LENGTH && name != "[]"
        || name.starts_with(char::is_uppercase)
        || UNIVERSAL_NAMES.contains(&name)
        || UNIVERSAL_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || side == Side::Singleton && name.contains("attr_")
}
