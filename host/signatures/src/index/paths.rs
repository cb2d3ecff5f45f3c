//! Finding what a path names: `use`, then each enclosing namespace, through class aliases.

use rbkind_diagnostics::Diagnostic;
use rbkind_hkt::{Scope, cycles};
use rbkind_types::Name;

use super::Index;
use crate::file::ast::Use;
use crate::rules::report_cycle;
use crate::{MAX_NESTING, Origin};

/// How many class aliases one lookup may follow, in all.
const MAX_ALIASES: u8 = 32;

struct Search<'a> {
    index: &'a Index,
    aliases_left: u8,
    follows_last: bool,
}

impl Index {
    /// The class, module, interface or type alias that `path` names in `scope`.
    pub(crate) fn absolute(&self, scope: Scope, path: Name) -> Option<Name> {
        Search { index: self, aliases_left: MAX_ALIASES, follows_last: true }.find(scope, path)
    }

    /// The class that `name` is another name for.
    pub(crate) fn class_alias(&self, name: Name) -> Option<Name> {
        let place = *self.class_aliases.get(&name)?;
        let alias = self.class_alias_at(place);
        self.absolute(place.scope(alias.namespace), alias.target)
    }

    pub(super) fn check_class_aliases(&self, diagnostics: &mut Vec<Diagnostic>) {
        let edges = self.class_aliases.iter().map(|(&name, &place)| {
            let alias = self.class_alias_at(place);
            let mut search = Search { index: self, aliases_left: MAX_ALIASES, follows_last: false };
            (name, search.find(place.scope(alias.namespace), alias.target).into_iter().collect())
        });
        let fault = |name: Name| {
            let place = self.class_aliases[&name];
            (
                self.location(place, self.class_alias_at(place).span),
                format!("{name} is an alias of itself"),
            )
        };
        for cycle in cycles(&edges.collect()) {
            let unresolved = cycle.into_iter().filter(|&name| self.class_alias(name).is_none());
            report_cycle(unresolved.map(fault).collect(), diagnostics);
        }
    }
}

impl Search<'_> {
    /// RBS resolves a name among signatures, so a class that only Ruby defines is the last resort.
    fn find(&mut self, scope: Scope, path: Name) -> Option<Name> {
        let file = self.index.files.get(scope.file as usize);
        // A library's signatures were written without the project in view.
        let sees_ruby = file.is_none_or(|it| matches!(it.origin, Origin::Project | Origin::Plugin));
        self.find_among(scope, path, false)
            .or_else(|| sees_ruby.then(|| self.find_among(scope, path, true))?)
    }

    fn find_among(&mut self, scope: Scope, path: Name, sees_ruby: bool) -> Option<Name> {
        let file = self.index.files.get(scope.file as usize);
        let path = path.as_str();
        let (Some(file), None) = (file, path.strip_prefix("::")) else {
            return self.exactly(path.trim_start_matches("::"), sees_ruby);
        };
        let (head, tail) = path.split_at(path.find("::").unwrap_or(path.len()));
        for clause in file.contents.uses.iter().rev() {
            let found = match clause {
                Use::Single { short, full } if short.as_str() == head => {
                    return self.exactly(&[full.as_str(), tail].concat(), sees_ruby);
                }
                Use::Single { .. } => None,
                Use::Wildcard(outer) => self.exactly(&[outer.as_str(), path].join("::"), sees_ruby),
            };
            if found.is_some() {
                return found;
            }
        }
        let mut namespace = scope.namespace;
        while let Some(owner) = file.contents.owners.get(namespace as usize) {
            if let Some(found) = self.exactly(&[owner.name.as_str(), path].join("::"), sees_ruby) {
                return Some(found);
            }
            namespace = owner.outer;
        }
        self.exactly(path, sees_ruby)
    }

    fn exactly(&mut self, full: &str, sees_ruby: bool) -> Option<Name> {
        if let Some(&name) = self.index.declared.get(full) {
            return if self.follows_last { self.followed(name) } else { Some(name) };
        }
        if sees_ruby && self.index.ruby_classes.contains(full) {
            return Some(Name::new(full));
        }
        // `YAML::Error` is `Psych::Error`.
        let mut separators = full.match_indices("::").take(MAX_NESTING);
        let (alias, rest) = separators.find_map(|(at, _)| {
            let prefix = *self.index.declared.get(&full[..at])?;
            self.index.class_aliases.contains_key(&prefix).then_some((prefix, &full[at..]))
        })?;
        let target = self.followed(alias)?;
        self.exactly(&[target.as_str(), rest].concat(), sees_ruby)
    }

    fn followed(&mut self, name: Name) -> Option<Name> {
        let Some(&place) = self.index.class_aliases.get(&name) else { return Some(name) };
        self.aliases_left = self.aliases_left.checked_sub(1)?;
        let alias = self.index.class_alias_at(place);
        self.find(place.scope(alias.namespace), alias.target)
    }
}
