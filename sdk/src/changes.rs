//! The class callback: what it gives.

use crate::{Diagnostic, MixinKind, Origin, Severity, Type};

/// What a plugin makes of a class. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// To the class that the callback was asked about.
    pub own: ClassChanges,
    /// To other classes, by their full names.
    pub others: Vec<(String, ClassChanges)>,
    /// Mistakes in the class. Only the first 100 are reported.
    pub diagnostics: Vec<Diagnostic>,
}

impl Changes {
    /// The changes to another class. With a `superclass`, it is made if it does not exist.
    pub fn other(&mut self, class: &str, superclass: Option<&str>) -> &mut ClassChanges {
        let position =
            self.others.iter().position(|(name, _)| name == class).unwrap_or_else(|| {
                self.others.push((class.to_owned(), ClassChanges::default()));
                self.others.len() - 1
            });
        let changes = &mut self.others[position].1;
        changes.superclass = superclass.map(str::to_owned).or(changes.superclass.take());
        changes
    }

    /// Reports an error, as `plugin.<id>.<rule>`.
    pub fn error(&mut self, rule: &str, message: impl Into<String>, origin: Origin) {
        self.report(Severity::Error, rule, message.into(), origin);
    }

    /// Reports a warning, as `plugin.<id>.<rule>`.
    pub fn warning(&mut self, rule: &str, message: impl Into<String>, origin: Origin) {
        self.report(Severity::Warning, rule, message.into(), origin);
    }

    fn report(&mut self, severity: Severity, rule: &str, message: String, origin: Origin) {
        self.diagnostics.push(Diagnostic { rule: rule.to_owned(), severity, message, origin });
    }
}

/// What one class gains.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ClassChanges {
    /// If the class does not exist, it is made with this superclass.
    pub superclass: Option<String>,
    /// Modules, by their full names. Their `included` hooks are not run.
    pub mixins: Vec<(MixinKind, String)>,
    /// Of two with one name, the later wins.
    pub methods: Vec<MethodChange>,
    /// Keys and values, for [`Host::class_facts`](crate::Host::class_facts).
    pub facts: Vec<(String, String)>,
    /// Whether it has further methods, whose names cannot be told.
    pub is_open: bool,
}

impl ClassChanges {
    /// Mixes a module in.
    pub fn mixin(&mut self, kind: MixinKind, module: impl Into<String>) {
        self.mixins.push((kind, module.into()));
    }

    /// Adds an instance method. `signature` is a [`Type::proc`], or an intersection of them.
    pub fn method(&mut self, name: impl Into<String>, signature: Type, origin: Origin) {
        self.add(name.into(), false, MethodBody::Generated(signature), origin);
    }

    /// Adds a method to the class object.
    pub fn singleton_method(&mut self, name: impl Into<String>, signature: Type, origin: Origin) {
        self.add(name.into(), true, MethodBody::Generated(signature), origin);
    }

    /// Adds an instance method that calls its namesake on what the method `accessor` gives.
    pub fn delegate(&mut self, name: &str, accessor: &str, origin: Origin) {
        let body = MethodBody::Delegated { accessor: accessor.into(), method: name.into() };
        self.add(name.into(), false, body, origin);
    }

    /// Adds a reader to the class and to its instances, which share one value. It gives what the
    /// project assigns with `Class.name = value`, or on `self` in the class.
    pub fn stored(&mut self, name: &str, origin: Origin) {
        self.add(name.into(), false, MethodBody::Stored, origin.clone());
        self.add(name.into(), true, MethodBody::Stored, origin);
    }

    /// Gives a [`Type::proc`] to an instance method that the class itself has a `def` of. With an
    /// untyped result, the result is still inferred.
    pub fn signature(&mut self, name: impl Into<String>, signature: Type, origin: Origin) {
        self.add(name.into(), false, MethodBody::Signature(signature), origin);
    }

    /// Leaves a note on the class. A key may be given many values.
    pub fn fact(&mut self, key: impl Into<String>, value: impl Into<String>) {
        self.facts.push((key.into(), value.into()));
    }

    fn add(&mut self, name: String, is_singleton: bool, body: MethodBody, origin: Origin) {
        self.methods.push(MethodChange { name, is_singleton, body, origin });
    }
}

/// A method that a plugin adds or describes.
#[derive(Clone, Debug, PartialEq)]
pub struct MethodChange {
    /// Its name.
    pub name: String,
    /// Whether it belongs to the class object.
    pub is_singleton: bool,
    /// What it does.
    pub body: MethodBody,
    /// Where "go to definition" leads.
    pub origin: Origin,
}

/// What a [`MethodChange`] says of its method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum MethodBody {
    /// It is new, and has this type. It stands behind a `def` of its name, for `super` to reach.
    Generated(Type),
    /// It is new, and passes the call on.
    Delegated {
        /// The method or instance variable that gives the receiver.
        accessor: String,
        /// The method that is called on it.
        method: String,
    },
    /// It is a `def` of the class's, and has this type.
    Signature(Type),
    /// It is new, and reads what the project assigns to its name on the class.
    Stored,
}
