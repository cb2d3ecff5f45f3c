//! The program behind `scripts/build-guests`, which says what it does.
//!
//! Compilers differ in their output, so a committed component is not compared with a fresh one.
//! Instead it ends with a custom section that holds a digest of its sources.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, bail, ensure};
use rbkind_authoring::{Builder, guest_folder};
use sha2::{Digest, Sha256};

const GUEST_FOLDERS: [&str; 2] = ["plugins", "tests/guests"];
const SHARED_SOURCES: [&str; 3] = ["sdk/Cargo.toml", "sdk/src", "wit"];
const SECTION: &str = "rbkind-sources";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    BuildStale,
    BuildAll,
    Check,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let mode = match arguments.join(" ").as_str() {
        "" => Mode::BuildStale,
        "--force" => Mode::BuildAll,
        "--check" => Mode::Check,
        _ => bail!("usage: scripts/build-guests [--check | --force]"),
    };
    let root = env::current_dir()?;
    let target_dir = root.join("target/guests");
    let fresh_dir = target_dir.join("fresh");
    fs::create_dir_all(&fresh_dir)?;
    let builder = Builder { target_dir: Some(target_dir), source_root: Some(root) };

    let mut stale = Vec::new();
    for plugin in GUEST_FOLDERS.iter().flat_map(|folder| entries(Path::new(folder))) {
        let Ok(guest) = guest_folder(&plugin) else { continue };
        let committed = plugin.join("plugin.wasm");
        let stamp = stamp(&guest)?;
        let is_current = fs::read(&committed).is_ok_and(|bytes| bytes.ends_with(&stamp));
        if mode == Mode::Check {
            let fresh =
                fresh_dir.join(plugin.file_name().unwrap_or_default()).with_extension("wasm");
            write_if_changed(&fresh, &builder.build(&guest)?)?;
            stale.extend((!is_current).then(|| committed.display().to_string()));
        } else if mode == Mode::BuildAll || !is_current {
            write_if_changed(&committed, &[builder.build(&guest)?, stamp].concat())?;
            println!("built {}", committed.display());
        }
    }
    ensure!(stale.is_empty(), "stale: {}; run scripts/build-guests", stale.join(", "));
    Ok(())
}

/// A WebAssembly custom section: id 0, its length, its name's length, its name, and the digest.
fn stamp(guest: &Path) -> Result<Vec<u8>> {
    let own = [guest.join("Cargo.toml"), guest.join("src")];
    let mut hasher = Sha256::new();
    for file in SHARED_SOURCES.map(PathBuf::from).iter().chain(&own).flat_map(|it| files(it)) {
        // A checkout may have changed the line endings.
        let contents: Vec<_> = fs::read(file)?.into_iter().filter(|&byte| byte != b'\r').collect();
        hasher.update(Sha256::digest(contents));
    }
    let body = [&[SECTION.len() as u8], SECTION.as_bytes(), &hasher.finalize()].concat();
    Ok([vec![0, body.len() as u8], body].concat())
}

/// Leaves the modification time alone where it can, so that cargo does not rebuild the host.
fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if !fs::read(path).is_ok_and(|old| old == bytes) {
        fs::write(path, bytes)?;
    }
    Ok(())
}

fn files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(path).iter().flat_map(|entry| files(entry)).collect()
    } else {
        vec![path.to_owned()]
    }
}

/// Sorted, without the hidden files that editors leave.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths: Vec<_> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
