//! The library's diagnostics and its audit, which resolve what a plain run never needs.

use rbkind_diagnostics::{Diagnostic, FileId};
use rbkind_hkt::{Audit, Dependent, URI_CLASH};
use rbkind_types::{Kind, Lattice, Side};
use rustc_hash::FxHashSet;

use super::Library;
use crate::{Origin, Override, Resolution};

impl Library {
    /// The faults in files that a user can mend: the project's signatures, and plugins on disk. A
    /// clash is the user's to settle wherever it is. Sorted.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.diagnostics.get_or_init(|| {
            let files = self.index.files.iter();
            let is_foreign = |origin| !matches!(origin, Origin::Project | Origin::Plugin);
            let foreign: FxHashSet<_> =
                files.filter(|it| is_foreign(it.origin)).map(|it| it.id).collect();
            self.faults_in(|file| !foreign.contains(&file) && !file.is_bundled())
        })
    }

    /// The faults in every file, bundled ones too.
    pub fn all_diagnostics(&self) -> Vec<Diagnostic> {
        self.faults_in(|_| true)
    }

    fn faults_in(&self, is_wanted: impl Fn(FileId) -> bool) -> Vec<Diagnostic> {
        let mut found = self.faults.clone();
        for class in self.owners.values() {
            let parts = class.parts.iter().filter(|&&part| is_wanted(self.index.file(part).id));
            found.extend(self.check_members(class, parts.copied()));
        }
        let impls = self.registry.all_impls().filter(|it| is_wanted(it.location.file));
        found.extend(impls.filter_map(|it| self.registry.check_impl(it, Lattice::new(self))));
        // In a file that does not parse, any other fault may be an echo of that one.
        let files = || self.index.files.iter();
        let salvaged: FxHashSet<_> =
            files().filter(|it| it.contents.is_salvaged).map(|it| it.id).collect();
        found.retain(|it| !salvaged.contains(&it.location.file));
        found.extend(files().flat_map(|file| file.diagnostics()).cloned());
        found.retain(|it| is_wanted(it.location.file) || it.rule == URI_CLASH.id);
        found.retain(|it| self.registry.settings().enabled || !it.rule.starts_with("hkt."));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The registry's audit, with the methods and return overrides that depend on each URI.
    pub fn audit(&self) -> Audit {
        let mut audit = self.registry.audit();
        if audit.findings.is_empty() {
            return audit;
        }
        let result_of = |it: &Override| match it.result {
            Resolution::Type(ty) => Some(ty),
            Resolution::Dynamic | Resolution::Delegate | Resolution::Callback(..) => None,
        };
        for class in self.owners.values() {
            if class.parts.iter().all(|&part| self.index.origin(part) <= Origin::Stdlib) {
                continue;
            }
            for (side, separator) in [(Side::Instance, '#'), (Side::Singleton, '.')] {
                for name in self.method_names(class.name, side) {
                    let Some(method) = self.method(class.name, side, name) else { continue };
                    let name = format!("{}{separator}{name}", class.name);
                    let dependent = Dependent {
                        is_foreign: method.origin != Origin::Project,
                        location: method.location,
                        name,
                    };
                    let types = (method.overloads.iter().map(|it| it.to_type()))
                        .chain(method.result_overrides.iter().filter_map(result_of))
                        .chain(method.narrowings.iter().map(|it| it.ty));
                    types.for_each(|ty| audit.add_dependent(&self.registry, ty, &dependent));
                }
            }
        }
        for (method, overrides) in &self.overrides {
            for (it, ty) in overrides.iter().filter_map(|it| Some((it, result_of(it)?))) {
                let name = match it.receiver.kind() {
                    Kind::Singleton(class) => format!("{class}.{method}"),
                    _ => format!("{}#{method}", it.receiver),
                };
                let dependent = Dependent { is_foreign: true, location: it.location, name };
                audit.add_dependent(&self.registry, ty, &dependent);
            }
        }
        audit
    }
}
