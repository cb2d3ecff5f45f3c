//! The tables that declare types and name the calls that a plugin cares about.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::Located;
use crate::filters::Detail;

/// Gives a type constructor its URI.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RegistrationEntry {
    /// `author::name`.
    pub uri: Located<String>,
    pub arity: Located<u8>,
    /// One for each argument. The default is `inv`.
    pub variance: Option<Located<Vec<VarianceWord>>>,
    /// What an application stands for when it cannot be reduced. The default is `untyped`.
    pub bound: Option<Located<String>>,
    /// A class that, applied to arguments in RBS, means this application.
    pub class: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum VarianceWord {
    Out,
    In,
    Inv,
}

/// Says what an application of a URI means.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DefinitionEntry {
    pub uri: Located<String>,
    #[serde(default)]
    pub params: Vec<String>,
    /// A type function of the params.
    pub body: Option<Located<String>>,
    /// Whether the component's body callback computes the type instead.
    #[serde(default)]
    pub callback: bool,
}

/// Methods that a family of type constructors shares.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TraitEntry {
    pub name: Located<String>,
    /// What the methods are called on, such as `App[F, A]`.
    #[serde(rename = "self")]
    pub self_type: Located<String>,
    /// A parent trait.
    pub extends: Option<String>,
    /// Each method with its method type.
    #[serde(default)]
    pub methods: BTreeMap<String, Located<String>>,
}

/// Says that a constructor has a trait's methods.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ImplEntry {
    #[serde(rename = "trait")]
    pub trait_name: Located<String>,
    /// A generic class or a URI, perhaps partly applied: `my::result[_, E]`.
    #[serde(rename = "for")]
    pub constructor: Located<String>,
}

/// A result for some calls, ahead of what RBS says. The first match wins.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct OverrideEntry {
    /// A class, module or `singleton(Class)`, or a list of them. Descendants match too.
    /// `untyped` matches a call with a block on a value of which nothing is known.
    pub receiver: Located<Receivers>,
    /// `yield` matches a `yield` in a method of the receiver, `<statement>` a value that one
    /// drops, `<argument>` the receiver where it is an argument, and `*` any method that it lacks.
    /// `*_path` is any such method whose name fits.
    pub methods: Located<Vec<String>>,
    /// Options that must have these literal values. ":name" is a Symbol.
    #[serde(default)]
    pub when: BTreeMap<String, Literal>,
    /// Options of which at least one is passed, and is neither `false` nor `nil`.
    #[serde(default)]
    pub any_option: Vec<String>,
    /// Variables of `type`, each standing for the classes that the named option lists.
    #[serde(default)]
    pub classes: BTreeMap<String, String>,
    /// Whether the call must have a block, or must have none.
    pub block: Option<bool>,
    /// Features of which the project requires one, or one below it: `json/add`.
    #[serde(default)]
    pub any_required: Vec<String>,
    /// Methods of which the project's Ruby defines one, in any class.
    #[serde(default)]
    pub any_defined: Vec<String>,
    /// Whether the hashes in `type` may also have keys that are neither Strings nor Symbols.
    #[serde(default)]
    pub other_keys: bool,
    /// The result.
    #[serde(rename = "type")]
    pub result: Option<Located<String>>,
    /// Whether the result is `Dynamic` of whatever RBS says.
    #[serde(default)]
    pub dynamic: bool,
    /// Whether the receiver is a wrapper that passes the call on to a value of its first type
    /// argument. The call is then checked and typed as one on that value.
    #[serde(default)]
    pub delegate: bool,
    /// Whether the component's return callback decides.
    #[serde(default)]
    pub callback: bool,
    /// What the callback is told besides the call's types. Calls that agree in these share one
    /// answer. The default is `["class", "method", "facts"]`.
    pub looks_at: Option<Vec<Detail>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a type such as \"singleton(Store)\", or a list of them")]
pub(crate) enum Receivers {
    One(String),
    Several(Vec<String>),
}

impl Receivers {
    pub(crate) fn as_slice(&self) -> &[String] {
        match self {
            Self::One(receiver) => std::slice::from_ref(receiver),
            Self::Several(receivers) => receivers,
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected true, false, a number, a string or a \":symbol\"")]
pub(crate) enum Literal {
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(String),
}

/// Every class under `paths` must define `method`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ContractEntry {
    /// Globs, relative to the project root.
    pub paths: Vec<Located<String>>,
    pub method: Located<String>,
    /// A method type, such as `(String) -> Integer`.
    pub signature: Option<Located<String>>,
}

impl ContractEntry {
    /// As a line of a Markdown list.
    pub(crate) fn as_item(&self) -> String {
        let paths: Vec<_> = self.paths.iter().map(|path| format!("`{}`", path.value)).collect();
        let signature = self.signature.as_ref().map(|it| format!(": {}", it.value));
        let (method, signature) = (&self.method.value, signature.unwrap_or_default());
        format!("- Every class under {} must define `{method}{signature}`.\n", paths.join(", "))
    }
}
