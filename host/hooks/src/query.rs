//! What a running hook may ask of the analysis.

use std::sync::atomic::{AtomicU64, Ordering};

use rbkind_diagnostics::Location;
use rbkind_types::{Name, Type, Verdict};

use crate::{ClassInfo, Fact, Statement, SyntaxTree};

/// One state of one program. No two are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

impl Revision {
    pub fn next() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

pub trait Oracle {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict;

    /// Reduces the applications in `ty` on the caller's fuel, and opens a folded alias.
    fn reduce(&mut self, ty: Type) -> Type;

    fn ask(&mut self, _: Query) -> Reply {
        Reply::Unknown
    }

    /// The code that the hook runs for, if it is being checked. A failure is reported there.
    fn location(&self) -> Option<Location> {
        None
    }

    /// Oracles of one revision give the same reply to every query but [`Query::Result`]. `None` while
    /// the program is still being put together.
    fn revision(&self) -> Option<Revision> {
        None
    }
}

/// The classes of a program, for an [`Oracle`] to pass queries on to.
pub trait Program {
    fn answer(&self, query: Query) -> Reply;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// What `path` means in the body of the class `scope`, or else at the top level.
    Constant {
        path: Name,
        scope: Option<Name>,
    },
    Class(Name),
    Facts {
        plugin: Name,
        class: Name,
        key: Name,
    },
    Statements {
        plugin: Name,
        class: Name,
    },
    Method {
        receiver: Type,
        name: Name,
    },
    /// What a call of the method gives. Answering this one may run other hooks.
    Result {
        receiver: Type,
        name: Name,
    },
    /// The first class or URI in the type that nothing declares.
    Undeclared(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Unknown,
    /// The method is proved absent.
    Missing,
    /// Of a constant that is a class, or of what is undeclared.
    Name(Name),
    /// A constant's full name, and the expression that is assigned to it.
    Value(Name, SyntaxTree),
    Class(ClassInfo),
    Facts(Vec<Fact>),
    Statements(Vec<Statement>),
    Method(MethodInfo),
    Type(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodInfo {
    pub owner: Name,
    /// Proc types.
    pub overloads: Vec<Type>,
    pub is_def: bool,
    pub is_public: bool,
    pub location: Option<Location>,
}

/// The oracle of the hooks that run before classes are known, with the code that they run for.
pub struct EarlyOracle(pub Option<Location>);

impl Oracle for EarlyOracle {
    fn subtype(&mut self, _: Type, _: Type) -> Verdict {
        Verdict::Maybe
    }

    fn reduce(&mut self, ty: Type) -> Type {
        ty
    }

    fn location(&self) -> Option<Location> {
        self.0
    }
}
