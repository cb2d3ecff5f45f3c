//! The process-wide table that gives equal types equal ids.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use once_cell::race::OnceRef;
use rustc_hash::FxBuildHasher;

use crate::table::{Recent, Table};
use crate::{Kind, Name, Shape, Term};

/// An interned type. `Ord` is structural, so it is the same in every run.
#[derive(Clone, Copy)]
pub struct Type(&'static Data);

struct Data {
    kind: Kind<'static>,
    measure: Measure,
}

impl Data {
    fn leak(kind: Kind<'_>, measure: Measure) -> &'static Self {
        Box::leak(Box::new(Self { kind: leak(kind), measure }))
    }
}

struct Measure {
    size: u32,
    depth: u16,
    /// The `HAS_` bits of the type and of everything in it.
    contents: u8,
}

const HAS_VARIABLE: u8 = 1;
const HAS_CONTEXTUAL: u8 = 1 << 1;
const HAS_REDUCIBLE: u8 = 1 << 2;
const HAS_DYNAMIC: u8 = 1 << 3;
const HAS_UNION: u8 = 1 << 4;

macro_rules! well_known {
    ($($(#[$doc:meta])* $constant:ident = $kind:expr, $size:literal, $contents:expr;)*) => {
        impl Type {
            $($(#[$doc])* pub const $constant: Self = {
                static DATA: Data = Data {
                    kind: $kind,
                    measure: Measure {
                        size: $size,
                        depth: if $size == 1 { 1 } else { 2 },
                        contents: $contents,
                    },
                };
                Self(&DATA)
            };)*
        }

        const WELL_KNOWN: &[Type] = &[$(Type::$constant,)*];
    };
}

well_known! {
    TOP = Kind::Top, 1, 0;
    BOT = Kind::Bot, 1, 0;
    NIL = Kind::Nil, 1, 0;
    TRUE = Kind::Bool(true), 1, 0;
    FALSE = Kind::Bool(false), 1, 0;
    BOOL = Kind::Union(&[Type::FALSE, Type::TRUE]), 3, HAS_UNION;
    /// `Dynamic[top]`.
    UNTYPED = Kind::Dynamic(Type::TOP), 2, HAS_DYNAMIC;
    INTEGER = Kind::Instance(Name::INTEGER, &[]), 1, 0;
    FLOAT = Kind::Instance(Name::FLOAT, &[]), 1, 0;
    STRING = Kind::Instance(Name::STRING, &[]), 1, 0;
    SYMBOL = Kind::Instance(Name::SYMBOL, &[]), 1, 0;
    OBJECT = Kind::Instance(Name::OBJECT, &[]), 1, 0;
    SELF = Kind::SelfType, 1, HAS_CONTEXTUAL;
    INSTANCE = Kind::InstanceType, 1, HAS_CONTEXTUAL;
    CLASS = Kind::ClassType, 1, HAS_CONTEXTUAL;
    WILDCARD = Kind::Term(Term::Wildcard), 1, HAS_REDUCIBLE;
}

static TABLE: LazyLock<Table<Type>> = LazyLock::new(|| {
    let mut table = Table::default();
    for &ty in WELL_KNOWN {
        table.insert(FxBuildHasher.hash_one(ty.kind()), ty);
    }
    table
});

/// The types that are nothing but one name. Every literal and constant makes one, so each is kept
/// with its name, where finding it takes no hash and no lock.
#[derive(Default)]
pub(crate) struct NamedTypes {
    string: OnceRef<'static, Data>,
    symbol: OnceRef<'static, Data>,
    instance: OnceRef<'static, Data>,
    singleton: OnceRef<'static, Data>,
}

thread_local! {
    static RECENT: Recent<Type> = const { Recent::new() };
}

impl Type {
    /// The most nodes a type can have. A larger one is built as `untyped`, so no walk can explode.
    pub const MAX_SIZE: u32 = 100_000;
    /// The deepest a type can nest. A deeper one is built as `untyped`, so no walk can overflow.
    pub const MAX_DEPTH: u16 = 256;

    /// Interns `kind` as it is. The constructors normalise first.
    #[inline]
    pub(crate) fn intern(kind: Kind<'_>) -> Self {
        let slot = match kind {
            Kind::String(text) => &text.types().string,
            Kind::Symbol(text) => &text.types().symbol,
            Kind::Instance(class, []) => &class.types().instance,
            Kind::Singleton(class) => &class.types().singleton,
            _ => return Self::intern_by_hash(kind),
        };
        Self(slot.get_or_init(|| {
            let well_known = WELL_KNOWN.iter().find(|ty| ty.0.kind == kind);
            well_known.map_or_else(|| Data::leak(kind, measure(kind)), |ty| ty.0)
        }))
    }

    fn intern_by_hash(kind: Kind<'_>) -> Self {
        let measure = measure(kind);
        if measure.size > Self::MAX_SIZE || measure.depth > Self::MAX_DEPTH {
            return Self::UNTYPED;
        }
        let make = || Self(Data::leak(kind, measure));
        let hash = FxBuildHasher.hash_one(kind);
        RECENT.with(|recent| TABLE.intern(recent, hash, |ty| ty.0.kind == kind, make))
    }

    pub fn kind(self) -> Kind<'static> {
        self.0.kind
    }

    /// The number of nodes when written out.
    pub fn size(self) -> u32 {
        self.0.measure.size
    }

    pub fn depth(self) -> u16 {
        self.0.measure.depth
    }

    pub fn has_variable(self) -> bool {
        self.0.measure.contents & HAS_VARIABLE != 0
    }

    /// Whether it mentions `self`, `instance` or `class`.
    pub fn has_contextual(self) -> bool {
        self.0.measure.contents & HAS_CONTEXTUAL != 0
    }

    /// Whether it holds an application, a difference or a [`Term`].
    pub fn has_reducible(self) -> bool {
        self.0.measure.contents & HAS_REDUCIBLE != 0
    }

    pub fn has_dynamic(self) -> bool {
        self.0.measure.contents & HAS_DYNAMIC != 0
    }

    pub fn has_union(self) -> bool {
        self.0.measure.contents & HAS_UNION != 0
    }
}

fn measure(kind: Kind<'_>) -> Measure {
    let mut contents = match kind {
        Kind::Var(_) => HAS_VARIABLE,
        Kind::App(..) | Kind::Term(_) | Kind::Difference(..) => HAS_REDUCIBLE,
        Kind::Dynamic(_) => HAS_DYNAMIC,
        Kind::Union(_) => HAS_UNION,
        _ => 0,
    };
    let (mut size, mut depth) = (1_u32, 1);
    kind.for_each_child(|child| {
        size = size.saturating_add(child.0.measure.size);
        depth = depth.max(child.0.measure.depth + 1);
        contents |= child.0.measure.contents;
    });
    Measure { size, depth, contents }
}

fn leak(kind: Kind<'_>) -> Kind<'static> {
    fn slice<T: Copy>(items: &[T]) -> &'static [T] {
        Box::leak(items.into())
    }
    match kind {
        Kind::Nil => Kind::Nil,
        Kind::Bool(value) => Kind::Bool(value),
        Kind::Integer(value) => Kind::Integer(value),
        Kind::Float(value) => Kind::Float(value),
        Kind::String(text) => Kind::String(text),
        Kind::Symbol(text) => Kind::Symbol(text),
        Kind::Instance(class, args) => Kind::Instance(class, slice(args)),
        Kind::Singleton(class) => Kind::Singleton(class),
        Kind::IntRange(range) => Kind::IntRange(range),
        Kind::Refined(refinement, base) => Kind::Refined(refinement, base),
        Kind::Tuple(items) => Kind::Tuple(slice(items)),
        Kind::Shape(Shape { fields, open }) => Kind::Shape(Shape { fields: slice(fields), open }),
        Kind::Proc(callable) => Kind::Proc(Box::leak(Box::new(callable.clone()))),
        Kind::Interface(name, args) => Kind::Interface(name, slice(args)),
        Kind::Alias(name, args) => Kind::Alias(name, slice(args)),
        Kind::App(uri, args) => Kind::App(uri, slice(args)),
        Kind::Applied(head, args) => Kind::Applied(head, slice(args)),
        Kind::Var(name) => Kind::Var(name),
        Kind::Opaque(name, bound) => Kind::Opaque(name, bound),
        Kind::Forall(variables, body) => Kind::Forall(slice(variables), body),
        Kind::SelfType => Kind::SelfType,
        Kind::InstanceType => Kind::InstanceType,
        Kind::ClassType => Kind::ClassType,
        Kind::Term(term) => Kind::Term(match term {
            Term::Conditional(conditional) => Term::Conditional(Box::leak(Box::new(*conditional))),
            Term::Indexed(container, key) => Term::Indexed(container, key),
            Term::Wildcard => Term::Wildcard,
            Term::Binder(name) => Term::Binder(name),
            Term::Rest(inner) => Term::Rest(inner),
        }),
        Kind::Intersection(parts) => Kind::Intersection(slice(parts)),
        Kind::Difference(base, removed) => Kind::Difference(base, removed),
        Kind::Union(arms) => Kind::Union(slice(arms)),
        Kind::Dynamic(guess) => Kind::Dynamic(guess),
        Kind::Top => Kind::Top,
        Kind::Bot => Kind::Bot,
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Type {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.0.kind.cmp(&other.0.kind) }
    }
}

impl PartialOrd for Type {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_what_interning_gives() {
        for &ty in WELL_KNOWN {
            assert_eq!(Type::intern(ty.kind()), ty);
        }
    }

    #[test]
    fn a_type_that_doubles_stops_at_the_size_limit() {
        let mut ty = Type::NIL;
        for _ in 0..100 {
            ty = Type::tuple(&[ty, ty]);
            assert!(ty.size() <= Type::MAX_SIZE);
        }
        assert!(ty.has_dynamic());
    }
}
