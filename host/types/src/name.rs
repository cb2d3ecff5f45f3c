//! Interned strings: identifiers, qualified class names, URIs and literal text.

use std::cmp::Ordering;
use std::fmt;
use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::interner::NamedTypes;
use crate::table::{Recent, Table};

/// An interned string. A class is named by its full path without a leading `::`.
///
/// Ids depend on thread timing, so `Ord` compares the text, and the iteration order of a hash map
/// keyed by names must never reach the output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(NonZeroU32);

macro_rules! well_known {
    ($($constant:ident = $text:literal,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "numbers the constants")]
        enum Position { $($constant,)* }

        const WELL_KNOWN: &[&str] = &[$($text,)*];

        impl Name {
            $(pub const $constant: Self = Self::at(Position::$constant as u32);)*
        }
    };
}

well_known! {
    ARRAY = "Array",
    BASIC_OBJECT = "BasicObject",
    CLASS = "Class",
    COMPARABLE = "Comparable",
    COMPLEX = "Complex",
    DATA = "Data",
    ENCODING = "Encoding",
    ENUMERABLE = "Enumerable",
    EXCEPTION = "Exception",
    FALSE_CLASS = "FalseClass",
    FLOAT = "Float",
    HASH = "Hash",
    INTEGER = "Integer",
    KERNEL = "Kernel",
    MATCH_DATA = "MatchData",
    METHOD = "Method",
    MODULE = "Module",
    NIL_CLASS = "NilClass",
    NUMERIC = "Numeric",
    OBJECT = "Object",
    PROC = "Proc",
    RANGE = "Range",
    RATIONAL = "Rational",
    REGEXP = "Regexp",
    SET = "Set",
    STANDARD_ERROR = "StandardError",
    STRING = "String",
    STRUCT = "Struct",
    SYMBOL = "Symbol",
    TRUE_CLASS = "TrueClass",
    ANY_METHOD = "*",
    CALL = "call",
    CASE_EQUAL = "===",
    DECONSTRUCT = "deconstruct",
    DECONSTRUCT_KEYS = "deconstruct_keys",
    EACH = "each",
    INDEX = "[]",
    INDEX_ASSIGN = "[]=",
    INITIALIZE = "initialize",
    METHOD_MISSING = "method_missing",
    NEW = "new",
    NOT = "!",
    YIELD = "yield",
}

struct Record {
    text: &'static str,
    types: NamedTypes,
}

impl Record {
    fn new(text: &'static str) -> Self {
        Self { text, types: NamedTypes::default() }
    }
}

struct Interner {
    records: boxcar::Vec<Record>,
    table: Table<(&'static str, Name)>,
}

static INTERNER: LazyLock<Interner> = LazyLock::new(|| {
    let mut table = Table::default();
    for (index, &text) in (0..).zip(WELL_KNOWN) {
        table.insert(FxBuildHasher.hash_one(text), (text, Name::at(index)));
    }
    Interner { records: WELL_KNOWN.iter().copied().map(Record::new).collect(), table }
});

thread_local! {
    static RECENT: Recent<(&'static str, Name)> = const { Recent::new() };
}

impl Name {
    const fn at(index: u32) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index))
    }

    pub fn new(text: &str) -> Self {
        let Interner { records, table } = &*INTERNER;
        let make = || {
            let text: &'static str = Box::leak(text.into());
            (text, Self::at(records.push(Record::new(text)) as u32))
        };
        let hash = FxBuildHasher.hash_one(text);
        RECENT.with(|recent| table.intern(recent, hash, |(own, _)| own == text, make)).1
    }

    pub fn as_str(self) -> &'static str {
        self.record().text
    }

    pub(crate) fn types(self) -> &'static NamedTypes {
        &self.record().types
    }

    fn record(self) -> &'static Record {
        &INTERNER.records[self.0.get() as usize - 1]
    }

    /// `A::B` from `A` and `B`. Top-level constants belong to `Object` and have no prefix.
    pub fn child(self, inner: Self) -> Self {
        if self == Self::OBJECT {
            return inner;
        }
        Self::new(&[self.as_str(), inner.as_str()].join("::"))
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// As its text, since an id means nothing to another process.
impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&str>::deserialize(deserializer).map(Self::new)
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_the_interned_names() {
        assert_eq!(Name::new("Array"), Name::ARRAY);
        assert_eq!(Name::YIELD.as_str(), "yield");
    }

    #[test]
    fn threads_agree_on_ids() {
        let elsewhere = std::thread::spawn(|| Name::new("shared text")).join().unwrap();
        assert_eq!(Name::new("shared text"), elsewhere);
    }
}
