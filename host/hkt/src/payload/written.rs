//! Parsed payloads that remember where they stand.

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hooks::Payload;

use crate::{Expr, MethodExpr, Scope, parse_method_type, parse_type};

/// Something parsed from a payload, with what is needed to resolve it and to point into it.
#[derive(Clone, Debug)]
pub struct Written<T> {
    pub value: T,
    pub scope: Scope,
    /// The payload's text.
    pub location: Location,
}

impl<T> Written<T> {
    pub fn with<U>(&self, value: U) -> Written<U> {
        Written { value, scope: self.scope, location: self.location }
    }
}

impl Written<Expr> {
    /// A manifest's or a guest's type. `entry` stands in for the place of one that has no text.
    pub fn from_payload(payload: &Payload, entry: Location) -> Result<Self, Diagnostic> {
        let (value, location) = match payload {
            Payload::Built(ty) => (Expr::known(*ty), entry),
            Payload::Text { text, location } => {
                (parse_type(text).map_err(|error| error.at(*location))?, *location)
            }
        };
        Ok(Self { value, scope: Scope::TOP, location })
    }
}

impl Written<Vec<MethodExpr>> {
    /// A manifest's method type. One that a guest built is read back from its text.
    pub fn from_method_payload(payload: &Payload, entry: Location) -> Result<Self, Diagnostic> {
        let (parsed, location) = match payload {
            Payload::Text { text, location } => (parse_method_type(text), *location),
            Payload::Built(ty) => {
                (parse_method_type(ty.to_string().trim_start_matches('^')), entry)
            }
        };
        Ok(Self { value: parsed.map_err(|error| error.at(location))?, scope: Scope::TOP, location })
    }
}
