//! Finding a Rust toolchain that can build for WebAssembly.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::AuthoringError;

pub(crate) const TARGET: &str = "wasm32-unknown-unknown";

/// `cargo build` for [`TARGET`]: the user's own if it has the target, or else Debian's.
pub(crate) fn cargo_build(folder: &Path) -> Result<Command, AuthoringError> {
    let rustc = tool("RUSTC", "rustc");
    // Asked from the folder, because a rust-toolchain.toml there chooses the compiler.
    let sysroot = output(Command::new(&rustc).args(["--print", "sysroot"]).current_dir(folder))
        .ok_or_else(|| AuthoringError::NoRust(rustc.to_string_lossy().into_owned()))?;
    let targets = Path::new(sysroot.trim()).join("lib/rustlib");
    let mut command = if targets.join(TARGET).is_dir() {
        let mut command = Command::new(tool("CARGO", "cargo"));
        command.arg("build");
        command
    } else {
        debian_cargo_build(&targets).ok_or(AuthoringError::NoTarget)?
    };
    command.args(["--target", TARGET]).current_dir(folder);
    Ok(command)
}

/// Where rustup cannot add a target, Debian's rustc-web, cargo-web and rust-web-src can build the
/// standard library for it. The linker is the one that came with the user's own toolchain.
fn debian_cargo_build(targets: &Path) -> Option<Command> {
    packaged("rust-web-src", "library/std/Cargo.toml")?;
    let mut hosts = targets.read_dir().ok()?.flatten();
    let linker =
        hosts.find_map(|host| Some(host.path().join("bin/rust-lld")).filter(|it| it.exists()))?;
    let mut command = Command::new(packaged("cargo-web", "bin/cargo")?);
    command
        .args(["build", "-Zbuild-std=std,panic_abort"])
        .env("RUSTC", packaged("rustc-web", "bin/rustc")?)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
    Some(command)
}

fn packaged(package: &str, file: &str) -> Option<PathBuf> {
    let files = output(Command::new("dpkg").args(["-L", package]))?;
    files.lines().map(PathBuf::from).find(|path| path.ends_with(file))
}

fn tool(variable: &str, name: &str) -> OsString {
    env::var_os(variable).unwrap_or_else(|| name.into())
}

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()
}
