//! Flow typing and dispatch.
//!
//! An [`Analysis`] checks one file at a time over a frozen environment. Each method body is walked
//! once in program order ([`walk`]); conditions split the flow ([`narrow`]); calls are resolved arm
//! by arm ([`call`]); and what a body needs from another one comes from a shared memo
//! ([`summary`]). What goes wrong is recorded as [`facts`], for the rules to judge and word.

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod analysis;
mod call;
mod changes;
pub mod facts;
mod flow;
mod guards;
mod inspection;
mod locals;
mod lookups;
mod memo;
mod memoised;
mod method_effects;
mod narrow;
mod passing;
mod subtree;
mod summary;
mod value;
mod walk;

pub use analysis::{Analysis, SourceText, Task};
pub use call::{
    Addressing, ArityProblem, Disagreement, Exception, Refusal, dispatch_class, has_variant,
    is_trusted,
};
pub use guards::Guards;
pub use inspection::{CallRecord, Inspection, UntypedOrigin};
pub use method_effects::{MethodEffects, reader_of};
pub use passing::ParameterType;
pub use value::{Evidence, Value};
