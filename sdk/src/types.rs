//! Types as ordinary values.

/// A type. A literal value is a literal type: the argument `:a` arrives as `Type::Symbol("a")`.
///
/// Types from rbkind are in normal form. Those that a plugin builds need not be.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Type {
    /// Every value.
    Top,
    /// No value.
    Bot,
    /// `nil`.
    #[default]
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// An Integer literal.
    Integer(i64),
    /// A Float literal.
    Float(f64),
    /// A String literal. The class is [`Type::string`].
    String(String),
    /// A Symbol literal.
    Symbol(String),
    /// An instance of a class or module, by its full name, with its type arguments.
    Instance(String, Vec<Type>),
    /// A class object: `singleton(String)`.
    Singleton(String),
    /// The integers between two inclusive bounds. `i64::MIN` and `i64::MAX` are open ends.
    IntRange(i64, i64),
    /// `non-empty-string` and its kin.
    Refined(Refinement, Box<Type>),
    /// An Array of known length.
    Tuple(Vec<Type>),
    /// A Hash with known keys.
    Shape(Shape),
    /// `^(A) -> B`.
    Proc(Box<Callable>),
    /// An RBS interface: `_Each[T]`.
    Interface(String, Vec<Type>),
    /// A recursive RBS alias, folded. [`Host::reduce`](crate::Host::reduce) opens it.
    Alias(String, Vec<Type>),
    /// A constructor applied by its URI, folded. [`Host::reduce`](crate::Host::reduce) opens it.
    App(String, Vec<Type>),
    /// A constructor variable applied to arguments: `App[F, A]`.
    Applied(Box<Type>, Vec<Type>),
    /// A type variable, such as a definition's parameter.
    Var(String),
    /// A variable that is held fixed while generic code is checked, with its upper bound.
    Opaque(String, Box<Type>),
    /// `forall A: Bound. T`.
    Forall(Vec<(String, Type)>, Box<Type>),
    /// RBS's `self`.
    SelfType,
    /// RBS's `instance`.
    InstanceType,
    /// RBS's `class`.
    ClassType,
    /// The open argument of a partly applied constructor: the `_` of `Box[_]`.
    Wildcard,
    /// `A & B`.
    Intersection(Vec<Type>),
    /// `A - B`.
    Difference(Box<Type>, Box<Type>),
    /// `A | B`.
    Union(Vec<Type>),
    /// Unverified, with a best guess. It stands outside a union, never as one of its arms.
    Dynamic(Box<Type>),
}

/// What a [`Type::Refined`] says of its base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Of a String, an Array or a Hash.
    NonEmpty,
    /// Of a String that `Float()` accepts.
    Numeric,
    /// Of a String built from literals alone.
    Literal,
    /// Of an Integer.
    NonZero,
}

/// A Hash with known keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shape {
    /// In the order written. No two have the same key.
    pub fields: Vec<Field>,
    /// Whether it may hold other keys too.
    pub open: bool,
}

/// One key of a [`Shape`].
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// A literal.
    pub key: Type,
    /// What the key holds.
    pub value: Type,
    /// Whether the key is always there.
    pub required: bool,
}

/// The type of a proc, a block or a method.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Callable {
    /// Each parameter with its type.
    pub parameters: Vec<(Parameter, Type)>,
    /// RBS's `(?)`: any arguments at all.
    pub unchecked: bool,
    /// What it returns.
    pub result: Type,
}

/// How a [`Callable`] takes one of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// `A`.
    Required,
    /// `?A`.
    Optional,
    /// `*A`.
    Rest,
    /// A required one after the optional ones and the rest.
    Trailing,
    /// `name: A`.
    RequiredKeyword(String),
    /// `?name: A`.
    OptionalKeyword(String),
    /// `**A`.
    KeywordRest,
    /// `{ … }`, as a proc type.
    RequiredBlock,
    /// `?{ … }`, as a proc type.
    OptionalBlock,
    /// `[self: A]`.
    SelfBinding,
}

impl Type {
    /// `untyped`: nothing is known, so nothing is reported.
    pub fn untyped() -> Self {
        Self::dynamic(Self::Top)
    }

    /// `Dynamic[guess]`.
    pub fn dynamic(guess: Self) -> Self {
        if guess.is_dynamic() { guess } else { Self::Dynamic(Box::new(guess)) }
    }

    /// An instance of a class that takes no type arguments.
    pub fn class(name: impl Into<String>) -> Self {
        Self::instance(name, [])
    }

    /// An instance of a generic class.
    pub fn instance(name: impl Into<String>, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Instance(name.into(), arguments.into())
    }

    /// `uri[arguments]`.
    pub fn app(uri: impl Into<String>, arguments: impl Into<Vec<Self>>) -> Self {
        Self::App(uri.into(), arguments.into())
    }

