//! From a component's bytes to code that can run, by way of the cache.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::mpsc;
use std::time::Duration;

use rbkind_manifest::Hook;
use wasmtime::Engine;
use wasmtime::component::Component;

use super::engine::ENGINE;
use super::{
    BodyExport, CallContext, ClaimExport, ClassExport, Code, DeclarationExport, Export,
    PrepareExport, ReturnExport, export_name, imports, with_store,
};
use crate::cache::{Cache, Digest};
use crate::load::Package;
use crate::text::printable;

const MAX_COMPILE_TIME: Duration = Duration::from_secs(60);
const COMPILER_STACK_BYTES: usize = 16 << 20;

/// Why a component cannot be used. Each reads on from its file name.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("is a Git LFS pointer")]
    LfsPointer,
    #[error("is not WebAssembly")]
    NotWasm,
    #[error("is a core module, not a component")]
    CoreModule,
    #[error("is not a valid component: {0}")]
    Invalid(String),
    #[error("took over {} seconds to compile", MAX_COMPILE_TIME.as_secs())]
    SlowToCompile,
    #[error("imports `{0}`, which the sandbox does not offer")]
    Import(String),
    #[error("lacks the export `{}` that its {} needs", export_name(*.0), .0.description())]
    Missing(Hook),
    #[error("does not fit the plugin interface: {0}")]
    Unfit(String),
}

impl Refusal {
    pub(crate) fn cure(&self) -> &'static str {
        match self {
            Self::LfsPointer => "run `git lfs pull`",
            Self::SlowToCompile => "make it smaller",
            Self::Import(_) => "build it for wasm32-unknown-unknown with `rbkind plugin build`",
            _ => "build it again with `rbkind plugin build`",
        }
    }
}

impl Code {
    pub(crate) fn load(package: &Package, cache: &Cache) -> Result<Self, Refusal> {
        let bytes = &*package.component;
        match bytes {
            [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => return Err(Refusal::CoreModule),
            [0, b'a', b's', b'm', ..] => {}
            _ if bytes.starts_with(b"version https://git-lfs") => return Err(Refusal::LfsPointer),
            _ => return Err(Refusal::NotWasm),
        }
        let engine = ENGINE.as_ref().map_err(|error| Refusal::Unfit(error.clone()))?;
        let component =
            built_in(engine, package).map_or_else(|| cached(engine, bytes, cache), Ok)?;
        let description = component.component_type();
        let mut imported = description.imports(engine);
        // A world's `use` of a type is an import too, but gives the guest nothing.
        let foreign = imported.find(|(name, item)| {
            !imports::INTERFACES.contains(name)
                && !matches!(item.ty, wasmtime::component::types::ComponentItem::Type(_))
        });
        if let Some((name, _)) = foreign {
            return Err(Refusal::Import(printable(name)));
        }
        let instance = imports::linker(engine)
            .and_then(|linker| linker.instantiate_pre(&component))
            .map_err(|error| Refusal::Unfit(one_line(&error)))?;
        let exports = Hook::ALL.map(|hook| component.get_export_index(None, export_name(hook)));
        Ok(Self { instance, exports, fits: Default::default() })
    }

    /// Starts an instance to see that it has `hook`, with the right signature.
    pub(crate) fn verify(&self, hook: Hook, call_context: CallContext<'_>) -> Result<(), Refusal> {
        match hook {
            Hook::Prepare => self.verify_export::<PrepareExport>(call_context),
            Hook::Body => self.verify_export::<BodyExport>(call_context),
            Hook::Return => self.verify_export::<ReturnExport>(call_context),
            Hook::Declaration => self.verify_export::<DeclarationExport>(call_context),
            Hook::Class => self.verify_export::<ClassExport>(call_context),
            Hook::Claim => self.verify_export::<ClaimExport>(call_context),
        }
    }

    fn verify_export<E: Export>(&self, call_context: CallContext<'_>) -> Result<(), Refusal> {
        let index = self.exports[E::HOOK as usize].as_ref().ok_or(Refusal::Missing(E::HOOK))?;
        let finished = with_store(self, call_context, |store| {
            let instance = self.instance.instantiate(&mut *store)?;
            let function =
                instance.get_typed_func::<E::Params, (Result<E::Output, String>,)>(store, index);
            Ok(function.err().map(|error| one_line(&error)))
        });
        // An instance that fails to start will fail in the same way when it is called.
        match finished.result {
            Ok(Some(error)) => Err(Refusal::Unfit(format!("`{}`: {error}", export_name(E::HOOK)))),
            _ => Ok(()),
        }
    }
}

#[expect(unsafe_code, reason = "wasmtime cannot check that native code is its own")]
fn built_in(engine: &Engine, package: &Package) -> Option<Component> {
    // SAFETY: the build script had wasmtime make these bytes, and they are part of this binary.
    unsafe { Component::deserialize(engine, package.native?) }.ok()
}

#[expect(unsafe_code, reason = "wasmtime cannot check that native code is its own")]
fn cached(engine: &Engine, bytes: &[u8], cache: &Cache) -> Result<Component, Refusal> {
    let settings = BuildHasherDefault::<DefaultHasher>::new()
        .hash_one(engine.precompile_compatibility_hash())
        .to_le_bytes();
    let key = Digest::of([b"code".as_slice(), &settings, bytes]);
    // SAFETY: the cache gives back only what `put` stored under this key below. It verifies a
    // checksum, and uses no folder that the project or another user can write to.
    let stored = cache.get(key).map(|code| unsafe { Component::deserialize(engine, code) });
    if let Some(Ok(component)) = stored {
        return Ok(component);
    }
    let component = compile(engine, bytes)?;
    if let Ok(code) = component.serialize() {
        cache.put(key, &code);
    }
    Ok(component)
}

/// Compiles on threads of its own. On the caller's pool, a worker that waited here could take up
/// another file, which would then wait for this same component for ever.
fn compile(engine: &Engine, bytes: &[u8]) -> Result<Component, Refusal> {
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(COMPILER_STACK_BYTES)
        .panic_handler(drop)
        .build();
    let pool = pool.map_err(|error| Refusal::Unfit(error.to_string()))?;
    let (engine, bytes) = (engine.clone(), bytes.to_vec());
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(Component::from_binary(&engine, &bytes))));
    match receiver.recv_timeout(MAX_COMPILE_TIME) {
        Ok(compiled) => compiled.map_err(|error| Refusal::Invalid(one_line(&error))),
        Err(mpsc::RecvTimeoutError::Timeout) => Err(Refusal::SlowToCompile),
        Err(mpsc::RecvTimeoutError::Disconnected) => {
            Err(Refusal::Invalid("the compiler gave up on it".to_owned()))
        }
    }
}

fn one_line(error: &wasmtime::Error) -> String {
    printable(&format!("{error:#}").split_whitespace().collect::<Vec<_>>().join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise they would be compiled again, and only the time would show it.
    #[test]
    fn the_engine_accepts_the_code_of_the_build_script() {
        let packages = crate::load::bundled_packages().filter(|it| !it.component.is_empty());
        let accepted = packages.map(|it| built_in(ENGINE.as_ref().unwrap(), &it).is_some());
        assert_eq!(accepted.reduce(|all, it| all && it), Some(true));
    }
}
