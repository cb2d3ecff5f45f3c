//! Loads plugins and runs their code in a WebAssembly sandbox.
//!
//! A plugin, and the configuration that names it, may come from a stranger. Whatever a guest gives
//! is checked in `wire`, whatever it may use is counted in `runtime`, and whatever it may read is
//! decided in `grant`.

mod cache;
mod callback;
mod callback_request;
mod dispatch;
mod failure;
mod folder;
mod grant;
mod host;
mod load;
mod patterns;
mod plugin;
mod prepare;
mod request;
mod runtime;
mod text;
mod trace;
mod transcript;
mod wire;

pub use cache::default_cache_dir;
pub use failure::PLUGIN_FAILED;
pub use host::{LoadOptions, Parsers, PluginHost};
pub use load::{LoadError, bundled_manifests, bundled_names, digest_of};
pub use plugin::Plugin;
use rbkind_diagnostics::Rule;
pub use rbkind_manifest::{Hook, Manifest};
pub use request::{Limits, PluginRequest};
pub use trace::TracedCall;

pub static RULES: &[&Rule] = &[&PLUGIN_FAILED];

/// The versions under `wit/` that this build can run.
pub const INTERFACE_VERSIONS: &[semver::Version] =
    &[semver::Version::new(0, 1, 0), semver::Version::new(0, 2, 0)];

/// While this environment variable is set, guests' log lines go to standard error.
pub const LOG_VARIABLE: &str = "RBKIND_PLUGIN_LOG";

fn is_logging() -> bool {
    std::env::var_os(LOG_VARIABLE).is_some_and(|value| !value.is_empty() && value != "0")
}
