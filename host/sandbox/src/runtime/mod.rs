//! Running one hook in a fresh instance, within its limits.

mod compile;
mod engine;
mod imports;
mod memory;
mod meter;
mod queries;
mod settings;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rbkind_hooks::{CallDetails, Oracle};
use rbkind_manifest::Hook;
use rbkind_types::Name;
use rustc_hash::FxHashMap;
use wasmtime::component::{
    ComponentExportIndex, ComponentNamedList, Func, InstancePre, Lift, Lower, TypedFunc,
};
use wasmtime::{Store, UpdateDeadline};

pub(crate) use self::compile::Refusal;
use self::meter::{LARGE_BYTES, Meter};
use crate::callback::FuelBudget;
use crate::failure::Failure;
use crate::grant::Reader;
use crate::host::Parsers;
use crate::request::Limits;
use crate::text::printable;
use crate::wire::{Decoder, FlatType, FlatValue, wit, wit_classes};

/// Fuel for each byte that a guest makes the host keep, which bounds a run's total.
const FUEL_PER_OUTPUT_BYTE: u64 = 32;
/// A call's memory counts as one unit of fuel for this many bytes.
const MEMORY_BYTES_PER_FUEL: u64 = 4;

pub(crate) type Facts = FxHashMap<String, Vec<u8>>;

/// One of the world's exports, with its signature.
pub(crate) trait Export {
    const HOOK: Hook;
    type Params: ComponentNamedList + Lower;
    type Output: Lift + 'static;
}

macro_rules! exports {
    ($($export:ident: $hook:ident $params:ty => $output:ty;)*) => {$(
        pub(crate) struct $export;

        impl Export for $export {
            const HOOK: Hook = Hook::$hook;
            type Params = $params;
            type Output = $output;
        }
    )*};
}

exports! {
    PrepareExport: Prepare () => wit::Contribution;
    BodyExport: Body (String, Vec<FlatType>) => FlatType;
    ReturnExport: Return (wit::Call,) => wit::Opinion;
    DeclarationExport: Declaration (wit::Declaration,) => wit::Additions;
    ClassExport: Class (wit_classes::Class, Vec<wit_classes::Statement>) => wit_classes::Changes;
    ClaimExport: Claim (String,) => Option<wit_classes::Claim>;
}

fn export_name(hook: Hook) -> &'static str {
    match hook {
        Hook::Prepare => "prepare",
        Hook::Body => "body-callback",
        Hook::Return => "return-callback",
        Hook::Declaration => "declaration-callback",
        Hook::Class => "class-callback",
        Hook::Claim => "claim-callback",
    }
}

/// All that one call can reach.
pub(crate) struct CallContext<'a> {
    pub plugin: Name,
    pub limits: Limits,
    pub config: &'a FlatValue,
    pub facts: &'a Facts,
    pub parsers: Parsers,
    pub oracle: &'a mut dyn Oracle,
    pub details: Option<&'a CallDetails>,
    /// Takes the log lines of a call that is being traced.
    pub log: Option<&'a mut Vec<String>>,
    /// Only a callback has one.
    pub fuel_budget: Option<&'a FuelBudget>,
    /// Only the prepare hook has one.
    pub reader: Option<&'a mut Reader>,
}

struct State {
    /// Not really `'static`: see [`with_store`].
    call_context: CallContext<'static>,
    decoder: Decoder,
    meter: Meter<'static>,
    lines_logged: usize,
    has_read_path: bool,
}

/// How a call ended, and what it cost in fuel, memory and output, all counted as fuel.
pub(crate) struct Finished<T> {
    pub result: Result<T, Failure>,
    pub cost: u64,
    pub has_read_path: bool,
}

/// A compiled and linked component.
pub(crate) struct Code {
    instance: InstancePre<State>,
    exports: [Option<ComponentExportIndex>; Hook::ALL.len()],
    /// Whether each export is known to have its hook's signature.
    fits: [AtomicBool; Hook::ALL.len()],
}

