//! Write rbkind plugins in Rust: implement [`Plugin`] and call [`export!`].
//!
//! ```
//! use rbkind_sdk::{Host, Plugin, Result, Type};
//!
//! struct Lists;
//!
//! impl Plugin for Lists {
//!     /// `lists::reverse[[A, B]]` is `[B, A]`.
//!     fn body(_: &dyn Host, _uri: &str, arguments: &[Type]) -> Result<Type> {
//!         Ok(match arguments {
//!             [Type::Tuple(items)] => Type::Tuple(items.iter().rev().cloned().collect()),
//!             _ => Type::untyped(),
//!         })
//!     }
//! }
//!
//! rbkind_sdk::export!(Lists);
//!
//! let pair = Type::Tuple(vec![Type::Nil, Type::string()]);
//! let host = rbkind_sdk::TestHost::default();
//! let reversed = Lists::body(&host, "lists::reverse", &[pair]).unwrap();
//! assert_eq!(reversed, Type::Tuple(vec![Type::string(), Type::Nil]));
//! ```

#![deny(missing_docs)]

mod call;
mod changes;
mod claim;
mod declaration;
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod glue;
mod host;
mod prepare;
mod program;
mod stored;
mod testing;
mod tree;
mod types;
mod value;

pub use call::{
    BlockGiven, Call, ClassFact, Enclosing, Finding, Narrowing, Opinion, Outcome, Place, Severity,
};
pub use changes::{Changes, ClassChanges, MethodBody, MethodChange};
pub use claim::Claim;
pub use declaration::{AddedMethod, Additions, Declaration, MixinKind};
pub use host::{Host, Verdict};
pub use prepare::{
    CallFilter, Contribution, Definition, Diagnostic, Origin, Payload, Registration, Variance,
    word_at,
};
pub use program::{Class, Constant, Method, MethodLookup, RubyError, Statement};
pub use testing::TestHost;
pub use tree::{HOLE, Node, NodeKind};
pub use types::{Callable, Field, Parameter, Refinement, Shape, Type};
pub use value::Value;

/// A hook's result. An error is reported as `plugin.failed`; to report a mistake in the user's
/// code or files, give a [`Finding`] or a [`Diagnostic`] instead.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A plugin's code. Implement the hooks that its `plugin.toml` names.
///
/// There is no `self`, because every call runs in a fresh instance: a callback is a function of its
/// arguments, the config and the facts, and rbkind memoises it.
#[expect(unused_variables, reason = "the names document the hooks")]
pub trait Plugin {
    /// Runs once before the analysis, if the manifest has `prepare = true`. It alone can read
    /// files, and its result is cached until they change.
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        Ok(Contribution::default())
    }

    /// The meaning of `uri[arguments]`, for a definition with `callback = true`.
    fn body(host: &dyn Host, uri: &str, arguments: &[Type]) -> Result<Type> {
        Err(format!("`Plugin::body` is not implemented, but {uri} needs it").into())
    }

    /// The plugin's view of a call or `yield` that a return override with `callback = true` matches.
    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        Ok(Opinion::default())
    }

    /// What a class-body call that `[[declaration_callbacks]]` matches adds to its class.
    fn declaration(host: &dyn Host, declaration: &Declaration) -> Result<Additions> {
        Ok(Additions::default())
    }

    /// What to change about a class that `[[class_callbacks]]` matches. It runs once every class
    /// body has, and after the class's ancestors. `statements` are the calls that were collected.
    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        Ok(Changes::default())
    }

    /// What the template at `path`, which `[[templates]]` matches, runs in. With `None` it is not
    /// checked.
    fn claim(host: &dyn Host, path: &str) -> Result<Option<Claim>> {
        Ok(None)
    }
}

/// Makes a [`Plugin`] the component's code. Call it once, at the top level of the crate.
#[cfg(target_arch = "wasm32")]
#[macro_export]
macro_rules! export {
    ($plugin:ty) => {
        type RbkindExports = $crate::glue::Exports<$plugin>;
        $crate::glue::bindings::export_bindings!(RbkindExports with_types_in $crate::glue::bindings);
    };
}

/// Makes a [`Plugin`] the component's code. Call it once, at the top level of the crate.
#[cfg(not(target_arch = "wasm32"))]
#[macro_export]
macro_rules! export {
    ($plugin:ty) => {
        // A native build exports nothing; this keeps the hooks from counting as dead code.
        const _: fn(&dyn $crate::Host) -> $crate::Result<$crate::Contribution> =
            <$plugin as $crate::Plugin>::prepare;
    };
}
