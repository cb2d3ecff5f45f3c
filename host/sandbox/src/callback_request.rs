//! The arguments of each callback, as its memo and its budget see them.

use std::hash::Hash;

use rbkind_hooks::{CallSite, Declaration};
use rbkind_types::{Kind, Name, Type};

use crate::text::printable;

pub(crate) trait CallbackRequest: Eq + Hash {
    /// The URI or the method that it is about.
    fn name(&self) -> Name;

    /// Positional and keyword arguments alike.
    fn arguments(&self) -> impl Iterator<Item = Type>;

    /// What a failure's message says that it was asked about.
    fn subject(&self) -> String {
        printable(self.name().as_str())
    }

    /// The length of the String literals among its arguments.
    fn literal_bytes(&self) -> usize {
        let length = |arm: &Type| match arm.kind() {
            Kind::String(text) => text.as_str().len(),
            _ => 0,
        };
        self.arguments().map(|ty| ty.guess().arms().iter().map(length).sum::<usize>()).sum()
    }
}

/// What the body callback is asked to reduce.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub uri: Name,
    pub arguments: Vec<Type>,
}

impl CallbackRequest for Application {
    fn name(&self) -> Name {
        self.uri
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        self.arguments.iter().copied()
    }
}

impl CallbackRequest for CallSite {
    fn name(&self) -> Name {
        self.method
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        with_keywords(&self.arguments, &self.keywords)
    }
}

impl CallbackRequest for Declaration {
    fn name(&self) -> Name {
        self.method
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        with_keywords(&self.arguments, &self.keywords)
    }
}

fn with_keywords(arguments: &[Type], keywords: &[(Name, Type)]) -> impl Iterator<Item = Type> {
    arguments.iter().copied().chain(keywords.iter().map(|&(_, ty)| ty))
}