type Typed<E> = TypedFunc<<E as Export>::Params, (Result<<E as Export>::Output, String>,)>;

impl Code {
    pub(crate) fn run<E: Export, T>(
        &self,
        call_context: CallContext<'_>,
        params: E::Params,
        decode: impl FnOnce(&mut Decoder, E::Output) -> Result<T, Failure>,
    ) -> Finished<T> {
        with_store(self, call_context, |store| {
            let instance = self.instance.instantiate(&mut *store)?;
            let missing = || Failure::Unloadable(Refusal::Missing(E::HOOK).to_string());
            let index = self.exports[E::HOOK as usize].as_ref().ok_or_else(missing)?;
            let function = instance.get_func(&mut *store, index).ok_or_else(missing)?;
            let (output,) = self.typed::<E>(function, store)?.call(&mut *store, params)?;
            let output = output.map_err(|error| Failure::Reported(printable(&error)))?;
            decode(&mut store.data_mut().decoder, output)
        })
    }

    /// `function` is `E` in some instance. Comparing its type takes a tenth of a call, so that is
    /// done once.
    #[expect(unsafe_code, reason = "wasmtime can check a function's type only for each instance")]
    fn typed<E: Export>(&self, function: Func, store: &Store<State>) -> wasmtime::Result<Typed<E>> {
        let fits = &self.fits[E::HOOK as usize];
        if fits.load(Ordering::Relaxed) {
            // SAFETY: every instance of a component has the same types, a hook has one `Export`, and
            // the check below has passed for it.
            return Ok(unsafe { TypedFunc::new_unchecked(function) });
        }
        function.typed(store).inspect(|_| fits.store(true, Ordering::Relaxed))
    }
}

#[expect(unsafe_code, reason = "wasmtime wants store data that borrows nothing")]
fn with_store<T>(
    code: &Code,
    call_context: CallContext<'_>,
    work: impl FnOnce(&mut Store<State>) -> Result<T, Failure>,
) -> Finished<T> {
    let limits = call_context.limits;
    // SAFETY: the store is dropped before this function returns, and this module, to which `State`
    // is private, copies no reference out of it.
    let call_context =
        unsafe { std::mem::transmute::<CallContext<'_>, CallContext<'static>>(call_context) };
    let decoder = Decoder::new(limits.output_bytes());
    let meter = Meter::new(limits.memory_bytes(), call_context.fuel_budget);
    let state = State { call_context, decoder, meter, lines_logged: 0, has_read_path: false };
    let mut store = Store::new(code.instance.engine(), state);
    store.limiter(|state| &mut state.meter);
    store.set_hostcall_fuel(limits.output_bytes());
    store.set_epoch_deadline(engine::ticks_in(limits.time()));
    store.epoch_deadline_callback(|mut store| {
        Ok(match store.data_mut().meter.take_time_waited() {
            Duration::ZERO => UpdateDeadline::Interrupt,
            waited => UpdateDeadline::Continue(engine::ticks_in(waited)),
        })
    });

    let result = store.data().meter.check_nesting().and_then(|()| {
        store.set_fuel(limits.fuel)?;
        engine::with_stack(|| work(&mut store))
    });
    let state = store.data();
    let fillable = limits.memory_bytes().min(limits.fuel as usize);
    let result = result.map_err(|failure| match failure {
        Failure::Fuel if state.meter.memory() > LARGE_BYTES.max(fillable / 2) => {
            Failure::FuelForMemory
        }
        other => other,
    });
    let cost = limits.fuel.saturating_sub(store.get_fuel().unwrap_or(0))
        + state.meter.memory() as u64 / MEMORY_BYTES_PER_FUEL
        + state.decoder.spent() as u64 * FUEL_PER_OUTPUT_BYTE;
    Finished { result, cost, has_read_path: state.has_read_path }
}
