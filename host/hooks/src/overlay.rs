//! What the builtins or one plugin contribute before the freeze, with types still as text.

use rbkind_diagnostics::{FileId, Location};
use rbkind_types::{Name, Type, Variance};

use crate::{Filters, LooksAt};

/// A manifest's declarations, followed by those of its prepare hook.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    pub source: Source,
    pub registrations: Vec<Registration>,
    pub definitions: Vec<Definition>,
    pub traits: Vec<TraitDeclaration>,
    pub impls: Vec<ImplDeclaration>,
    pub return_overrides: Vec<ReturnOverride>,
    pub filters: Filters,
    pub protocol_contracts: Vec<ProtocolContract>,
    /// Classes whose methods are not a closed set.
    pub open_receivers: Vec<Name>,
    /// Gems whose additions to other classes the signatures declare in full.
    pub gems: Vec<String>,
    pub signatures: Vec<SignatureText>,
    /// Whether a `nil` in the results that it gives is merely possible, as in a core signature.
    pub has_unproved_nil: bool,
}

impl Overlay {
    /// Appends the declarations of `more`. What describes the plugin itself stays as it is.
    pub fn extend(&mut self, more: Self) {
        self.registrations.extend(more.registrations);
        self.definitions.extend(more.definitions);
        self.traits.extend(more.traits);
        self.impls.extend(more.impls);
        self.return_overrides.extend(more.return_overrides);
        self.filters.extend(more.filters);
        self.protocol_contracts.extend(more.protocol_contracts);
        self.open_receivers.extend(more.open_receivers);
        self.signatures.extend(more.signatures);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Builtin,
    Plugin {
        id: Name,
        version: String,
    },
}

/// A type in the payload grammar, or one that a guest built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Payload {
    /// `location` covers the text itself, without its quotes.
    Text {
        text: String,
        location: Location,
    },
    Built(Type),
}

#[derive(Clone, Debug)]
pub struct Registration {
    pub uri: Name,
    pub arity: usize,
    /// Empty for all invariant.
    pub variance: Vec<Variance>,
    pub bound: Option<Payload>,
    /// In RBS, this class applied to arguments means the application.
    pub class: Option<Name>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub uri: Name,
    pub params: Vec<Name>,
    pub body: Body,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub enum Body {
    Function(Payload),
    Callback,
}

#[derive(Clone, Debug)]
pub struct TraitDeclaration {
    pub name: Name,
    /// What the methods are called on: `App[F, A]`.
    pub self_type: Payload,
    pub extends: Option<Name>,
    /// Each method with its method type.
    pub methods: Vec<(Name, Payload)>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct ImplDeclaration {
    pub trait_name: Name,
    /// A generic class or a URI, perhaps partly applied.
    pub constructor: Payload,
    pub location: Location,
}

/// A result for the calls that it matches, ahead of what RBS says. The first match wins.
#[derive(Clone, Debug)]
pub struct ReturnOverride {
    /// A class, module or class object. Its descendants match too.
    pub receiver: Payload,
    /// `yield` matches a `yield` in a method of the receiver, and `*` any method that it lacks.
    pub methods: Vec<Name>,
    pub condition: Condition,
    pub result: OverrideResult,
    /// Whether the result's hashes may also have keys that are neither Strings nor Symbols.
    pub has_other_keys: bool,
    pub location: Location,
}

/// What a call must look like. Every part must hold, so the default matches any call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    /// The method's name fits one of these, in which a `*` stands for any text.
    pub name_patterns: Vec<Name>,
    /// Options that have these literal values.
    pub when: Vec<(Name, Type)>,
    /// At least one of these options is passed, and is neither `false` nor `nil`.
    pub any_option: Vec<Name>,
    /// `(variable, option)`: the option is a literal list of classes, and the result's variable
    /// stands for their instances.
    pub classes: Vec<(Name, Name)>,
    /// Whether the call has a block.
    pub block: Option<bool>,
    /// The project requires one of these features, or one below it.
    pub any_required: Vec<Name>,
    /// The project's Ruby defines a method of one of these names.
    pub any_defined: Vec<Name>,
}

impl Condition {
    pub fn admits_name(&self, name: Name) -> bool {
        let fits = |pattern: &Name| match pattern.as_str().split_once('*') {
            Some((start, end)) => {
                name.as_str().strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
            }
            None => *pattern == name,
        };
        self.name_patterns.is_empty() || self.name_patterns.iter().any(fits)
    }
}

#[derive(Clone, Debug)]
pub enum OverrideResult {
    Type(Payload),
    /// `Dynamic` of whatever RBS says.
    Dynamic,
    /// The call is made on the receiver's first type argument instead.
    Delegate,
    Callback(LooksAt),
}

/// Every class under `paths` must define `method`.
#[derive(Clone, Debug)]
pub struct ProtocolContract {
    /// Globs, relative to the project root.
    pub paths: Vec<String>,
    pub method: Name,
    /// A method type.
    pub signature: Option<Payload>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct SignatureText {
    pub file: FileId,
    pub text: std::sync::Arc<str>,
}
