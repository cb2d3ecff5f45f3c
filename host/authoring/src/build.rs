//! From a plugin's crate to its component.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, fs};

use serde_json::Value;
use wit_component::ComponentEncoder;

use crate::AuthoringError;
use crate::toolchain::{self, TARGET};

/// Every call starts from zeroed memory, so Rust's default of a megabyte would cost more than most
/// callbacks do.
const STACK_BYTES: usize = 256 << 10;

/// The crate of the plugin in `folder`: the folder itself, or its `guest`.
pub fn guest_folder(folder: &Path) -> Result<PathBuf, AuthoringError> {
    let mut candidates = [folder.to_owned(), folder.join("guest")].into_iter();
    candidates
        .find(|candidate| candidate.join("Cargo.toml").is_file())
        .ok_or_else(|| AuthoringError::NoGuest(folder.to_owned()))
}

#[derive(Debug, Default)]
pub struct Builder {
    /// Where cargo builds, if not where it would by itself.
    pub target_dir: Option<PathBuf>,
    /// A folder above the crate whose own path is to be kept out of panic messages.
    pub source_root: Option<PathBuf>,
}

impl Builder {
    /// Runs cargo, whose messages go to standard error, and gives the component.
    pub fn build(&self, guest: &Path) -> Result<Vec<u8>, AuthoringError> {
        let path = self.compile(guest)?;
        let module = fs::read(&path).map_err(AuthoringError::at(&path))?;
        let unfit = |error| AuthoringError::NotAComponent(format!("{error:#}"));
        let (_, bindings) = wit_component::metadata::decode(&module).map_err(unfit)?;
        if bindings.resolve.worlds[bindings.world].exports.is_empty() {
            return Err(AuthoringError::NoExports);
        }
        let encoder = ComponentEncoder::default().validate(true).module(&module);
        encoder.and_then(|mut encoder| encoder.encode()).map_err(unfit)
    }

    fn compile(&self, guest: &Path) -> Result<PathBuf, AuthoringError> {
        let mut cargo = toolchain::cargo_build(guest)?;
        cargo.args(["--release", "--message-format=json-render-diagnostics"]);
        cargo.arg(format!("--config=target.{TARGET}.rustflags={}", Value::from(self.flags())));
        // Flags meant for native code would replace these.
        cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        if let Some(folder) = &self.target_dir {
            cargo.arg("--target-dir").arg(folder);
        }
        let output = cargo.stderr(Stdio::inherit()).output();
        let output = output.map_err(|_| AuthoringError::NoRust("cargo".to_owned()))?;
        if !output.status.success() {
            return Err(AuthoringError::BuildFailed);
        }
        let messages = String::from_utf8_lossy(&output.stdout);
        messages.lines().rev().find_map(built_module).ok_or(AuthoringError::NoModule)
    }

    /// The component must not tell where it was built.
    fn flags(&self) -> Vec<String> {
        let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        let registries = cargo_home.and_then(|home| home.join("registry/src").read_dir().ok());
        let mut hidden: Vec<_> =
            registries.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        hidden.sort();
        hidden.extend(self.source_root.clone());
        let remaps = hidden.iter().map(|path| format!("--remap-path-prefix={}=", path.display()));
        remaps.chain([format!("-Clink-arg=-zstack-size={STACK_BYTES}")]).collect()
    }
}

/// The WebAssembly file that one of cargo's JSON messages announces, if any.
fn built_module(message: &str) -> Option<PathBuf> {
    let message: Value = serde_json::from_str(message).ok()?;
    let mut files = message.get("filenames")?.as_array()?.iter().filter_map(Value::as_str);
    files.find(|file| file.ends_with(".wasm")).map(PathBuf::from)
}
