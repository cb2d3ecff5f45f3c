//! Constant lookup.

use rbkind_signatures::Origin;
use rbkind_syntax::{ConstantScope, Node};
use rbkind_types::{Name, Type};

use super::{ClassId, Model, OpenReason};
use crate::{ScopeId, Site};

/// How many `A = B` are followed.
const MAX_ALIASES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant<'a> {
    Class(Name),
    Declared(Type, Origin),
    /// With the value expressions.
    Assigned(&'a [Site]),
    Unknown,
    /// Lookup finds none in sight.
    Absent,
}

#[derive(Debug)]
pub(crate) enum Binding {
    Class(ClassId),
    /// By RBS, under this full name, and perhaps assigned by Ruby too.
    Declared(Name, Vec<Site>),
    Assigned(Vec<Site>),
    /// It exists and hides those further out, and nothing more is known.
    Unknown,
}

impl Binding {
    pub(crate) fn sites(&self) -> &[Site] {
        match self {
            Self::Declared(_, sites) | Self::Assigned(sites) => sites,
            Self::Class(_) | Self::Unknown => &[],
        }
    }
}

/// `None` if there is no such constant in sight.
pub(crate) type Resolved<'a> = Option<&'a Binding>;

pub(crate) struct ConstantSearch<'a> {
    model: &'a Model,
    /// A class that does not exist yet: in `class A < A`, the second is another.
    undefined: Option<ClassId>,
}

impl Model {
    pub(crate) fn search_constants(&self) -> ConstantSearch<'_> {
        ConstantSearch { model: self, undefined: None }
    }

    /// The classes whose bodies are written around `scope`, innermost first.
    pub(crate) fn nesting(&self, scope: ScopeId) -> impl Iterator<Item = ClassId> {
        let outward = |&scope: &ScopeId| (scope != ScopeId::TOP).then(|| self[scope].parent);
        std::iter::successors(Some(scope), outward).filter_map(|scope| self[scope].namespace)
    }
}

impl<'a> ConstantSearch<'a> {
    pub(crate) fn without(self, undefined: Option<ClassId>) -> Self {
        Self { undefined, ..self }
    }

    fn own(&self, class: ClassId, name: Name) -> Resolved<'a> {
        (self.model.constants.get(&(class, name)))
            .filter(|binding| !matches!(binding, Binding::Class(it) if Some(*it) == self.undefined))
    }

    /// In the class's ancestors, short of Object.
    fn inherited(&self, class: ClassId, name: Name) -> Resolved<'a> {
        let ancestors = self.model.chain(class.instance());
        let mut below_object = ancestors.iter().take_while(|link| !link.is_universal);
        below_object.find_map(|link| self.own(link.table.class, name))
    }

    fn top_level(&self, name: Name) -> Resolved<'a> {
        self.own(ClassId::OBJECT, name).or_else(|| {
            let ancestors = self.model.chain(ClassId::OBJECT.instance());
            ancestors.iter().find_map(|link| self.own(link.table.class, name))
        })
    }

    pub(crate) fn lexical(&self, scope: ScopeId, name: Name) -> Resolved<'a> {
        let model = self.model;
        if let Some(found) = model.nesting(scope).find_map(|class| self.own(class, name)) {
            return Some(found);
        }
        let innermost = model.nesting(scope).next();
        if let Some(found) = innermost.and_then(|class| self.inherited(class, name)) {
            return Some(found);
        }
        // Inside someone else's namespace, a name of the project's may well mean one of theirs.
        let is_partial = |class: ClassId| model[class.instance()].open_reason == OpenReason::Unseen;
        match self.top_level(name)? {
            &Binding::Class(class)
                if !model[class].is_from_library()
                    && !model.nesting(scope).any(|outer| outer == class)
                    && model.nesting(scope).any(is_partial) =>
            {
                Some(&Binding::Unknown)
            }
            found => Some(found),
        }
    }

    /// `class::name`.
    pub(crate) fn within(&self, class: ClassId, name: Name) -> Resolved<'a> {
        if class == ClassId::OBJECT {
            return self.top_level(name);
        }
        let may_hide_it = self.model[class].has_computed_constants;
        let inherited = || {
            self.inherited(class, name).map(|it| if may_hide_it { &Binding::Unknown } else { it })
        };
        self.own(class, name).or_else(inherited)
    }

    /// The constant that an expression names, past any aliases.
    pub(crate) fn at(&self, site: Site) -> Resolved<'a> {
        self.at_depth(site, 0)
    }

    fn at_depth(&self, site: Site, aliases: usize) -> Resolved<'a> {
        let Node::Constant(scope, name) = self.model.tree(site.file)[site.node] else {
            return None;
        };
        let found = match scope {
            ConstantScope::Lexical => self.lexical(site.scope, name),
            ConstantScope::Root => self.top_level(name),
            ConstantScope::Within(node) => match self.at_depth(Site { node, ..site }, aliases)? {
                &Binding::Class(class) => self.within(class, name),
                _ => None,
            },
        };
        found.map(|binding| self.follow(binding, aliases))
    }

    /// The class that `A = B` makes `A` stand for, or else the binding itself.
    pub(crate) fn follow(&self, binding: &'a Binding, aliases: usize) -> &'a Binding {
        if let Binding::Assigned(sites) = binding
            && let [only] = sites[..]
            && aliases < MAX_ALIASES
            && let Some(class @ Binding::Class(_)) = self.at_depth(only, aliases + 1)
        {
            return class;
        }
        binding
    }
}
