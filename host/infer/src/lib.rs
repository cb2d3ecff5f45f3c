//! Flow typing, dispatch and the rules.
//!
//! An [`Analysis`] checks one file at a time over a frozen environment. Each method body is walked
//! once in program order ([`walk`]); conditions split the flow ([`narrow`]); calls are resolved arm
//! by arm ([`call`]); and what a body needs from another one comes from a shared memo
//! ([`summary`]).

#![forbid(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

mod analysis;
mod call;
mod flow;
mod inspection;
mod locals;
mod lore;
mod memo;
mod narrow;
mod rules;
mod subtree;
mod summary;
mod value;
mod walk;

pub use analysis::{Analysis, SourceText};
pub use inspection::{CallRecord, Inspection};
pub use rules::RULES;