    /// The class `String`.
    pub fn string() -> Self {
        Self::class("String")
    }

    /// The class `Symbol`.
    pub fn symbol() -> Self {
        Self::class("Symbol")
    }

    /// The class `Integer`.
    pub fn integer() -> Self {
        Self::class("Integer")
    }

    /// The class `Float`.
    pub fn float() -> Self {
        Self::class("Float")
    }

    /// `false | true`.
    pub fn boolean() -> Self {
        Self::Union(vec![Self::Bool(false), Self::Bool(true)])
    }

    /// `Array[element]`.
    pub fn array(element: Self) -> Self {
        Self::instance("Array", [element])
    }

    /// `Hash[key, value]`.
    pub fn hash(key: Self, value: Self) -> Self {
        Self::instance("Hash", [key, value])
    }

    /// A closed shape.
    pub fn shape(fields: impl IntoIterator<Item = Field>) -> Self {
        Self::Shape(Shape { fields: fields.into_iter().collect(), open: false })
    }

    /// `^(parameters) -> result`.
    pub fn proc(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        let parameters = parameters.into_iter().map(|ty| (Parameter::Required, ty)).collect();
        Self::Proc(Box::new(Callable { parameters, unchecked: false, result }))
    }

    /// A flat union: `bot` for no arms, the arm itself for one, `Dynamic` if any arm is. rbkind
    /// drops repeated arms when it receives the type.
    pub fn union(types: impl IntoIterator<Item = Self>) -> Self {
        let mut arms = Vec::new();
        let mut is_dynamic = false;
        for ty in types {
            is_dynamic |= ty.is_dynamic();
            match if let Self::Dynamic(guess) = ty { *guess } else { ty } {
                Self::Union(inner) => arms.extend(inner),
                Self::Bot => {}
                arm => arms.push(arm),
            }
        }
        let union = match arms.len() {
            0 => Self::Bot,
            1 => arms.remove(0),
            _ if arms.iter().any(|arm| matches!(arm, Self::Top)) => Self::Top,
            _ => Self::Union(arms),
        };
        if is_dynamic { Self::dynamic(union) } else { union }
    }

    /// `self | other`.
    pub fn or(self, other: Self) -> Self {
        if self == other { self } else { Self::union([self, other]) }
    }

    /// `self | nil`.
    pub fn or_nil(self) -> Self {
        self.or(Self::Nil)
    }

    /// The arms of a union. `bot` has none, and any other type is its own single arm.
    pub fn arms(&self) -> &[Self] {
        match self {
            Self::Union(arms) => arms,
            Self::Bot => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The union of `f` of each arm. `Dynamic` stays on the outside, and `untyped` stays as it is.
    pub fn map_arms(&self, f: impl FnMut(&Self) -> Self) -> Self {
        if self.is_untyped() {
            return self.clone();
        }
        let mapped = Self::union(self.guess().arms().iter().map(f));
        if self.is_dynamic() { Self::dynamic(mapped) } else { mapped }
    }

    /// Whether it is unverified. Report nothing about such a type.
    pub fn is_dynamic(&self) -> bool {
        matches!(self, Self::Dynamic(_))
    }

    /// Whether it is `Dynamic[top]`.
    pub fn is_untyped(&self) -> bool {
        matches!(self, Self::Dynamic(guess) if matches!(**guess, Self::Top))
    }

    /// The guess inside a `Dynamic`; any other type is itself.
    pub fn guess(&self) -> &Self {
        if let Self::Dynamic(guess) = self { guess } else { self }
    }

    /// Whether it has exactly one value, and so can be a shape's key.
    pub fn is_literal(&self) -> bool {
        use Type::{Bool, Float, Integer, Nil, String, Symbol};
        matches!(self, Nil | Bool(_) | Integer(_) | Float(_) | String(_) | Symbol(_))
    }

    /// The text of a String or Symbol literal.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::String(text) | Self::Symbol(text) => Some(text),
            _ => None,
        }
    }

    /// The type arguments, if this is an instance of exactly `class`.
    pub fn as_instance_of(&self, class: &str) -> Option<&[Self]> {
        match self {
            Self::Instance(name, arguments) if name == class => Some(arguments),
            _ => None,
        }
    }
}

impl Shape {
    /// The field with this literal key.
    pub fn field(&self, key: &Type) -> Option<&Field> {
        self.fields.iter().find(|field| field.key == *key)
    }
}

impl Field {
    /// A key that is always there.
    pub fn required(key: Type, value: Type) -> Self {
        Self { key, value, required: true }
    }

    /// A key that may be missing.
    pub fn optional(key: Type, value: Type) -> Self {
        Self { key, value, required: false }
    }
}
