//! How the source of gems and standard libraries sits beside their signatures and unloaded files.

use rbkind_signatures::Origin;
use rbkind_types::{Name, Visibility};

use super::{Binding, ClassId, Link, Method, Model, Source, TableId};
use crate::{FileIndex, Site};

const MAX_TYPED_BYTES: usize = 4 << 10;

impl Model {
    /// Whether a gem or a standard library has a body for it.
    pub(crate) fn is_foreign_class(&self, class: ClassId) -> bool {
        self[class].bodies.first().is_some_and(|site| self.is_foreign(site))
    }

    pub(crate) fn is_standard(&self, file: FileIndex) -> bool {
        self[file].provenance.is_some_and(|it| it.is_standard)
    }

    /// A constant that is not loaded still hides those further out.
    pub(crate) fn reserve_unloaded_constants(&mut self) {
        let catalog = self.gem_words.catalog().clone();
        for class in self.class_ids() {
            for name in catalog.constants_in(self[class].name) {
                self.constants.entry((class, name)).or_insert(Binding::Unknown);
            }
        }
    }

    /// Of the places that define a constant, the one to show: a library has many that only add to it.
    pub(crate) fn main_site<'a>(&self, sites: &'a [Site]) -> Option<&'a Site> {
        let first = sites.first()?;
        let path_length = |site: &&Site| self[site.file].source.id.path().len();
        let foreign = sites.iter().filter(|site| self.is_foreign(site));
        foreign.min_by_key(path_length).or(Some(first))
    }

    /// Source says that a library's method exists, and its signature, if it has one, how it is typed.
    pub(crate) fn refined_by_signature<'a>(
        &'a self,
        method: Method<'a>,
        chain: &[Link],
        name: Name,
    ) -> Method<'a> {
        let Some(provenance) = method.provenance else { return method };
        match method.signature {
            // The gem replaces Ruby's own method, if this file of it is ever required.
            Some(signature) if signature.origin == Origin::Core && !provenance.is_described => {
                Method { is_certain: false, ..method }
            }
            Some(signature) if signature.origin == Origin::Project => method,
            Some(signature) => {
                let is_exact = (provenance.is_standard
                    || matches!(signature.origin, Origin::Stdlib | Origin::Gem))
                    && !provenance.is_partial();
                let implementation = match method.source {
                    Source::Def(body) if is_exact => Some(body),
                    _ => None,
                };
                Method { source: Source::None, implementation, ..method }
            }
            None if provenance.is_other_version => Method { is_certain: false, ..method },
            None if provenance.is_described => {
                self.described(method, chain, name).unwrap_or(method)
            }
            None => method,
        }
    }

    /// Signatures need not put a method in the very module that its source does.
    fn described(&self, method: Method<'_>, chain: &[Link], name: Name) -> Option<Method<'_>> {
        let owner = &self[self.class_named(method.owner)?];
        let extends_ruby = owner.is_core_extension || owner.origin == Some(Origin::Core);
        let is_standard = method.provenance.is_some_and(|it| it.is_standard);
        chain.iter().find_map(|link| {
            let declared = self.declared(link.table, name)?;
            let is_plugins = declared.signature?.origin == Origin::Plugin;
            let applies = extends_ruby
                || is_plugins && !is_standard && (owner.is_from_library() || !link.is_universal);
            (applies && declared.visibility == Visibility::Public).then_some(declared)
        })
    }

    /// Whether the expression is a library's table of data, which is not worth typing.
    pub(crate) fn is_foreign_table(&self, site: &Site) -> bool {
        self.is_foreign(site)
            && self.tree(site.file).span(site.node).range().len() > MAX_TYPED_BYTES
    }

    /// A method of which nothing is known.
    pub(crate) fn opaque_method(&self, table: TableId, name: Name) -> Method<'_> {
        Method { is_certain: false, ..self.method_of(table, name, Source::Opaque) }
    }
}
