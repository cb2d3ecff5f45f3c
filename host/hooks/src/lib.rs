//! The boundary between the analysis and its plugins.
//!
//! Before the freeze, each plugin is plain data: an [`Overlay`]. After it, the analysis reaches
//! plugin code through one trait, [`Plugins`]. Nothing here knows about WebAssembly.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod call;
mod declaration;
mod overlay;

pub use call::{
    BlockGiven, CallOpinion, CallSite, Enclosing, Finding, FindingPlace, Narrowing, Outcome,
};
pub use declaration::{AddedMethod, Additions, Declaration, Fact, Literal, Mixin, MixinKind};
pub use overlay::{
    Body, Condition, DeclarationFilter, DeclarationReceiver, Definition, ImplDeclaration, Overlay,
    OverrideResult, Payload, ProtocolContract, Registration, ReturnOverride, SignatureText, Source,
    TraitDeclaration,
};
use rbkind_types::{Name, Type, Verdict};

/// The code of every loaded plugin, each named by its id.
///
/// A hook is a function of its arguments. `None` means that it failed: the caller falls back to
/// what it knew before, and the implementation reports the failure once.
pub trait Plugins: Send + Sync {
    /// The body of the plugin's `uri`, for reduced `arguments`.
    fn body(
        &self,
        plugin: Name,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type>;

    /// The plugin's view of a call or `yield` that one of its return overrides matched.
    fn call(&self, plugin: Name, call: &CallSite, oracle: &mut dyn Oracle) -> Option<CallOpinion>;

    /// What a class-body call that one of its declaration filters matched adds to the class.
    fn declaration(&self, plugin: Name, declaration: &Declaration) -> Option<Additions>;
}

/// What a running hook may ask of the analysis.
pub trait Oracle {
    fn subtype(&mut self, sub: Type, sup: Type) -> Verdict;

    /// Reduces the applications in `ty` on the caller's fuel, and opens a folded alias.
    fn reduce(&mut self, ty: Type) -> Type;
}

/// For a project with no plugin code.
pub struct NoPlugins;

impl Plugins for NoPlugins {
    fn body(&self, _: Name, _: Name, _: &[Type], _: &mut dyn Oracle) -> Option<Type> {
        None
    }

    fn call(&self, _: Name, _: &CallSite, _: &mut dyn Oracle) -> Option<CallOpinion> {
        None
    }

    fn declaration(&self, _: Name, _: &Declaration) -> Option<Additions> {
        None
    }
}
