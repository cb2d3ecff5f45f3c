//! What the loader knows of a value.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use rbkind_syntax::{BlockId, NodeId};
use rbkind_types::Name;
use rustc_hash::FxHasher;

use super::frame::Frame;
use crate::model::{ClassId, HOLE, TableId};

/// Longer text is unknown, so that a loop which doubles a string stays cheap.
const MAX_TEXT: usize = 1 << 16;
const MAX_ITEMS: usize = 1 << 12;

#[derive(Clone, Debug, Default)]
pub(super) enum Value {
    #[default]
    Unknown,
    /// In a list, any number of unknown items.
    Many,
    Nil,
    Bool(bool),
    Integer(i64),
    /// With a [`HOLE`] for each part that is computed.
    String(Text),
    Symbol(Text),
    List(Rc<[Value]>),
    Hash(Rc<[(Value, Value)]>),
    /// The class, module or singleton class whose methods are this table.
    Class(TableId),
    /// The singleton class of an unknown object.
    SomeSingleton,
    /// The `self` of one of this class's or module's instance methods.
    Instance(ClassId),
    /// The top level's `self`.
    Main,
    Closure(Rc<Closure>),
    /// `method(:name)` on a class.
    Method(ClassId, Name),
    /// The argument of a mixin that a plugin has already dealt with.
    Handled,
}

/// A literal's text is interned already, and costs nothing to pass around.
#[derive(Clone, Debug)]
pub(super) enum Text {
    Literal(Name),
    Built(Rc<str>),
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Literal(name) => name.as_str(),
            Self::Built(text) => text,
        }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

#[derive(Debug)]
pub(super) struct Closure {
    pub(super) node: NodeId,
    pub(super) block: BlockId,
    pub(super) frame: Frame,
    pub(super) has_run: Cell<bool>,
    pub(super) is_running: Cell<bool>,
}

impl Value {
    pub(super) fn class(class: ClassId) -> Self {
        Self::Class(class.instance())
    }

    pub(super) fn string(text: &str) -> Self {
        if text.len() > MAX_TEXT { Self::Unknown } else { Self::String(Text::Built(text.into())) }
    }

    pub(super) fn symbol(text: &str) -> Self {
        if text.len() > MAX_TEXT { Self::Unknown } else { Self::Symbol(Text::Built(text.into())) }
    }

