//! The prepare hook: what it gives.

use std::ops::Range;

use crate::{Severity, Type};

/// What a plugin adds to its manifest's declarations, once, before the analysis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contribution {
    /// As `[[hkt_registrations]]`.
    pub registrations: Vec<Registration>,
    /// As `[[hkt_definitions]]`.
    pub definitions: Vec<Definition>,
    /// Further calls for the return callback, after those that the manifest names.
    pub call_filters: Vec<CallFilter>,
    /// Classes whose methods are not a closed set.
    pub open_receivers: Vec<String>,
    /// RBS files, each as its name and its text.
    pub signatures: Vec<(String, String)>,
    /// What [`Host::fact`](crate::Host::fact) answers in later callbacks. A callback pays only for
    /// the facts that it reads, so prefer many small ones.
    pub facts: Vec<(String, Vec<u8>)>,
    /// Mistakes in the config or the files. Only the first 100 are reported.
    pub diagnostics: Vec<Diagnostic>,
}

impl Contribution {
    /// Registers and defines a URI that takes no arguments.
    pub fn define(&mut self, uri: impl Into<String>, body: impl Into<Payload>, origin: Origin) {
        let uri = uri.into();
        let registration =
            Registration { uri: uri.clone(), origin: origin.clone(), ..Registration::default() };
        self.registrations.push(registration);
        self.definitions.push(Definition { uri, params: vec![], body: Some(body.into()), origin });
    }

    /// Sends these methods of `receiver` and its descendants to the return callback.
    pub fn intercept(&mut self, receiver: Type, methods: &[&str]) {
        let methods = methods.iter().map(|&method| method.to_owned()).collect();
        self.call_filters.push(CallFilter { receiver, methods });
    }

    /// Adds an RBS file.
    pub fn signature(&mut self, name: impl Into<String>, rbs: impl Into<String>) {
        self.signatures.push((name.into(), rbs.into()));
    }

    /// Keeps a value for later callbacks. The last value of a key wins.
    pub fn fact(&mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) {
        self.facts.push((key.into(), value.into()));
    }

    /// Reports an error.
    pub fn error(&mut self, rule: &str, message: impl Into<String>, origin: Origin) {
        let (rule, message) = (rule.to_owned(), message.into());
        self.diagnostics.push(Diagnostic { rule, severity: Severity::Error, message, origin });
    }
}

/// Gives a type constructor its URI.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Registration {
    /// `author::name`.
    pub uri: String,
    /// One for each argument.
    pub variance: Vec<Variance>,
    /// What an application stands for when it cannot be reduced; `untyped` if there is none.
    pub bound: Option<Payload>,
    /// A class that, applied to arguments in RBS, means this application.
    pub class: Option<String>,
    /// Where "go to definition" and `rbkind hkt audit` point.
    pub origin: Origin,
}

/// How a constructor's subtyping follows that of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    /// `out`.
    Covariant,
    /// `in`.
    Contravariant,
    /// `inv`.
    Invariant,
}

/// Says what an application of a URI means.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Definition {
    /// `author::name`.
    pub uri: String,
    /// The names that the body uses for the arguments, as [`Type::Var`].
    pub params: Vec<String>,
    /// Without one, [`Plugin::body`](crate::Plugin::body) computes the type.
    pub body: Option<Payload>,
    /// Where "go to definition" and `rbkind hkt audit` point.
    pub origin: Origin,
}

/// A type, written or built.
#[derive(Clone, Debug, PartialEq)]
pub enum Payload {
    /// In the grammar of manifests and annotations, conditionals included.
    Text(String),
    /// As a value.
    Built(Type),
}

impl From<Type> for Payload {
    fn from(ty: Type) -> Self {
        Self::Built(ty)
    }
}

impl From<&str> for Payload {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Calls that go to the return callback.
#[derive(Clone, Debug, PartialEq)]
pub struct CallFilter {
    /// An instance type or a class object. Its descendants match too.
    pub receiver: Type,
    /// `yield` matches a `yield` in a method of the receiver, and `*` any method that it lacks.
    pub methods: Vec<String>,
}

/// A mistake in the plugin's config, in a file that it read, or in a class body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Lower-case words and hyphens. It is reported as `plugin.<id>.<rule>`.
    pub rule: String,
    /// Its level before the project's overrides.
    pub severity: Severity,
    /// One line.
    pub message: String,
    /// What to underline.
    pub origin: Origin,
}

/// What an entry or a diagnostic points at.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The plugin's own manifest.
    #[default]
    Manifest,
    /// A key of the plugin's config, in the project's `rbkind.toml`.
    Config(String),
    /// Bytes of a file that the prepare hook read, as [`Host::read_text`](crate::Host::read_text)
    /// gives it, or of one that rbkind has named to the hook at hand.
    File(String, Range<usize>),
}

/// The bytes of the word, or else the character, at a line and a column of `text`. Both count from
/// 1, and columns count characters, as most parsers report them.
pub fn word_at(text: &str, line: usize, column: usize) -> Range<usize> {
    let line_start = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let line = text[line_start..].lines().next().unwrap_or_default();
    let within = line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |it| it.0);
    let rest = &line[within..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    let start = line_start + within;
    start..start + word.max(rest.chars().next().map_or(0, char::len_utf8))
}

#[cfg(test)]
mod tests {
    use super::word_at;

    #[test]
    fn a_position_gives_its_word() {
        let text = "é {\r\n  naïve_1: ID\n}";
        assert_eq!(&text[word_at(text, 2, 3)], "naïve_1");
        assert_eq!(&text[word_at(text, 1, 3)], "{");
        assert_eq!(word_at(text, 9, 9), text.len()..text.len());
    }
}
