//! Embeds every folder of `plugins/` that has a manifest: the manifest, the component and the RBS.
//!
//! Each component is compiled too, which would otherwise be most of a first run.

#[path = "src/runtime/settings.rs"]
mod settings;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use wasmtime::Engine;

/// A folder of just-built components, to be tested in place of the committed ones.
const FRESH: &str = "RBKIND_FRESH_COMPONENTS";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=bundled");
    println!("cargo::rerun-if-env-changed={FRESH}");
    let bundled = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("bundled");
    let (out, compiler) = (PathBuf::from(env::var("OUT_DIR")?), compiler(&env::var("TARGET")?));
    let mut table = String::from("&[");
    for folder in entries(&bundled)?.iter().filter(|it| it.join("plugin.toml").is_file()) {
        let name = folder.strip_prefix(&bundled)?.display().to_string();
        write!(table, "Bundle {{ name: {name:?}, files: &[")?;
        let mut native = None;
        for mut file in embedded_files(folder)? {
            let path = file.strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
            if let Some(fresh) = env::var_os(FRESH).filter(|_| path.ends_with(".wasm")) {
                file = Path::new(&fresh).join(format!("{name}.wasm"));
            }
            if let Some(compiler) = compiler.as_ref().filter(|_| path.ends_with(".wasm")) {
                let compiled = out.join(format!("{name}.cwasm"));
                fs::write(&compiled, compiler.precompile_component(&fs::read(&file)?)?)?;
                native = Some(compiled);
            }
            write!(table, "({path:?}, include_bytes!({file:?})),")?;
        }
        match native {
            Some(file) => write!(table, "], native: Some(include_bytes!({file:?})) }},")?,
            None => table.push_str("], native: None },"),
        }
    }
    Ok(fs::write(out.join("bundled.rs"), table + "]")?)
}

/// It makes code for any processor of the target's kind. `None` in a build for another kind than
/// this machine's, whose binary then compiles its plugins when it first runs them.
fn compiler(target: &str) -> Option<Engine> {
    let mut config = settings::compiler_settings();
    Engine::new(config.target(target).ok()?.native_unwind_info(target.contains("windows"))).ok()
}

fn embedded_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in entries(folder)? {
        let is_wanted = path.extension().is_some_and(|it| it == "rbs" || it == "wasm");
        if path.is_dir() && !path.ends_with("guest") && !path.ends_with("tests") {
            files.extend(embedded_files(&path)?);
        } else if is_wanted || path.ends_with("plugin.toml") {
            files.push(path);
        }
    }
    Ok(files)
}

fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
