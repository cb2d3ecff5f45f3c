//! One URI, with every registration and definition of it.

use std::fmt;

use rbkind_types::{Name, Substitution, Type, Variance};

use super::{Provenance, applied_uris};
use crate::wording::plainly;

#[derive(Clone, Debug)]
pub struct Constructor {
    pub uri: Name,
    /// The winner is last.
    pub registrations: Vec<Registration>,
    /// The winner is last.
    pub definitions: Vec<Definition>,
    /// It describes recursive data, so it is unfolded only where it is used.
    pub(crate) is_lazy: bool,
}

#[derive(Clone, Debug)]
pub struct Registration {
    pub arity: usize,
    /// One for each argument.
    pub variance: Vec<Variance>,
    pub bound: Type,
    pub provenance: Provenance,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub params: Vec<Name>,
    pub body: Body,
    /// Whether a recursive RBS alias wrote it.
    pub is_alias: bool,
    pub provenance: Provenance,
    /// Its body has no test, index or callback, so it means the same whatever the arguments are.
    pub is_parametric: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    Function(Type),
    /// In this plugin's code.
    Callback(Name),
}

impl Constructor {
    pub(super) fn new(uri: Name) -> Self {
        let (registrations, definitions) = (Vec::new(), Vec::new());
        Self { uri, registrations, definitions, is_lazy: false }
    }

    pub fn registration(&self) -> Option<&Registration> {
        self.registrations.last()
    }

    /// The last definition, unless the registration in force has another arity.
    pub fn definition(&self) -> Option<&Definition> {
        let arity = self.registration()?.arity;
        self.definitions.last().filter(|definition| definition.params.len() == arity)
    }

    /// The URIs in the winning bound and body.
    pub(crate) fn applies(&self) -> Vec<Name> {
        let body = self.definitions.last().and_then(Definition::function);
        let bound = self.registration().map(|registration| registration.bound);
        body.into_iter().chain(bound).flat_map(applied_uris).collect()
    }
}

impl Definition {
    pub fn function(&self) -> Option<Type> {
        match self.body {
            Body::Function(body) => Some(body),
            Body::Callback(_) => None,
        }
    }

    pub(crate) fn bindings(&self, arguments: &[Type]) -> Substitution {
        Substitution::zip(self.params.iter().copied(), arguments)
    }
}

impl Registration {
    /// Each argument's variance as a directive spells it: `out,inv`.
    pub fn variance_text(&self) -> String {
        let word = |variance: &Variance| match variance {
            Variance::Out => "out",
            Variance::In => "in",
            Variance::Invariant => "inv",
        };
        self.variance.iter().map(word).collect::<Vec<_>>().join(",")
    }
}

/// A registration or a definition.
pub(crate) trait Entry {
    fn provenance(&self) -> Provenance;

    /// Each part in which the two differ, with its name and both values.
    fn differences(&self, other: &Self) -> Vec<(&'static str, String, String)>;
}

impl Entry for Registration {
    fn provenance(&self) -> Provenance {
        self.provenance
    }

    fn differences(&self, other: &Self) -> Vec<(&'static str, String, String)> {
        let mut found = Vec::new();
        if self.arity != other.arity {
            found.push(("arity", self.arity.to_string(), other.arity.to_string()));
        } else if self.variance != other.variance {
            found.push(("variance", self.variance_text(), other.variance_text()));
        }
        if self.bound != other.bound {
            found.push(("bound", plainly(self.bound), plainly(other.bound)));
        }
        found
    }
}

impl Entry for Definition {
    fn provenance(&self) -> Provenance {
        self.provenance
    }

    fn differences(&self, other: &Self) -> Vec<(&'static str, String, String)> {
        // The names of the parameters are no part of the meaning.
        let anonymous = |definition: &Self| {
            let numbered = |index: usize| Type::var(Name::new(&index.to_string()));
            let numbers: Vec<_> = (0..definition.params.len()).map(numbered).collect();
            match definition.body {
                Body::Function(body) => Body::Function(definition.bindings(&numbers).apply(body)),
                callback @ Body::Callback(_) => callback,
            }
        };
        if self.params.len() == other.params.len() && anonymous(self) == anonymous(other) {
            return Vec::new();
        }
        vec![("body", self.body.to_string(), other.body.to_string())]
    }
}

/// The last entry of each writer, in order.
pub(crate) fn meanings<E: Entry>(entries: &[E]) -> Vec<&E> {
    let source = |entry: &E| entry.provenance().source();
    let is_last = |(index, entry): &(usize, &E)| {
        entries[index + 1..].iter().all(|later| source(later) != source(entry))
    };
    entries.iter().enumerate().filter(is_last).map(|(_, entry)| entry).collect()
}

impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(body) => f.write_str(&plainly(body)),
            Self::Callback(plugin) => write!(f, "a callback in {plugin}"),
        }
    }
}

impl fmt::Display for Registration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "arity={}", self.arity)?;
        if self.arity > 0 {
            write!(f, " variance={}", self.variance_text())?;
        }
        write!(f, " bound={}", plainly(self.bound))
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.params.is_empty() {
            let params: Vec<_> = self.params.iter().map(|param| param.as_str()).collect();
            write!(f, "params={} ", params.join(","))?;
        }
        write!(f, "body={}", self.body)
    }
}
