//! The modules that the gem makes on demand: `Dry::Monads[…]`, `Do.for(…)` and their kin.

use rbkind_sdk::{Additions, Declaration, Type};

/// The key of a fact that names a method which `Do.for` wraps.
pub const WRAPPED: &str = "wrapped";

/// A name that resolves to nothing, so the class is taken to have a mixin that cannot be seen.
const UNSEEN: &str = "Dry::Monads::(unseen)";

pub fn additions(declaration: &Declaration) -> Additions {
    let mut additions = Additions::default();
    let Some(kind) = declaration.mixed_in else { return additions };
    let arguments = &declaration.arguments;
    match (declaration.receiver.as_deref(), declaration.method.as_str()) {
        (Some("Dry::Monads::Task::Mixin"), _) => additions.mixin(kind, "Dry::Monads::Task::Mixin"),
        (_, "Result") => additions.mixin(kind, "Dry::Monads::Result::Mixin::Constructors"),
        (_, "for") => {
            additions.mixin(kind, "Dry::Monads::Do::Listed");
            for method in arguments.iter().filter_map(Type::as_text) {
                additions.fact(WRAPPED, method);
            }
        }
        _ => arguments.iter().for_each(|monad| additions.mixin(kind, mixin_of(monad))),
    }
    additions
}

fn mixin_of(monad: &Type) -> &'static str {
    match monad.as_text() {
        Some("do") => "Dry::Monads::Do::All",
        Some("lazy") => "Dry::Monads::Lazy::Mixin",
        Some("list") => "Dry::Monads::List::Mixin",
        Some("maybe") => "Dry::Monads::Maybe::Mixin",
        Some("result") => "Dry::Monads::Result::Mixin",
        Some("task") => "Dry::Monads::Task::Mixin",
        Some("try") => "Dry::Monads::Try::Mixin",
        Some("validated") => "Dry::Monads::Validated::Mixin",
        _ => UNSEEN,
    }
}
