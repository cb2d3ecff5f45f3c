//! Tools for plugin authors: scaffolding a plugin, building its component, pinning its digest.

mod build;
mod config;
mod scaffold;
mod toolchain;

use std::io;
use std::path::{Path, PathBuf};

pub use build::{Builder, guest_folder};
pub use config::{with_pin, with_plugin_under_test};
use rbkind_diagnostics::FileId;
use rbkind_manifest::{FILE_NAME, Manifest, ManifestError};
pub use scaffold::{Template, scaffold};

#[derive(Debug, thiserror::Error)]
pub enum AuthoringError {
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Manifest(#[from] ManifestError),
    #[error("{} has no {FILE_NAME}; give a plugin's folder, or run `rbkind plugin new NAME`", .0.display())]
    NotAPlugin(PathBuf),
    #[error("{} has no Cargo.toml, so there is nothing to build its component from", .0.display())]
    NoGuest(PathBuf),
    #[error(
        "{0:?} cannot name a plugin; use lower-case letters, digits, `-` and `_`, starting with a letter"
    )]
    BadName(String),
    #[error("{} already exists; choose another name", .0.display())]
    Exists(PathBuf),
    #[error("rbkind.toml: {0}")]
    Config(#[from] toml_edit::TomlError),
    #[error("cannot run `{0}`; install Rust from https://rustup.rs")]
    NoRust(String),
    #[error(
        "Rust's WebAssembly target is not installed; run `rustup target add {}`",
        toolchain::TARGET
    )]
    NoTarget,
    #[error("cargo could not build the plugin; its messages are above")]
    BuildFailed,
    #[error("cargo made no .wasm file; set `crate-type = [\"cdylib\"]` under [lib] in Cargo.toml")]
    NoModule,
    #[error("the module exports no hook; call `rbkind_sdk::export!` in src/lib.rs")]
    NoExports,
    #[error("cannot make a component of the module: {0}")]
    NotAComponent(String),
}

impl AuthoringError {
    fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

pub fn read_manifest(folder: &Path) -> Result<Manifest, AuthoringError> {
    let path = folder.join(FILE_NAME);
    if !path.is_file() {
        return Err(AuthoringError::NotAPlugin(folder.to_owned()));
    }
    let bytes = std::fs::read(&path).map_err(AuthoringError::at(&path))?;
    let shown = path.strip_prefix(".").unwrap_or(&path);
    Ok(Manifest::from_bytes(FileId::new(&shown.to_string_lossy()), &bytes)?)
}
