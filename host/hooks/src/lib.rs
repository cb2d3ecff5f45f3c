//! The boundary between the analysis and its plugins.
//!
//! Before the freeze, each plugin is plain data: an [`Overlay`]. After it, the analysis reaches
//! plugin code through one trait, [`Plugins`]. Nothing here knows about WebAssembly.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod call;
mod class;
mod declaration;
mod filter;
mod overlay;
mod query;
mod syntax;

pub use call::{
    ARGUMENT, BlockGiven, CallDetails, CallOpinion, CallSite, Enclosing, Finding, FindingPlace,
    Narrowing, Outcome, STATEMENT, STRING,
};
pub use class::{
    Changes, Claim, ClassChanges, ClassInfo, ClassSite, DEFINITION, MethodBody, MethodChange,
    Statement,
};
pub use declaration::{AddedMethod, Additions, Declaration, Fact, Literal, Mixin, MixinKind};
pub use filter::{
    BlockRole, DeclarationAction, DeclarationFilter, DeclarationReceiver, Filters, LooksAt,
    TemplateCalls,
};
pub use globset::GlobMatcher;
pub use overlay::{
    Body, Condition, Definition, ImplDeclaration, Overlay, OverrideResult, Payload,
    ProtocolContract, Registration, ReturnOverride, SignatureText, Source, TraitDeclaration,
};
pub use query::{EarlyOracle, MethodInfo, Oracle, Program, Query, Reply, Revision};
use rbkind_diagnostics::FileId;
use rbkind_types::{Name, Type};
pub use syntax::{INTERPOLATION, ParameterKind, SyntaxKind, SyntaxNode, SyntaxTree};

/// The code of every loaded plugin, each named by its id.
///
/// A hook is a function of its arguments. `None` means that it failed: the caller falls back to
/// what it knew before, and the implementation reports the failure once.
#[expect(unused_variables, reason = "the names document the hooks")]
pub trait Plugins: Send + Sync {
    /// The body of the plugin's `uri`, for reduced `arguments`.
    fn body(
        &self,
        plugin: Name,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type> {
        None
    }

    /// The plugin's view of a call or `yield` that one of its return overrides matched.
    fn call(&self, plugin: Name, call: &CallSite, oracle: &mut dyn Oracle) -> Option<CallOpinion> {
        None
    }

    /// What a class-body call that one of its declaration filters matched adds to the class.
    fn declaration(
        &self,
        plugin: Name,
        declaration: &Declaration,
        oracle: &mut dyn Oracle,
    ) -> Option<Additions> {
        None
    }

    /// What it makes of a class that one of its filters matched, once every class body has run.
    fn class(&self, plugin: Name, class: &ClassSite, oracle: &mut dyn Oracle) -> Option<Changes> {
        None
    }

    /// What a template runs in. `None` too if the plugin does not claim it.
    fn claim(&self, plugin: Name, template: FileId, oracle: &mut dyn Oracle) -> Option<Claim> {
        None
    }
}

/// For a project with no plugin code.
pub struct NoPlugins;

impl Plugins for NoPlugins {}
