//! Any text parses or gives an error inside it, and a type that parses is shown as text that
//! reads back the same.
//!
//! From `host/hkt`: `cargo +nightly fuzz run payload fuzz/corpus fuzz/seeds`.

#![no_main]

use libfuzzer_sys::fuzz_target;
use rbkind_hkt::{
    Names, PayloadError, Resolver, Scope, parse_directive, parse_method_type, parse_type,
};
use rbkind_types::{Name, Type};

/// Declares a class of every capitalised name that is too long for a variable.
struct AnyClass;

impl Names for AnyClass {
    fn named(&self, _: Scope, path: Name, arguments: &[Type]) -> Option<Type> {
        let name = path.as_str().trim_start_matches("::");
        let is_class = name.len() > 3 && name.starts_with(|c: char| c.is_ascii_uppercase());
        is_class.then(|| Type::instance(Name::new(name), arguments))
    }

    fn class(&self, _: Scope, _: Name) -> Option<(Name, usize)> {
        None
    }
}

fn resolver() -> Resolver<'static> {
    let variables = ["A", "B", "F"].map(Name::new);
    Resolver::without_registry(&AnyClass, Scope::TOP).with_variables(variables)
}

fn read(text: &str) -> Result<Option<Type>, PayloadError> {
    let mut resolver = resolver();
    let ty = resolver.ty(&parse_type(text)?);
    Ok(resolver.finish(ty).0)
}

fuzz_target!(|text: &str| {
    let is_inside = |error: PayloadError| assert!(text.get(error.span.range()).is_some());
    if let Some(Err(error)) = parse_directive(text) {
        is_inside(error);
    }
    match parse_method_type(text) {
        Ok(overloads) => overloads.iter().for_each(|it| drop(resolver().overload(it))),
        Err(error) => is_inside(error),
    }
    match read(text) {
        // Showing adds parentheses, which may take a deep type past the limit on nesting.
        Ok(Some(ty)) if ty.depth() < 50 => {
            let shown = ty.to_string();
            let again = read(&shown).unwrap_or_else(|error| panic!("{shown}: {error}"));
            assert!(again.is_none_or(|again| again == ty), "{shown} reads back as {again:?}");
        }
        Ok(_) => {}
        Err(error) => is_inside(error),
    }
});