    pub(super) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        let items: Rc<[Self]> = items.into_iter().take(MAX_ITEMS + 1).collect();
        if items.len() > MAX_ITEMS { Self::Unknown } else { Self::List(items) }
    }

    /// The class or module that it is; not a singleton class.
    pub(super) fn as_class(&self) -> Option<ClassId> {
        match *self {
            Self::Class(table) if table == table.class.instance() => Some(table.class),
            _ => None,
        }
    }

    pub(super) fn closure(&self) -> Option<&Rc<Closure>> {
        if let Self::Closure(closure) = self { Some(closure) } else { None }
    }

    /// A String's or Symbol's text, holes and all.
    pub(super) fn text(&self) -> Option<&str> {
        if let Self::String(text) | Self::Symbol(text) = self { Some(text) } else { None }
    }

    pub(super) fn exact_text(&self) -> Option<&str> {
        self.text().filter(|text| !text.contains(HOLE))
    }

    /// Appends what interpolating it would.
    pub(super) fn write_to(&self, out: &mut String) {
        match self {
            Self::String(text) | Self::Symbol(text) => out.push_str(text),
            Self::Integer(value) => out.push_str(&value.to_string()),
            Self::Nil => {}
            _ => out.push(HOLE),
        }
    }

    pub(super) fn to_text(&self) -> String {
        let mut text = String::new();
        self.write_to(&mut text);
        text
    }

    /// The items of a list whose length is known.
    pub(super) fn exact_items(&self) -> Option<&[Self]> {
        match self {
            Self::List(items) if !items.iter().any(|item| matches!(item, Self::Many)) => {
                Some(items)
            }
            _ => None,
        }
    }

    /// A hash's value for a key.
    pub(super) fn at(&self, key: &Self) -> Self {
        let Self::Hash(pairs) = self else { return Self::Unknown };
        for (candidate, value) in pairs.iter().rev() {
            match candidate.equals(key) {
                Some(true) => return value.clone(),
                Some(false) => {}
                None => return Self::Unknown,
            }
        }
        Self::Nil
    }

    pub(super) fn option(&self, key: &str) -> Self {
        self.at(&Self::symbol(key))
    }

    pub(super) fn is_mutable(&self) -> bool {
        matches!(self, Self::List(_) | Self::Hash(_) | Self::String(_))
    }

    pub(super) fn truth(&self) -> Option<bool> {
        match self {
            Self::Unknown | Self::Many => None,
            Self::Nil | Self::Bool(false) => Some(false),
            _ => Some(true),
        }
    }

    /// Ruby's `==`, where it can be told.
    pub(super) fn equals(&self, other: &Self) -> Option<bool> {
        let is_plain = |value: &Self| match value {
            Self::Nil | Self::Bool(_) | Self::Integer(_) | Self::Class(_) => true,
            _ => value.exact_text().is_some(),
        };
        (is_plain(self) && is_plain(other)).then(|| self.is_same(other))
    }

    /// Whether the same is known of both.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Integer(left), Self::Integer(right)) => left == right,
            (Self::String(left), Self::String(right))
            | (Self::Symbol(left), Self::Symbol(right)) => left == right,
            (Self::List(left), Self::List(right)) => Rc::ptr_eq(left, right),
            (Self::Hash(left), Self::Hash(right)) => Rc::ptr_eq(left, right),
            (Self::Closure(left), Self::Closure(right)) => Rc::ptr_eq(left, right),
            (Self::Class(left), Self::Class(right)) => left == right,
            (Self::Instance(left), Self::Instance(right)) => left == right,
            (Self::Method(left, a), Self::Method(right, b)) => (left, a) == (right, b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// What is known of a value that is one or the other.
    pub(super) fn join(self, other: &Self) -> Self {
        if self.is_same(other) { self } else { Self::Unknown }
    }
}

/// Equal for two calls of which the same is known.
pub(super) fn fingerprint(receiver: &Value, arguments: &[Value]) -> u64 {
    fn feed(value: &Value, depth: usize, hasher: &mut FxHasher) {
        std::mem::discriminant(value).hash(hasher);
        match value {
            Value::Bool(value) => value.hash(hasher),
            Value::Integer(value) => value.hash(hasher),
            Value::String(text) | Value::Symbol(text) => (**text).hash(hasher),
            Value::Class(table) => table.hash(hasher),
            Value::Instance(class) => class.hash(hasher),
            Value::List(items) if depth < 2 => {
                items.iter().for_each(|it| feed(it, depth + 1, hasher))
            }
            Value::Hash(pairs) if depth < 2 => {
                pairs
                    .iter()
                    .flat_map(|(key, value)| [key, value])
                    .for_each(|it| feed(it, depth + 1, hasher));
            }
            _ => {}
        }
    }
    let mut hasher = FxHasher::default();
    std::iter::once(receiver).chain(arguments).for_each(|value| feed(value, 0, &mut hasher));
    hasher.finish()
}

/// The method names that these arguments may be. Lists are flattened, and options are no names.
pub(super) fn names_in(arguments: &[Value]) -> Vec<String> {
    let mut names = Vec::new();
    for argument in arguments {
        match argument {
            Value::List(items) => names.extend(items.iter().filter_map(name_in)),
            _ => names.extend(name_in(argument)),
        }
    }
    names
}

pub(super) fn name_in(value: &Value) -> Option<String> {
    match value {
        Value::Hash(_) | Value::Nil | Value::Bool(_) => None,
        _ => Some(value.to_text()),
    }
}
