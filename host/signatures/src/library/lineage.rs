//! Ruby's order of method lookup, as far as RBS alone tells it.

use rbkind_types::{Name, Side, Substitution, Type};
use rustc_hash::FxHashSet;

use super::Library;
use crate::{Ancestor, ClassSignature};

/// A class with more ancestors than this may have any method. A failed lookup walks them all.
const MAX_ANCESTORS: usize = 256;

/// A class and its ancestors, nearest first.
pub(crate) struct Lineage<'a> {
    library: &'a Library,
    pending: Vec<Step<'a>>,
    seen: FxHashSet<(Name, Side)>,
    /// Whether every ancestor so far is declared, in full.
    pub(crate) is_complete: bool,
}

pub(crate) struct Link<'a> {
    pub(crate) class: &'a ClassSignature,
    pub(crate) side: Side,
    pub(crate) arguments: Vec<Type>,
}

impl Link<'_> {
    pub(crate) fn bindings(&self) -> Substitution {
        match self.side {
            Side::Instance => self.class.bindings(&self.arguments),
            Side::Singleton => Substitution::default(),
        }
    }
}

enum Step<'a> {
    /// Add a class and all that it inherits.
    Visit(Name, Side, Vec<Type>),
    Add(Link<'a>),
}

impl Library {
    pub(crate) fn lineage(&self, class: Name, side: Side, arguments: &[Type]) -> Lineage<'_> {
        let is_module = self.class(class).is_some_and(|it| it.is_module);
        let root = match (side, is_module) {
            (Side::Instance, _) => Name::OBJECT,
            (Side::Singleton, true) => Name::MODULE,
            (Side::Singleton, false) => Name::CLASS,
        };
        let mut pending = vec![Step::Visit(class, side, arguments.to_vec())];
        if is_module || side == Side::Singleton {
            pending.insert(0, Step::Visit(root, Side::Instance, Vec::new()));
        }
        Lineage { library: self, pending, seen: FxHashSet::default(), is_complete: true }
    }
}

impl<'a> Iterator for Lineage<'a> {
    type Item = Link<'a>;

    fn next(&mut self) -> Option<Link<'a>> {
        loop {
            match self.pending.pop()? {
                Step::Add(link) => return Some(link),
                Step::Visit(..) if self.seen.len() >= MAX_ANCESTORS => self.is_complete = false,
                Step::Visit(name, side, _) if !self.seen.insert((name, side)) => {}
                Step::Visit(name, side, arguments) => match self.library.owners.get(&name) {
                    Some(class) => {
                        self.is_complete &= !class.is_incomplete;
                        push_steps(Link { class, side, arguments }, &mut self.pending);
                    }
                    None => self.is_complete = false,
                },
            }
        }
    }
}

/// Pushes the farthest first, so that the nearest is popped first.
fn push_steps<'a>(link: Link<'a>, pending: &mut Vec<Step<'a>>) {
    let (class, side, bindings) = (link.class, link.side, link.class.bindings(&link.arguments));
    let visit = |ancestor: &Ancestor, side| {
        let arguments = ancestor.arguments.iter().map(|&it| bindings.apply(it));
        Step::Visit(ancestor.name, side, arguments.collect())
    };
    let mixin = |ancestor| visit(ancestor, Side::Instance);
    match &class.superclass {
        Some(parent) => pending.push(visit(parent, side)),
        None if class.is_module || class.name == Name::BASIC_OBJECT => {}
        None if class.name == Name::OBJECT => {
            pending.push(Step::Visit(Name::BASIC_OBJECT, side, Vec::new()));
        }
        None => pending.push(Step::Visit(Name::OBJECT, side, Vec::new())),
    }
    let (behind, in_front) = match side {
        Side::Instance => (&class.includes, &class.prepends[..]),
        Side::Singleton => (&class.extends, &[][..]),
    };
    pending.extend(behind.iter().map(mixin));
    pending.push(Step::Add(link));
    pending.extend(in_front.iter().map(mixin));
}
