//! The modules that the gems make on demand: `Dry.Types(…)` and `Dry::Initializer[…]`.

use rbkind_sdk::{Additions, Declaration, MixinKind, Type};

use crate::types::NAMESPACES;

/// A name that resolves to nothing, so the class is taken to have a mixin that cannot be seen.
const UNSEEN: &str = "Dry::Types::(unseen)";

pub fn additions(declaration: &Declaration) -> Additions {
    let mut additions = Additions::default();
    let Some(kind) = declaration.mixed_in else { return additions };
    if declaration.method == "[]" {
        additions.mixin(kind, "Dry::Initializer");
        return additions;
    }
    // It also brings aliases, builders such as `Instance`, and the types that the project registers.
    additions.mixin(MixinKind::Extend, UNSEEN);
    additions.mixin(kind, UNSEEN);
    additions.mixin(kind, NAMESPACES);
    let is_whole = declaration.arguments.is_empty() && declaration.keywords.is_empty();
    let default = match declaration.keyword("default").and_then(Type::as_text) {
        Some("coercible") => "Coercible",
        Some("json") => "JSON",
        Some("nominal") => "Nominal",
        Some("optional") => "Optional",
        Some("params") => "Params",
        Some("strict") => "Strict",
        None if is_whole => "Strict",
        _ => return additions,
    };
    additions.mixin(kind, format!("{NAMESPACES}::{default}"));
    additions
}
