//! The return callback: what it gets and what it gives.

use std::ops::Range;

use crate::Type;

/// A call or a `yield`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Call {
    /// The arms of the receiver that the plugin's filters match, together; `self` for a `yield`.
    /// A `*` filter is asked about one arm at a time.
    pub receiver: Type,
    /// The method's name, or `yield`.
    pub method: String,
    /// The positional arguments.
    pub arguments: Vec<Type>,
    /// The keyword arguments, in the order written.
    pub keywords: Vec<(String, Type)>,
    /// Whether a splat hides some of the arguments or keywords.
    pub has_splat: bool,
    /// The result of the block, if there is one.
    pub block_result: Option<Type>,
    /// What the signatures alone make of the call.
    pub declared_result: Type,
    /// Where the call is.
    pub enclosing: Enclosing,
}

impl Call {
    /// A call with positional arguments alone and an untyped declared result, for a test.
    pub fn new(receiver: Type, method: &str, arguments: impl Into<Vec<Type>>) -> Self {
        let (method, arguments) = (method.to_owned(), arguments.into());
        Self { receiver, method, arguments, declared_result: Type::untyped(), ..Self::default() }
    }

    /// The keyword argument `name`, if it is passed.
    pub fn keyword(&self, name: &str) -> Option<&Type> {
        self.keywords.iter().find(|(key, _)| key == name).map(|(_, ty)| ty)
    }
}

/// The class and method that hold a call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Enclosing {
    /// The class or module, by its full name.
    pub class: Option<String>,
    /// Whether `self` is the class object.
    pub is_singleton: bool,
    /// The method's name.
    pub method: Option<String>,
    /// Whether some caller gives the method a block.
    pub block_given: BlockGiven,
    /// What this plugin's declaration callback recorded on the class, then on its ancestors.
    pub facts: Vec<ClassFact>,
}

/// Whether some caller gives a method a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BlockGiven {
    /// No call of that name in the project has a block.
    #[default]
    Never,
    /// Some call of that name has one, on a receiver that cannot be told.
    Perhaps,
    /// Some call of this very method has one.
    Sometimes,
}

/// A note that the declaration callback left on a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassFact {
    /// The class that it was recorded on.
    pub class: String,
    /// The plugin's own key.
    pub key: String,
    /// The plugin's own value.
    pub value: String,
}

/// What a plugin makes of a call. The default is no opinion.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Opinion {
    /// The call's result.
    pub outcome: Outcome,
    /// A value that the enclosing method may return from here.
    pub early_return: Option<Type>,
    /// What the result, used as a condition, says of the receiver and the arguments.
    pub narrowings: Vec<Narrowing>,
    /// Mistakes in the call. Only the first 100 are reported.
    pub findings: Vec<Finding>,
}

impl Opinion {
    /// The call's result is `ty`.
    pub fn returns(ty: Type) -> Self {
        Self { outcome: Outcome::Returns(ty), ..Self::default() }
    }

    /// The receiver has no such method. `known` are the ones it has, for a suggestion.
    pub fn undefined(known: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let known = known.into_iter().map(Into::into).collect();
        Self { outcome: Outcome::Undefined(known), ..Self::default() }
    }

    /// The enclosing method may also return `ty` from here.
    pub fn with_early_return(self, ty: Type) -> Self {
        Self { early_return: Some(ty), ..self }
    }

    /// Adds a narrowing.
    pub fn with_narrowing(mut self, narrowing: Narrowing) -> Self {
        self.narrowings.push(narrowing);
        self
    }

    /// Adds a finding.
    pub fn with_finding(mut self, finding: Finding) -> Self {
        self.findings.push(finding);
        self
    }
}

/// A call's result.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Outcome {
    /// The declared result stands.
    #[default]
    Declared,
    /// This replaces it.
    Returns(Type),
    /// The receiver has no such method. These are the ones it has.
    Undefined(Vec<String>),
}

/// What a call's result, used as a condition, says of its receiver or an argument.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Narrowing {
    /// The position of an argument, or `None` for the receiver.
    pub argument: Option<usize>,
    /// Its type where the result is truthy.
    pub if_truthy: Option<Type>,
    /// Its type where the result is `nil` or `false`.
    pub if_falsy: Option<Type>,
}

impl Narrowing {
    /// The receiver is `if_truthy` or `if_falsy`, by the result.
    pub fn of_receiver(if_truthy: Type, if_falsy: Type) -> Self {
        Self { argument: None, if_truthy: Some(if_truthy), if_falsy: Some(if_falsy) }
    }
}

/// A mistake in a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Lower-case words and hyphens. It is reported as `plugin.<id>.<rule>`.
    pub rule: String,
    /// Its level before the project's overrides.
    pub severity: Severity,
    /// One line.
    pub message: String,
    /// What to underline.
    pub place: Place,
}

impl Finding {
    /// An error at the call.
    pub fn error(rule: &str, message: impl Into<String>) -> Self {
        let (rule, message) = (rule.to_owned(), message.into());
        Self { rule, severity: Severity::Error, message, place: Place::Call }
    }

    /// A warning at the call.
    pub fn warning(rule: &str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(rule, message) }
    }

    /// The same finding at a part of the call.
    pub fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }
}

/// How serious a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Worth knowing.
    Info,
    /// Likely a mistake.
    Warning,
    /// Certainly a mistake.
    Error,
}

/// A part of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// The call itself.
    Call,
    /// A positional argument.
    Argument(usize),
    /// A keyword argument.
    Keyword(String),
    /// Bytes of the value of a String literal argument. rbkind finds them in the string or heredoc.
    InsideArgument(usize, Range<usize>),
}
