//! The context in which a piece of code runs.

use std::cell::RefCell;
use std::rc::Rc;

use rbkind_syntax::{LocalId, NodeId};
use rbkind_types::{Side, Visibility};

use super::value::Value;
use crate::model::{ClassId, TableId};
use crate::{Body, FileIndex, ScopeId, Site};

/// More variables than this are not followed, which keeps every branch cheap.
const MAX_VARIABLES: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) file: FileIndex,
    pub(super) scope: ScopeId,
    pub(super) this: Value,
    /// Where a plain `def` lands.
    pub(super) definee: Target,
    pub(super) code: Code,
    pub(super) default_access: Access,
    pub(super) variables: Variables,
    /// The method that is running, if the code is written in one.
    pub(super) activation: Option<Rc<Activation>>,
}

#[derive(Debug)]
pub(super) struct Activation {
    pub(super) body: Body,
    pub(super) owner: Option<TableId>,
    pub(super) arguments: Vec<Value>,
    pub(super) block: Value,
    /// What the `return`s so far have given.
    pub(super) returned: RefCell<Option<Value>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    ClassBody,
    Method,
    /// A block given to a method that is not followed: its `self` may be anything.
    LooseBlock,
}

/// What a bare `private` or `module_function` has set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Plain(Visibility),
    ModuleFunction,
}

impl Access {
    pub(super) const PUBLIC: Self = Self::Plain(Visibility::Public);
}

/// Where a definition goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Table(TableId),
    /// That side of every class that extends this module.
    Extenders(ClassId, Side),
    Unknown(Side),
}

impl Target {
    /// What `value.define_method` adds to.
    pub(super) fn methods_of(value: &Value) -> Self {
        match *value {
            Value::Class(table) => Self::Table(table),
            Value::Instance(module) => Self::Extenders(module, Side::Instance),
            Value::Main => Self::Table(ClassId::OBJECT.instance()),
            Value::SomeSingleton => Self::Unknown(Side::Singleton),
            _ => Self::Unknown(Side::Instance),
        }
    }

    /// What `def value.name` adds to.
    pub(super) fn singleton_of(value: &Value) -> Self {
        match (value.as_class(), value) {
            (Some(class), _) => Self::Table(class.singleton()),
            // Only some objects get it, but nothing is certain in an instance method anyway.
            (None, &Value::Instance(class)) if !class.is_universal() => {
                Self::Table(class.instance())
            }
            _ => Self::Unknown(Side::Singleton),
        }
    }

    pub(super) fn table(self) -> Option<TableId> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    /// The singleton class of the class that this is the instance side of.
    pub(super) fn singleton(self) -> Self {
        match self {
            Self::Table(table) if table.side == Side::Instance => {
                Self::Table(table.class.singleton())
            }
            Self::Extenders(module, _) => Self::Extenders(module, Side::Singleton),
            _ => Self::Unknown(Side::Singleton),
        }
    }
}

impl Frame {
    pub(super) fn new(file: FileIndex, scope: ScopeId, this: Value, code: Code) -> Self {
        Self {
            file,
            scope,
            definee: Target::methods_of(&this),
            this,
            code,
            default_access: Access::PUBLIC,
            variables: Variables::default(),
            activation: None,
        }
    }

    pub(super) fn site(&self, node: NodeId) -> Site {
        Site { file: self.file, node, scope: self.scope }
    }
}

/// The locals of which something is known, shared by a body and its blocks.
#[derive(Clone, Debug, Default)]
pub(super) struct Variables(Rc<RefCell<Snapshot>>);

pub(super) type Snapshot = Vec<(LocalId, Value)>;

impl Variables {
    pub(super) fn get(&self, local: LocalId) -> Value {
        let known = self.0.borrow();
        known
            .iter()
            .find(|(id, _)| *id == local)
            .map(|(_, value)| value.clone())
            .unwrap_or_default()
    }

    pub(super) fn set(&self, local: LocalId, value: Value) {
        let mut known = self.0.borrow_mut();
        known.retain(|(id, _)| *id != local);
        if !matches!(value, Value::Unknown | Value::Many) && known.len() < MAX_VARIABLES {
            known.push((local, value));
        }
    }

    pub(super) fn forget(&self, locals: &[LocalId]) {
        self.0.borrow_mut().retain(|(id, _)| !locals.contains(id));
    }

    /// Also breaks the cycle between a frame and the closures in its variables.
    pub(super) fn clear(&self) {
        self.0.take();
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        self.0.borrow().clone()
    }

    /// Gives what it held.
    pub(super) fn restore(&self, snapshot: Snapshot) -> Snapshot {
        self.0.replace(snapshot)
    }

    /// Keeps only what is also true of `other`.
    pub(super) fn join(&self, other: &Snapshot) {
        let agrees = |(id, value): &(LocalId, Value)| {
            other.iter().any(|(other_id, other)| id == other_id && value.is_same(other))
        };
        self.0.borrow_mut().retain(agrees);
    }
}
